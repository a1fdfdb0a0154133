"""The Kalthoff-Winkler experiment."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sphrac import cracks
from sphrac.cracks import Track
from sphrac.paper.snapshots import nearest, snapshots
from sphrac.paper.study import MM, US, Row, Study, Variants, angle, show, tip_radius
from sphrac.plot.chart import TIME, Chart, Curve
from sphrac.plot.page import Picture
from sphrac.results import Array, Results

NOTCH_TIP = (50 * MM, 25 * MM)
SIDE = 100 * MM
CHORD = 6 * MM


@dataclass(frozen=True)
class Kalthoff:
    start_time: float | None
    angle: float | None  # of the line from the crack's start to its end
    turn_time: float | None  # when the local direction was furthest from `angle`
    turn: float | None  # by how much
    through_time: float | None
    end: tuple[float, float] | None
    top_speed: float | None


def measure(results: Results) -> Kalthoff:
    found, radius = cracks.measure(results), tip_radius(results)
    damage, track = found.damage, found.track_from(NOTCH_TIP, 2 * radius)
    notch = damage.near(NOTCH_TIP, radius)
    far_edges = damage.points[:, :2].max(axis=1) > SIDE - damage.spacing
    start, through = damage.first(notch), damage.joined(notch, far_edges)
    if track is None:
        return Kalthoff(start, None, None, None, through, None, None)
    overall = angle(track.tips[-1] - track.tips[0])
    inner = (track.advance > CHORD) & (track.advance < track.length - CHORD)
    turns = (directions(track) - overall)[inner]
    most = int(np.argmax(np.abs(turns))) if len(turns) else None
    return Kalthoff(
        start_time=start,
        angle=overall,
        turn_time=None if most is None else float(track.times[inner][most]),
        turn=None if most is None else float(turns[most]),
        through_time=through,
        end=(float(track.tips[-1, 0]), float(track.tips[-1, 1])),
        top_speed=float(track.speeds.max()),
    )


def directions(track: Track) -> Array:
    """Angle to the x axis of the `CHORD` of crack around each tip position."""
    chords = track.point_at(track.advance + CHORD / 2) - track.point_at(track.advance - CHORD / 2)
    return np.array([angle(chord) for chord in chords])


def _rows(results: Results) -> list[Row]:
    ours = measure(results)
    turn = show(ours.turn_time, "µs") + (f", by {show(ours.turn, '°', 2)}" if ours.turn else "")
    end = ", ".join(show(value, "mm") for value in ours.end or [None])
    return [
        ("Crack starts", "about 25 µs", show(ours.start_time, "µs")),
        ("Crack angle", "about 70° in the experiment", show(ours.angle, "°", 2)),
        ("Furthest from that direction", "a disturbance from 63 to 75 µs", turn),
        ("Through at", "about 100 µs", show(ours.through_time, "µs")),
        ("Ends at x, y", "", end),
        ("Highest tip speed", "", show(ours.top_speed, "m/s")),
    ]


def _pictures(variants: Variants) -> Iterator[Picture]:
    for results in variants.values():
        shots = nearest(results, [50 * US, 80 * US, 101 * US])
        yield snapshots("The phase field.", shots, (360, 360), 3)
        caption = "The opened crack: displacements × 5, particles of phase under 0.1 hidden."
        yield snapshots(caption, shots, (360, 360), 3, magnify=5, hide_below=0.1)


def _charts(variants: Variants) -> list[Chart]:
    speeds, angles = [], []
    for results in variants.values():
        if track := cracks.measure(results).track_from(NOTCH_TIP, 2 * tip_radius(results)):
            speeds.append(Curve("", track.times, track.speeds))
            angles.append(Curve("", track.times, directions(track)))
    return [Chart(TIME, ("tip speed", "m/s"), speeds), Chart(TIME, ("direction", "°"), angles)]


STUDY = Study(
    "Kalthoff-Winkler experiment",
    "638,400",
    "The crack angle is that of the line from the crack's start to its end, against the notch.",
    _rows,
    _pictures,
    _charts,
)
