"""This machine's peak arithmetic and memory bandwidth, from templates/bench/limits.c."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from sphrac.bench.tools import kernel_command, output_of
from sphrac.launch.placement import place
from sphrac.resources import RUNTIME, TEMPLATES
from sphrac.toolchain import cache, lookup


def limit(
    kind: Literal["flops", "bytes"],
    isa: str,
    precision: str,
    compiler: str,
    threads: Sequence[int],
    seconds: float,
) -> dict[int, float]:
    """Operations or bytes per second, by number of threads."""
    toolchain = lookup.find(compiler)
    command = kernel_command(toolchain, isa, precision)
    command += [f"-I{RUNTIME}", f'-DSIMD_HEADER="simd/{isa}.h"', str(TEMPLATES / "bench/limits.c")]
    found = {}
    with cache.scratch() as folder:
        output_of([*command, "-o", "limits", *toolchain.ldflags, "-lm"], folder)
        for count in threads:
            env = {**place(count).env, "OMP_NUM_THREADS": str(count)}
            found[count] = float(output_of([str(folder / "limits"), kind, str(seconds)], env=env))
    return found
