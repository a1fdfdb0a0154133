"""Calls of the compiler and of small programs, with failures as messages."""

from __future__ import annotations

import shlex
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from sphrac.errors import SphracError
from sphrac.toolchain import flags
from sphrac.toolchain.lookup import Toolchain


def kernel_command(toolchain: Toolchain, isa: str, precision: str) -> list[str]:
    """The compiler with the flags that the generated kernels get."""
    own = flags.kernel(toolchain.family, isa)
    return [*toolchain.compiler, *flags.common(precision), *own, *shlex.split(toolchain.cflags)]


def output_of(
    command: Sequence[str], folder: Path | None = None, env: Mapping[str, str] | None = None
) -> str:
    done = subprocess.run(
        command,
        cwd=folder,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        said = "\n".join(done.stderr.splitlines()[:20])
        raise SphracError(f"{shlex.join(command)} ended with status {done.returncode}\n{said}")
    return done.stdout
