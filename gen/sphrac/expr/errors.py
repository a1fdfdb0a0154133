"""What is wrong with an expression, and help with misspelt names."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Iterable
from itertools import islice


class ExprError(ValueError):
    """An expression cannot be used. An empty message means the cause was reported already."""


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most likely stands for."""
    by_case = {_folded(candidate): candidate for candidate in islice(known, 200)}
    matches = difflib.get_close_matches(_folded(word), by_case, n=1, cutoff=0.65)
    return by_case[matches[0]] if matches else None


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word[:64]).casefold()[:64]


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that proposes a spelling, or nothing."""
    match = closest(word, known)
    return "" if match is None else f"; did you mean {quote(match)}?"


def quote(text: str) -> str:
    """User text as it appears in a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
