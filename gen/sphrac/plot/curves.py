"""The charts of a run's report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.integrate import cumulative_trapezoid

from sphrac.case import Case
from sphrac.cracks import Cracks
from sphrac.expr.evaluate import evaluate
from sphrac.expr.tree import Expr, variables
from sphrac.plot.chart import TIME, Chart, Curve
from sphrac.results import Array, energy_residual

History = Mapping[str, Array]

_ENERGIES = {
    "external_work": "external work",
    "kinetic_energy": "kinetic",
    "strain_energy": "strain",
    "fracture_energy": "fracture",
    "dissipated_energy": "dissipated",
}
_SIZES = {1: ("breaks", ""), 2: ("crack length", "m"), 3: ("crack area", "m²")}
_TRACKS_SHOWN = 4


def energy_charts(history: History) -> list[Chart]:
    time = history["time"]
    energies = [Curve(label, time, history[name]) for name, label in _ENERGIES.items()]
    scale = max(float(np.nanmax(np.abs(curve.y))) for curve in energies) or 1.0
    residual = Curve("", time, 100 * energy_residual(history) / scale)
    return [
        Chart(TIME, ("energy", "J"), energies),
        Chart(TIME, ("balance residual (% of the largest energy)", ""), [residual]),
    ]


def probe_charts(history: History) -> list[Chart]:
    quantities = [("displacement", "m"), ("velocity", "m/s")]
    return [Chart(TIME, q, curves) for q in quantities if (curves := _columns(history, q[0]))]


def load_charts(history: History, case: Case | None) -> list[Chart]:
    """Force against each prescribed motion, both counted along that motion; then all forces."""
    driven = []
    for name, axis, moved in _motions(case, history["time"]) if case else ():
        sign = np.sign(moved[np.argmax(np.abs(moved))])
        if sign and (force := history.get(f"{name}.force_{axis}")) is not None:
            driven.append(
                Curve(f"{name}, {'+' if sign > 0 else '−'}{axis}", sign * moved, sign * force)
            )
    charts = [
        Chart(("prescribed displacement", "m"), ("force", "N"), driven),
        Chart(TIME, ("force on the solid", "N"), _columns(history, "force")),
    ]
    return [chart for chart in charts if chart.curves]


def crack_charts(cracks: Cracks, times: Array) -> list[Chart]:
    dense = np.union1d(times, cracks.times[:: len(cracks.times) // 2000 + 1])
    size = Curve("", dense, cracks.size_at(dense))
    speeds = []
    for number, track in enumerate(cracks.tracks[:_TRACKS_SHOWN], 1):
        dense = np.union1d(times, track.times)
        speeds.append(Curve(f"crack {number}", dense, track.speed_at(dense)))
    charts = [
        Chart(TIME, _SIZES[cracks.damage.dimension], [size]),
        Chart(TIME, ("tip speed", "m/s"), speeds),
    ]
    return [chart for chart in charts if chart.curves]


def _columns(history: History, quantity: str) -> list[Curve]:
    """The columns NAME.QUANTITY_AXIS, but for those that are zero throughout."""
    curves = []
    for column, values in history.items():
        name, _, rest = column.rpartition(".")
        if rest[:-1] == f"{quantity}_" and values.any():
            curves.append(Curve(f"{name}, {rest[-1]}", history["time"], values))
    return curves


def _motions(case: Case, times: Array) -> Iterator[tuple[str, str, Array]]:
    """Name, axis and displacement of each prescribed motion that depends on time alone."""
    drivers: list[tuple[str, str, tuple[Expr | None, ...]]]
    drivers = [(c.name, c.kind, c.value) for c in case.constraints]
    drivers += [(b.name, "velocity", b.velocity) for b in case.bodies if b.material is None]
    fine = np.union1d(times, np.linspace(0, times[-1], 20001))
    for name, kind, vector in drivers:
        for axis, expr in zip("xyz", vector, strict=True):
            if expr is not None and variables(expr) <= {"t"}:
                values = np.broadcast_to(evaluate(expr, {"t": fine}), fine.shape)
                if kind == "velocity":
                    values = cumulative_trapezoid(values, fine, initial=0)
                yield name, axis, np.interp(times, fine, values)
