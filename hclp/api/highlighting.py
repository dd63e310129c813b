"""The tokens of a text, for an editor."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from hclp.syntax import tokens
from hclp.syntax.operators import Operators

_COMMENT = re.compile(r"%[^\n]*|/\*[\s\S]*?\*/")
_IN_TABLE = re.compile(r"(?P<number>-?\d+)|(?P<punctuation>\S)")
_KINDS = {"codes": "string"}


@dataclass(frozen=True)
class Token:
    """A stretch of text.

    `kind` is atom, quoted, variable, number, string, punctuation, operator, level, comment, end or error.
    """

    kind: str
    start: int
    end: int


def tokens_of(text: str, operators: Operators) -> Iterator[Token]:
    """Whatever is between them is white space."""
    found, position, has_label = list(tokens.tokenize(text)), 0, False
    for token, following in pairwise(found):
        yield from _comments(text, position, token.start)
        position = token.end
        if token.kind == "integers":
            for match in _IN_TABLE.finditer(text, token.start, token.end):
                yield Token(str(match.lastgroup), *match.span())
            continue
        kind = _KINDS.get(token.kind, token.kind)
        if kind == "error" and text.startswith("/*", token.start):
            kind = "comment"
        elif kind == "name":
            is_label = operators.is_level(token.value) or (has_label and token.value in ("weight", "named"))
            is_call = following.kind == "punctuation" and following.value == "(" and not following.spaced
            if is_label and _may_be_operand(following, operators):
                kind = "level"
            else:
                is_operator = token.value in operators and not (is_call and token.value.isidentifier())
                kind = "operator" if is_operator else "atom"
        has_label = kind == "level" or (has_label and kind != "end")
        yield Token(kind, token.start, token.end)
    yield from _comments(text, position, len(text))


def _comments(text: str, start: int, end: int) -> Iterator[Token]:
    return (Token("comment", *match.span()) for match in _COMMENT.finditer(text, start, end))


def _may_be_operand(token: tokens.Token, operators: Operators) -> bool:
    if token.kind == "punctuation":
        return token.value in "([{"
    return token.kind != "end" and not (token.kind == "name" and token.value in operators.infix)


def is_complete(text: str) -> bool:
    """Whether a text ends with a full stop that is outside quotes and comments, so that it can be read."""
    found = list(tokens.tokenize(text))
    return len(found) > 1 and found[-2].kind == "end"
