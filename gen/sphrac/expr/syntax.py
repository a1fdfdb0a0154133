"""An expression as written, before its names are resolved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from sphrac.expr.dimension import Dimension


@dataclass(frozen=True)
class Literal:
    value: float  # SI
    dimension: Dimension | None = None  # None without a unit
    shadowed: tuple[str, ...] = ()  # symbols of the unit that are also names


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Apply:
    """An operator or function. A chain of comparisons has its operators joined by spaces."""

    name: str
    args: tuple[Node, ...]
    depth: int


Node = Literal | Name | Apply


def leaves(node: Node) -> Iterator[Literal | Name]:
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Apply):
            pending.extend(reversed(node.args))
        else:
            yield node
