"""Sheets of phase-field pictures, as the paper's figures have them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sphrac.plot.motion import view_bounds
from sphrac.plot.page import Picture
from sphrac.plot.scene import PHASE, phase_scene
from sphrac.plot.sheet import sheet
from sphrac.plot.style import png, quantity
from sphrac.plot.views import Room, along
from sphrac.results import Array, Results

Shot = tuple[Results, int, str]
"""A run, a frame and a title."""


def nearest(
    results: Results,
    targets: Sequence[float],
    label: str = "",
    displacement: Array | None = None,
) -> list[Shot]:
    """The frames nearest to given times, or to given values of a displacement per frame."""
    values, unit = (results.times, "s") if displacement is None else (displacement, "m")
    shots = []
    for target in targets:
        index = int(np.argmin(np.abs(values - target)))
        text = quantity(values[index], unit) if unit == "s" else f"{values[index] * 1e3:.3f} mm"
        shots.append((results, index, f"{label}: {text}" if label else text))
    return shots


def snapshots(
    caption: str,
    shots: Sequence[Shot],
    room: Room,
    columns: int,
    *,
    magnify: float = 0.0,
    hide_below: float | None = None,
    x_range: tuple[float, float] = (-np.inf, np.inf),
) -> Picture:
    """Views along z, within `x_range` and without the particles of phase under `hide_below`."""
    panels = []
    for results, index, title in shots:
        scene = phase_scene(results, index, magnify=magnify)
        if hide_below is not None:
            scene = replace(scene, visible=~(scene.values < hide_below))
        x = results.points[:, 0]
        scene = scene.only((x > x_range[0]) & (x < x_range[1]))
        panels.append(along(scene, 2, room, view_bounds(results.points, [scene.positions]), title))
    return Picture(caption, png(sheet(panels, room, PHASE, columns=columns)))
