"""Building trees with their constants folded."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from sphrac.expr import limits
from sphrac.expr.errors import ExprError
from sphrac.expr.tree import Call, Expr, Number

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
LOGIC = ("and", "or", "not")
TRANSCENDENTAL = (
    *("sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "exp", "log", "log10"),
)
VARIADIC = ("min", "max", "hypot")
ARITY = {
    **dict.fromkeys((*TRANSCENDENTAL, "sqrt", "cbrt", "abs", "sign", "floor", "ceil"), 1),
    **dict.fromkeys((*VARIADIC, "atan2", "mod", "ramp"), 2),
    "if": 3,
}

_OPERATIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in (*TRANSCENDENTAL, "sqrt", "cbrt", "floor", "ceil")},
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": lambda a: 0.0 - a,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "and": lambda a, b: a != 0 and b != 0,
    "or": lambda a, b: a != 0 or b != 0,
    "not": lambda a: a == 0,
    "abs": abs,
    "sign": lambda a: (a > 0) - (a < 0),
    "atan2": math.atan2,
    "hypot": math.hypot,
    "min": min,
    "max": max,
    "mod": lambda a, b: math.fmod(math.fmod(a, b) + b, b),
    "ramp": lambda a, b: min(a / b, 1.0),
}


def compute(name: str, *args: float) -> float:
    """The value of an operation on constants; it must be finite and within the limit."""
    try:
        value = float(_OPERATIONS[name](*args))
    except OverflowError:
        value = math.inf
    except (ValueError, ZeroDivisionError):
        raise ExprError(f"{_written(name, args)} has no finite value") from None
    if not abs(value) <= limits.MAGNITUDE:
        raise ExprError(f"{_written(name, args)} is beyond the limit of {limits.MAGNITUDE:g}")
    return value


def _written(name: str, args: tuple[float, ...]) -> str:
    numbers = [f"{arg:g}" for arg in args]
    return f"{name}({', '.join(numbers)})" if name.isalnum() else f" {name} ".join(numbers)


def call(name: str, *args: Expr) -> Expr:
    """`Call(name, args)`, or its value if that does not depend on a variable."""
    if name in ("/", "mod", "ramp") and args[1] == Number(0.0):
        raise ExprError("division by zero" + ("" if name == "/" else f" in {name}"))
    if name == "if":
        if isinstance(args[0], Number):
            return args[1] if args[0].value else args[2]
        return Call(name, args)
    values = [arg.value for arg in args if isinstance(arg, Number)]
    return Number(compute(name, *values)) if len(values) == len(args) else Call(name, args)


def is_condition(expr: Expr) -> bool:
    """Whether the only values of `expr` are 0 and 1."""
    if isinstance(expr, Number):
        return expr.value in (0, 1)
    if not isinstance(expr, Call):
        return False
    if expr.name in ("*", "min", "max", "if"):
        return all(map(is_condition, expr.args[-2:]))
    return expr.name in COMPARISONS or expr.name in LOGIC
