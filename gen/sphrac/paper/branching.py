"""Dynamic crack branching."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sphrac import cracks
from sphrac.paper.snapshots import nearest, snapshots
from sphrac.paper.study import MM, US, Row, Study, Variants, angle, show, tip_radius
from sphrac.plot.chart import TIME, Chart, Curve
from sphrac.plot.page import Picture
from sphrac.results import Results

NOTCH_TIP = (50 * MM, 20 * MM)
RIGHT_EDGE = 100 * MM
TIP_TIMES = (20, 40, 60, 80, 105)  # µs
CHORD = 8 * MM


@dataclass(frozen=True)
class Branching:
    start_time: float | None
    fork_time: float | None
    fork_x: float | None
    fork_angle: float | None  # half the angle between the branches' first `CHORD`
    branch_ends: tuple[float, ...]  # their y, the lower first
    tip_x: dict[int, float | None]  # of the crack's furthest particle, at `TIP_TIMES`
    edge_time: float | None
    top_speed: float | None


def measure(results: Results) -> Branching:
    found, radius = cracks.measure(results), tip_radius(results)
    damage, track = found.damage, found.track_from(NOTCH_TIP, 2 * radius)
    notch = damage.near(NOTCH_TIP, radius)
    crack = damage.only(np.isin(damage.piece, damage.piece[notch]))
    fork = next((f for f in found.forks if crack.near(f.point[:2], 3 * radius).any()), None)
    opening, ends = None, []
    if fork:
        one, other = (angle(b.point_at(CHORD) - b.tips[0]) for b in fork.branches)
        opening = abs(one - other) / 2
        ends = sorted(float(branch.tips[-1, 1]) for branch in fork.branches)

    def tip_x(time: float) -> float | None:
        x = crack.points[crack.times <= time, 0]
        return float(x.max()) if len(x) and time <= results.times[-1] + 0.1 * US else None

    return Branching(
        start_time=damage.first(notch),
        fork_time=fork.time if fork else None,
        fork_x=float(fork.point[0]) if fork else None,
        fork_angle=opening,
        branch_ends=tuple(ends),
        tip_x={time: tip_x(time * US) for time in TIP_TIMES},
        edge_time=damage.joined(notch, damage.points[:, 0] > RIGHT_EDGE - damage.spacing),
        top_speed=float(track.speeds.max()) if track else None,
    )


def _rows(results: Results) -> list[Row]:
    ours = measure(results)
    ends = " and ".join(show(y, "mm") for y in ours.branch_ends) or show(None, "mm")
    return [
        ("Crack starts", "about 10 µs (phase 0.7)", show(ours.start_time, "µs")),
        ("Branches at", "about 50 µs", show(ours.fork_time, "µs")),
        ("Branches at x", "", show(ours.fork_x, "mm")),
        ("Branch angle", "about 37°", show(ours.fork_angle, "°", 2)),
        *((f"Tip x at {time} µs", "", show(x, "mm")) for time, x in ours.tip_x.items()),
        ("Reaches the edge", "about 105 µs; not at 0.1 and 0.08 mm", show(ours.edge_time, "µs")),
        ("Branches end at y", "", ends),
        ("Highest tip speed", "", show(ours.top_speed, "m/s")),
    ]


def _pictures(variants: Variants) -> Iterator[Picture]:
    times = [55 * US, 80 * US, 105 * US]
    shots = [shot for label, run in variants.items() for shot in nearest(run, times, label)]
    caption = "The phase field in the right half of the plate."
    yield snapshots(caption, shots, (360, 300), 3, x_range=(NOTCH_TIP[0], np.inf))
    label = min(variants, key=lambda label: variants[label].spacing)
    shots = nearest(variants[label], times[-1:], label)
    caption = "The opened crack: displacements × 50, particles of phase under 0.1 hidden."
    yield snapshots(caption, shots, (1100, 600), 1, magnify=50, hide_below=0.1)


def _charts(variants: Variants) -> list[Chart]:
    speeds, places = [], []
    for label, results in variants.items():
        if track := cracks.measure(results).track_from(NOTCH_TIP, 2 * tip_radius(results)):
            speeds.append(Curve(label, track.times, track.rate(track.tips[:, 0])))
            places.append(Curve(label, track.times, track.tips[:, 0]))
    return [
        Chart(TIME, ("tip velocity along x", "m/s"), speeds),
        Chart(TIME, ("tip x", "m"), places),
    ]


STUDY = Study(
    "Dynamic crack branching",
    "398,000; 622,500; 1,020,800; 1,596,000",
    "The branch angle is half the angle between the two branches over their first 8 mm.",
    _rows,
    _pictures,
    _charts,
)
