"""Reading a number and the unit that follows it."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from decimal import Decimal

from sphrac.expr import limits, units
from sphrac.expr.errors import ExprError, quote, suggestion
from sphrac.expr.lexer import Token
from sphrac.expr.syntax import Literal
from sphrac.expr.units import Unit

_Parsed = tuple[Unit, int] | None  # a unit and the index of the token after it


def read_quantity(tokens: Sequence[Token], at: int, names: Container[str]) -> tuple[Literal, int]:
    """The literal that starts with the number `tokens[at]`, and the index after it."""
    number, word = tokens[at], tokens[at + 1]
    value = float(number.text)
    if value > limits.MAGNITUDE:
        raise ExprError(f"{quote(number.text)} is beyond the limit of {limits.MAGNITUDE:g}")
    if word.kind != "name":
        return Literal(value), at + 1
    try:
        parsed = _UnitReader(tokens, names).product(at + 1)
    except ArithmeticError:
        raise ExprError(f"the unit is beyond the limit of {limits.MAGNITUDE:g}") from None
    if parsed is None:
        if word.text in names or word.text == "pi" or tokens[at + 2].text == "(":
            raise ExprError(f"write {number.text}*{word.text} to multiply")
        raise ExprError(f"unknown unit {quote(word.text)}{suggestion(word.text, units.COMMON)}")
    unit, end = parsed
    shadowed = tuple(token.text for token in tokens[at + 2 : end] if token.text in names)
    return Literal(float(Decimal(repr(value)) * unit.factor), unit.dimension, shadowed), end


class _UnitReader:
    """Takes the longest run of tokens without spaces that makes a unit."""

    def __init__(self, tokens: Sequence[Token], names: Container[str]) -> None:
        self.tokens = tokens
        self.names = names

    def product(self, at: int, bracketed: bool = False) -> _Parsed:
        parsed = self.factor(at, bracketed)
        if parsed is None:
            return None
        unit, at = parsed
        while self.joined(at) in ("*", "/") and self.joined(at + 1):
            parsed = self.factor(at + 1, bracketed)
            if parsed is None:
                break
            unit = unit * parsed[0] ** (1 if self.tokens[at].text == "*" else -1)
            at = parsed[1]
        return unit, at

    def factor(self, at: int, bracketed: bool) -> _Parsed:
        token = self.tokens[at]
        if token.text == "(" and not bracketed:
            inner = self.product(at + 1, bracketed=True)
            if inner is None or self.joined(inner[1]) != ")":
                return None
            return self.power(inner[0], inner[1] + 1)
        if token.kind != "name" or self.tokens[at + 1].text == "(":
            return None
        unit = self.symbol(token.text)
        return None if unit is None else self.power(unit, at + 1)

    def symbol(self, word: str) -> Unit | None:
        if word in self.names or word == "pi":
            return units.common(word)
        if match := re.fullmatch(r"(\D+)([23])", word):
            unit = units.lookup(match[1])
            return None if unit is None else unit ** int(match[2])
        return units.lookup(word)

    def power(self, unit: Unit, at: int) -> tuple[Unit, int]:
        if self.joined(at) != "^":
            return unit, at
        for count in (1, 2, 3, 4):
            text = "".join(self.joined(at + 1 + i) or " " for i in range(count))
            if re.fullmatch(r"[-+]?[0-9.]+|\([-+]?[0-9.]+\)", text) and text.count(".") < 2:
                power = float(text.strip("()"))
                if abs(power) <= limits.UNIT_POWER:
                    return unit**power, at + 1 + count
        raise ExprError(
            f"the power of a unit is a number up to {limits.UNIT_POWER}, as in kg/m^3; "
            "to raise the whole quantity, put it in brackets"
        )

    def joined(self, at: int) -> str:
        return self.tokens[at].text if at < len(self.tokens) and self.tokens[at].joined else ""
