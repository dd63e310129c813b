"""The token grammar.

It is one pyparsing expression made of one regular expression, because pyparsing tries alternatives
in Python and is five times slower with a separate expression for each kind of token.
"""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import pyparsing

from hclp.engine.arithmetic import tidy
from hclp.engine.terms import make_list

SYMBOL_CHARACTERS = "+-*/\\^<>=~:.?@#&$"

_ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|c\s*|\r\n|[\s\S])"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_LAYOUT = r"(?:\s+|%[^\n]*|/\*[\s\S]*?\*/)*+"


def _quoted(quote: str) -> str:
    return rf"{quote}(?:[^{quote}\\\n]+|{quote}{quote}|{_ESCAPE})*+{quote}"


def _list_of(item: str) -> str:
    return rf"\[[ \t\n]*+{item}(?:[ \t\n]*+,[ \t\n]*+{item})*+[ \t\n]*+\]"


# A table of small integers is one token, which `json` reads twenty times faster than the grammar would.
_ROW = _list_of(r"-?(?:0|[1-9][0-9]{0,17})")

_KINDS = {
    "word": r"[^\W\d]\w*",
    "integers": f"{_ROW}|{_list_of(_ROW)}",
    "punctuation": r"[()\[\]{},|]",
    "end": r"\.(?=\s|%|\Z)",
    "character": rf"0'(?:{_ESCAPE}|''|[^\\\n])",
    "based": r"0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|(?:[2-9]|[12][0-9]|3[0-6])'[0-9a-zA-Z]+(?![0-9a-zA-Z]*')",
    "float": rf"{_DIGITS}(?:\.[0-9]+(?:[eE][+-]?[0-9]+|Inf|NaN)?|[eE][+-]?[0-9]+)",
    "rational": rf"{_DIGITS}r[0-9]+",
    "integer": _DIGITS,
    "open_comment": r"/\*[\s\S]*",
    "symbol": rf"[{re.escape(SYMBOL_CHARACTERS)}]+|[!;]",
    "quoted": _quoted("'"),
    "string": _quoted('"'),
    "codes": _quoted("`"),
    "open_quote": r"""['"`][^\n]*?(?=\.[ \t\r]*(?:\n|\Z)|\n|\Z)""",
    "stray": r"[\s\S]",
    "eof": r"\Z",
}

_TOKEN = pyparsing.Regex(
    _LAYOUT + "(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()) + ")",
    as_match=True,
)
_TOKEN.leave_whitespace().parse_with_tabs()

_NAMED_ESCAPES = {
    **dict(zip("abfnrtves", "\a\b\f\n\r\t\v\x1b ", strict=True)),
    **{character: character for character in "\\'\"`"},
    "\n": "",
    "\r": "",
    "c": "",
}

_STRAY_HINTS = {
    "≤": "=<",
    "≥": ">=",
    "≠": "\\=",
    "\u2212": "-",
    "\u2013": "-",
    "\u00d7": "*",
    "\u2018": "'",
    "\u2019": "'",
    "“": '"',
    "”": '"',
}


class Token(NamedTuple):
    """`kind` is name, quoted, variable, number, integers, string, codes, punctuation, end, eof or error.

    An error's `value` says what is wrong. `spaced` is whether layout comes just before the token.
    """

    kind: str
    value: Any
    start: int
    end: int
    spaced: bool


class _BadToken(Exception):
    pass


def tokenize(text: str) -> Iterator[Token]:
    """Every character of `text` is layout or in some token; the last token is eof."""
    position = 0
    for results, _, _ in _TOKEN.scan_string(text, always_skip_whitespace=False):
        match = results[0]
        kind = match.lastgroup
        start, end = match.span(kind)
        if kind == "eof":
            break
        try:
            kind, value = _meaning(kind, match[kind])
        except _BadToken as fault:
            kind, value = "error", str(fault)
        yield Token(kind, value, start, end, start > position)
        position = end
    yield Token("eof", None, position, position, True)


def _meaning(kind: str, text: str) -> tuple[str, Any]:
    if kind == "word":
        return ("variable" if text[0] == "_" or text[0].isupper() else "name"), sys.intern(text)
    if kind == "punctuation" or kind == "end":
        return kind, text
    if kind == "integers":
        return kind, make_list([make_list(item) if type(item) is list else item for item in json.loads(text)])
    if kind == "symbol":
        return "name", sys.intern(text)
    if kind in ("quoted", "string", "codes"):
        return kind, _unescape(text[1:-1], text[0])
    if kind == "open_comment":
        raise _BadToken("this comment has no closing */")
    if kind == "open_quote":
        raise _BadToken(f"this text has no closing {text[0]} on its line")
    if kind == "stray":
        hint = f"; type {_STRAY_HINTS[text]} instead" if text in _STRAY_HINTS else ""
        raise _BadToken(f"the character {text!r} can only stand inside quotes{hint}")
    return "number", _number(kind, text)


def _number(kind: str, text: str) -> int | float | Fraction:
    if kind == "integer":
        return parse_integer(text.replace("_", ""))
    if kind == "float":
        if text.endswith(("Inf", "NaN")):
            return float(text[-3:])
        if float(text) == float("inf"):
            raise _BadToken("this number is too large for a float")
        return float(text)
    if kind == "rational":
        numerator, denominator = map(parse_integer, text.replace("_", "").split("r"))
        if not denominator:
            raise _BadToken("a rational cannot have 0 as its denominator")
        return tidy(Fraction(numerator, denominator))
    if kind == "character":
        character = _unescape(text[2:], "'")
        if len(character) != 1:
            raise _BadToken("expected one character after 0'")
        return ord(character)
    base, _, digits = text.rpartition("'")
    try:
        return int(digits, int(base or 0))
    except ValueError:
        raise _BadToken(f"{digits} is not a number in base {base}") from None


def parse_integer(digits: str) -> int:
    """Python refuses to convert more than a few thousand digits; GMP does not."""
    if len(digits) < 600:
        return int(digits)
    import gmpy2

    return int(gmpy2.mpz(digits))


def _unescape(text: str, quote: str) -> str:
    if "\\" not in text:
        return text.replace(quote * 2, quote)
    return re.sub(f"{_ESCAPE}|{quote}{quote}", _escaped, text)


def _escaped(match: re.Match[str]) -> str:
    text = match[0]
    if text[0] != "\\":
        return text[0]
    if text[1] in _NAMED_ESCAPES:
        return _NAMED_ESCAPES[text[1]]
    if text[1] in "01234567":
        code = int(text.strip("\\"), 8)
    elif text[1] in "xuU" and len(text) > 2:
        code = int(text[2:].rstrip("\\"), 16)
    else:
        raise _BadToken(f"{text} is not an escape sequence; write \\\\ for a backslash")
    if code > sys.maxunicode or 0xD800 <= code <= 0xDFFF:
        raise _BadToken(f"{text} is not a character")
    return chr(code)
