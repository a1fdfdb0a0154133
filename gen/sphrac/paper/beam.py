"""Point A, by whose displacement the paper dates the events of both bending studies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sphrac.paper.snapshots import Shot, nearest
from sphrac.paper.study import value_at
from sphrac.results import Array, Results

A_DISPLACEMENT = ("downward displacement of point A", "m")


def deflection(results: Results) -> Array:
    """At each row of the history."""
    return -results.history["A.displacement_y"]


def deflection_at(results: Results, time: float | None) -> float | None:
    return value_at(time, results.history["time"], deflection(results))


def frames_at(results: Results, deflections: Sequence[float]) -> list[Shot]:
    per_frame = np.interp(results.times, results.history["time"], deflection(results))
    return nearest(results, deflections, displacement=per_frame)
