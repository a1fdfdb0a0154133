"""Values given beside the spec, as with `--set`."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from sphrac.errors import Problem, SpecError
from sphrac.expr.errors import quote
from sphrac.spec import limits
from sphrac.spec.plain import plain_copy
from sphrac.spec.report import Key, Report, dotted
from sphrac.spec.scan import scan, tidy

_PART = r"""\s*+(?:"([^"]*)"|'([^']*)'|([^.="'\[\]]++))\s*+((?:\[\d{1,6}\])*+)\s*+"""
_KEY = re.compile(rf"{_PART}(?:\.{_PART})*+")
_TEXT_KEYS = ("name", "body", "material", "file")


def apply_overrides(
    data: dict[str, Any], overrides: Sequence[str] | Mapping[str, Any], report: Report
) -> None:
    """Change `data` in place. In a mapping, the value None removes the key."""
    for entry in [overrides] if isinstance(overrides, str) else overrides:
        try:
            key, rest = _split(unicodedata.normalize("NFC", entry))
            if isinstance(overrides, Mapping) and not rest:
                value = plain_copy(overrides[entry], report, key)
            elif rest.startswith("=") and not isinstance(overrides, Mapping):
                value = _value(key, rest[1:].strip())
            else:
                raise ValueError('expected KEY=VALUE, as in parameters.dx="0.2 mm"')
            report.overridden.add(_assign(data, key, value))
        except ValueError as error:
            report.errors.append((0, Problem(quote(entry), str(error), "--set")))


def _split(entry: str) -> tuple[Key, str]:
    """The dotted key at the start of `entry`, and what follows it."""
    match = _KEY.match(entry)
    key: list[str | int] = []
    for double, single, bare, indices in re.findall(_PART, match[0] if match else ""):
        key += [double or single or bare.strip(), *map(int, re.findall(r"\d+", indices))]
    if match is None or len(key) > limits.NESTING:
        raise ValueError("expected a dotted key, as in time.end")
    return tuple(key), entry[match.end() :]


def _value(key: Key, text: str) -> Any:
    document = tidy(f"value = {text}")
    try:
        scan(document, Report())
        parsed = tomllib.loads(document)
    except (ValueError, SpecError):
        parsed = {}
    is_text = key[-1] in _TEXT_KEYS and key[0] != "parameters"
    if len(parsed) == 1 and (isinstance(parsed["value"], str) or not is_text):
        return parsed["value"]
    if text.startswith(("[", "{")) and not is_text:
        raise ValueError('invalid TOML list or table; quote the text in it, as in [0, "1 mm"]')
    return text


def _assign(data: dict[str, Any], key: Key, value: Any) -> Key:
    """Set the value, and return the outermost key that this creates or replaces."""
    parent: Any = data
    path: Key = ()
    created = None
    for position, part in enumerate(key, start=1):
        if isinstance(parent, list):
            if not (str(part).isdecimal() and int(part) < len(parent)):
                raise ValueError(f"{dotted(path)} is a list of {len(parent)}, counted from 0")
            part = int(part)
        elif not isinstance(parent, dict) or isinstance(part, int):
            raise ValueError(
                f"{dotted(path)} is not a {'list' if isinstance(part, int) else 'table'}"
            )
        elif part not in parent:
            if value is None:
                raise ValueError("there is no such key to remove")
            parent[part] = {}
            created = created or (*path, part)
        path = (*path, part)
        if position < len(key):
            parent = parent[part]
        elif value is None:
            del parent[part]
        else:
            parent[part] = value
    return created or path
