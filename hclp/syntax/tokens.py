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
from functools import cache
from typing import Any, NamedTuple

import pyparsing

from hclp.engine.numerics import tidy
from hclp.engine.terms import Number, Term, make_list
from hclp.faults import first_of

SYMBOL_CHARACTERS = "+-*/\\^<>=~:.?@#&$"

# Python counts superscripts and fractions as letters, and combining accents and vowel signs as none.
_RAISED = r"\xb2\xb3\xb9\xbc-\xbe\u2070-\u2079"
_MARKS = r"\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0981-\u0e4e\u3099\u309a"
_INVISIBLE = r"\xad\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufeff\ufffd"
WORD = rf"[^\W\d{_RAISED}](?:[^\W{_RAISED}]+|[{_MARKS}])*+"
SYMBOL = rf"(?:[{re.escape(SYMBOL_CHARACTERS)}]|[^\x00-\x9f\w\s\u2018-\u201f{_INVISIBLE}{_MARKS}])++"
LAYOUT = r"(?:\s+|%[^\n]*|/\*[\s\S]*?\*/)*+"
END = r"\.(?=\s|%|\Z)"

_ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|c\s*|\r?\n[ \t]*|[\s\S])"
_ISO_TEXT = r"""(?:[^\\\x00-\x1f]|\\(?:x[0-9a-fA-F]+\\|[0-7]+\\|[abfnrtv\\'"`\n]))*+"""
_ISO_NUMBER = rf"0'(?:''|(?!'){_ISO_TEXT})|0[xob][0-9a-fA-F]+|[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+|Inf|NaN)?)?"
_DIGITS = r"[0-9]++(?:_\s*+[0-9]++|[ ][0-9]{3}(?![0-9]))*+"


def _list_of(item: str) -> str:
    return rf"\[[ \t\n]*+{item}(?:[ \t\n]*+,[ \t\n]*+{item})*+[ \t\n]*+\]"


# A table of small integers is one token, which `json` reads twenty times faster than the grammar would.
_ROW = _list_of(r"-?(?:0|[1-9][0-9]{0,17})")


@cache
def _grammar(one_line: bool) -> pyparsing.Regex:
    def quoted(quote: str) -> str:
        line_end = r"\n" if one_line else ""
        return rf"{quote}(?:[^{quote}\\{line_end}]+|{quote}{quote}|{_ESCAPE})*+{quote}"

    def based(letter: str, digits: str) -> str:
        return f"0{letter}[{digits}]++(?:_[{digits}]++)*+"

    kinds = {
        "word": WORD,
        "integers": f"{_ROW}|{_list_of(_ROW)}",
        "punctuation": r"[()\[\]{},|]",
        "end": END,
        "character": rf"0'(?:{_ESCAPE}|''|[^\\\n])",
        "based": f"{based('x', '0-9a-fA-F')}|{based('o', '0-7')}|{based('b', '01')}"
        "|(?:[2-9]|[12][0-9]|3[0-6])'[0-9a-zA-Z]++(?!')",
        "float": rf"{_DIGITS}(?:\.[0-9]++(?:[eE][+-]?[0-9]+|Inf|NaN)?|[eE][+-]?[0-9]+)",
        "rational": rf"{_DIGITS}r[0-9]+",
        "integer": _DIGITS,
        "open_comment": r"/\*[\s\S]*",
        "symbol": f"{SYMBOL}|[!;]",
        "quoted": quoted("'"),
        "string": quoted('"'),
        "codes": quoted("`"),
        "open_quote": r"""['"`][^\n]*?(?=\.[ \t\r]*+(?:\n|\Z)|\n|\Z)""",
        "stray": r"[\s\S]",
        "eof": r"\Z",
    }
    alternatives = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
    return pyparsing.Regex(f"{LAYOUT}(?:{alternatives})", as_match=True)


_NAMED_ESCAPES = {
    **dict(zip("abfnrtves", "\a\b\f\n\r\t\v\x1b ", strict=True)),
    **{character: character for character in "\\'\"`"},
    "\n": "",
    "\r": "",
    "c": "",
}


class Token(NamedTuple):
    """`kind` is name, quoted, variable, number, integers, string, codes, punctuation, end, eof or error.

    An error's `value` is a `BadToken`. `spaced` is whether layout comes just before the token.
    """

    kind: str
    value: Any
    start: int
    end: int
    spaced: bool


class BadToken(Exception):
    """`kind` names the fault as SWI-Prolog does. One that is `unfinished` might be mended by more text."""

    def __init__(self, complaint: str, kind: Term = "illegal_number", unfinished: bool = False) -> None:
        super().__init__(complaint)
        self.kind, self.unfinished = kind, unfinished


def tokenize(text: str, position: int = 0, *, one_line: bool = False, iso: bool = False) -> Iterator[Token]:
    """Every character from `position` on is layout or in some token; the last token is eof.

    With `one_line`, quoted text ends with its line.
    """
    # `scan_string` cannot start in the middle of a text, which the reader does after each plain fact.
    parse, new = _grammar(one_line or iso).parseImpl, tuple.__new__
    while True:
        end, match = parse(text, position)
        kind = match.lastgroup
        if kind == "eof":
            break
        start, value = match.start(kind), match[kind]
        if kind == "word":
            kind, value = ("variable" if is_variable_name(value) else "name"), sys.intern(value)
        elif kind != "punctuation" and kind != "end":
            try:
                if iso:
                    _refuse_extensions(kind, value)
                kind, value = _meaning(kind, value)
            except BadToken as fault:
                kind, value = "error", fault
        yield new(Token, (kind, value, start, end, start > position))
        position = end
    yield Token("eof", None, position, position, True)


def is_variable_name(word: str) -> bool:
    return word[0] == "_" or word[0].isupper()


def parse_number(text: str, iso: bool = False) -> Number | None:
    """The number that is the whole of `text`, with its sign if it has one."""
    start = int(text.startswith(("-", "+")))
    token = first_of(tokenize(text, start, one_line=False, iso=iso))
    if token.kind != "number" or (token.start, token.end) != (start, len(text)):
        return None
    value: Number = token.value
    return -value if text[0] == "-" else value


def _refuse_extensions(kind: str, text: str) -> None:
    if kind in ("quoted", "string", "codes") and not re.fullmatch(_ISO_TEXT, text):
        raise BadToken("ISO Prolog has no such escape or control character in quotes", "illegal_character")
    if kind in ("character", "based", "float", "integer") and not re.fullmatch(_ISO_NUMBER, text):
        raise BadToken("ISO Prolog does not write a number in this way")


def _meaning(kind: str, text: str) -> tuple[str, Any]:
    if kind == "symbol":
        return "name", sys.intern(text)
    if kind == "integers":
        return kind, make_list([make_list(item) if type(item) is list else item for item in json.loads(text)])
    if kind in ("quoted", "string", "codes"):
        return kind, unescape(text[1:-1], text[0])
    if kind == "open_comment":
        raise BadToken("this comment has no closing */", "end_of_file_in_block_comment", unfinished=True)
    if kind == "open_quote":
        complaint = f"this text has no closing {text[0]} on its line"
        raise BadToken(complaint, ("end_of_file_in_quoted", text[0]), unfinished=True)
    if kind == "stray":
        if not text.isprintable():
            raise BadToken(f"the character U+{ord(text):04X} does not show; delete it", "illegal_character")
        raise BadToken(f"the character {text!r} can only stand inside quotes", "illegal_character")
    return "number", _number(kind, text)


def _number(kind: str, text: str) -> Number:
    if kind == "character":
        character = unescape(text[2:], "'")
        if len(character) != 1:
            raise BadToken("expected one character after 0'")
        return ord(character)
    text = "".join(text.replace("_", "").split())
    if kind == "integer":
        return parse_integer(text)
    if kind == "float":
        if text.endswith(("Inf", "NaN")):
            return float(text[-3:])
        if float(text) == float("inf"):
            raise BadToken("this number is too large for a float", "float_overflow")
        return float(text)
    if kind == "rational":
        numerator, denominator = map(parse_integer, text.split("r"))
        if not denominator:
            raise BadToken("a rational cannot have 0 as its denominator")
        return tidy(Fraction(numerator, denominator))
    base, _, digits = text.rpartition("'")
    try:
        return parse_integer(digits, int(base)) if base else int(digits, 0)
    except ValueError:
        raise BadToken(f"{digits[:40]} is not a number in base {base}") from None


def parse_integer(digits: str, base: int = 10) -> int:
    """Python refuses to convert more than a few thousand digits; GMP does not."""
    if len(digits) < 600:
        return int(digits, base)
    import gmpy2

    return int(gmpy2.mpz(digits, base))


def unescape(text: str, quote: str) -> str:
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
        complaint = f"{text} is not an escape sequence; write \\\\ for a backslash"
        raise BadToken(complaint, ("undefined_char_escape", text[1]))
    if code > sys.maxunicode or 0xD800 <= code <= 0xDFFF:
        raise BadToken(f"{text[:40]} is not a character", "illegal_character_code")
    return chr(code)
