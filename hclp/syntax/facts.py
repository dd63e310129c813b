"""A short cut past the grammar for plain facts, of which a data file may hold millions.

A fact is plain if it has no comments, no operator but the ``-`` of pairs, and only the
commonest escapes. Whatever is not recognised here is left to the grammar, so this need only never be wrong.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from operator import call
from sys import intern
from typing import Any

from hclp.engine.terms import NIL, String, Term, Var, make_list, new_var
from hclp.faults import first_of
from hclp.syntax.marks import MARKED_ANYWHERE, MARKED_INSIDE
from hclp.syntax.operators import Operators
from hclp.syntax.tokens import END, LAYOUT, unescape

_GAP = r"[ \t\r\n]*+"
_NAME = r"[a-z][a-zA-Z0-9_]*+"
_INTEGER = r"-?[0-9]{1,99}+"
_VARIABLE = r"[A-Z_][a-zA-Z0-9_]*+"
_NO_QUOTE = "(?!['\"])"


def _escaped_text(quote: str) -> str:
    return rf"(?:[^{quote}\\\n]|{quote}{quote}|\\['\"\\nt])*+"


# For each kind of constant: the quote around it, its text, and what makes the term of that text.
_CONSTANTS: tuple[tuple[str, str, Callable[[str], Term]], ...] = (
    ("", _NAME, intern),
    ("", r"-?[0-9]{1,99}+\.[0-9]++(?:[eE][+-]?[0-9]{1,2}+)?", float),
    ("", _INTEGER, int),
    ("'", r"[^'\\\n]*+", intern),
    ('"', r'[^"\\\n]*+', String),
    ("'", _escaped_text("'"), lambda text: unescape(text, "'")),
    ('"', _escaped_text('"'), lambda text: String(unescape(text, '"'))),
)
_CONSTANT = "|".join(f"{quote}{text}{quote}{_NO_QUOTE}" for quote, text, _ in _CONSTANTS)
_GROUPS = [f"{quote}({text}){quote}{_NO_QUOTE}" for quote, text, _ in _CONSTANTS]
# Only for speed: integers that another follows, which the general pattern would take one at a time.
_LEADING_INTEGERS = rf"(?:{_INTEGER}, ?(?=-?[0-9]))*+"
_FACT = re.compile(
    rf"{LAYOUT}({_NAME})\("
    rf"((?:{_GAP}(?:(?:{_NAME}\(|\[(?!\])){_GAP})*+{_LEADING_INTEGERS}"
    rf"(?:{_CONSTANT}|{_VARIABLE}|\[\])(?:{_GAP}[)\]])*+{_GAP}(?:[,|]|-(?!-)|(?=\.)))++)"
    rf"(?<=\)){END}"
)
# A minus is an operator where it follows an operand, which is where the last part ended.
_INFIX = rf"(?<=[\w'\")\]]){_GAP}(-)"
_INTEGER_LIST = rf"\[({_INTEGER}(?:, ?{_INTEGER})*+)\]"
_PART = re.compile(
    "|".join([rf"({_NAME})\(", _INFIX, _INTEGER_LIST, *_GROUPS, f"({_VARIABLE})", r"(\[\]|[\[\])|])"])
)
_FIRST_CONSTANT = 4
_MARK = _PART.groups
_MINUS, _BAR = object(), object()
# A shape gets a pattern of its own after this many facts in a row, which pays for compiling it.
_RUN = 64
_WIDEST_SHAPE = 40


@lru_cache(maxsize=64)
def _pattern(name: str, kinds: tuple[int, ...]) -> re.Pattern[str]:
    arguments = f"{_GAP},{_GAP}".join(_GROUPS[kind] for kind in kinds)
    return re.compile(rf"\s*+({name})\({arguments}\){END}")


class PlainFacts:
    """The facts of one text. A name that the parser might mark is never read here."""

    def __init__(self, text: str, operators: Operators) -> None:
        self._text = text
        self._operators = operators
        self._shape: tuple[str, tuple[int, ...]] = ("", ())
        self._run = 0
        self._table: tuple[str, re.Pattern[str], list[Callable[[str], Term]]] | None = None

    def at(self, position: int) -> tuple[Term, int, int, list[tuple[str, Var]]] | None:
        """The next fact, if it is plain, with its start, its end, and each use of a variable."""
        if self._table is not None:
            name, pattern, makers = self._table
            match = pattern.match(self._text, position)
            if match is not None and name not in self._operators.levels:
                return tuple(map(call, makers, match.groups())), match.start(1), match.end(), []
        match = _FACT.match(self._text, position)
        uses: list[tuple[str, Var]] = []
        term = match and self._built(match.start(1), match.end(), uses)
        return (term, match.start(1), match.end(), uses) if match and term else None

    def _built(self, start: int, end: int, uses: list[tuple[str, Var]]) -> Term | None:
        # An open list begins with None, and an open compound with its name.
        outer: list[list[Any]] = []
        parts: list[Any] = []
        kinds = []
        named: dict[str, Var] = {}
        has_pairs, bars = False, 0
        for match in _PART.finditer(self._text, start, end):
            group: int = match.lastindex or 0
            text = match[group]
            kinds.append(group - _FIRST_CONSTANT)
            if not outer and parts:
                return None
            if group == 1 or (text == "[" and group == _MARK):
                if text in (MARKED_INSIDE if outer else MARKED_ANYWHERE) or text in self._operators.levels:
                    return None
                outer.append(parts)
                parts = [intern(text) if group == 1 else None]
            elif group == 2:
                parts.append(_MINUS)
                has_pairs = True
            elif group == 3:
                parts.append(make_list(list(map(int, text.split(",")))))
            elif group == _MARK - 1:
                if text == "_" or text not in named:
                    named[text] = new_var()
                parts.append(named[text])
                uses.append((text, named[text]))
            elif group < _MARK:
                parts.append(_CONSTANTS[group - _FIRST_CONSTANT][2](text))
            elif text == NIL:
                parts.append(NIL)
            elif text == "|":
                parts.append(_BAR)
                bars += 1
            elif (text == "]") == (parts[0] is None):
                if has_pairs and not (parts := self._paired(parts)):
                    return None
                if text == ")":
                    term = tuple(parts)
                elif parts[-2] is _BAR:
                    term, bars = make_list(parts[1:-2], parts[-1]), bars - 1
                else:
                    term = make_list(parts[1:])
                parts = outer.pop()
                parts.append(term)
            else:
                return None
        if outer or bars:
            return None
        if not has_pairs:
            self._note((parts[0][0], tuple(kinds[1:-1])))
        return parts[0]

    def _paired(self, parts: list[Any]) -> list[Any]:
        """`parts` with each minus applied; none if it is not the usual one, or is beside an operator."""
        operators, paired = self._operators, list[Any]()
        rest = iter(parts)
        for part in rest:
            if part is _MINUS:
                part = ("-", paired.pop(), first_of(rest))
                for side in part[1:]:
                    if type(side) is str and (side in operators or operators.is_level(side)):
                        return []
            paired.append(part)
        return paired if operators.infix.get("-") == (500, "yfx") else []

    def _note(self, shape: tuple[str, tuple[int, ...]]) -> None:
        self._run = self._run + 1 if shape == self._shape else 1
        self._shape = name, kinds = shape
        if self._run == _RUN and len(kinds) <= _WIDEST_SHAPE and set(kinds) <= set(range(len(_CONSTANTS))):
            self._table = name, _pattern(name, kinds), [intern, *(_CONSTANTS[kind][2] for kind in kinds)]
