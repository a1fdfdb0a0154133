"""The output folder: its default name, its lock, and the results that it may already hold."""

from __future__ import annotations

import fcntl
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sphrac.errors import UsageError

_RESULTS = ("summary.json", "results.xdmf", "frames", "history.csv", "checkpoint.h5")
_SOLVER_LOCK = ".lock"
_LAUNCHER_LOCK = ".launch.lock"


def default_folder(name: str) -> Path:
    """out/NAME, with whatever the name holds reduced to one ordinary path part."""
    part = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]+', "_", name).strip(". ")
    return Path("out", part.encode(errors="replace")[:200].decode(errors="ignore") or "case")


def has_results(folder: Path) -> bool:
    return any((folder / name).exists() for name in _RESULTS)


def refuse_results(folder: Path) -> None:
    if has_results(folder):
        resume = "--resume continues them, " if (folder / "checkpoint.h5").exists() else ""
        raise UsageError(
            f"{folder} holds earlier results: {resume}--force replaces them, "
            "--out chooses another folder"
        )


def _take(descriptor: int, folder: Path) -> None:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise UsageError(f"{folder} is in use by another run") from None
    except OSError:
        pass  # a file system without locks, as some parallel ones are mounted


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and keep other launchers out of it. A solver at work there is refused too."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file; the output needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / _LAUNCHER_LOCK
    with path.open("ab") as lock:
        _take(lock.fileno(), folder)
        # A holder removes the file as it leaves, and a lock on a removed file keeps no one out.
        if not (path.exists() and os.path.samestat(path.stat(), os.fstat(lock.fileno()))):
            raise UsageError(f"{folder} is in use by another run")
        try:
            with suppress(FileNotFoundError), (folder / _SOLVER_LOCK).open("r+b") as probe:
                _take(probe.fileno(), folder)
            yield
        finally:
            path.unlink(missing_ok=True)
