"""An energy near the undeformed state: its stress, stiffness and symmetry there.

Derivatives along a line of principal stretches 1 + t d are carried through the expression as
second-order jets, which costs one pass however deeply the energy is nested.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import sympy

from sphrac.energy.functions import (
    ONE,
    STRAINS,
    ZERO,
    EnergyFault,
    Select,
    Symbolic,
    is_constant,
    to_float,
)

Direction = tuple[int, int, int]
Values = Mapping[Symbolic, Symbolic]

DEFORMATIONS: dict[str, Direction] = {
    "uniform expansion": (1, 1, 1),
    "uniform compression": (-1, -1, -1),
    "uniaxial extension": (1, 0, 0),
    "uniaxial compression": (-1, 0, 0),
    "shear": (1, -1, 0),
}
# Both signs of the volume change, each with both signs of the first two principal strains.
SIDES: tuple[Direction, ...] = ((4, 3, 2), (-4, -3, -2), (4, 3, -9), (-4, -3, 9))
SIDE_STEP = 1e-5
TOLERANCE = 1e-9


class Jet(NamedTuple):
    value: Symbolic
    first: Symbolic = ZERO
    second: Symbolic = ZERO


def strains(l1: Symbolic, l2: Symbolic, l3: Symbolic) -> dict[Symbolic, Symbolic]:
    """The six strain variables at these principal stretches."""
    a, b, c = l1**2, l2**2, l3**2
    values = (a + b + c, a * b + b * c + c * a, l1 * l2 * l3, l1, l2, l3)
    return dict(zip(STRAINS.values(), values, strict=True))


REST = strains(ONE, ONE, ONE)


def _add(a: Jet, b: Jet) -> Jet:
    return Jet(*(x + y for x, y in zip(a, b, strict=True)))


def _multiply(a: Jet, b: Jet) -> Jet:
    return Jet(
        a.value * b.value,
        a.first * b.value + a.value * b.first,
        a.second * b.value + 2 * a.first * b.first + a.value * b.second,
    )


def _compose(outer: Symbolic, inner: Jet) -> Jet:
    """The chain rule through a function or a power of the first argument of `outer`."""
    x = sympy.Symbol("x")
    function = outer.func(x, *outer.args[1:])
    slope = function.diff(x)
    f, df, ddf = (each.xreplace({x: inner.value}) for each in (function, slope, slope.diff(x)))
    bend = ZERO if inner.first.is_zero else ddf * inner.first**2
    return Jet(f, df * inner.first, bend + df * inner.second)


def expand(energy: Symbolic, direction: Direction, side: Direction | None = None) -> Jet:
    """The energy and two derivatives at rest, on the branch that holds a little way to `side`."""
    nearby = strains(*(sympy.Float(1 + SIDE_STEP * d) for d in side or direction))
    known = {
        STRAINS[f"l{axis + 1}"]: Jet(ONE, sympy.Integer(d)) for axis, d in enumerate(direction)
    }
    definitions = strains(*known)

    def jet(expr: Symbolic) -> Jet:
        if expr not in known:
            known[expr] = compute(expr)
        return known[expr]

    def compute(expr: Symbolic) -> Jet:
        if expr in definitions:
            return jet(definitions[expr])
        if expr.is_Atom or is_constant(expr):
            return Jet(expr)
        if expr.is_Add or expr.is_Mul:
            return reduce(_add if expr.is_Add else _multiply, map(jet, expr.args))
        if isinstance(expr, Select):
            a, b = (arg.xreplace(nearby) for arg in expr.args[:2])
            branches = zip(jet(expr.args[2]), jet(expr.args[3]), strict=True)
            return Jet(*(Select(a, b, yes, no) for yes, no in branches))
        return _compose(expr, jet(expr.args[0]))

    return jet(energy)


def _largest(candidates: Sequence[Symbolic]) -> Symbolic:
    return reduce(lambda a, b: Select(a, b, a, b), dict.fromkeys(candidates))


def lame_constants(energy: Symbolic) -> tuple[Symbolic, Symbolic]:
    """Constants that give the largest P-wave and shear moduli of any side of the rest state."""
    sides = SIDES if energy.has(Select) else SIDES[:1]
    wave = _largest([expand(energy, (1, 0, 0), side).second for side in sides])
    shear = _largest([expand(energy, (1, -1, 0), side).second / 4 for side in sides])
    return wave - 2 * shear, shear


class Response:
    """The jets of one energy, zero at rest, in each of the `DEFORMATIONS`."""

    def __init__(self, energy: Symbolic) -> None:
        self._jets = [expand(energy, direction) for direction in DEFORMATIONS.values()]

    def at(self, moduli: Values) -> list[tuple[float, ...]]:
        return [tuple(to_float(x.xreplace(moduli)) for x in jet) for jet in self._jets]


def check_finite(exprs: Sequence[Symbolic], response: Response, moduli: Values) -> None:
    values = [to_float(expr.xreplace({**REST, **moduli})) for expr in exprs]
    if not all(map(math.isfinite, values + [x for jet in response.at(moduli) for x in jet])):
        raise EnergyFault(
            "the energy or its first two derivatives are not finite at rest "
            "(I1 = I2 = 3, J = l1 = l2 = l3 = 1)"
        )


def check_stress_free(response: Response, moduli: Values, stiffness: float) -> None:
    for name, (value, first, _) in zip(DEFORMATIONS, response.at(moduli), strict=True):
        if abs(first) > TOLERANCE * stiffness:
            raise EnergyFault(
                f"the energy is not stress-free at rest: its slope in {name} is {first:.6g} Pa, "
                "not 0; write it in the isochoric invariants I1*J^(-2/3) and I2*J^(-4/3), or add "
                "a multiple of log(J)"
            )
        if abs(value) > TOLERANCE * stiffness:
            raise EnergyFault(f"the energy jumps by {value:.6g} Pa from rest into {name}")


def check_stable(curvatures: Sequence[float]) -> None:
    """`curvatures` are the whole energy's second derivatives in the `DEFORMATIONS`."""
    for name, curvature in zip(DEFORMATIONS, curvatures, strict=True):
        if not curvature > 1e-12 * max(map(abs, curvatures)):
            raise EnergyFault(
                f"the energy is not stable at rest: it does not rise in {name}; it needs a "
                "positive shear modulus and a volume term such as bulk/2*(J - 1)^2"
            )


def check_symmetric(energy: Symbolic, moduli: Values, stiffness: float) -> None:
    if not energy.has(*(STRAINS[name] for name in ("l1", "l2", "l3"))):
        return
    for size in (0.003, 0.1):
        for side in SIDES:
            a, b, c = (sympy.Float(1 + size * d) for d in side)
            first, *others = (
                to_float(energy.xreplace({**strains(*order), **moduli}))
                for order in ((a, b, c), (b, a, c), (b, c, a), (c, a, b))
            )
            if any(abs(x - first) > 1e-12 * (stiffness + abs(first)) for x in others):
                raise EnergyFault(
                    "the energy is not symmetric in l1, l2 and l3: the stretches come in no "
                    "particular order, so exchanging two must leave it unchanged"
                )
