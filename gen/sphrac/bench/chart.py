"""A report as a picture: for each case its speeds, and a roofline for each number of threads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from sphrac.bench.report import Report, Row
from sphrac.plot.style import DPI, literal

_COLOURS = {"scalar": "#777777", "neon": "#009e73", "avx2": "#e69f00", "avx512": "#0072b2"}
_MARKERS = "os^Dv"


def draw(report: Report) -> Figure:
    cases, threads = report.by_case(), sorted({row.threads for row in report.rows})
    size = (6.5 + 4.2 * len(threads), 0.9 + 3.8 * len(cases))
    figure = Figure(figsize=size, dpi=DPI, layout="constrained")
    grid = figure.add_gridspec(
        len(cases), 1 + len(threads), width_ratios=[1.6] + [1] * len(threads)
    )
    markers = {name: _MARKERS[k % len(_MARKERS)] for k, name in enumerate(report.compilers)}
    for line, (name, rows) in enumerate(cases.items()):
        axes = figure.add_subplot(grid[line, 0])
        _speeds(axes, rows)
        axes.set_title(literal(f"{name}: {rows[0].particles:,} particles"))
        for column, count in enumerate(threads, 1):
            axes = figure.add_subplot(grid[line, column])
            _roofline(axes, [row for row in rows if row.threads == count], markers)
            axes.set_title(f"roofline, {_threads(count)}")
    figure.suptitle(literal(report.processor))
    _legend(figure, report.rows, markers)
    return figure


def _threads(count: int) -> str:
    return f"{count} thread{'s' * (count > 1)}"


def _speeds(axes: Axes, rows: Sequence[Row]) -> None:
    labels = [literal(f"{row.precision}\n{row.compiler}\n{_threads(row.threads)}") for row in rows]
    groups, isas = list(dict.fromkeys(labels)), list(dict.fromkeys(row.isa for row in rows))
    width = 0.85 / len(isas)
    for label, row in zip(labels, rows, strict=True):
        x = groups.index(label) + (isas.index(row.isa) - (len(isas) - 1) / 2) * width
        low, high = min(row.rates) / 1e6, max(row.rates) / 1e6
        axes.bar(x, row.rate / 1e6, width, color=_COLOURS[row.isa])
        axes.vlines(x, low, high, color="black", linewidth=0.8)
        if row.speedup and row.isa != "scalar":
            text = f" {row.speedup:.1f}× "
            axes.text(x, high, text, ha="center", va="bottom", rotation=90, fontsize=8)
    axes.set_xticks(range(len(groups)), groups, fontsize=8)
    axes.set_ylabel("million particle-steps/s")
    axes.margins(y=0.15)


def _roofline(axes: Axes, rows: Sequence[Row], markers: dict[str, str]) -> None:
    bandwidth = rows[0].bandwidth
    roofs = {(row.isa, row.precision): row.peak_flops for row in rows}
    marks = [peak / bandwidth for peak in roofs.values()]
    marks += [row.intensity for row in rows if row.intensity]
    left, right = min(marks) / 2, max(marks) * 2
    for (isa, precision), peak in roofs.items():
        x = np.array([left, peak / bandwidth, right])
        style = "--" if precision == "single" else "-"
        axes.plot(x[1:], [peak / 1e9] * 2, style, color=_COLOURS[isa], linewidth=1.2)
    slope = np.array([left, max(roofs.values()) / bandwidth])
    axes.plot(slope, slope * bandwidth / 1e9, color="black", linewidth=1.2)
    axes.text(0.03, 0.97, f"{bandwidth / 1e9:.1f} GB/s", va="top", transform=axes.transAxes)
    for row in rows:
        if row.intensity and row.flops:
            fill = "none" if row.precision == "single" else _COLOURS[row.isa]
            marker = markers[row.compiler]
            axes.plot(row.intensity, row.flops / 1e9, marker, color=_COLOURS[row.isa], mfc=fill)
    axes.set(xscale="log", yscale="log", xlim=(left, right))
    axes.set(xlabel="operations per byte", ylabel="GFLOP/s")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def _legend(figure: Figure, rows: Sequence[Row], markers: dict[str, str]) -> None:
    entries: dict[str, Patch | Line2D] = {row.isa: Patch(color=_COLOURS[row.isa]) for row in rows}
    for row in rows:
        style, fill = ("--", "none") if row.precision == "single" else ("-", "black")
        entries[row.precision] = Line2D([], [], ls=style, marker="o", color="black", mfc=fill)
    for compiler, marker in markers.items():
        entries[literal(compiler)] = Line2D([], [], ls="", marker=marker, color="black")
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=len(entries))
