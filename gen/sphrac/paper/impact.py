"""A rigid sphere driven through a slit disc."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sphrac.cracks import Damage
from sphrac.paper.study import Row, Study, Variants, show, tip_radius
from sphrac.plot.chart import TIME, Chart, Curve
from sphrac.plot.motion import chosen_frames, view_bounds
from sphrac.plot.page import Picture
from sphrac.plot.scene import PHASE, phase_scene
from sphrac.plot.sheet import sheet
from sphrac.plot.style import png, quantity
from sphrac.plot.views import along, surface
from sphrac.results import Array, Results

ARM = 9  # of the slit, in spacings


@dataclass(frozen=True)
class Impact:
    start_time: float | None  # the first break at a tip of the slit
    start_face: str | None  # "back", "front" (which is struck), "inside" or "both"
    front_time: float | None  # the first such break on the front face
    cracks: int  # tips of the slit whose crack has left their surroundings
    reach: float | None  # of those cracks, from the axis
    penetration_time: float | None  # the sphere's centre passes the disc around it
    leaked: int  # the most unbroken particles ever more than a spacing inside the sphere
    deflection: float  # the largest, of the ring at half the disc's radius
    deflection_time: float
    rebound: float  # how far that ring came back afterwards


@dataclass(frozen=True)
class Motion:
    """Per frame. The sphere moves towards -z."""

    lead: Array  # of the sphere's centre on the ring of disc at 1.5 to 2 of its radii
    half_radius: Array  # z displacement of the ring at half the disc's radius
    leaked: Array


def measure(results: Results) -> Impact:
    damage, radius, moved = Damage.of(results), tip_radius(results), motion(results)
    arm, spacing = ARM * results.spacing, results.spacing
    tips = [damage.near(tip, radius) for tip in [(arm, 0), (0, arm), (-arm, 0), (0, -arm)]]
    at_tips, z = np.asarray(np.any(tips, axis=0)), damage.points[:, 2]
    layers = results.points[~results.per_particle("rigid"), 2]
    start = damage.first(at_tips)
    back = damage.first(at_tips & (z < layers.min() + spacing / 2))
    front = damage.first(at_tips & (z > layers.max() - spacing / 2))
    faces = [["inside", "front"], ["back", "both"]]

    from_axis = np.hypot(damage.points[:, 0], damage.points[:, 1])
    reaches = [from_axis[np.isin(damage.piece, damage.piece[t])].max(initial=0) for t in tips]
    grown = [float(reach) for reach in reaches if reach > arm + radius]

    passed, through = np.flatnonzero(moved.lead > 0), None
    if len(passed):
        pair = [max(passed[0] - 1, 0), passed[0]]
        through = float(np.interp(0, moved.lead[pair], results.times[pair]))
    deepest = int(np.argmin(moved.half_radius))
    return Impact(
        start_time=start,
        start_face=None if start is None else faces[back == start][front == start],
        front_time=front,
        cracks=len(grown),
        reach=max(grown, default=None),
        penetration_time=through,
        leaked=int(moved.leaked.max()),
        deflection=abs(float(moved.half_radius[deepest])),
        deflection_time=float(results.times[deepest]),
        rebound=float(moved.half_radius[deepest:].max() - moved.half_radius[deepest]),
    )


def motion(results: Results) -> Motion:
    points, rigid = results.points, results.per_particle("rigid")
    centre = points[rigid].mean(axis=0)
    radius = np.linalg.norm(points[rigid] - centre, axis=1).max()
    from_axis = np.where(rigid, np.nan, np.hypot(points[:, 0], points[:, 1]))
    around = (from_axis > 1.5 * radius) & (from_axis < 2 * radius)
    half = np.abs(from_axis - np.nanmax(from_axis) / 2) < results.spacing
    rows = []
    for index in range(len(results.times)):
        frame = results.frame(index, ["displacement", "phase"])
        now = points + frame["displacement"]
        sphere = now[rigid].mean(axis=0)
        inside = np.linalg.norm(now - sphere, axis=1) < radius - results.spacing
        lead = np.median(now[around, 2]) - sphere[2]
        leaked = np.count_nonzero(inside & ~rigid & (frame["phase"] > 0.5))
        rows.append((lead, np.median(frame["displacement"][half, 2]), leaked))
    return Motion(*np.array(rows).T)


def _rows(results: Results) -> list[Row]:
    ours = measure(results)
    deflection = f"{show(ours.deflection, 'mm')} at {show(ours.deflection_time, 'µs')}"
    return [
        ("Cracks start", "about 80 µs", show(ours.start_time, "µs")),
        ("On the face", "back", ours.start_face or "none"),
        ("They reach the front face", "later", show(ours.front_time, "µs")),
        ("Cracks from the four tips", "from the tips", str(ours.cracks)),
        ("Their reach from the axis", "", show(ours.reach, "mm")),
        ("The sphere passes the disc", "it penetrates", show(ours.penetration_time, "µs")),
        ("Unbroken particles inside the sphere", "", f"{ours.leaked:,}"),
        ("Largest deflection at half the radius", "", deflection),
        ("Rebound from there", "it bounces back", show(ours.rebound, "mm")),
    ]


def _pictures(variants: Variants) -> Iterator[Picture]:
    room = (270, 270)
    for label, results in variants.items():
        disc, around = ~results.per_particle("rigid"), 5 * ARM * results.spacing
        middle = np.abs(results.points[:, :2]).max(axis=1) < around
        diagonal = np.abs(results.points[:, 0] - results.points[:, 1]) < results.spacing / 2
        undersides, plans, sections = [], [], []
        for index in chosen_frames(results, 5)[1:] or [0]:
            title = quantity(results.times[index], "s")
            scene = phase_scene(results, index, magnify=1)
            near = scene.only(middle)
            bounds = view_bounds(results.points[middle], [near.positions])
            undersides.append(surface(near, -1, room, bounds, title))
            plans.append(along(scene.only(middle & disc), 2, room, bounds))
            cut = scene.only(middle & diagonal)
            sections.append(along(replace(cut, dimension=2), 1, room, bounds))
        figure = sheet([*undersides, *plans, *sections], room, PHASE, columns=len(plans))
        caption = (
            f"{label}: the middle of the deformed disc from behind, seen through along z, "
            "and cut along the diagonal between the slits (seen along y, so foreshortened)."
        )
        yield Picture(caption, png(figure))


def _charts(variants: Variants) -> list[Chart]:
    centres, rings = [], []
    for label, results in variants.items():
        history = results.history
        centres.append(Curve(label, history["time"], history["centre.displacement_z"]))
        rings.append(Curve(label, results.times, motion(results).half_radius))
    return [
        Chart(TIME, ("z displacement at the centre", "m"), centres),
        Chart(TIME, ("z displacement at half the radius", "m"), rings),
    ]


STUDY = Study(
    "Impact on a slit disc",
    "800,774",
    "The paper gives the disc a diameter of 37 mm, but its particle count needs a radius of 37 mm, "
    "so both are run. Unbroken particles inside the sphere mean that the contact leaks.",
    _rows,
    _pictures,
    _charts,
)
