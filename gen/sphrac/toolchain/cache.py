"""A store of build products by key, shared between processes without locks.

Entries appear by rename and are read whole, and each carries a digest of its content, so an
entry that is evicted or damaged is only a miss. So is a cache that cannot be written.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sphrac.files import write_atomically

SIZE_LIMIT = 256 * 2**20
_ABANDONED_SECONDS = 7 * 24 * 3600
_DIGEST_BYTES = hashlib.sha256().digest_size


def folder() -> Path:
    if chosen := os.environ.get("SPHRAC_CACHE"):
        return Path(chosen).absolute()
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(base, "sphrac").absolute()


def key(*parts: str | bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        data = os.fsencode(part)
        digest.update(b"%d:" % len(data) + data)
    return digest.hexdigest()


def _entry(name: str) -> Path:
    return folder() / "entries" / f"{name}.cached"


def get(name: str) -> bytes | None:
    try:
        stored = _entry(name).read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(_entry(name))
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if hashlib.sha256(content).digest() == digest else None


def put(name: str, content: bytes) -> None:
    with suppress(OSError):
        write_atomically(_entry(name), hashlib.sha256(content).digest() + content)


def _listing(pattern: str) -> list[tuple[float, int, Path]]:
    """Time of last use, size and path of what matches, the most recent first."""
    found = []
    for path in folder().glob(pattern):
        with suppress(OSError):
            status = path.stat()
            found.append((status.st_mtime, status.st_size, path))
    return sorted(found, reverse=True)


def size() -> int:
    return sum(length for _, length, _ in _listing("entries/*.cached"))


def prune(limit: int = SIZE_LIMIT) -> None:
    """Evict the least recently used entries, and scratch folders that killed processes left."""
    total = 0
    for _, length, path in _listing("entries/*.cached"):
        total += length
        if total > limit:
            with suppress(OSError):
                path.unlink()
    for used, _, path in _listing("scratch/sphrac-*"):
        if used < time.time() - _ABANDONED_SECONDS:
            shutil.rmtree(path, ignore_errors=True)


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder in the cache: a cluster's /tmp is often noexec, and local to a node."""
    try:
        (folder() / "scratch").mkdir(parents=True, exist_ok=True)
        path = tempfile.mkdtemp(prefix="sphrac-", dir=folder() / "scratch")
    except OSError:
        path = tempfile.mkdtemp(prefix="sphrac-")
    try:
        yield Path(path)
    finally:
        shutil.rmtree(path, ignore_errors=True)
