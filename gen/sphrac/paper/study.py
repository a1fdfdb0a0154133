"""What a study consists of, and the measurements that studies share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sphrac.cracks import Damage
from sphrac.plot.chart import Chart
from sphrac.plot.page import Picture
from sphrac.results import Array, Results, energy_residual

MM, US = 1e-3, 1e-6

Row = tuple[str, str, str]
"""A quantity, the paper's value and ours."""

Variants = Mapping[str, Results]
"""The runs of a study that have frames, by label."""

_UNITS = {"mm": MM, "µs": US, "%": 0.01, "°": 1.0, "m/s": 1.0, "N": 1.0}


@dataclass(frozen=True)
class Study:
    title: str
    particles: str  # the paper's count
    note: str
    rows: Callable[[Results], list[Row]]
    pictures: Callable[[Variants], Iterator[Picture]]
    charts: Callable[[Variants], list[Chart]]


@dataclass(frozen=True)
class Balance:
    """The energy balance's residual, as a share of the external work up to the same time."""

    before_cracking: float | None  # the largest in size until the first particle broke
    at_end: float | None


def balance(results: Results) -> Balance:
    history, broken = results.history, Damage.of(results).times
    if len(history.get("time", ())) < 2:
        return Balance(None, None)
    residual, work = energy_residual(history), np.abs(history["external_work"])
    intact = history["time"] <= broken[broken > 0].min(initial=np.inf)

    def share(value: float, total: float) -> float | None:
        return float(value / total) if total > 0 else None

    return Balance(
        share(np.abs(residual[intact]).max(), work[intact].max()), share(residual[-1], work.max())
    )


def tip_radius(results: Results) -> float:
    """How far from a notch's tip damage counts as being at the tip."""
    lengths = [body["fracture_length"] for body in results.summary["bodies"]]
    return 4 * float(max(results.spacing, *lengths))


def rim(damage: Damage, centre: Sequence[float], radius: float) -> Array:
    """Marks the broken particles on the edge of a round hole."""
    return damage.near(centre, radius + 1.5 * damage.spacing)


def angle(chord: Array) -> float:
    """Of a vector to the x axis, in degrees."""
    return float(np.degrees(np.arctan2(chord[1], chord[0])))


def value_at(time: float | None, times: Array, values: Array) -> float | None:
    return None if time is None else float(np.interp(time, times, values))


def show(value: float | None, unit: str, digits: int = 3) -> str:
    if value is None:
        return "not reached"
    number = np.format_float_positional(value / _UNITS[unit], digits, fractional=False, trim="-")
    return f"{number}{'' if unit in ('°', '%') else ' '}{unit}".replace("-", "−")
