"""Symmetric three-point bending."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sphrac import cracks
from sphrac.paper.beam import A_DISPLACEMENT, deflection, deflection_at, frames_at
from sphrac.paper.snapshots import snapshots
from sphrac.paper.study import MM, Row, Study, Variants, show, tip_radius
from sphrac.plot.chart import Chart, Curve
from sphrac.plot.page import Picture
from sphrac.results import Results

NOTCH_TIP = (4.1 * MM, 0.4 * MM)


@dataclass(frozen=True)
class Symmetric:
    start: float | None  # point A's downward displacement, as is `stop`
    stop: float | None  # when the crack had 98% of its final growth
    tip_y: float | None
    drift: float | None  # the centre line's largest distance from the vertical


def measure(results: Results) -> Symmetric:
    found, radius = cracks.measure(results), tip_radius(results)
    start = deflection_at(results, found.damage.first(found.damage.near(NOTCH_TIP, radius)))
    track = found.track_from(NOTCH_TIP, 2 * radius)
    if track is None:
        return Symmetric(start, None, None, None)
    stop = deflection_at(results, track.times[np.argmax(track.advance >= 0.98 * track.length)])
    drift = float(np.abs(track.tips[:, 0] - NOTCH_TIP[0]).max())
    return Symmetric(start, stop, float(track.tips[-1, 1]), drift)


def _rows(results: Results) -> list[Row]:
    ours = measure(results)
    return [
        ("Point A when the crack starts", "0.045 mm", show(ours.start, "mm", 2)),
        ("Point A when it stops", "0.1 mm", show(ours.stop, "mm", 2)),
        ("Final tip height", "near the top (2 mm)", show(ours.tip_y, "mm")),
        ("Largest distance from the vertical", "vertical", show(ours.drift, "mm", 1)),
    ]


def _pictures(variants: Variants) -> Iterator[Picture]:
    for label, results in variants.items():
        shots = frames_at(results, [0.045 * MM, 0.06 * MM, 0.08 * MM, 0.1 * MM])
        caption = f"{label}: the phase field on the deformed beam, by point A's displacement."
        yield snapshots(caption, shots, (600, 260), 2, magnify=1)


def _charts(variants: Variants) -> list[Chart]:
    curves = []
    for label, results in variants.items():
        if track := cracks.measure(results).track_from(NOTCH_TIP, 2 * tip_radius(results)):
            growth = track.advance_at(results.history["time"])
            curves.append(Curve(label, deflection(results), growth))
    return [Chart(A_DISPLACEMENT, ("crack growth", "m"), curves)]


STUDY = Study(
    "Symmetric three-point bending",
    "423,665, of which 3,825 rigid",
    "Point A is the top centre of the beam. The crack counts as stopped at 98% of its growth.",
    _rows,
    _pictures,
    _charts,
)
