"""The way of one crack tip."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sphrac.results import Array

SPEED_WINDOW = 12
"""Tip speed is averaged over this many spacings to each side."""


@dataclass(frozen=True)
class Track:
    """Where a tip was at each of the increasing `times` at which it advanced."""

    times: Array
    advance: Array  # distance along the crack since the first time
    tips: Array
    spacing: float

    @classmethod
    def along(cls, line: Array, points: Array, times: Array, spacing: float) -> Track:
        """Follow the particle that is furthest along a polyline, as `points` break at `times`."""
        arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
        reach = _project(points, line, arc)
        order = np.lexsort([-reach, times])
        reach, times = reach[order], times[order]
        ahead = np.append(True, reach[1:] > np.maximum.accumulate(reach)[:-1] + 1e-6 * spacing)
        reach, times = reach[ahead], times[ahead]
        tips = np.column_stack([np.interp(reach, arc, column) for column in line.T])
        return cls(times, reach - reach[0], tips, spacing)

    @property
    def length(self) -> float:
        return float(self.advance[-1])

    @cached_property
    def speeds(self) -> Array:
        """Speed along the crack at each of `times`."""
        return self.rate(self.advance)

    def rate(self, values: Array) -> Array:
        """Rate of change of a quantity given at `times`, such as `tips[:, 0]`."""
        # The tip of an initial crack has been waiting since time 0: that wait is not slow growth.
        moving = self.times > 0
        if moving.sum() < 2:
            return np.zeros(len(self.times))
        advance, window = self.advance[moving], SPEED_WINDOW * self.spacing
        ends = self.advance - window, self.advance + window
        (v0, v1), (t0, t1) = (
            [np.interp(end, advance, series[moving]) for end in ends]
            for series in (values, self.times)
        )
        return np.where(moving, (v1 - v0) / np.maximum(t1 - t0, 1e-300), 0)

    def advance_at(self, time: Array | float) -> Array:
        advance: Array = self.advance[self._last(time)]
        return advance

    def tip_at(self, time: Array | float) -> Array:
        """Before the crack starts, the place where it will."""
        tip: Array = self.tips[self._last(time)]
        return tip

    def speed_at(self, time: Array | float) -> Array:
        """0 before the start and after the end. A long wait for the next advance counts as rest."""
        last = self._last(time)
        wait = np.append(np.diff(self.times), np.inf)[last]
        speed = np.minimum(self.speeds[last], SPEED_WINDOW * self.spacing / wait)
        return np.where(time >= self.times[0], speed, 0)

    def point_at(self, advance: Array | float) -> Array:
        """The point a given distance along the crack."""
        return np.stack([np.interp(advance, self.advance, c) for c in self.tips.T], axis=-1)

    def _last(self, time: Array | float) -> Array:
        return np.asarray(np.maximum(np.searchsorted(self.times, time, side="right") - 1, 0))


def _project(points: Array, line: Array, arc: Array) -> Array:
    """Distance along a polyline of the point on it nearest to each of `points`."""
    reach, nearest = np.zeros(len(points)), np.full(len(points), np.inf)
    for start, step, offset in zip(line, np.diff(line, axis=0), arc, strict=False):
        length = float(np.linalg.norm(step))
        if length > 0:
            along = np.clip((points - start) @ step / length, 0, length)
            aside = np.linalg.norm(points - start - np.outer(along / length, step), axis=1)
            reach = np.where(aside < nearest, offset + along, reach)
            nearest = np.minimum(aside, nearest)
    return reach
