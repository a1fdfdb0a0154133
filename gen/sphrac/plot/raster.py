"""Decide which particle shows in each pixel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sphrac.results import Array


@dataclass(frozen=True)
class Grid:
    """Square pixels over a rectangle whose lower left corner is (`left`, `bottom`)."""

    left: float
    bottom: float
    pixel: float
    columns: int
    rows: int

    @classmethod
    def covering(cls, low: Array, high: Array, spacing: float, room: tuple[int, int]) -> Grid:
        """At most `room` pixels over the particles centred between `low` and `high`.

        A particle that gets more than one pixel gets an odd number, so a lattice tiles exactly.
        """
        size = high - low + spacing
        pixel = float(np.max(size / room))
        if pixel < spacing:
            pixel = spacing / max(k for k in (1, 3, 5) if spacing / k >= pixel)
        columns, rows = np.maximum(np.ceil(size / pixel - 1e-6), 1).astype(int)
        left, bottom = low - spacing / 2
        return cls(float(left), float(bottom), pixel, int(columns), int(rows))

    @property
    def extent(self) -> tuple[float, float, float, float]:
        right, top = self.left + self.columns * self.pixel, self.bottom + self.rows * self.pixel
        return self.left, right, self.bottom, top


def rasterise(
    grid: Grid, x: Array, y: Array, rank: Array, *, size: float, gap: float = 0.0
) -> Array:
    """Index of the particle in each pixel (rows upwards), or -1.

    Particles are squares of side `size`. Where several share a pixel the lowest `rank` shows,
    which keeps a crack thinner than a pixel visible. Holes up to `gap` wide are closed.
    """
    column, row = (x - grid.left) / grid.pixel, (y - grid.bottom) / grid.pixel
    seen = np.flatnonzero((column >= 0) & (column < grid.columns) & (row >= 0) & (row < grid.rows))
    pixel = row[seen].astype(np.intp) * grid.columns + column[seen].astype(np.intp)
    rank = np.nan_to_num(rank[seen].astype(np.float32), copy=False, nan=-1e38)

    best: Array = np.full(grid.rows * grid.columns, np.inf, dtype=np.float32)
    np.minimum.at(best, pixel, rank)
    index: Array = np.full(best.shape, -1, dtype=np.intp)
    wins = rank == best[pixel]
    index[pixel[wins]] = seen[wins]

    index, best = index.reshape(grid.rows, -1), best.reshape(grid.rows, -1)
    _spread(index, best, round(size / grid.pixel) - 1)
    return _close(index, round(gap / grid.pixel))


def _shifts(steps: int) -> list[tuple[tuple[slice, slice], tuple[slice, slice]]]:
    """Target and source slices that widen a pixel by `steps` in both axes, evenly to each side."""
    every, halves = slice(None), (slice(1, None), slice(None, -1))
    shifts = []
    for step in range(steps):
        to, source = halves[step % 2], halves[1 - step % 2]
        shifts += [((to, every), (source, every)), ((every, to), (every, source))]
    return shifts


def _spread(index: Array, best: Array, steps: int) -> None:
    for to, source in _shifts(steps):
        better = best[source] < best[to]
        index[to] = np.where(better, index[source], index[to])
        best[to] = np.minimum(best[source], best[to])


def _close(index: Array, steps: int) -> Array:
    """Morphological closing, in which a filled pixel takes a neighbour's particle."""
    if steps == 0:
        return index
    index = np.pad(index, steps, constant_values=-1)
    for to, source in _shifts(steps):
        index[to] = np.where(index[to] < 0, index[source], index[to])
    covered = index >= 0
    for to, source in _shifts(steps):
        covered[source] = covered[source] & covered[to]
    return np.where(covered, index, -1)[steps:-steps, steps:-steps]
