"""The `[parameters]` table, resolved in the order of its dependencies."""

from __future__ import annotations

import re
from functools import partial
from graphlib import CycleError, TopologicalSorter

from sphrac.expr.errors import ExprError, suggestion
from sphrac.expr.lexer import KEYWORDS, normalise
from sphrac.expr.resolve import MODULI, SPACE_TIME, STRAINS, resolve
from sphrac.expr.syntax import Node
from sphrac.expr.value import Value
from sphrac.spec.context import checked_number
from sphrac.spec.table import Table


def read_parameters(spec: Table) -> None:
    """Put the parameters into the scope of the context."""
    context = spec.context
    raw = spec.data.get("parameters", {})
    if not isinstance(raw, dict):
        context.scope_is_whole = False
        return
    labels = _names(spec, list(raw))
    context.scope.update(dict.fromkeys(labels))
    scope = {**context.scope, **{k: v for k, v in (STRAINS | MODULI).items() if k not in labels}}

    def fail(name: str, error: ExprError) -> None:
        if str(error):
            spec.error(("parameters", labels[name]), str(error))

    nodes: dict[str, Node] = {}
    needs: dict[str, list[str]] = {}
    for name, label in labels.items():
        try:
            if isinstance(raw[label], str):
                nodes[name], needs[name] = context.parse(raw[label], context.scope)
            elif isinstance(raw[label], int | float):
                scope[name] = Value(checked_number(raw[label]))
        except ExprError as error:
            fail(name, error)
    order, cycles = _order(needs)
    for cycle in cycles:
        fail(cycle[0], ExprError(f"circular definition: {' -> '.join(cycle)}"))
    for name in order:
        warn = partial(context.report.warn, ("parameters", labels[name]))
        try:
            scope[name] = resolve(nodes[name], scope, warn=warn)
        except ExprError as error:
            fail(name, error)
    context.scope.update({name: scope[name] for name in labels})


def check_new_parameters(spec: Table, original: list[str]) -> None:
    """An override that adds a parameter which nothing uses is a misspelling."""
    raw = spec.data.get("parameters")
    for label in raw if isinstance(raw, dict) else ():
        if label not in original and _plain(label) not in spec.context.used:
            advice = suggestion(label, original)
            spec.error(("parameters", label), f"the spec neither has nor uses this name{advice}")


def _plain(label: str) -> str:
    try:
        return normalise(label)
    except ExprError:
        return ""


def _names(spec: Table, labels: list[str]) -> dict[str, str]:
    """Each usable name as expressions see it, and as the table spells it."""
    names: dict[str, str] = {}
    for label in labels:
        name, key = _plain(label), ("parameters", label)
        if not re.fullmatch(r"[^\W\d]\w*", name):
            spec.error(key, "expected a name of letters, digits and _, with no digit first")
        elif name in SPACE_TIME or name == "pi" or name.lower() in KEYWORDS:
            spec.error(key, "this name has a fixed meaning in expressions; choose another")
        elif name in names:
            spec.error(key, f"this is another spelling of {names[name]!r}")
        else:
            names[name] = label
    return names


def _order(needs: dict[str, list[str]]) -> tuple[list[str], list[list[str]]]:
    """The names outside cycles, each after those it needs; and the cycles."""
    needs, cycles = dict(needs), []
    while True:
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycles.append(error.args[1][::-1])
            for name in cycles[-1][1:]:
                del needs[name]
        else:
            return [name for name in order if name in needs], cycles
