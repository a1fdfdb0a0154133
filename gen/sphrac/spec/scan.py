"""A light pass over TOML text for what `tomllib` does not give: lines, and a limit on nesting."""

from __future__ import annotations

import re
import tomllib
from collections import Counter

from sphrac.errors import Problem, SpecError
from sphrac.expr.lexer import MINUS_SIGNS
from sphrac.spec import limits
from sphrac.spec.report import Key, Report

_STRING = (
    r'"""(?:[^"\\]|\\[\s\S]?|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
)
_TOKEN = re.compile(rf"{_STRING}|#.*|[\[\]{{}}=,.\n]|[^\s\[\]{{}}=,.#\"']+")
_TYPOGRAPHY = re.compile(
    rf"{_STRING}|#.*|[“„](?P<quoted>[^“„”\"\n]*+)[”“]|(?P<minus>[{MINUS_SIGNS}])"
    r"|(?P<space>[\xa0\u2000-\u200b\u202f\u3000\ufeff])"
)


def tidy(text: str) -> str:
    """Replace typographic minus signs, spaces and quotes outside strings and comments."""

    def plain(match: re.Match[str]) -> str:
        forms = {"quoted": f'"{match["quoted"]}"', "minus": "-", "space": " "}
        return forms.get(match.lastgroup or "", match[0])

    return _TYPOGRAPHY.sub(plain, text)


def without_comments(text: str) -> str:
    return _TOKEN.sub(lambda match: "" if match[0].startswith("#") else match[0], text)


def scan(text: str, report: Report) -> None:
    """Note in `report` the line of every table, key and list item. The text may be invalid."""
    scanner = _Scanner(report)
    for match in _TOKEN.finditer(text):
        token, start = match[0], match.start()
        if token == "," and re.fullmatch(r"\d,\d", text[start - 1 : start + 2]):
            report.tight_commas.add(scanner.line)
        if token[0] != "#":
            scanner.feed(token)
        scanner.line += token.count("\n")


def _key_part(token: str) -> str:
    if token[0] not in "\"'":
        return token
    try:
        return str(tomllib.loads(f"key = {token}")["key"])
    except ValueError:
        return token


class _Scanner:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.line = 1
        self.table: Key = ()
        self.repeats: Counter[Key] = Counter()  # of each [[table]]
        self.open: list[tuple[Key, bool]] = []  # unclosed inline values, and which are lists
        self.key: Key = ()
        self.state = "key"  # or "[", "[[" in a header, "value" before one, "after" one

    def feed(self, token: str) -> None:
        if token == "\n":
            if not self.open:
                self.key, self.state = self.table, "key"
        elif self.state in ("[", "[["):
            self.header(token)
        elif token == "[" and self.state == "key" and not self.open:
            self.key, self.state = (), "["
        elif token in ("]", "}"):
            self.key = self.open.pop()[0] if self.open else self.key
            self.state = "after"
        elif token == "," and self.open:
            self.next_item()
        elif token in ("[", "{"):
            self.note()
            self.open.append((self.key, token == "["))
            self.key, self.state = ((*self.key, 0), "value") if token == "[" else (self.key, "key")
        elif self.state == "value":
            self.note()
            self.state = "after"
        elif self.state == "key" and token == "=":
            self.state = "value"
        elif self.state == "key" and token != ".":
            self.key = (*self.key, _key_part(token))
            self.note()

    def header(self, token: str) -> None:
        if token == "[":
            self.state = "[["
        elif token == "]":
            if self.state == "[[":
                self.repeats[self.key] += 1
                self.key = (*self.key, self.repeats[self.key] - 1)
            self.report.lines[self.key] = self.line
            self.table, self.state = self.key, "after"
        elif token != ".":
            index = (self.repeats[self.key] - 1,) if self.key in self.repeats else ()
            self.key = (*self.key, *index, _key_part(token))
            self.note()

    def next_item(self) -> None:
        parent, is_list = self.open[-1]
        index = self.key[-1] if self.key else None
        if is_list and isinstance(index, int):
            self.key, self.state = (*parent, index + 1), "value"
        else:
            self.key, self.state = parent, "key"

    def note(self) -> None:
        self.report.lines.setdefault(self.key, self.line)
        if max(len(self.key), len(self.open)) > limits.NESTING:
            message = f"tables and lists are nested beyond the limit of {limits.NESTING} levels"
        elif len(self.report.lines) > limits.VALUES:
            message = f"the spec has more than the limit of {limits.VALUES} values"
        else:
            return
        raise SpecError([Problem("", message, f"{self.report.file}:{self.line}")])
