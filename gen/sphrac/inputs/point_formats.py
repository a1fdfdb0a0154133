"""Binary and XML point files to columns named x, y, z and volume."""

from __future__ import annotations

from pathlib import Path

import h5py
import meshio
import numpy as np

from sphrac.errors import UsageError
from sphrac.inputs.common import Floats, parsing

POSITION_NAMES = ("positions", "position", "points", "coordinates", "xyz")
VOLUME_NAMES = ("volumes", "volume")


def _columns(arrays: list[tuple[str, Floats]]) -> dict[str, Floats]:
    """Sort named arrays into columns of one length."""
    columns: dict[str, Floats] = {}
    for path, array in arrays:
        name = path.rpartition("/")[2].lower()
        table = array[:, None] if array.ndim == 1 else array
        names = "xyz" if name in POSITION_NAMES else ["volume" if name in VOLUME_NAMES else name]
        if table.ndim != 2 or table.shape[1] > len(names):
            raise UsageError(f"{path} has the shape {array.shape}; it needs one row for each point")
        for key, column in zip(names, table.T, strict=False):
            if key in columns:
                raise UsageError(f"more than one array gives {key}; {path} is the second")
            columns[key] = column.astype(np.float64)
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{path} has {len(array)}" for path, array in arrays)
        raise UsageError(f"the arrays differ in length: {lengths}")
    return columns


def read_hdf5(path: Path) -> dict[str, Floats]:
    with parsing("HDF5"), h5py.File(path, "r") as file:
        names: list[str] = []
        file.visit(names.append)
        datasets = [name for name in names if isinstance(file[name], h5py.Dataset)]
        wanted = (*POSITION_NAMES, *VOLUME_NAMES, *"xyz")
        chosen = [name for name in datasets if name.rpartition("/")[2].lower() in wanted]
        columns = _columns([(name, np.asarray(file[name])) for name in chosen])
    if "x" not in columns:
        found = ", ".join(datasets[:10]) or "none"
        raise UsageError(f"no dataset is named positions, or x, y and z; the file has: {found}")
    return columns


def read_vtk(path: Path) -> dict[str, Floats]:
    reader = meshio.vtu if path.suffix.lower() == ".vtu" else meshio.vtk
    with parsing("a VTK unstructured grid"):
        mesh = reader.read(str(path))
    volumes = [item for item in mesh.point_data.items() if item[0].lower() in VOLUME_NAMES]
    return _columns([("points", mesh.points), *volumes])
