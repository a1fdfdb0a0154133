"""A self-contained HTML page of tables and pictures."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field

import jinja2

from sphrac.resources import TEMPLATES, VERSION


@dataclass(frozen=True)
class Picture:
    caption: str
    data: bytes  # PNG or GIF

    @property
    def address(self) -> str:
        kind = "gif" if self.data.startswith(b"GIF") else "png"
        return f"data:image/{kind};base64,{base64.b64encode(self.data).decode()}"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]  # may be empty
    rows: Sequence[Sequence[str]]


@dataclass
class Section:
    title: str
    notes: list[str] = field(default_factory=list)
    table: Table | None = None
    pictures: list[Picture] = field(default_factory=list)
    listing: str = ""


def render(title: str, sections: Sequence[Section]) -> bytes:
    """All text is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    template = environment.get_template("page.html.j2")
    return template.render(title=title, sections=sections, version=VERSION).encode()
