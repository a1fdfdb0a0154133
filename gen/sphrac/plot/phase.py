"""phase.png: the crack pattern of the last frame, in reference positions."""

from __future__ import annotations

from pathlib import Path

from sphrac.plot.scene import phase_scene
from sphrac.plot.sheet import scene_figure
from sphrac.plot.style import png, quantity, write
from sphrac.results import Results


def phase_picture(folder: str | Path) -> Path:
    results = Results(folder)
    scene = phase_scene(results, -1)
    title = f"{results.summary['name']} at {quantity(results.times[-1], 's')}"
    return write(results.folder / "phase.png", png(scene_figure(scene, title)))
