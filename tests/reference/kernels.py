"""The smoothing kernels, and their sums over a full lattice support."""

import itertools

import numpy as np

SUPPORT = {"cubic": 2, "wendland-c2": 2, "quintic": 3}
NEAREST = 1.5  # spacings within which viscosity acts


def slope(name, q, dimension):
    """dW/dq, up to a factor."""

    def below(limit):
        return np.maximum(limit - q, 0)

    if name == "cubic":
        return -3 * below(2) ** 2 + 12 * below(1) ** 2
    if name == "quintic":
        return -5 * below(3) ** 4 + 30 * below(2) ** 4 - 75 * below(1) ** 4
    t = below(2) / 2
    if dimension == 1:
        return -1.5 * t**2 * (1 + 1.5 * q) + 1.5 * t**3
    return -2 * t**3 * (1 + 2 * q) + 2 * t**4


class Kernel:
    def __init__(self, name, dimension, spacing, smoothing):
        self.name, self.dimension = name, dimension
        self.h = smoothing * spacing
        self.support = SUPPORT[name] * self.h

        reach = int(self.support / spacing) + 1
        offsets = np.array(list(itertools.product(range(-reach, reach + 1), repeat=dimension)))
        r = spacing * np.linalg.norm(offsets[offsets.any(axis=1)], axis=1)
        moments = self._shape(r) * r**2
        self._kappa = dimension / moments.sum()
        self.viscous_factor = moments.sum() / moments[r < NEAREST * spacing].sum()

    def weight(self, r):
        """w of a bond of length r to a particle with a lattice cell's volume."""
        return self._kappa * self._shape(r)

    def _shape(self, r):
        return -slope(self.name, r / self.h, self.dimension) / r
