"""The boundary of a mesh: of its cells, or its closed shells if it is a surface."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sphrac.errors import UsageError
from sphrac.inputs.common import Floats, Integers
from sphrac.inputs.mesh_formats import Blocks

# The sides of each cell type, all turning the same way as seen from outside.
SIDES = {
    "triangle": ["01", "12", "20"],
    "quad": ["01", "12", "23", "30"],
    "tetra": ["021", "013", "123", "203"],
    "pyramid": ["0321", "014", "124", "234", "304"],
    "wedge": ["021", "345", "0143", "1254", "2035"],
    "hexahedron": ["0321", "4567", "0154", "1265", "2376", "3047"],
}
WELD_TOLERANCE = 1e-6  # of the mesh's size


def _label_rows(rows: Floats | Integers) -> Integers:
    """Labels 0, 1, ... that are equal for equal rows."""
    order = np.lexsort(rows.T)
    ranked = rows[order]
    labels = np.zeros(len(rows), dtype=np.int64)
    labels[order[1:]] = np.cumsum((ranked[1:] != ranked[:-1]).any(axis=1))
    return labels


def _components(count: int, pairs: Integers) -> Integers:
    graph = coo_matrix((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _representatives(labels: Integers) -> Integers:
    """For each item, the first one with its label."""
    return np.asarray(np.unique(labels, return_index=True)[1][labels], dtype=np.int64)


def triangulate(polygons: Integers) -> Integers:
    """Split quads at their lowest-numbered corner, so that two cells split a shared one alike."""
    if polygons.shape[1] < 4:
        return polygons
    turned = np.take_along_axis(polygons, (polygons.argmin(axis=1)[:, None] + range(4)) % 4, axis=1)
    return np.concatenate([turned[:, [0, 1, 2]], turned[:, [0, 2, 3]]])


def cell_boundary(points: Floats, blocks: Blocks) -> Integers:
    """Outward edges (2D) or triangles (3D) of the cells, less the pairs that cancel."""
    pieces = []
    for kind, cells in blocks:
        sides = [triangulate(cells[:, [int(corner) for corner in side]]) for side in SIDES[kind]]
        facets = np.concatenate(sides)
        owner = np.arange(len(facets)) % len(cells)
        cones = np.linalg.det(points[facets] - points[cells[owner, :1]])
        inside_out = np.bincount(owner, cones)[owner] < 0
        pieces.append(np.where(inside_out[:, None], facets[:, ::-1], facets))
    facets = np.concatenate(pieces)
    first, second = np.triu_indices(facets.shape[1], 1)
    turn = np.sign(facets[:, second] - facets[:, first]).prod(axis=1)
    labels = _label_rows(np.sort(facets, axis=1))
    return np.asarray(facets[np.bincount(labels, turn)[labels] != 0])


def _edges(triangles: Integers) -> tuple[Integers, Integers]:
    """The directed edges that have a length, and labels that ignore their direction."""
    edges = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    edges = edges[edges[:, 0] != edges[:, 1]]
    keys = edges.min(axis=1) * (triangles.max() + 1) + edges.max(axis=1)
    return edges, np.unique(keys, return_inverse=True)[1]


def _rim(edges: Integers, labels: Integers) -> Integers:
    return np.asarray(edges[np.bincount(labels)[labels] % 2 == 1])


def closed_shells(
    points: Floats, triangles: Integers
) -> tuple[Integers, Integers, NDArray[np.bool_]]:
    """Welded triangles, the shell of each, and per shell whether its triangles turn one way."""
    triangles = _representatives(_label_rows(points))[triangles]
    edges, labels = _edges(triangles)
    if len(loose := np.unique(_rim(edges, labels))):
        reach = WELD_TOLERANCE * np.ptp(points, axis=0).max()
        near = KDTree(points[loose]).query_pairs(reach, output_type="ndarray")
        triangles = _representatives(_components(len(points), loose[near]))[triangles]
        edges, labels = _edges(triangles)
    if len(rim := _rim(edges, labels)):
        place = ", ".join(f"{x:g}" for x in points[rim[0]].mean(axis=0))
        raise UsageError(
            f"the surface is open: {len(rim)} edges lack a face on their other side, one at "
            f"({place}) in the file's units; close the holes, or export the part as a solid"
        )
    component = _components(len(points), edges)
    unbalanced = np.bincount(labels, np.sign(edges[:, 1] - edges[:, 0]))[labels] != 0
    names, shell = np.unique(component[triangles[:, 0]], return_inverse=True)
    return triangles, shell, ~np.isin(names, component[edges[unbalanced, 0]])
