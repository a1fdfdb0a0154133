"""Pictures and the report of a run.

The drawing modules load when they are called, so `OUTPUTS` costs no import of matplotlib.
"""

from __future__ import annotations

from pathlib import Path

OUTPUTS = (
    "phase.png",
    "report.html",
    "crack.csv",
    "pictures/deformed.png",
    "pictures/slices.png",
    "pictures/stress.png",
    "pictures/stress-slices.png",
    "pictures/animation.gif",
    "pictures/load.png",
    "pictures/probes.png",
    "pictures/energy.png",
    "pictures/crack.png",
)
"""Every file that `phase_picture` and `report` may write, relative to the output folder."""


def phase_picture(folder: str | Path) -> Path:
    """Draw the last frame's phase field as phase.png in the output folder."""
    from sphrac.plot import phase

    return phase.phase_picture(folder)
