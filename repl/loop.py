"""Read a query, show its answers one at a time, and go round again."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from hclp import LoadError, Program, QueryError, is_complete


class Console(Protocol):
    def read_query(self) -> str | None:
        """None at the end of the input."""

    def wants_more(self) -> bool:
        """Whether to look for another answer."""


class _Piped:
    """Input that is not a terminal. Nobody is there to ask, so each query gives a fixed number of answers."""

    MOST_ANSWERS = 10

    def __init__(self) -> None:
        self._answers = 0

    def read_query(self) -> str | None:
        self._answers, text = 0, ""
        for line in sys.stdin:
            text += line
            if is_complete(text):
                return text
        return text or None

    def wants_more(self) -> bool:
        self._answers += 1
        if self._answers == self.MOST_ANSWERS:
            print(f"% stopped after {self._answers} answers; there may be more")
        return self._answers < self.MOST_ANSWERS


def is_blank(text: str) -> bool:
    return all(not line.strip() or line.lstrip().startswith("%") for line in text.splitlines())


class Loop:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self._options = options
        self._program = Program(on_warning=complain)
        self._program.query("true", **options)  # a bad option ends the command at once

    def run(self, files: Sequence[str]) -> int:
        console = _console()
        for file in files:
            try:
                self._program.load(file)
            except LoadError as error:
                complain(str(error))
        while (text := console.read_query()) is not None:
            try:
                if not is_blank(text):
                    self._answer(text, console)
            except QueryError as error:
                self._program.fresh_line()
                complain(str(error))
            except KeyboardInterrupt:
                self._program.fresh_line()
                print("% interrupted")
            sys.stdout.flush()
        return 0

    def _answer(self, text: str, console: Console) -> None:
        query = self._program.query(text, **self._options, catch_ctrl_c=True)
        was_asked = False
        for answer in query:
            self._program.fresh_line()
            print(answer.report(), end="")
            was_asked = not query.finished and console.wants_more()
            if not was_asked:
                break
        self._program.fresh_line()
        print(query.report() or ("% no more answers\n" if was_asked else ""), end="")


def complain(message: str) -> None:
    sys.stdout.flush()
    print(message, file=sys.stderr)


def _console() -> Console:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        return _Piped()
    from .terminal import Terminal

    return Terminal(is_blank)
