"""A report as text and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from sphrac.bench.report import DERIVED, FORMAT, Report, Row
from sphrac.resources import VERSION

_HEAD = (
    *("isa", "precision", "compiler", "threads", "steps", "M/s", "spread", "x scalar"),
    *("instr", "flop", "bytes", "GFLOP/s", "peak", "of roof", "bound by"),
)
_KEY = """\
M/s: million particle-steps per second, the median; spread: fastest less slowest run, over that.
instr, flop, bytes: per particle-step. Instructions and operations are those that the kernels
execute (a multiply-add is 2 a lane); bytes are the particles' arrays, each read or written once."""


def as_text(report: Report) -> str:
    lines = [f"{report.processor}, {report.cores} cores", *report.compilers.values()]
    for threads, bandwidth in sorted({row.threads: row.bandwidth for row in report.rows}.items()):
        lines.append(f"memory, {threads} thread{'s' * (threads > 1)}: {bandwidth / 1e9:.1f} GB/s")
    for name, rows in report.by_case().items():
        lines += ["", f"{name}: {rows[0].particles:,} particles, {rows[0].layout} layout"]
        lines += _aligned([_HEAD, *map(_cells, rows)])
    return "\n".join([*lines, "", _KEY, *(f"skipped {reason}" for reason in report.skipped)])


def as_json(report: Report) -> str:
    rows = [asdict(row) | {key: getattr(row, key) for key in DERIVED} for row in report.rows]
    whole = {"format": FORMAT, "version": VERSION, **asdict(report), "rows": rows}
    return json.dumps(whole, indent=2) + "\n"


def _cells(row: Row) -> list[str]:
    numbers = [
        (row.threads, "d"),
        (row.steps, "d"),
        (row.rate / 1e6, ".2f"),
        ((max(row.rates) - min(row.rates)) / row.rate, ".0%"),
        (row.speedup, ".1f"),
        (row.instructions, ".0f"),
        (row.operations, ".0f"),
        (row.bytes, ".0f"),
        (row.flops and row.flops / 1e9, ".1f"),
        (row.peak_flops / 1e9, ".1f"),
        (row.roof_share, ".0%"),
    ]
    shown = ["-" if value is None else format(value, form) for value, form in numbers]
    return [row.isa, row.precision, row.compiler, *shown, row.bound or "-"]


def _aligned(table: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    sides = ["<"] * 3 + [">"] * (len(widths) - 4) + ["<"]
    for row in table:
        cells = zip(row, sides, widths, strict=True)
        yield "  " + "  ".join(f"{text:{side}{width}}" for text, side, width in cells).rstrip()
