"""How many threads and ranks a run gets, and where they are put."""

from __future__ import annotations

import functools
import os
import shutil
import subprocess
from dataclasses import dataclass

from sphrac.errors import SphracError, UsageError
from sphrac.toolchain import cpu

_ALLOCATIONS = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "PE_HOSTFILE")

# On one machine Open MPI needs no network, no ssh, and no right to read other processes' memory.
_ONE_MACHINE = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_oob_tcp_if_include": "127.0.0.1/8",
}


@dataclass(frozen=True)
class Placement:
    threads: int
    prefix: list[str]  # mpirun and its options; empty for a single process
    env: dict[str, str]


def place(threads: int | None = None, ranks: int = 1) -> Placement:
    """Bind threads only when the run takes every core: smaller runs would pile up on the first."""
    if ranks < 1 or (threads is not None and threads < 1):
        raise UsageError("threads and ranks must be at least 1")
    cores = cpu.cores()
    scheduled = ranks > 1 and any(name in os.environ for name in _ALLOCATIONS)
    threads = threads or _count("OMP_NUM_THREADS")
    if scheduled:  # the ranks may be on other nodes, so this one's cores say nothing
        threads = threads or _count("SLURM_CPUS_PER_TASK") or 1
    threads = threads or max(1, cores // ranks)
    bind = not scheduled and ranks * threads == cores == cpu.visible_cores()
    prefix: list[str] = []
    defaults: dict[str, str] = {}
    if ranks > 1:
        mpirun = find_mpirun()
        prefix = [mpirun, "-n", str(ranks)]
        # mpirun hands out the machine's cores, whatever this process's affinity mask is.
        bind = bind and cores == os.cpu_count() and _is_open_mpi(mpirun)
        if _is_open_mpi(mpirun):
            prefix += _open_mpi_options(threads, ranks, bind=bind, scheduled=scheduled)
            defaults |= {} if scheduled else _ONE_MACHINE
    if bind and threads > 1 and not {"OMP_PROC_BIND", "OMP_PLACES"} & os.environ.keys():
        defaults |= {"OMP_PROC_BIND": "close", "OMP_PLACES": "cores"}
    if ranks * threads > cores and not scheduled:
        defaults |= {"OMP_WAIT_POLICY": "passive", "OMPI_MCA_mpi_yield_when_idle": "1"}
    return Placement(threads, prefix, {**defaults, **os.environ})


def find_mpirun() -> str:
    if path := shutil.which("mpirun"):
        return path
    raise SphracError(
        "--ranks needs MPI, and there is no mpirun on the PATH.\n"
        "  Debian, Ubuntu: apt install libopenmpi-dev openmpi-bin\n"
        "  Fedora: dnf install openmpi-devel, then module load mpi\n"
        "  conda: conda install -c conda-forge openmpi\n"
        "  a cluster: module load openmpi"
    )


def _count(variable: str) -> int | None:
    text = os.environ.get(variable, "").partition(",")[0].strip()
    return int(text) if text.isdecimal() else None


@functools.cache
def _is_open_mpi(mpirun: str) -> bool:
    version = subprocess.run([mpirun, "--version"], stdin=subprocess.DEVNULL, capture_output=True)
    return b"Open MPI" in version.stdout or b"OpenRTE" in version.stdout


def _open_mpi_options(threads: int, ranks: int, *, bind: bool, scheduled: bool) -> list[str]:
    options = ["--quiet"]  # the solver says what went wrong, once
    if os.geteuid() == 0:
        options.append("--allow-run-as-root")
    if not scheduled:
        options.append("--oversubscribe" if ranks > cpu.cores() else "--use-hwthread-cpus")
    if bind:
        return [*options, "--map-by", f"slot:PE={threads}", "--bind-to", "hwthread"]
    return options if scheduled and threads == 1 else [*options, "--bind-to", "none"]
