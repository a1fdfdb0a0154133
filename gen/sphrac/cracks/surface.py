"""Area and front of cracks in 3D."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from sphrac.cracks.damage import Damage
from sphrac.cracks.track import Track
from sphrac.results import Array

_LINE = 1.8  # spacings: the 26 nearest particles of a lattice
_STRIDE = 4.5  # spacings: a step back along the way of a front


def area_growth(points: Array, times: Array, body: Array, spacing: float) -> tuple[Array, Array]:
    """Times and increments of half the area between broken and unbroken material.

    By Crofton's formula, an area is proportional to the number of short lines that cross it: here
    the lines between neighbours, while one is broken and the other is not. Free surfaces have no
    such lines, and so add nothing.
    """
    times = np.where(times >= 0, times, np.inf)
    reach = _LINE * spacing
    distance, _ = KDTree(points[np.isfinite(times)]).query(points, distance_upper_bound=2 * reach)
    close = np.isfinite(distance)
    points, times, body = points[close], times[close], body[close]
    pairs = KDTree(points).query_pairs(reach, output_type="ndarray")
    pairs = pairs[body[pairs[:, 0]] == body[pairs[:, 1]]]
    lengths = np.linalg.norm(np.subtract(*points[pairs.T]), axis=1)
    # A unit area is crossed by a quarter of a particle's line length per unit volume.
    own = np.bincount(pairs.ravel(), np.repeat(lengths, 2), len(points))
    half_area = 2 * spacing**3 / own[pairs].mean(axis=1)
    opens, closes = np.sort(times[pairs], axis=1).T
    when, change = np.append(opens, closes), np.append(half_area, -half_area)
    return when[np.isfinite(when)], change[np.isfinite(when)]


def front_track(piece: Damage) -> Track | None:
    """The way to the point of the front that got furthest, traced back across earlier fronts."""
    distance, _ = piece.distances(np.flatnonzero(piece.times == piece.times.min()))
    tree, way = KDTree(piece.points), [int(np.argmax(distance))]
    while (earlier := _step_back(piece, tree, way[-1])) is not None:
        way.append(earlier)
    if len(way) < 3:
        return None
    line = piece.points[way[::-1]]
    line[1:-1] = (line[:-2] + 2 * line[1:-1] + line[2:]) / 4
    arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    return Track(piece.times[way[::-1]], arc, line, piece.spacing)


def _step_back(piece: Damage, tree: KDTree, particle: int) -> int | None:
    """The earliest particle nearby, and the nearest of equally early ones."""
    here = piece.points[particle]
    for stride in (_STRIDE, 2 * _STRIDE):
        around = np.array(tree.query_ball_point(here, stride * piece.spacing))
        away = np.linalg.norm(piece.points[around] - here, axis=1)
        best = int(around[np.lexsort([away, piece.times[around]])[0]])
        if piece.times[best] < piece.times[particle]:
            return best
    return None
