"""Write bridge.stl, the part of the `part-impact` case: a deck on a round arch, in millimetres.

Usage: python make_part.py [FILE]
"""

import struct
import sys
from pathlib import Path

import numpy as np

LENGTH, WIDTH, HEIGHT = 40.0, 8.0, 15.0
RADIUS = 11.0  # of the arch
SEGMENTS = 24


def side_view() -> tuple[np.ndarray, np.ndarray]:
    """Matching points (x, z) along the arch and along the outline, from right to left."""
    corner = np.arctan2(HEIGHT, LENGTH / 2)
    angles = np.sort([*np.linspace(0, np.pi, SEGMENTS + 1), corner, np.pi - corner])
    rays = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    to_outline = 1 / (np.abs(rays) / [LENGTH / 2, HEIGHT]).max(axis=1, keepdims=True)
    return (RADIUS * rays).round(6), (to_outline * rays).round(6)


def triangles() -> np.ndarray:
    """The closed surface, each triangle anticlockwise from outside."""
    arch, outline = side_view()
    front, back = -WIDTH / 2, WIDTH / 2
    edges = [(arch, front), (outline, front), (outline, back), (arch, back)]
    rings = np.stack([np.insert(points, 1, y, axis=1) for points, y in edges], axis=1)
    quads = [rings[0, ::-1], rings[-1]]
    for ring, following in zip(rings[:-1], rings[1:], strict=True):
        quads += [
            np.array([ring[k - 1], ring[k], following[k], following[k - 1]]) for k in range(4)
        ]
    return np.array([quad[corners] for quad in quads for corners in ([0, 1, 2], [0, 2, 3])])


def binary_stl(faces: np.ndarray) -> bytes:
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    records = [struct.pack("<12fH", *n, *f.ravel(), 0) for n, f in zip(normals, faces, strict=True)]
    return struct.pack("<80sI", b"bridge, in mm", len(faces)) + b"".join(records)


if __name__ == "__main__":
    Path(sys.argv[1] if len(sys.argv) > 1 else "bridge.stl").write_bytes(binary_stl(triangles()))
