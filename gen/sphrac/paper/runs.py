"""The runs that reproduce the paper."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from sphrac.errors import UsageError
from sphrac.resources import SPECS


@dataclass(frozen=True)
class Run:
    name: str  # of its output folder
    study: str  # the shipped spec
    label: str
    overrides: Mapping[str, str | float] = field(default_factory=dict)
    slow: bool = False

    @property
    def spec(self) -> Path:
        return SPECS / f"{self.study}.toml"


def _branching(millimetres: float) -> Run:
    dx = f"{millimetres} mm"
    return Run(f"branching-{millimetres}", "branching", f"Δx {dx}", {"parameters.dx": dx})


def _plate(metres_per_second: float) -> Run:
    speed = f"{metres_per_second} m/s"
    name = f"plate-hole-{metres_per_second}"
    return Run(name, "plate-hole", speed, {"parameters.speed": speed}, slow=True)


_SMALL_DISC: dict[str, str | float] = {"parameters.radius": "18.5 mm"}
# The two laws read `stiffness` and `range` differently, so the paper's values cannot stay.
_PENALTY: dict[str, str | float] = {
    "contacts.strike.law": "penalty",
    "contacts.strike.stiffness": 1,
    "contacts.strike.range": "dx",
}

RUNS = (
    Run("branching", "branching", "Δx 0.1 mm"),
    Run("kalthoff", "kalthoff", "sphrac"),
    Run("bending-symmetric", "bending-symmetric", "St Venant-Kirchhoff"),
    Run("bending-holes", "bending-holes", "sphrac"),
    Run("impact", "impact", "radius 37 mm"),
    Run("plate-hole", "plate-hole", "0.5 m/s"),
    _branching(0.08),
    _branching(0.0625),
    Run(
        "bending-symmetric-neo-hookean",
        "bending-symmetric",
        "neo-Hookean",
        {"materials.resin.law": "neo-hookean"},
    ),
    Run("impact-small", "impact", "radius 18.5 mm", _SMALL_DISC),
    Run("impact-small-penalty", "impact", "radius 18.5 mm, penalty", _SMALL_DISC | _PENALTY),
    _branching(0.05),
    _plate(0.2),
    _plate(0.1),
)
"""In the order of running: the shipped specs unchanged, then the variants, cheapest first."""


def select(patterns: Sequence[str], slow: bool) -> list[Run]:
    """The runs that match any pattern, or all. A slow one needs `slow` or its exact name."""
    for pattern in patterns:
        if not any(fnmatchcase(run.name, pattern) for run in RUNS):
            names = ", ".join(run.name for run in RUNS)
            raise UsageError(f"no run is called {pattern!r}; the runs are {names}")
    return [
        run
        for run in RUNS
        if any(fnmatchcase(run.name, pattern) for pattern in patterns or ["*"])
        and (slow or not run.slow or run.name in patterns)
    ]
