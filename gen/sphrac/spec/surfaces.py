"""Seams, cracks and polygons."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sphrac.case import Point, Surface
from sphrac.spec.table import Table


def read_surfaces(body: Table, name: str) -> tuple[Surface, ...]:
    context = body.context
    surfaces = []
    for key, raw in body.items(name):
        if not isinstance(raw, list):
            continue
        points = tuple(body.point_at((*key, index), item) for index, item in enumerate(raw))
        fault = ""
        if context.dimension == 1 and len(points) != 1:
            fault = f"expected one point in 1D, but found {len(points)}"
        elif context.dimension == 2:
            fault = _polyline_fault(points)
        elif context.dimension == 3:
            points = without_closing_point(points)
            fault = polygon_fault(points, context.spacing)
        if fault:
            body.error(key, fault)
        surfaces.append(points)
    return tuple(surfaces)


def without_closing_point(points: Sequence[Point]) -> Surface:
    closed = len(points) > 1 and math.dist(points[0], points[-1]) == 0
    return tuple(points[:-1] if closed else points)


def _polyline_fault(points: Surface) -> str:
    if len(points) < 2:
        return f"expected a polyline of two points or more, but found {len(points)}"
    for index in range(1, len(points)):
        if math.dist(points[index - 1], points[index]) == 0:
            return f"point {index} repeats the one before it"
    return ""


def polygon_fault(points: Surface, spacing: float) -> str:
    """Why the points are not a planar polygon with an area; empty if they are."""
    if len(points) < 3:
        return f"expected a polygon of three points or more, but found {len(points)}"
    corners = np.array(points) - np.mean(points, axis=0)
    normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
    size, twice_area = np.abs(corners).max(), np.linalg.norm(normal)
    if twice_area <= 1e-12 * size**2:
        return "the polygon has no area; its points must go round it in order"
    warp = np.abs(corners @ normal).max() / twice_area
    if warp > 0.01 * spacing:
        return f"the polygon is not planar: a point lies {warp:.3g} m off its plane"
    return ""
