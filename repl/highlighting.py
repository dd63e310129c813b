"""Colours for what is being typed, from the program's own tokenizer."""

from __future__ import annotations

import re
from collections.abc import Callable

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from hclp import Program

from .commands import COMMANDS, Argument
from .entries import is_command

# Only the terminal's own sixteen colours, which suit its background.
STYLE = Style.from_dict(
    {
        "prompt": "bold",
        "hint": "ansibrightblack",
        "hclp.command": "bold ansiblue",
        "hclp.level": "bold ansimagenta",
        "hclp.variable": "ansicyan",
        "hclp.number": "ansiyellow",
        "hclp.string": "ansigreen",
        "hclp.quoted": "ansigreen",
        "hclp.comment": "ansibrightblack",
        "hclp.error": "ansired",
        "hclp.end": "bold",
        "matching-bracket.cursor": "noinherit underline",
        "matching-bracket.other": "noinherit bold underline",
    }
)


def fragments(program: Program, text: str) -> StyleAndTextTuples:
    """All of `text`, in order, each piece with its style."""
    pieces: StyleAndTextTuples = []
    if is_command(text) and (head := re.match(r"\s*:(\S*)", text)):
        pieces.append(("class:hclp.command", head[0]))
        text, command = text[head.end() :], COMMANDS.get(head[1])
        if command is None or command.argument is not Argument.GOAL:
            return [*pieces, ("", text)]
    position = 0
    for token in program.tokens(text):
        pieces += [
            ("", text[position : token.start]),
            (f"class:hclp.{token.kind}", text[token.start : token.end]),
        ]
        position = token.end
    return [*pieces, ("", text[position:])]


class Highlighter(Lexer):
    def __init__(self, program: Program) -> None:
        self._program = program

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines = list(split_lines(fragments(self._program, document.text)))
        return lambda number: lines[number] if number < len(lines) else []
