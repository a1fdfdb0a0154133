"""Expression trees to SymPy and back."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce

import sympy

from sphrac.energy.functions import (
    ONE,
    STRAINS,
    ZERO,
    EnergyFault,
    Exp,
    Log,
    Select,
    Symbolic,
    Tanh,
    is_constant,
    number,
    to_float,
)
from sphrac.expr.tree import Call, Expr, Number, Variable

MAX_NODES = 1500
MAX_DEPTH = 64
MAX_DERIVATIVE_NODES = 30_000
MAX_EXPONENT = 1000


def _if(condition: Symbolic, yes: Symbolic, no: Symbolic) -> Symbolic:
    if isinstance(condition, Select):
        a, b, first, second = condition.args
        return Select(a, b, _if(first, yes, no), _if(second, yes, no))
    return Select(condition, ZERO, Select(ZERO, condition, no, yes), yes)


def _extreme(a: Symbolic, b: Symbolic, largest: bool) -> Symbolic:
    """Both orders of the arguments, and both `min` and `max`, share one comparison."""
    low, high = sorted((a, b), key=lambda x: (not is_constant(x), sympy.default_sort_key(x)))
    return Select(high, low, high, low) if largest else Select(high, low, low, high)


def _abs(x: Symbolic) -> Symbolic:
    return Select(x, ZERO, x, -x)


def _power(base: Symbolic, exponent: Symbolic) -> Symbolic:
    if not is_constant(exponent):
        return Exp(exponent * Log(base))
    value = to_float(exponent)
    if not abs(value) <= MAX_EXPONENT:
        raise EnergyFault(f"the exponent {value:g} is not within ±{MAX_EXPONENT}")
    simple = Fraction(value).limit_denominator(1000)
    if not math.isclose(simple, value, rel_tol=1e-15):
        simple = Fraction(value).limit_denominator(10**9)
    result = base ** sympy.Rational(simple.numerator, simple.denominator)
    if not math.isfinite(to_float(result.as_coeff_Mul()[0])):
        return sympy.nan
    return result.replace(sympy.Abs, _abs)


def _cbrt(x: Symbolic) -> Symbolic:
    third = ONE / 3
    if x.is_positive:
        return _power(x, third)
    return Select(x, ZERO, _power(_abs(x), third), -_power(_abs(x), third))


OPERATIONS: dict[str, Callable[..., Symbolic]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": _power,
    "neg": lambda a: -a,
    ">=": lambda a, b: Select(a, b, ONE, ZERO),
    "<": lambda a, b: Select(a, b, ZERO, ONE),
    "<=": lambda a, b: Select(b, a, ONE, ZERO),
    ">": lambda a, b: Select(b, a, ZERO, ONE),
    "==": lambda a, b: Select(a, b, Select(b, a, ONE, ZERO), ZERO),
    "!=": lambda a, b: Select(a, b, Select(b, a, ZERO, ONE), ONE),
    "and": lambda a, b: _if(a, _if(b, ONE, ZERO), ZERO),
    "or": lambda a, b: _if(a, ONE, _if(b, ONE, ZERO)),
    "not": lambda a: _if(a, ZERO, ONE),
    "if": _if,
    "min": lambda a, b: _extreme(a, b, largest=False),
    "max": lambda a, b: _extreme(a, b, largest=True),
    "abs": _abs,
    "sign": lambda a: Select(a, ZERO, Select(ZERO, a, ZERO, ONE), -ONE),
    "sqrt": lambda a: _power(a, ONE / 2),
    "cbrt": _cbrt,
    "exp": Exp,
    "log": Log,
    "log10": lambda a: Log(a) / math.log(10),
    "sinh": lambda a: (Exp(a) - 1 / Exp(a)) / 2,
    "cosh": lambda a: (Exp(a) + 1 / Exp(a)) / 2,
    "tanh": Tanh,
    "hypot": lambda a, b: _power(a**2 + b**2, ONE / 2),
}


def _apply(operation: Callable[..., Symbolic], args: list[Symbolic]) -> Symbolic:
    """Apply `operation`, inside the branches of a selection if that leaves one of them constant.

    U(max(J, 1)) thus becomes a choice between U(J) and 0, and shares U(J) with U(min(J, 1)).
    """
    tests = {arg.args[:2] for arg in args if isinstance(arg, Select)}
    if len(tests) == 1:
        yes, no = (
            operation(*(arg.args[side] if isinstance(arg, Select) else arg for arg in args))
            for side in (2, 3)
        )
        if not (yes.has(*STRAINS.values()) and no.has(*STRAINS.values())):
            return Select(*tests.pop(), yes, no)
    return operation(*args)


def to_sympy(tree: Expr, names: Mapping[str, Symbolic]) -> Symbolic:
    """`tree` with its variables replaced by `names`; refused if too large to differentiate."""
    sizes: dict[Symbolic, tuple[int, int]] = {}
    nodes = 0

    def size(expr: Symbolic) -> tuple[int, int]:
        """Node counts of `expr` and, roughly, of its derivative."""
        if expr not in sizes:
            parts = [size(arg) for arg in expr.args]
            own = 1 + sum(part[0] for part in parts)
            copies = 0 if expr.is_Add else len(parts) if expr.is_Mul else 1
            sizes[expr] = own, copies * own + sum(part[1] for part in parts)
        return sizes[expr]

    def convert(node: Expr, depth: int) -> Symbolic:
        nonlocal nodes
        nodes += 1
        if nodes > MAX_NODES or depth > MAX_DEPTH:
            raise EnergyFault(
                f"the energy is too large: the limits are {MAX_NODES} numbers, names and "
                f"operations, and a depth of {MAX_DEPTH}"
            )
        if isinstance(node, Number):
            return number(node.value)
        if isinstance(node, Variable):
            if node.name not in names:
                raise EnergyFault(f"an energy cannot depend on {node.name}; use {' '.join(names)}")
            return names[node.name]
        if node.name not in OPERATIONS:
            raise EnergyFault(f"the function {node.name} is not available in a strain energy")
        result = _apply(OPERATIONS[node.name], [convert(arg, depth + 1) for arg in node.args])
        if is_constant(result):
            return number(to_float(result))
        if size(result)[1] > MAX_DERIVATIVE_NODES:
            raise EnergyFault("the energy is too large to differentiate; nest it less deeply")
        return result

    return convert(tree, 0)


def to_tree(expr: Symbolic, names: Mapping[Symbolic, Expr]) -> Expr:
    """`expr` as a tree, with its symbols replaced by `names`."""
    if is_constant(expr):
        return Number(to_float(expr))
    if expr.is_Symbol:
        return names[expr]
    args = tuple(to_tree(arg, names) for arg in expr.args)
    if isinstance(expr, Select):
        return Call("if", (Call(">=", args[:2]), *args[2:]))
    if expr.is_Add or expr.is_Mul:
        return reduce(lambda a, b: Call("+" if expr.is_Add else "*", (a, b)), args)
    return Call({sympy.Pow: "^", Log: "log", Exp: "exp", Tanh: "tanh"}[expr.func], args)
