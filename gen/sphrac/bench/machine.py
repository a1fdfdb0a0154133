"""What this machine is, and which of the wanted builds it can run."""

from __future__ import annotations

import itertools
import os
import platform
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sphrac.errors import SphracError
from sphrac.toolchain import cpu, flags, lookup

INSTRUCTION_SETS = ("scalar", "neon", "avx2", "avx512")
PRECISIONS = ("double", "single")


@dataclass(frozen=True)
class Target:
    isa: str
    precision: str
    compiler: str


@dataclass(frozen=True)
class Selection:
    targets: list[Target]
    threads: list[int]
    compilers: dict[str, str]  # the version of each
    skipped: list[str]


def processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def lack(
    *, isa: str = "native", compiler: str | None = None, threads: int = 1, ranks: int = 1
) -> str | None:
    """Why this machine cannot time such a run, if it cannot."""
    if cpu.resolve(isa) not in cpu.instruction_sets():
        return f"this CPU lacks {isa}"
    if threads * ranks > cpu.cores():
        return f"needs {threads * ranks} cores, and there are {cpu.cores()}"
    try:
        if compiler or ranks > 1:
            lookup.find(compiler, mpi=ranks > 1)
    except SphracError as error:
        return str(error).splitlines()[0]
    return None


def select(
    isas: Sequence[str], precisions: Sequence[str], compilers: Sequence[str], threads: Sequence[int]
) -> Selection:
    """Every combination that runs here. An empty list stands for all the usual choices."""
    skipped = []

    def usable(name: str, reason: str | None) -> bool:
        if reason:
            skipped.append(f"{name}: {reason}")
        return not reason

    compilers = compilers or ([os.environ["CC"]] if os.environ.get("CC") else flags.FAMILIES)
    isas = [isa for isa in dict.fromkeys(isas or INSTRUCTION_SETS) if usable(isa, lack(isa=isa))]
    versions = {
        name: lookup.find(name).version for name in compilers if usable(name, lack(compiler=name))
    }
    counts = sorted(set(threads or (1, cpu.cores())))
    counts = [count for count in counts if usable(f"{count} threads", lack(threads=count))]
    targets = [
        Target(isa, precision, compiler)
        for precision, compiler, isa in itertools.product(
            dict.fromkeys(precisions or PRECISIONS), versions, isas
        )
    ]
    if not (targets and counts):
        raise SphracError("\n  ".join(["nothing is left to measure", *skipped]))
    return Selection(targets, counts, versions, skipped)
