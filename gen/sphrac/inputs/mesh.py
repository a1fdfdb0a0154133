"""The `mesh` shape: a mesh file filled onto the lattice."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from sphrac.case import Voxels
from sphrac.errors import UsageError
from sphrac.inputs.boundary import cell_boundary, closed_shells, triangulate
from sphrac.inputs.common import Floats, reading, require_flat, scale_advice
from sphrac.inputs.mesh_formats import read_cells
from sphrac.inputs.scanline import fill

MIN_CELLS_ACROSS = 2
MAX_BOX_CELLS = {2: 1e10, 3: 1e11}
MAX_INDEX = 1e9


def _check_size(points: Floats, scale: float, spacing: float) -> None:
    extent = [float(length) * scale for length in np.ptp(points, axis=0)]
    across = max(extent) / spacing
    cells = math.prod(length / spacing + 1 for length in extent)
    size = f"the mesh measures {' x '.join(f'{length:.4g}' for length in extent)} m"
    if across == 0:
        raise UsageError("the mesh is empty: all its points coincide")
    if across < MIN_CELLS_ACROSS or cells > MAX_BOX_CELLS[len(extent)]:
        amount = (
            f"{across:.3g} spacings across" if across < MIN_CELLS_ACROSS else f"{cells:.3g} cells"
        )
        advice = scale_advice(scale, 8 / across, 8000 / across)
        raise UsageError(f"{size}, which is {amount} at a spacing of {spacing:g} m; {advice}")
    if float(np.abs(points).max()) * scale / spacing > MAX_INDEX:
        raise UsageError(f"the mesh lies more than {MAX_INDEX:g} spacings from the origin")


def read_mesh(path: Path, scale: float, dimension: int, spacing: float) -> Voxels:
    """The cells whose centres, at (i + 1/2) spacing, lie in the mesh; `scale` is in m per unit."""
    with reading(path, scale):
        if dimension == 1:
            raise UsageError("a mesh needs a model of dimension 2 or 3; in 1D use a box")
        points, blocks = read_cells(path)
        solids = [block for block in blocks if block[0] not in ("triangle", "quad")]
        blocks = solids or blocks
        used = points[np.unique(np.concatenate([cells.ravel() for _, cells in blocks]))]
        if not np.isfinite(used).all():
            raise UsageError("the mesh has a coordinate that is not a finite number")
        require_flat(used, dimension)
        _check_size(used[:, :dimension], scale, spacing)
        points = points[:, :dimension]

        if solids or dimension == 2:
            facets = cell_boundary(points, blocks)
            shell, oriented = np.zeros(len(facets), dtype=np.int64), np.array([True])
        else:
            triangles = np.concatenate([triangulate(cells) for _, cells in blocks])
            facets, shell, oriented = closed_shells(points, triangles)
        # Rounding puts a face that is meant to pass through cell centres exactly on them.
        runs = fill(np.round(points[facets] * (scale / spacing) - 0.5, 9), shell, oriented)
        if not len(runs):
            raise UsageError(
                f"no particle lies inside the mesh: it is thinner than the spacing of {spacing:g} m"
            )
        return Voxels(runs)
