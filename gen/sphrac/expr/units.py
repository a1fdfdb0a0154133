"""Unit symbols. Pint knows them all; the everyday ones are listed to spare its start-up time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from sphrac.expr.dimension import ENERGY, FORCE, LENGTH, MASS, PRESSURE, PURE, TIME, Dimension


@dataclass(frozen=True)
class Unit:
    """The factor to SI is decimal, so that "0.1 mm" and 1e-4 are the same double."""

    factor: Decimal
    dimension: Dimension

    def __mul__(self, other: Unit) -> Unit:
        return Unit(self.factor * other.factor, self.dimension * other.dimension)

    def __pow__(self, power: float) -> Unit:
        dimension = self.dimension**power
        return Unit(self.factor ** Decimal(repr(power)), dimension)


_PREFIXES = {"p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "": 0, "k": 3, "M": 6, "G": 9}


def _family(symbol: str, dimension: Dimension, prefixes: str, shift: int = 0) -> dict[str, Unit]:
    return {
        prefix + symbol: Unit(Decimal(10) ** (_PREFIXES[prefix] + shift), dimension)
        for prefix in ("", *prefixes)
    }


COMMON = {
    **_family("m", LENGTH, "numck"),
    **_family("s", TIME, "pnum"),
    **_family("g", MASS, "mk", shift=-3),
    **_family("N", FORCE, "umkM"),
    **_family("J", ENERGY, "umkM"),
    **_family("Pa", PRESSURE, "kMG"),
    **_family("Hz", TIME**-1, "kMG"),
    "min": Unit(Decimal(60), TIME),
    "h": Unit(Decimal(3600), TIME),
    "rad": Unit(Decimal(1), PURE),
    "deg": Unit(Decimal(math.pi) / 180, PURE),
    "%": Unit(Decimal("0.01"), PURE),
}


def common(symbol: str) -> Unit | None:
    """An everyday unit, found without loading Pint."""
    return COMMON.get(symbol.replace("μ", "u").replace("°", "deg"))


@lru_cache(maxsize=256)
def lookup(symbol: str) -> Unit | None:
    """The unit of mass, length and time that has this symbol or name."""
    return common(symbol) or from_pint(symbol)


def from_pint(symbol: str) -> Unit | None:
    import pint

    if len(symbol) > 32 or symbol.startswith("_"):
        return None
    try:
        unit = _registry().get_name(symbol)
        quantity = _registry().Quantity(1.0, unit).to_base_units()
    except (pint.PintError, ValueError):
        return None
    powers = dict(quantity.dimensionality)
    dimension = Dimension(*(powers.pop(f"[{name}]", 0) for name in ("mass", "length", "time")))
    if powers or (dimension == PURE and unit not in ("degree", "radian", "milliradian", "percent")):
        return None
    return Unit(Decimal(f"{quantity.magnitude:.15g}"), dimension)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
