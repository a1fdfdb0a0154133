"""Set the results of each study beside the paper's values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from sphrac.errors import SphracError
from sphrac.paper import bending_holes, bending_symmetric, branching, impact, kalthoff, plate_hole
from sphrac.paper.study import Row, Study, Variants, balance, show
from sphrac.plot.chart import chart_figure
from sphrac.plot.page import Picture, Section, Table
from sphrac.plot.style import png, quantity
from sphrac.results import Results

STUDIES = {
    "branching": branching.STUDY,
    "kalthoff": kalthoff.STUDY,
    "bending-symmetric": bending_symmetric.STUDY,
    "bending-holes": bending_holes.STUDY,
    "plate-hole": plate_hole.STUDY,
    "impact": impact.STUDY,
}

PREFACE = (
    "The paper is Rahimi and Moutsanidis, Computer Methods in Applied Mechanics and Engineering, "
    "2022, doi 10.1016/j.cma.2022.115191. Its column holds what its text states, and is empty "
    "where that gives no value. Here a particle is broken once its phase is below 0.5, and a crack "
    "starts when the first particle at the notch's tip breaks. The energy residual is the external "
    "work less the change of all energies, as a share of the work done by then."
)


@dataclass(frozen=True)
class Comparison:
    name: str
    section: Section
    first: Results | None  # the first run that could be measured
    curves: Picture | None


def compare(name: str, runs: Mapping[str, Results | str]) -> Comparison:
    """One study. `runs` are by label: the results, or why there are none."""
    study = STUDIES[name]
    section = Section(study.title, [study.note])
    columns: dict[str, list[Row]] = {}
    usable: dict[str, Results] = {}
    for label, results in runs.items():
        if isinstance(results, str):
            columns[label] = [("Status", "", results), ("Particles", study.particles, "")]
            continue
        columns[label] = _run_rows(study, results)
        if results.summary["status"] != "finished" and results.summary.get("message"):
            section.notes.append(f"{label}: {results.summary['message']}")
        if len(results.times) > 1 and len(results.history.get("time", ())) > 1:
            try:
                columns[label][2:2] = study.rows(results) + _balance_rows(results)
                usable[label] = results
            except SphracError as error:
                section.notes.append(f"{label} was not measured: {error}")

    ours = [{row[0]: row[2] for row in rows} for rows in columns.values()]
    fullest = max(columns.values(), key=len)
    rows = [[what, paper, *(run.get(what, "") for run in ours)] for what, paper, _ in fullest]
    section.table = Table(["", "Paper", *columns], rows)
    curves = _curves(study, usable)
    section.pictures = [*(study.pictures(usable) if usable else ()), *filter(None, [curves])]
    return Comparison(name, section, next(iter(usable.values()), None), curves)


def _run_rows(study: Study, results: Results) -> list[Row]:
    summary = results.summary
    status = summary["status"]
    if status != "finished":
        status += f" at {quantity(summary['time'], 's')}"
    seconds = sum(summary[f"{part}_seconds"] for part in ("setup", "step", "output"))
    minutes, rest = divmod(round(seconds), 60)
    cores = summary["threads"] * summary["ranks"]
    return [
        ("Status", "", status),
        ("Particles", study.particles, f"{summary['particles']:,}"),
        ("Steps", "", f"{summary['steps']:,} × {quantity(summary['time_step'], 's')}"),
        ("Wall time", "", f"{minutes} min {rest} s" if minutes else f"{rest} s"),
        (
            "Solver",
            "",
            f"{summary['isa']}, {summary['precision']}, {cores} thread{'s' * (cores > 1)}",
        ),
    ]


def _balance_rows(results: Results) -> list[Row]:
    residual = balance(results)
    return [
        ("Energy residual before cracking", "", show(residual.before_cracking, "%", 2)),
        ("Energy residual at the end", "", show(residual.at_end, "%", 2)),
    ]


def _curves(study: Study, variants: Variants) -> Picture | None:
    charts = [chart for chart in study.charts(variants) if chart.curves]
    if not charts:
        return None
    caption = "; ".join(f"{chart.y[0]} against {chart.x[0]}" for chart in charts)
    return Picture(f"Curves: {caption}.", png(chart_figure(charts)))
