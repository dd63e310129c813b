"""A Pygments lexer. Pygments finds it by an entry point, and nothing in hclp imports it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pygments import token
from pygments.lexer import Lexer

_LEVELS = re.compile(r"^:-\s*levels\(\s*\[([^\]]*)\]", re.MULTILINE)
_KINDS = {
    "atom": token.Name,
    "quoted": token.String.Symbol,
    "variable": token.Name.Variable,
    "number": token.Number,
    "string": token.String.Double,
    "punctuation": token.Punctuation,
    "end": token.Punctuation,
    "operator": token.Operator,
    "level": token.Keyword,
    "comment": token.Comment,
    "error": token.Error,
}


class HclpLexer(Lexer):
    """Prolog with labels, by hclp's own tokenizer."""

    name = "hclp"
    aliases = ["hclp"]  # noqa: RUF012
    filenames = ["*.hclp"]  # noqa: RUF012
    mimetypes = ["text/x-hclp"]  # noqa: RUF012

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        # Pygments imports every lexer that is installed, whichever it is going to use.
        from hclp.api.highlighting import tokens_of
        from hclp.syntax.operators import Operators

        operators, position = Operators(), 0
        for declared in _LEVELS.findall(text):
            operators.levels = tuple(re.findall(r"\w+", declared))
        for own in tokens_of(text, operators):
            if own.start > position:
                yield position, token.Whitespace, text[position : own.start]
            yield own.start, _KINDS[own.kind], text[own.start : own.end]
            position = own.end
        if position < len(text):
            yield position, token.Whitespace, text[position:]
