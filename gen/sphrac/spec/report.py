"""Collecting the problems of a spec, each with its key and line."""

from __future__ import annotations

from dataclasses import dataclass, field

from sphrac.errors import Problem, SpecError
from sphrac.spec import limits

Key = tuple[str | int, ...]


def dotted(key: Key) -> str:
    text = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)
    return text.removeprefix(".")


@dataclass
class Report:
    file: str = ""
    lines: dict[Key, int] = field(default_factory=dict)
    overridden: set[Key] = field(default_factory=set)
    tight_commas: set[int] = field(default_factory=set)  # lines with a comma between two digits
    errors: list[tuple[int, Problem]] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)  # warnings that may explain the errors

    def line(self, key: Key) -> int:
        """The line of `key`, or else of the nearest table around it; 0 if there is none."""
        while key and key not in self.lines:
            key = key[:-1]
        return self.lines.get(key, 0)

    def origin(self, key: Key) -> str:
        if any(key[:length] in self.overridden for length in range(1, len(key) + 1)):
            return "--set"
        line = self.line(key)
        return f"{self.file}:{line}" if line else self.file

    def origins(self) -> dict[str, str]:
        return {
            dotted(key): self.origin(key)
            for key in (*self.lines, *sorted(self.overridden, key=dotted))
        }

    def problem(self, key: Key, message: str) -> Problem:
        shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in dotted(key)[:300])
        return Problem(shown, message, self.origin(key))

    def error(self, key: Key, message: str) -> None:
        self.errors.append((self.line(key), self.problem(key, message)))
        if len(self.errors) >= limits.PROBLEMS:
            raise SpecError([*self._sorted(), Problem("", "too many problems to list them all")])

    def warn(self, key: Key, message: str) -> None:
        self.warnings.append(self.problem(key, message))

    def fatal(self, key: Key, message: str) -> SpecError:
        """The error for a problem after which nothing more can be checked."""
        return SpecError([*self._sorted(), self.problem(key, message)])

    def raise_errors(self) -> None:
        if self.errors:
            raise SpecError([*self._sorted(), *self.doubts])

    def _sorted(self) -> list[Problem]:
        by_line = sorted(self.errors, key=lambda entry: entry[0])
        return list(dict.fromkeys(problem for _, problem in by_line))
