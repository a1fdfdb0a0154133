"""Expression text, as typed or pasted, to tokens."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from sphrac.expr import limits
from sphrac.expr.errors import ExprError, quote

KEYWORDS = ("and", "or", "not")
MINUS_SIGNS = "\u2212\u2010\u2011\u2012\u2013\u2014"

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\u200b\ufeff", "")
    | {"≤": "<=", "≥": ">=", "≠": "!=", "π": "pi"}
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*|[°%])"
    r"|(?P<operator><=|>=|==|!=|\*\*|[-+*/^<>(),])"
    r"|(?P<other>\S)"
)
_ADVICE = {"=": "write == to compare", "&": "write 'and'", "|": "write 'or'", "!": "write 'not'"}


@dataclass(frozen=True)
class Token:
    kind: str  # number, name, operator or end
    text: str
    joined: bool  # no space before it


def normalise(text: str) -> str:
    """Replace typographic signs, superscripts and look-alike letters by their plain forms."""
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text)
    if fraction := re.search("[¼-¾⅐-⅞]", text):
        raise ExprError(f"write {fraction[0]} as a decimal number")
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def tokenise(text: str) -> list[Token]:
    if len(text) > limits.LENGTH:
        raise ExprError(f"the expression is longer than the limit of {limits.LENGTH} characters")
    tokens = []
    end = -1
    for match in _TOKEN.finditer(normalise(text)):
        kind, word = str(match.lastgroup), match[0]
        if kind == "other":
            advice = f"; {_ADVICE[word]}" if word in _ADVICE else ""
            raise ExprError(f"unexpected character {quote(word)} in {quote(text)}{advice}")
        if word.lower() in KEYWORDS:
            kind, word = "operator", word.lower()
        tokens.append(Token(kind, "^" if word == "**" else word, match.start() == end))
        end = match.end()
    return [*tokens, Token("end", "", False)]
