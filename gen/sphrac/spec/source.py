"""A spec file, however it was saved, to plain data."""

from __future__ import annotations

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from sphrac.errors import Problem, SpecError
from sphrac.expr.errors import suggestion
from sphrac.spec import limits
from sphrac.spec.report import Report
from sphrac.spec.scan import scan, tidy

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ADVICE = {
    r"\d,\d": "a decimal comma cannot be read; write a decimal point",
    r"[=,\[]\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"[=,\[]\s*[-+]?(\.\d|\d+\.(?!\d))": "a decimal point needs a digit on both sides",
    r"[=,\[]\s*[-+]?([\d.]+([eE][-+]?\d+)?+ ?[^\d\s.,\]}=]|(?!true|false)[^\W\d][\w-]*+ *+(?!=))": (
        'text, expressions and numbers with units go in quotes, as in "0.1 mm"'
    ),
}


def read_file(path: Path, report: Report) -> dict[str, Any]:
    raw = _read_bytes(path, report)
    text, guessed = _decode(raw, report)
    text = tidy(re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a"))
    scan(text, report)
    try:
        data = tomllib.loads(text)
    except ValueError as error:
        raise SpecError([_syntax_problem(str(error), text, report)]) from None
    if guessed and re.search("[^\0-\x7f\xa0µ°²³×·–]", repr(data)):
        report.warn((), "the file is not UTF-8 and was read as Windows-1252; check its accents")
    return data


def _read_bytes(path: Path, report: Report) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(limits.FILE_SIZE + 1)
    except FileNotFoundError:
        advice = suggestion(path.name, sorted(other.name for other in path.parent.glob("*.toml")))
        raise report.fatal((), f"no such file{advice}") from None
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise report.fatal((), f"cannot read the spec: {cause}") from None
    if len(raw) > limits.FILE_SIZE:
        raise report.fatal((), f"the file is larger than the limit of {limits.FILE_SIZE} bytes")
    return raw


def _decode(raw: bytes, report: Report) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if encoding is None and b"\0" in raw:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        if encoding is not None:
            raise report.fatal((), "the file is damaged or is not text; save it as UTF-8") from None
    return raw.decode("cp1252", errors="replace"), True


def _syntax_problem(error: str, text: str, report: Report) -> Problem:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", error)
    if place is None:
        return Problem("", "an integer has more digits than the limit", report.file)
    number = min(int(place[1] or len(lines)), len(lines))
    cause = error[: place.start()][:200]
    line = lines[number - 1][:2000]
    bare = re.sub(r"\"[^\"]*\"|'[^']*'|#.*", '""', line)
    advice = next((text for pattern, text in _ADVICE.items() if re.search(pattern, bare)), "")
    if "overwrite" in cause or "twice" in cause or "uplicate" in cause:
        advice = "this key or table is given twice"
    elif "\\" in line and ("hex" in cause or "\\" in cause):
        advice = "write a path with / or in single quotes"
    key = next((key for key, at in report.lines.items() if at == number), ())
    message = f"invalid TOML: {cause[0].lower()}{cause[1:]}" + (f"; {advice}" if advice else "")
    return Problem(report.problem(key, "").key, message, f"{report.file}:{number}")
