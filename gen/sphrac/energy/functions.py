"""The symbols and functions that a strain energy is made of in SymPy.

SymPy rewrites its own Piecewise, log, exp and tanh at a cost that is hard to bound, and into forms
that have no vector code. These stand-ins only fold numbers and know their derivatives.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import sympy

Symbolic: TypeAlias = Any

STRAINS = {name: sympy.Symbol(name, positive=True) for name in ("I1", "I2", "J", "l1", "l2", "l3")}
MODULI = {name: sympy.Symbol(name, real=True) for name in ("lambda", "shear", "bulk")}
ZERO, ONE = sympy.S.Zero, sympy.S.One


class EnergyFault(Exception):
    """Why an energy cannot be used, as a sentence for the user."""


def to_float(constant: Symbolic) -> float:
    """The value of an expression without symbols; NaN if it is undefined or complex."""
    try:
        return float(constant)
    except TypeError:
        return math.nan


def number(value: float) -> Symbolic:
    """A float, but exact for 0 and ±1 so that products with them simplify."""
    if not math.isfinite(value):
        return sympy.nan
    return sympy.Integer(int(value)) if value in (0, 1, -1) else sympy.Float(value)


def is_constant(expr: Symbolic) -> bool:
    return not expr.free_symbols


def _fold(function: Callable[[float], float], argument: Symbolic) -> Symbolic:
    if not is_constant(argument):
        return None
    try:
        return number(function(to_float(argument)))
    except (ValueError, OverflowError):
        return sympy.nan


class RealFunction(sympy.Function):  # type: ignore[misc]
    is_real = True


class Log(RealFunction):
    @classmethod
    def eval(cls, x: Symbolic) -> Symbolic:
        return _fold(math.log, x)

    def fdiff(self, argindex: int = 1) -> Symbolic:
        return 1 / self.args[0]


class Exp(RealFunction):
    @classmethod
    def eval(cls, x: Symbolic) -> Symbolic:
        return _fold(math.exp, x)

    def fdiff(self, argindex: int = 1) -> Symbolic:
        return self


class Tanh(RealFunction):
    @classmethod
    def eval(cls, x: Symbolic) -> Symbolic:
        return _fold(math.tanh, x)

    def fdiff(self, argindex: int = 1) -> Symbolic:
        return 1 - self**2


class Select(RealFunction):
    """Select(a, b, yes, no) is `yes` where a >= b and `no` elsewhere."""

    @classmethod
    def eval(cls, a: Symbolic, b: Symbolic, yes: Symbolic, no: Symbolic) -> Symbolic:
        if yes == no:
            return yes
        if is_constant(a) and is_constant(b):
            return yes if to_float(a) >= to_float(b) else no
        return None

    def _eval_derivative(self, symbol: Symbolic) -> Symbolic:
        a, b, yes, no = self.args
        return Select(a, b, yes.diff(symbol), no.diff(symbol))
