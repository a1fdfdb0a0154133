"""Checking plain data against the schema."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from sphrac.expr.errors import closest, quote, suggestion
from sphrac.spec import schema
from sphrac.spec.report import Key, Report

INVALID = object()
"""Takes the place of a value that has been reported, so that the other checks can go on."""

_WANTED = {
    "dict_type": "a table",
    "model_type": "a table",
    "list_type": "a list in square brackets",
    "string_type": "text in quotes",
    "bool_type": "true or false",
}
_SYNONYMS = {"e": "young", "nu": "poisson", "rho": "density", "mu": "shear", "dx": "spacing"}
_SYNONYMS |= {"dt": "step", "gc": "energy", "sphere": "ball", "circle": "ball", "rectangle": "box"}


@cache
def keys_of(section: type[schema.Section]) -> Mapping[str, FieldInfo]:
    return {field.alias or name: field for name, field in section.model_fields.items()}


def section_at(key: Key) -> type[schema.Section]:
    """The schema of the table at `key`."""
    annotation: Any = schema.Spec
    for part in key:
        if get_args(annotation):
            annotation = get_args(annotation)[-1]
        else:
            annotation = keys_of(annotation)[str(part)].annotation
    assert issubclass(annotation, schema.Section)
    section: type[schema.Section] = annotation
    return section


def check_structure(data: dict[str, Any], report: Report) -> None:
    """Report unknown keys, missing keys and wrong types, and mark them `INVALID` in `data`."""
    version = data.get("format")
    if type(version) is int and schema.FORMAT < version < 2**63:
        message = f"format {version} needs a newer sphrac; this one reads format {schema.FORMAT}"
        raise report.fatal(("format",), message)
    try:
        schema.Spec.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    else:
        return
    for error in sorted(errors, key=lambda error: error["type"] == "missing"):
        key = error["loc"]
        parent: Any = data
        try:
            for part in key[:-1]:
                parent = parent[part]
        except KeyError:
            raise report.fatal(key, "a name must be valid Unicode") from None
        if error["type"] == "extra_forbidden":
            _unknown_key(parent, key, report)
        elif error["type"] == "missing":
            if key[-1] not in parent:
                report.error(key, "is required")
            parent[key[-1]] = INVALID
        elif key:
            report.error(key, _wrong_value(error, key))
            parent[key[-1]] = INVALID
        else:
            raise report.fatal(key, "a key must be valid Unicode")


def _unknown_key(table: dict[str, Any], key: Key, report: Report) -> None:
    word, known = str(key[-1]), keys_of(section_at(key[:-1]))
    synonym = _SYNONYMS.get(word.lower())
    meant = synonym if synonym in known else closest(word, known)
    if meant is None:
        report.error(key, f"unknown key; expected one of {', '.join(known)}")
    else:
        report.error(key, f"unknown key; did you mean {meant!r}?")
        table.setdefault(meant, INVALID)
    table.pop(word, None)


def _wrong_value(error: Mapping[str, Any], key: Key) -> str:
    value, context = error["input"], error.get("ctx", {})
    wanted = context.get("expected") or context.get("error") or _WANTED.get(error["type"])
    if wanted is None:
        return str(error["msg"])
    advice = ""
    if error["type"] == "literal_error" and isinstance(value, str):
        advice = suggestion(value, wanted.split("'")[1::2])
    elif error["type"] == "model_type" and key[0] != "parameters":
        wanted = f"a table with keys among {', '.join(keys_of(section_at(key)))}"
    return f"expected {wanted}, but found {_described(value)}{advice}"


def _described(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return quote(value)
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**63):
        return repr(value)
    return "a table" if isinstance(value, dict) else f"a {type(value).__name__}"
