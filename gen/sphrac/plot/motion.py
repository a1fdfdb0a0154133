"""Deformed pictures: how much to magnify, what to keep in view, and the animation."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable

import numpy as np
from PIL import Image

from sphrac.plot.scene import displaced, phase_scene
from sphrac.plot.sheet import scene_figure, sheet
from sphrac.plot.style import png, quantity
from sphrac.plot.views import Bounds, along, bounds_of, quarter, surface
from sphrac.results import Array, Results

MOST_FRAMES = 40
_ROOM = (860, 560)


def chosen_frames(results: Results, most: int = MOST_FRAMES) -> list[int]:
    """Evenly spread frames, the first and last included."""
    count = len(results.times)
    return [round(index) for index in np.linspace(0, count - 1, min(count, most))]


def fitting_magnification(results: Results) -> float:
    """The largest of 1, 2, 5, 10, ... that keeps displacements within 5% of the model's size."""
    largest = 0.0
    for index in chosen_frames(results, 8):
        moved = np.abs(_sample(_displacement(results, index))).max(axis=1)
        largest = max(largest, float(np.percentile(np.nan_to_num(moved, posinf=0), 99)))
    if largest == 0:
        return 1.0
    wanted = min(max(0.05 * _size(results.points) / largest, 1), 1e9)
    decade = 10.0 ** math.floor(math.log10(wanted))
    return max((step * decade for step in (2, 5) if step * decade <= wanted), default=decade)


def view_bounds(reference: Array, shapes: Iterable[Array]) -> Bounds:
    """Around sets of positions, less any debris that has left the bulk by half the model's size."""
    margin = _size(reference) / 2
    lows, highs = [], []
    for positions in shapes:
        bulk, (low, high) = np.percentile(_sample(positions), [2, 98], axis=0), bounds_of(positions)
        lows.append(np.maximum(low, bulk[0] - margin))
        highs.append(np.minimum(high, bulk[1] + margin))
    return np.min(lows, axis=0), np.max(highs, axis=0)


def animation(results: Results, magnify: float, hide_soft: bool) -> bytes:
    """A GIF of the phase field on the deformed model."""
    frames = chosen_frames(results)
    shapes = (displaced(results, _displacement(results, index), magnify) for index in frames)
    bounds = view_bounds(results.points, shapes)
    images = []
    for index in frames:
        shown = phase_scene(results, index, magnify=magnify, hide_soft=hide_soft)
        title = quantity(results.times[index], "s")
        if results.dimension == 3:
            room = quarter(_ROOM)
            panels = [surface(shown, 1, room, bounds), along(shown, 2, room, bounds)]
            figure = sheet(panels, room, shown.scale, title)
        else:
            figure = scene_figure(shown, title, _ROOM, bounds)
        image = Image.open(io.BytesIO(png(figure, compression=0))).convert("RGB")
        images.append(image.quantize(method=Image.Quantize.FASTOCTREE))
    milliseconds = [min(4000 // len(images), 400)] * (len(images) - 1) + [1500]
    buffer = io.BytesIO()
    images[0].save(
        buffer, "GIF", save_all=True, append_images=images[1:], duration=milliseconds, loop=0
    )
    return buffer.getvalue()


def _displacement(results: Results, index: int) -> Array:
    return results.frame(index, ["displacement"])["displacement"]


def _sample(rows: Array) -> Array:
    return rows[:: len(rows) // 20000 + 1]


def _size(positions: Array) -> float:
    low, high = bounds_of(positions)
    return float((high - low).max())
