"""Shapes on the lattice, and surfaces: a point in 1D, a polyline in 2D, a polygon in 3D."""

import itertools

import numpy as np

TOUCH = 1e-9  # of a bond's or an edge's length


def lattice_points(low, high, spacing):
    """The cell centres inside a box."""
    axes = [
        (np.arange(np.ceil(a / spacing - 0.5), np.floor(b / spacing - 0.5) + 1) + 0.5) * spacing
        for a, b in zip(low, high, strict=True)
    ]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def touches(surface, a, b):
    """Whether each segment from a to b meets the surface. One that lies in its plane does not."""
    surface = np.asarray(surface, float)
    dimension = a.shape[1]
    if dimension == 1:
        return ((a - surface[0]) * (b - surface[0]) <= 0)[:, 0]
    met = np.zeros(len(a), bool)
    for piece in itertools.pairwise(surface) if dimension == 2 else [surface]:
        piece = np.array(piece)
        normal = _normal(piece)
        above_a, above_b = (a - piece[0]) @ normal, (b - piece[0]) @ normal
        slack = TOUCH * np.linalg.norm(b - a, axis=1)
        crossing = np.flatnonzero(
            (np.minimum(above_a, above_b) <= slack)
            & (np.maximum(above_a, above_b) >= -slack)
            & (np.abs(above_a - above_b) > slack)
        )
        fraction = above_a[crossing] / (above_a - above_b)[crossing]
        at = a[crossing] + fraction[:, None] * (b - a)[crossing]
        met[crossing] |= distance(piece, at) <= slack[crossing]
    return met


def distance(surface, points):
    """From each point to the surface."""
    surface = np.asarray(surface, float)
    dimension = points.shape[1]
    if dimension == 1:
        return np.abs(points - surface[0])[:, 0]
    edges = list(itertools.pairwise(surface if dimension == 2 else [*surface, surface[0]]))
    to_edges = np.min([_to_segment(a, b, points) for a, b in edges], axis=0)
    if dimension == 2:
        return to_edges
    normal = _normal(surface)
    height = (points - surface[0]) @ normal
    feet = points - height[:, None] * normal
    winding = sum(
        np.arctan2(np.cross(a - feet, b - feet) @ normal, np.sum((a - feet) * (b - feet), axis=1))
        for a, b in edges
    )
    return np.where(np.abs(winding) > np.pi, np.abs(height), to_edges)


def _to_segment(a, b, points):
    along = np.clip((points - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
    return np.linalg.norm(points - a - along[:, None] * (b - a), axis=1)


def _normal(piece):
    arms = piece - piece[0]
    if piece.shape[1] == 2:
        normal = np.array([-arms[1, 1], arms[1, 0]])
    else:
        normal = np.cross(arms[:-1], arms[1:]).sum(axis=0)
    return normal / np.linalg.norm(normal)
