"""Units, text and file writing, as all pictures share them."""

from __future__ import annotations

import io
import math
import warnings
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from sphrac.files import write_atomically

DPI = 100

_PREFIXES = dict(zip(range(-4, 5), ("p", "n", "µ", "m", "", "k", "M", "G", "T"), strict=True))


@dataclass(frozen=True)
class Unit:
    size: float
    symbol: str

    @classmethod
    def fitting(cls, magnitude: float, base: str) -> Unit:
        """`base` with the SI prefix that puts `magnitude` between 1 and 1000."""
        if base in ("", "°", "m/s"):
            return cls(1.0, base)
        power = 1000.0 ** (2 if base.endswith("²") else 1)
        usable = math.isfinite(magnitude) and magnitude != 0
        step = math.floor(math.log(abs(magnitude), power) + 1e-9) if usable else 0
        step = min(max(step, min(_PREFIXES)), max(_PREFIXES))
        return cls(power**step, _PREFIXES[step] + base)

    def label(self, name: str) -> str:
        return f"{name} ({self.symbol})" if self.symbol else name


def quantity(value: float, base: str) -> str:
    """For example "105 µs"."""
    unit = Unit.fitting(value, base)
    return f"{value / unit.size:.4g} {unit.symbol}"


def literal(text: str) -> str:
    """`text` such that matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


def png(figure: Figure, compression: int = 3) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(buffer, format="png", dpi=DPI, pil_kwargs={"compress_level": compression})
    return buffer.getvalue()


def write(path: Path, data: bytes) -> Path:
    write_atomically(path, data)
    return path
