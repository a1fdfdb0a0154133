"""The picture of a model before it runs."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sphrac.case import Case
from sphrac.plot.scene import RIGID, Scene
from sphrac.plot.sheet import length_unit, sheet
from sphrac.plot.style import literal, png, write
from sphrac.plot.views import ACROSS, along, bounds_of, quarter, surface
from sphrac.results import Array, Results, read_datasets

_ROOM = (1000, 700)
_BODIES = ("#c9dcec", "#e8dcb8", "#cfe5c8", "#e3d0e6", "#c4e4e0")
_LOADS = ("#e4572e", "#f3a712", "#d6338a", "#8c4a1f")
_CONSTRAINTS = ("#1f4fb4", "#1b8a4c", "#7040b0", "#00a0b8")
_PROBES = "o^sDvP"
_CUTS = {"seam": "black", "crack": "#a00020"}


def setup_picture(folder: Path, case: Case, path: Path) -> Path:
    results = Results(folder)
    condition = read_datasets(folder / "setup.h5", ["condition"])["condition"]
    labels, palette = zip(*_classes(case), strict=True)
    marked = condition > 0
    colour = np.where(marked, len(case.bodies) + condition - 1, results.body)
    # Seen through, a small region shows before a large one, and any region before a bare body.
    share = np.bincount(colour)[colour] / len(colour)
    scene = Scene(
        positions=results.points,
        values=colour,
        colour=colour,
        palette=np.array(palette, dtype=np.uint8),
        rank=(share + ~marked) / 2,
        visible=np.ones(len(colour), dtype=bool),
        scale=None,
        spacing=results.spacing,
        dimension=results.dimension,
        regular=results.summary.get("layout") != "cloud",
    )
    bounds, room = bounds_of(scene.positions), _ROOM
    if scene.dimension == 3:
        room = quarter(_ROOM)
        panels = [surface(scene, 1, room, bounds, "surface, from +z")]
        panels += [along(scene, a, room, bounds, f"seen through, along {'xyz'[a]}") for a in ACROSS]
    else:
        # Fewer pixels than the room has: a loaded layer one particle deep is then two pixels deep.
        panels = [along(scene, 2, (room[0] // 2, room[1] // 2), bounds)]

    names = [*labels, *(f"probe {probe.name}" for probe in case.probes)]
    title = f"{case.name}: {len(colour):,} particles"
    figure = sheet(panels, room, None, title, key_width=60 + 8 * min(max(map(len, names)), 60))
    marks: dict[str, Artist] = {}
    for axes, panel in zip(figure.axes, panels, strict=True):
        if panel.axes is not None:
            marks = _mark(axes, list(panel.axes), case, length_unit(panels).size)
        if scene.dimension == 1:
            axes.yaxis.set_visible(False)
            axes.spines["left"].set_visible(False)
    patches = [Patch(facecolor=rgb / 255, edgecolor="0.4") for rgb in palette]
    entries = [literal(text) for text in [*labels, *marks]]
    figure.legend([*patches, *marks.values()], entries, loc="center right", frameon=False)
    return write(path, png(figure))


def _classes(case: Case) -> Iterator[tuple[str, Array]]:
    """Label and colour of the bodies, then of the values of `condition` from 1 on."""

    def pick(colours: tuple[str, ...], number: int) -> Array:
        return np.array([round(255 * part) for part in to_rgb(colours[number % len(colours)])])

    for number, body in enumerate(case.bodies):
        if body.material is None:
            yield f"rigid body {body.name}", np.array(RIGID)
        else:
            yield f"body {body.name} ({body.material.name})", pick(_BODIES, number)
    for number, load in enumerate(case.loads):
        yield f"load {load.name} ({load.kind})", pick(_LOADS, number)
    for number, constraint in enumerate(case.constraints):
        yield f"constraint {constraint.name} ({constraint.kind})", pick(_CONSTRAINTS, number)


def _mark(axes: Axes, across: list[int], case: Case, unit: float) -> dict[str, Artist]:
    """Draw seams, cracks and probes; returns their legend entries."""
    dimension = case.model.dimension
    marks: dict[str, Artist] = {}

    def draw(points: Array) -> Line2D:
        x, y = points[:, across].T / unit
        return axes.plot(x, y, clip_on=False, zorder=3)[0]

    for body in case.bodies:
        for kind, cuts in (("seam", body.seams), ("crack", body.cracks)):
            for cut in cuts:
                marks[kind] = line = draw(np.array([*cut, cut[0]] if dimension == 3 else cut))
                marker = "|" if dimension == 1 else ""
                line.set(color=_CUTS[kind], linewidth=1.8, marker=marker, markersize=20, mew=2)
    for number, probe in enumerate(case.probes):
        marks[f"probe {probe.name}"] = line = draw(np.array([probe.point]))
        marker = _PROBES[number % len(_PROBES)]
        line.set(linestyle="", marker=marker, markersize=7, mfc="yellow", mec="black")
    return marks
