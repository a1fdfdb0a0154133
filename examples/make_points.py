"""Write plate.csv, the points of the `points` case: a jittered plate, in millimetres.

Usage: python make_points.py [FILE]
"""

import sys

import numpy as np
from scipy.spatial import KDTree

COLUMNS, ROWS = 128, 52
SPACING = 0.25
JITTER = 0.2  # of the spacing, at most, along each axis
SAMPLES = 12  # per spacing and axis, to measure the areas


def cell_centres(per_spacing: int) -> np.ndarray:
    x, y = (np.arange(count * per_spacing) + 0.5 for count in (COLUMNS, ROWS))
    cells = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    return np.asarray(cells * SPACING / per_spacing)


def plate() -> np.ndarray:
    """Rows of x, y and the area of the plate that is nearest to that point."""
    points = cell_centres(1)
    points += np.random.default_rng(1).uniform(-JITTER, JITTER, points.shape) * SPACING
    _, nearest = KDTree(points).query(cell_centres(SAMPLES))
    return np.column_stack([points, np.bincount(nearest) * (SPACING / SAMPLES) ** 2])


if __name__ == "__main__":
    file = sys.argv[1] if len(sys.argv) > 1 else "plate.csv"
    formats = ["%.3f", "%.3f", "%.4f"]
    np.savetxt(file, plate(), formats, ",", header="x (mm),y (mm),area", comments="")
