"""SymPy expressions to statements in the vocabulary of runtime/simd."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce

import sympy

from sphrac.energy.functions import (
    EnergyFault,
    Exp,
    Log,
    Select,
    Symbolic,
    Tanh,
    is_constant,
    to_float,
)

FUNCTIONS = {Log: "vec_log", Exp: "vec_exp", Tanh: "vec_tanh"}
# The thirds to add to a fraction to reach a multiple of one half.
THIRDS_TO_HALVES = {(1, 3): 2, (2, 3): 1, (1, 6): 1, (5, 6): 2}


def _constant(value: float) -> str:
    if not math.isfinite(value):
        raise EnergyFault("a branch of the energy or of its slope is not finite")
    return f"vec_set((real){value!r})"


class Emitter:
    """Writes one operation a statement, and each distinct operation once."""

    def __init__(self, exprs: Iterable[Symbolic]) -> None:
        """`exprs` are all that will be emitted: they decide which roots are worth sharing."""
        self._names: dict[str, str] = {}
        self._done: dict[Symbolic, str] = {}
        self._in_thirds = {
            power.base for expr in exprs for power in expr.atoms(sympy.Pow) if power.exp.q in (3, 6)
        }

    @property
    def lines(self) -> list[str]:
        return [f"const vec {name} = {code};" for code, name in self._names.items()]

    def emit(self, expr: Symbolic) -> str:
        """A name or a constant that holds `expr` after `lines`."""
        if expr not in self._done:
            self._done[expr] = self._compute(expr)
        return self._done[expr]

    def _bind(self, code: str) -> str:
        return self._names.setdefault(code, f"t{len(self._names)}")

    def _times(self, a: str, b: str) -> str:
        return self._bind(" * ".join(sorted((a, b))))

    def _compute(self, expr: Symbolic) -> str:
        if is_constant(expr):
            return _constant(to_float(expr))
        if expr.is_Symbol:
            return str(expr.name)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        if isinstance(expr, Select):
            return self._select(expr)
        return self._bind(f"{FUNCTIONS[expr.func]}({self.emit(expr.args[0])})")

    def _sum(self, expr: Symbolic) -> str:
        terms = sorted(expr.args, key=lambda term: bool(term.as_coeff_Mul()[0] < 0))
        total = self.emit(terms[0])
        for term in terms[1:]:
            sign, size = ("-", -term) if term.as_coeff_Mul()[0] < 0 else ("+", term)
            total = self._bind(f"{total} {sign} {self.emit(size)}")
        return total

    def _product(self, expr: Symbolic) -> str:
        """The constant factor comes last, so that products that differ only in it are shared."""
        factor = math.prod(to_float(arg) for arg in expr.args if is_constant(arg))
        rest = reduce(self._times, [self.emit(arg) for arg in expr.args if not is_constant(arg)])
        if abs(factor) == 1:
            return rest if factor == 1 else self._bind(f"-{rest}")
        return self._times(_constant(factor), rest)

    def _select(self, expr: Symbolic) -> str:
        a, b, yes, no = expr.args
        mask = f"vec_ge({self.emit(a)}, {self.emit(b)})"
        if no == 0:
            return self._bind(f"vec_keep({mask}, {self.emit(yes)})")
        if yes == 0:
            return self._bind(f"vec_keep(mask_not({mask}), {self.emit(no)})")
        return self._bind(f"vec_select({mask}, {self.emit(yes)}, {self.emit(no)})")

    def _repeat(self, name: str, count: int) -> str:
        """`name` to a positive integer power, by squaring."""
        if count == 1:
            return name
        half = self._repeat(name, count // 2)
        square = self._times(half, half)
        return self._times(square, name) if count % 2 else square

    def _power(self, base: Symbolic, exponent: Symbolic) -> str:
        x = self.emit(base)
        if exponent.q == 1 and exponent > 0:
            return self._repeat(x, int(exponent))
        if exponent < 0 and exponent.q in (1, 3) and base in self._in_thirds and base.is_positive:
            return self._repeat(self._bind(f"vec_rcbrt({x})"), int(-3 * exponent))
        if exponent.q == 1:
            return self._repeat(self._bind(f"vec_recip({x})"), int(-exponent))
        # A power and its derivative differ by a whole power, so they share the fractional one.
        whole = sympy.Integer(exponent.p // exponent.q)
        root = self._root(base, exponent - whole)
        return self._times(root, self._power(base, whole)) if whole else root

    def _root(self, base: Symbolic, fraction: Symbolic) -> str:
        """`base` to a power between 0 and 1."""
        x = self.emit(base)
        if fraction.q == 2:
            return self._bind(f"vec_sqrt({x})")
        if fraction.q not in (3, 6):
            scaled = self._times(_constant(float(fraction)), self.emit(Log(base)))
            return self._bind(f"vec_exp({scaled})")
        thirds = THIRDS_TO_HALVES[fraction.p, fraction.q]
        inverse = self._repeat(self._bind(f"vec_rcbrt({x})"), thirds)
        root = self._times(self._power(base, fraction + sympy.Rational(thirds, 3)), inverse)
        if base.is_positive:
            return root
        return self._bind(f"vec_keep(mask_not(vec_eq({x}, {_constant(0.0)})), {root})")
