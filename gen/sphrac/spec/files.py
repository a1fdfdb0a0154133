"""Meshes and point clouds that a spec names, and their copies for the resolved spec."""

from __future__ import annotations

import math
import re
import unicodedata
from pathlib import Path

from sphrac.case import Points, Voxels
from sphrac.errors import UsageError
from sphrac.expr.dimension import LENGTH
from sphrac.expr.errors import quote, suggestion
from sphrac.spec.context import Context
from sphrac.spec.table import Table


def read_input(table: Table) -> Voxels | Points | None:
    """Read a `mesh` or `points` table, and point its `file` at the copy in `Context.files`."""
    context, name = table.context, table.get("file")
    scale = table.positive("scale", LENGTH)
    if not isinstance(name, str):
        return None
    try:
        path = _locate(context.folder, name)
        if not context.dimension or math.isnan(scale * context.spacing):
            return None
        shape = _read(table.name, path, scale, context)
        table.data["file"] = _keep(path, context.files)
    except UsageError as error:
        table.error("file", str(error))
    except OSError as error:
        table.error("file", f"cannot read {quote(name)}: {error.strerror}")
    else:
        return shape
    return None


def _locate(folder: Path, name: str) -> Path:
    portable = name.replace("\\", "/")
    for spelling in (name, portable, unicodedata.normalize("NFD", portable)):
        if (folder / spelling).is_file():
            return folder / spelling
    path = folder / portable
    if path.exists():
        raise UsageError(f"{quote(name)} is not a regular file")
    nearby = sorted(other.name for other in path.parent.iterdir()) if path.parent.is_dir() else []
    raise UsageError(f"there is no file {str(path)!r}{suggestion(path.name, nearby)}")


def _read(kind: str, path: Path, scale: float, context: Context) -> Voxels | Points:
    if kind == "mesh":
        from sphrac.inputs.mesh import read_mesh

        return read_mesh(path, scale, context.dimension, context.spacing)
    from sphrac.inputs.points import read_points

    return read_points(path, scale, context.dimension, context.spacing)


def _keep(path: Path, files: dict[str, bytes]) -> str:
    """Add the file under a name that is safe in any file system, shell or Makefile."""
    content = path.read_bytes()
    stem, suffix = _safe(path.stem)[:64].strip("_") or "input", _safe(path.suffix[1:])[:16]
    ending = f".{suffix}" if suffix else ""
    name, copies = f"inputs/{stem}{ending}", 1
    while files.setdefault(name, content) != content:
        copies += 1
        name = f"inputs/{stem[:56]}_{copies}{ending}"
    return name


def _safe(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9-]+", "_", letters).strip("_-")
