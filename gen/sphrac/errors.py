"""Failures that are reported to the user as a message, without a traceback."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


class SphracError(Exception):
    """Something other than the user's input went wrong."""

    exit_status = 1


class UsageError(SphracError):
    """The request cannot be met as it was made."""

    exit_status = 2


@dataclass(frozen=True)
class Problem:
    """One fault in a spec. `key` is dotted; `origin` is "file:line" where that is known."""

    key: str
    message: str
    origin: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.origin, self.key, self.message) if part)


class SpecError(UsageError):
    """Every fault found in a spec."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))
