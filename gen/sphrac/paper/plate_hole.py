"""The notched plate with a hole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sphrac.cracks import Damage
from sphrac.paper.snapshots import nearest, snapshots
from sphrac.paper.study import MM, Row, Study, Variants, rim, show, tip_radius, value_at
from sphrac.plot.chart import Chart, Curve
from sphrac.plot.page import Picture
from sphrac.results import Array, Results

NOTCH_TIP = (10 * MM, 65 * MM)
HOLE, HOLE_RADIUS = (36.5 * MM, 51 * MM), 10 * MM
UPPER_PIN = (20 * MM, 100 * MM)
WIDTH = 65 * MM


@dataclass(frozen=True)
class Plate:
    start: float | None  # the upper pin's displacement, as are the next three
    at_hole: float | None
    second_crack: float | None  # the first break on the right quarter of the hole's edge
    through: float | None
    peak_force: float  # at the lower pin


def measure(results: Results) -> Plate:
    damage, pin = Damage.of(results), pin_displacement(results)
    notch, edge = damage.near(NOTCH_TIP, tip_radius(results)), rim(damage, HOLE, HOLE_RADIUS)
    x, y = (damage.points[:, :2] - HOLE).T
    times = (
        damage.first(notch),
        damage.joined(notch, edge),
        damage.first(edge & (x > np.abs(y))),
        damage.joined(notch, damage.points[:, 0] > WIDTH - damage.spacing, [edge]),
    )
    start, at_hole, second, through = (value_at(time, results.times, pin) for time in times)
    return Plate(start, at_hole, second, through, float(_reaction(results).max()))


def pin_displacement(results: Results) -> Array:
    """Of the upper pin, which moves steadily, at each frame."""
    particle = np.argmin(np.linalg.norm(results.points[:, :2] - UPPER_PIN, axis=1))
    last = results.frame(-1, ["displacement"])["displacement"][particle, 1]
    return float(last) * results.times / float(results.times[-1] or 1)


def _reaction(results: Results) -> Array:
    return -results.history["lower_pin.force_y"]


def _rows(results: Results) -> list[Row]:
    ours = measure(results)
    return [
        ("Pin when the crack starts", "about 0.3 mm", show(ours.start, "mm")),
        ("Pin when it joins the hole", "about 0.4 mm", show(ours.at_hole, "mm")),
        ("Pin when the second crack starts", "about 1.4 mm", show(ours.second_crack, "mm")),
        ("Pin when that is through", "soon after", show(ours.through, "mm")),
        ("Highest reaction, 1 mm thick", "", show(ours.peak_force, "N")),
    ]


def _pictures(variants: Variants) -> Iterator[Picture]:
    stages = [0.3 * MM, 0.42 * MM, 1.42 * MM, 1.48 * MM]
    shots = [
        shot
        for label, results in variants.items()
        for shot in nearest(results, stages, label, pin_displacement(results))
    ]
    yield snapshots("The phase field, by the upper pin's displacement.", shots, (260, 460), 4)
    shots = [(results, -1, label) for label, results in variants.items()]
    caption = "The broken plate, particles of phase under 0.5 hidden."
    yield snapshots(caption, shots, (360, 640), 3, magnify=1, hide_below=0.5)


def _charts(variants: Variants) -> list[Chart]:
    curves = [
        Curve(label, np.interp(r.history["time"], r.times, pin_displacement(r)), _reaction(r))
        for label, r in variants.items()
    ]
    return [Chart(("displacement of the upper pin", "m"), ("reaction", "N"), curves)]


STUDY = Study(
    "Notched plate with a hole",
    "732,852",
    "Events are dated by the upper pin's displacement. The reaction is that of the lower pin.",
    _rows,
    _pictures,
    _charts,
)
