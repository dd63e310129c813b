"""Cutting what is typed into entries. A command ends with its line, and a query with its full stop."""

from __future__ import annotations

import re
from collections.abc import Callable

from hclp import Program, Token

_COMMAND = re.compile(r":(?:[a-zA-Z]|\?)")
# As Python and shells take them, with no full stop. The error for them says how to leave.
_LEAVING = re.compile(r"(quit|exit)(?:\(\)\.?)?[ \t\r]*(?=\n|\Z)")
# Between entries: layout, comments, and a ; that was meant for a query that had no more answers.
_BETWEEN = re.compile(r"(?:[\s\ufeff]+|%[^\n]*|/\*.*?\*/|;[ \t\r]*(?=\n|\Z))*", re.DOTALL)


def is_command(text: str) -> bool:
    return _COMMAND.match(text.lstrip()) is not None


def words(program: Program, text: str) -> list[Token]:
    return [token for token in program.tokens(text) if token.kind != "comment"]


def spelling(program: Program, text: str) -> str:
    """`text` without layout, comments or a leading ``?-``."""
    return "".join(text[token.start : token.end] for token in words(program, text)).removeprefix("?-")


def bare_goal(program: Program, text: str) -> str:
    """`text` without a leading ``?-``, its full stop, or the comments around it."""
    tokens = words(program, text)
    if tokens and tokens[-1].kind == "end":
        del tokens[-1]
    if tokens and text[tokens[0].start : tokens[0].end] in ("?-", ":-"):
        del tokens[0]
    return text[tokens[0].start : tokens[-1].end] if tokens else ""


def first_entry(program: Program, text: str) -> tuple[str | None, str]:
    """The first entry, or None if there is no whole one, and the text that is left."""
    text = text[len(_skipped(text)) :]
    if is_command(text):
        line, _, rest = text.partition("\n")
        return line.strip(), rest
    if leaving := _LEAVING.match(text):
        return f"{leaving[1]}.", text[leaving.end() :]
    end = next((token.end for token in program.tokens(text) if token.kind == "end"), None)
    return (None, text) if end is None else (text[:end], text[end:])


def _skipped(text: str) -> str:
    match = _BETWEEN.match(text)
    return match[0] if match else ""


def is_ready(program: Program, text: str) -> bool:
    """Whether nothing in `text` is half typed."""
    entry: str | None = ""
    while entry is not None:
        entry, text = first_entry(program, text)
    return not text


class Entries:
    """`read` is given a prompt and whether an entry is under way. It returns "" at the end of the input."""

    def __init__(self, program: Program, read: Callable[[str, bool], str]) -> None:
        self._program, self._read = program, read
        self._unread = ""

    def next(self, prompt: str) -> str | None:
        """None at the end of the input. The last entry needs no full stop."""
        entry, self._unread = first_entry(self._program, self._unread)
        while entry is None:
            more = self._read(prompt, bool(self._unread))
            if not more:
                entry, self._unread = self._unread, ""
                return entry or None
            self._unread += more
            # Looking again only when it can matter keeps a long entry from taking quadratic time.
            if "." in more or "*/" in more or more == self._unread:
                entry, self._unread = first_entry(self._program, self._unread)
        return entry

    def discard(self) -> None:
        """Forget what was typed ahead."""
        self._unread = ""
