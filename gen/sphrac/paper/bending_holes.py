"""Three-point bending of a beam with three holes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sphrac.cracks import Damage
from sphrac.paper.beam import A_DISPLACEMENT, deflection, deflection_at, frames_at
from sphrac.paper.snapshots import snapshots
from sphrac.paper.study import MM, Row, Study, Variants, rim, show, tip_radius
from sphrac.plot.chart import Chart, Curve
from sphrac.plot.page import Picture
from sphrac.results import Results

NOTCH_TIP = (4 * MM, 1 * MM)
HOLES = {"lowest": (6 * MM, 2.75 * MM), "middle": (6 * MM, 4.75 * MM), "top": (6 * MM, 6.75 * MM)}
HOLE_RADIUS = 0.25 * MM
HEIGHT = 8 * MM


@dataclass(frozen=True)
class Holes:
    start: float | None  # point A's downward displacement, as are `at_hole` and `through`
    hole: str | None  # the first of `HOLES` that the crack joined
    at_hole: float | None
    through: float | None
    highest_y: float | None  # of the crack, followed across the holes


def measure(results: Results) -> Holes:
    damage = Damage.of(results)
    notch = damage.near(NOTCH_TIP, tip_radius(results))
    rims = {name: rim(damage, centre, HOLE_RADIUS) for name, centre in HOLES.items()}
    joins = [(time, name) for name in rims if (time := damage.joined(notch, rims[name]))]
    time, hole = min(joins) if joins else (None, None)
    y, holes = damage.points[:, 1], list(rims.values())
    reached = [notch, *(edge for edge in holes if damage.joined(notch, edge, holes) is not None)]
    crack = np.isin(damage.piece, damage.piece[np.any(reached, axis=0)])
    return Holes(
        start=deflection_at(results, damage.first(notch)),
        hole=hole,
        at_hole=deflection_at(results, time),
        through=deflection_at(results, damage.joined(notch, y > HEIGHT - damage.spacing, holes)),
        highest_y=float(y[crack].max()) if crack.any() else None,
    )


def _rows(results: Results) -> list[Row]:
    ours = measure(results)
    return [
        ("Point A when the crack starts", "about 0.17 mm", show(ours.start, "mm")),
        ("First hole that it joins", "middle", ours.hole or "none"),
        ("Point A when it joins", "about 0.21 mm", show(ours.at_hole, "mm")),
        ("Point A when it is through", "about 0.325 mm", show(ours.through, "mm")),
        ("Highest point of the crack", "the top (8 mm)", show(ours.highest_y, "mm")),
    ]


def _pictures(variants: Variants) -> Iterator[Picture]:
    for results in variants.values():
        shots = frames_at(results, [0.17 * MM, 0.21 * MM, 0.27 * MM, 0.325 * MM])
        caption = "The phase field on the deformed beam, by point A's displacement."
        yield snapshots(caption, shots, (600, 300), 2, magnify=1)
        caption = "The final path in reference positions. The initial seam ends at (4 mm, 1 mm)."
        yield snapshots(caption, [(results, -1, "")], (600, 600), 1, x_range=(3 * MM, 11 * MM))


def _charts(variants: Variants) -> list[Chart]:
    curves = [Curve("", deflection(r), -r.history["punch.force_y"]) for r in variants.values()]
    return [Chart(A_DISPLACEMENT, ("force of the punch", "N"), curves)]


STUDY = Study(
    "Three-point bending with holes",
    "about 400,000",
    "Point A is the top centre of the beam.",
    _rows,
    _pictures,
    _charts,
)
