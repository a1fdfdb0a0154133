"""A spec file, however it was saved, to plain data."""

from __future__ import annotations

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from sphrac.errors import Problem, SpecError
from sphrac.expr.errors import suggestion
from sphrac.spec import limits
from sphrac.spec.report import Report
from sphrac.spec.scan import scan, tidy, without_comments

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_ADVICE = {
    r"^\s*(```|~~~)": "remove the Markdown code fence around the spec",
    r"=\s*[-+]?\d+,\d|\d,0\d": "a decimal comma cannot be read; write a decimal point",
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
    text = unicodedata.normalize("NFC", text)
    if not text.strip():
        raise report.fatal((), "the file is empty")
    if guessed:
        _doubt_code_page(text, report)
    scan(text, report)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise SpecError([_syntax_problem(str(error), text, report), *report.doubts]) from None


def _doubt_code_page(text: str, report: Report) -> None:
    """Comments and the signs that units need are safe to guess; letters are not."""
    code = without_comments(text)
    if match := re.search("[^\0-\x7f\xa0µ°²³×·–]", code):
        line = code.count("\n", 0, match.start()) + 1
        message = "the file is not UTF-8 and was read as Windows-1252; save it as UTF-8"
        report.doubts.append(Problem("", message, f"{report.file}:{line}"))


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
    return raw.decode("utf-8", errors="surrogateescape").translate(_STRAY_BYTES), True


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
    key = next((key for key, at in report.lines.items() if at == number and "=" in line), ())
    message = f"invalid TOML: {cause[0].lower()}{cause[1:]}" + (f"; {advice}" if advice else "")
    return Problem(report.problem(key, "").key, message, f"{report.file}:{number}")
