"""Write the comparisons as an HTML report, and into the documentation."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from sphrac.errors import UsageError
from sphrac.paper.comparison import PREFACE, Comparison
from sphrac.plot.page import Section, render
from sphrac.plot.scene import phase_scene
from sphrac.plot.sheet import scene_figure
from sphrac.plot.style import png, write

BEGIN, END = "<!-- paper results: begin -->", "<!-- paper results: end -->"


def write_report(comparisons: Sequence[Comparison], out: Path) -> Path:
    sections = [Section("Definitions", [PREFACE]), *(c.section for c in comparisons)]
    return write(out / "report.html", render("sphrac beside the paper", sections))


def write_docs(comparisons: Sequence[Comparison], docs: Path) -> Path:
    """Replace what stands between the markers of validation.md, or append it with them."""
    path = docs / "validation.md"
    text = path.read_text(encoding="utf-8") if path.exists() else "# Validation\n"
    if BEGIN not in text and END not in text:
        text += f"\n{BEGIN}\n{END}\n"
    if not (text.count(BEGIN) == text.count(END) == 1 and text.index(BEGIN) < text.index(END)):
        raise UsageError(f"{path} must hold {BEGIN} and then {END}, each once")
    blocks = [PREFACE]
    for comparison in comparisons:
        blocks += _markdown(comparison.section)
        for name, caption, data in _images(comparison):
            write(docs / "images" / name, _small(data))
            blocks.append(f"![{caption}](images/{name})")
    parts = [text[: text.index(BEGIN)] + BEGIN, *blocks, text[text.index(END) :]]
    return write(path, "\n\n".join(parts).encode())


def _markdown(section: Section) -> list[str]:
    blocks = [f"### {section.title}", *section.notes]
    if table := section.table:
        lines = [table.header, ["---"] * len(table.header), *table.rows]
        blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    return blocks


def _images(comparison: Comparison) -> list[tuple[str, str, bytes]]:
    images = []
    if comparison.first:
        figure = scene_figure(phase_scene(comparison.first, -1), "", (640, 420))
        images.append((f"{comparison.name}.png", "The final phase field", png(figure)))
    if curves := comparison.curves:
        images.append((f"{comparison.name}-curves.png", curves.caption, curves.data))
    return images


def _small(data: bytes) -> bytes:
    image = Image.open(io.BytesIO(data)).convert("RGB")
    buffer = io.BytesIO()
    image.quantize(128, method=Image.Quantize.MAXCOVERAGE).save(buffer, "PNG", optimize=True)
    return buffer.getvalue()
