"""Compile a project through the cache, with the commands that its Makefile would run."""

from __future__ import annotations

import os
import shlex
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from sphrac.errors import SphracError
from sphrac.files import write_atomically
from sphrac.toolchain import cache, cpu, flags
from sphrac.toolchain.lookup import Toolchain
from sphrac.toolchain.project import SOLVER, Project

_TARGETS = {
    "avx2": ("x86_64", "amd64"),
    "avx512": ("x86_64", "amd64"),
    "neon": ("aarch64", "arm64"),
}
_SHOWN_LINES = 40


@dataclass(frozen=True)
class _Step:
    """One call of the compiler, and the key of its product."""

    product: str
    command: list[str]
    key: str
    size: int = 0  # of its source


def compile_project(
    project: Project, folder: Path, toolchain: Toolchain, say: Callable[[str], None]
) -> Path:
    """Build the solver in `folder`, which holds the project. `say` gets the compiler's warnings."""
    if not toolchain.target.startswith(_TARGETS.get(project.isa, "")):
        raise SphracError(
            f"build.isa: {shlex.join(toolchain.compiler)} compiles for {toolchain.target}, which "
            f"has no {project.isa}. Set CC to a cross-compiler, or use `sphrac generate` and run "
            "make on the other machine"
        )
    objects = [_object_step(project, source, toolchain) for source in project.compiled]
    link = _link_step(objects, toolchain)
    if not _restore(link, folder):
        missing = [step for step in objects if not _restore(step, folder)]
        missing.sort(key=lambda step: -step.size)  # the slowest first
        with ThreadPoolExecutor(cpu.cores()) as pool:
            outputs = list(pool.map(lambda step: _make(step, folder), missing))
        for output in filter(None, [*outputs, _make(link, folder)]):
            say(output)
        cache.prune()
    return folder / SOLVER


def _c_string(text: str) -> str:
    text = " ".join(text.split())
    for special in '\\"?':
        text = text.replace(special, "\\" + special)
    return f'"{text}"'


def _object_step(project: Project, source: str, toolchain: Toolchain) -> _Step:
    common = flags.common(project.precision)
    kernel = flags.kernel(toolchain.family, project.isa)
    own = [*(kernel if source.startswith("kernels") else flags.PLAIN), *toolchain.hdf5_cflags]
    texts = [project.files[name] for name in (source, *project.units.get(source, ()))]
    inputs: list[str | bytes] = [toolchain.identity, *texts]
    own += [flag for name, flag in flags.LEVELS.items() if source.startswith(f"units/{name}_")]
    if source == "runtime/base/comm.c":
        own += toolchain.mpi_cflags
        inputs.append(toolchain.mpi_identity)
    if source == "runtime/base/build_info.c":
        recorded = _c_string(" ".join([*common, *kernel, toolchain.cflags]))
        own += [f"-DSPH_COMPILER={_c_string(toolchain.version)}", f"-DSPH_FLAGS={recorded}"]
    for header in project.headers:
        if header.startswith("runtime/") or not source.startswith(("runtime/", "units/")):
            inputs += [header, project.files[header]]
    product = f"build/{source.removesuffix('.c')}.o"
    command = [*toolchain.compiler, *common, *own, *shlex.split(toolchain.cflags)]
    command += ["-c", source, "-o", product]
    return _Step(product, command, cache.key(*command, *inputs), sum(map(len, texts)))


def _link_step(objects: list[_Step], toolchain: Toolchain) -> _Step:
    command = [*toolchain.compiler, "-fopenmp", *shlex.split(toolchain.cflags)]
    command += [*(step.product for step in objects), "-o", SOLVER, *toolchain.ldflags]
    command += [*toolchain.hdf5_libs, *toolchain.mpi_libs, "-lm"]
    return _Step(SOLVER, command, cache.key(*command, *(step.key for step in objects)))


def _restore(step: _Step, folder: Path) -> bool:
    content = cache.get(step.key)
    if content is not None:
        write_atomically(folder / step.product, content, executable=step.product == SOLVER)
    return content is not None


def _make(step: _Step, folder: Path) -> str:
    """Run a step and keep its product. Returns what the compiler printed."""
    product = folder / step.product
    product.parent.mkdir(parents=True, exist_ok=True)
    command = list(step.command)
    if step.product != SOLVER:
        command.append(f"-ffile-prefix-map={folder}=.")  # the same bytes in any folder
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PWD": str(folder)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    output = "\n".join(done.stdout.decode(errors="replace").splitlines()[:_SHOWN_LINES])
    if done.returncode:
        raise SphracError(f"could not build {step.product}:\n{shlex.join(step.command)}\n{output}")
    cache.put(step.key, product.read_bytes())
    return output
