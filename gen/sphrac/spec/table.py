"""Typed reading of one table. Defaults are written into the data as they are used."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from typing import Any

from sphrac.case import Point, Vector
from sphrac.expr.dimension import LENGTH, Dimension
from sphrac.expr.errors import quote, suggestion
from sphrac.expr.fold import is_condition
from sphrac.expr.resolve import Scope
from sphrac.expr.tree import Call, Expr, Number
from sphrac.spec import limits
from sphrac.spec.context import FAULTY, Context
from sphrac.spec.report import Key
from sphrac.spec.schema import fold_choice
from sphrac.spec.structure import INVALID, keys_of, section_at

SPACE = ("x", "y", "z")
TIME_ONLY = ("t",)
SPACE_AND_TIME = (*SPACE, "t")
ZERO = Number(0.0)


def constant(expr: Expr) -> float:
    """The value of a constant; NaN for anything else."""
    return expr.value if isinstance(expr, Number) else math.nan


def name_fault(name: str) -> str:
    if not name.strip():
        return "a name must not be empty"
    if len(name) > limits.NAME_LENGTH:
        return f"the name is longer than the limit of {limits.NAME_LENGTH} characters"
    for char in name:
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in "\ufffe\uffff":
            return f"a name must not hold the control character {char!a}"
    return ""


class Table:
    """A table that is missing or faulty reads as one whose values are all faulty."""

    def __init__(self, context: Context, key: Key, data: object) -> None:
        self.context = context
        self.key = key
        self.valid = isinstance(data, dict)
        self.data: dict[str, Any] = data if isinstance(data, dict) else {}
        self.schema = keys_of(section_at(key))

    def __contains__(self, name: str) -> bool:
        return name in self.data

    @property
    def name(self) -> str:
        return str(self.key[-1])

    def error(self, name: str | Key, message: str) -> None:
        """Report a problem with a key of this table; the empty key is the table itself."""
        path = (name,) if isinstance(name, str) else name
        if self.valid and not (path and self.data.get(str(path[0])) is INVALID):
            self.context.report.error((*self.key, *path), message)

    def refuse(self, names: Sequence[str], reason: str) -> None:
        for name in names:
            if name in self:
                self.error(name, reason)

    def one_of(self, names: Sequence[str]) -> str | None:
        given = [name for name in names if name in self and self.data[name] is not False]
        if len(given) != 1:
            found = f", but found {' and '.join(given)}" if given else ""
            self.error((), f"expected exactly one of {', '.join(names)}{found}")
        return given[0] if len(given) == 1 else None

    def get(self, name: str, default: object = None) -> Any:
        """The raw value, else `default`, else the schema's default, else None."""
        if not self.valid:
            return INVALID
        if name not in self:
            default = self.schema[name].default if default is None else default
            if default is None:
                return None
            self.data[name] = copy(default)
        return self.data[name]

    def choice(self, name: str) -> Any:
        value = self.get(name)
        if value is INVALID or value is None:
            return None
        self.data[name] = fold_choice(value)
        return self.data[name]

    def choices(self, name: str, default: Sequence[str]) -> list[str]:
        values = self.get(name, list(default))
        if not isinstance(values, list) or INVALID in values:
            return list(default)
        values[:] = map(fold_choice, values)
        return values

    def reference(self, key: Key, raw: object, known: Collection[str], kind: str) -> str | None:
        """The name among `known` that `raw` gives."""
        if not isinstance(raw, str):
            return None
        if raw not in known and known:
            advice = suggestion(raw, known) or f"; expected {', '.join(map(quote, [*known][:8]))}"
            self.error(key, f"there is no {kind} {quote(raw)}{advice}")
        return raw if raw in known else None

    def table(self, name: str) -> Table:
        return Table(self.context, (*self.key, name), self.get(name, {}))

    def items(self, name: str) -> Iterator[tuple[Key, object]]:
        """The items of a list, each with its key within this table."""
        values = self.data.get(name)
        for index, value in enumerate(values if isinstance(values, list) else []):
            yield (name, index), value

    def named(self, name: str) -> list[Table]:
        """The tables inside the table `name`."""
        entries = self.data.get(name)
        tables = []
        for label, data in entries.items() if isinstance(entries, dict) else ():
            if fault := name_fault(label):
                self.error((name, label), fault)
            tables.append(Table(self.context, (*self.key, name, label), data))
        return tables

    def expr(
        self,
        name: str,
        dimension: Dimension | None,
        variables: Collection[str] = (),
        default: object = None,
        local: Scope | None = None,
    ) -> Expr:
        raw = self.get(name, default)
        return self.context.expr((*self.key, name), raw, dimension, variables, local)

    def positive_expr(
        self,
        name: str,
        dimension: Dimension | None,
        variables: Collection[str] = (),
        default: object = None,
    ) -> Expr:
        expr = self.expr(name, dimension, variables, default)
        value = constant(expr)
        if value <= 0:
            self.error(name, f"expected a positive value, but found {value:g}")
        elif value < limits.SMALLEST:
            self.error(name, f"{value:g} is below the limit of {limits.SMALLEST:g}")
        return FAULTY if value < limits.SMALLEST else expr

    def positive(self, name: str, dimension: Dimension | None, default: object = None) -> float:
        return constant(self.positive_expr(name, dimension, (), default))

    def non_negative(self, name: str, dimension: Dimension, default: object = None) -> float:
        value = constant(self.expr(name, dimension, (), default))
        if value < 0:
            self.error(name, f"expected 0 or more, but found {value:g}")
        return value

    def condition(self, name: str) -> Expr:
        expr = self.expr(name, None, SPACE)
        if expr is not FAULTY and not is_condition(expr):
            self.error(name, 'expected a condition, as in "y > 39 mm"')
            return FAULTY
        return Call("!=", (expr, ZERO)) if isinstance(expr, Call) and expr.name == "*" else expr

    def components(
        self, key: Key, raw: object, count: int, dimension: Dimension, variables: Collection[str]
    ) -> list[Expr]:
        """A list of `count` expressions, all `FAULTY` if its length is wrong."""
        if not isinstance(raw, list):
            return [FAULTY] * count
        path, report = (*self.key, *key), self.context.report
        exprs = [self.context.expr((*path, i), x, dimension, variables) for i, x in enumerate(raw)]
        if len(exprs) == count or not count:
            return exprs[:count]
        message = f"expected {count} component{'s' * (count > 1)}, but found {len(exprs)}"
        if len(exprs) > count and report.line(path) in report.tight_commas:
            message += "; if there is a decimal comma, write a decimal point"
        self.error(key, message)
        return [FAULTY] * count

    def vector_at(
        self, key: Key, raw: object, dimension: Dimension, variables: Collection[str] = ()
    ) -> Vector:
        exprs = self.components(key, raw, self.context.dimension, dimension, variables)
        x, y, z, *_ = *(exprs or [FAULTY] * 3), ZERO, ZERO
        return x, y, z

    def vector(self, name: str, dimension: Dimension, variables: Collection[str] = ()) -> Vector:
        """A vector; zero by default."""
        raw = self.get(name, [0] * self.context.dimension)
        return self.vector_at((name,), raw, dimension, variables)

    def point_at(self, key: Key, raw: object) -> Point:
        x, y, z = map(constant, self.vector_at(key, raw, LENGTH))
        return x, y, z

    def point(self, name: str, dimension: Dimension = LENGTH) -> Point:
        x, y, z = map(constant, self.vector(name, dimension))
        return x, y, z
