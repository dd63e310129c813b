"""What the REPL remembers, and how it answers a query."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any

import hclp
from hclp import Answer, Program, Query

from .consoles import Console, Wish
from .entries import bare_goal
from .settings import Settings

if TYPE_CHECKING:
    from .live import LiveHierarchy

Working = Callable[[Query | Program | None], AbstractContextManager[None]]


def source_file(path: str) -> str:
    return next((path + ending for ending in ("", ".hclp", ".pl") if os.path.isfile(path + ending)), path)


@dataclass
class Asked:
    """A query. `answer` is the last one shown, and `front` has those with criteria.

    The answers that are `waiting` will be shown together, in one table.
    """

    goal: str
    query: Query
    answer: Answer | None = None
    front: list[Answer] = field(default_factory=list)
    waiting: list[Answer] = field(default_factory=list)
    is_exhausted: bool = False


@dataclass
class Session:
    """`subject` is what `:why` and `:graph` are about. `trace` is calls, hierarchies or off.

    `wanted` has every file that the user has asked to load, whether or not that went well.
    """

    program: Program
    console: Console
    settings: Settings
    working: Working
    live: LiveHierarchy | None = None
    subject: Asked | LiveHierarchy | None = None
    trace: str = "off"
    wanted: list[str] = field(default_factory=list)

    def show(self, text: str) -> None:
        self.program.fresh_line()
        self.console.show(text)

    def remark(self, line: str) -> None:
        self.show(f"% {line}\n")

    def load_missing(self) -> None:
        """make/0 knows only of the files that have been loaded once."""
        for path in dict.fromkeys(map(source_file, self.wanted)):
            if os.path.isfile(path) and os.path.realpath(path) not in self.program.files:
                self.load(path)

    def load(self, path: str) -> None:
        self.wanted.append(path)
        with self.working(self.program):
            self.program.load(path, **self.settings.options)

    def answer(self, text: str, trace: str | None = None, *, only_first: bool = False) -> Asked:
        """Show the answers of a query for as long as they are wanted."""
        with self._query(text, trace or self.trace) as query:
            self.subject = None
            asked = Asked(bare_goal(self.program, text), query)
            try:
                self._converse(asked, only_first)
            finally:
                self._show_waiting(asked)
        return asked

    def _query(self, text: str, trace: str) -> Query:
        if trace == "calls":
            self.program.query(text)  # A syntax error is reported in the text as it was typed.
            tokens = self.program.tokens(text)
            names = dict.fromkeys(
                text[token.start : token.end] for token in tokens if token.kind == "variable"
            )
            pairs = ", ".join(f"'{name}' = {name}" for name in names if name != "_")
            text = f"system:call_traced(({bare_goal(self.program, text)}), [variable_names([{pairs}])])"
        return self.program.query(
            text,
            **self.settings.options,
            trace=self.remark if trace == "hierarchies" else None,
            explain=self.settings.explain or "auto",
            catch_ctrl_c=True,
        )

    def _show_waiting(self, asked: Asked) -> None:
        waiting, asked.waiting, settings = asked.waiting, [], self.settings
        look: dict[str, Any] = {"digits": settings.digits, "full": settings.full}
        for answer in waiting if settings.format == "text" else ():
            self.show(answer.report(**look))
        if waiting and settings.format == "table":
            self.show(hclp.Answers(waiting).report(**look))
        elif waiting and settings.format == "csv":
            answers = hclp.Answers(waiting)
            self.show((answers.to_csv(digits=settings.digits) or "true.\n") + answers.comments(**look))

    def _converse(self, asked: Asked, only_first: bool) -> None:
        query, wish = asked.query, None
        for number in count(1):
            with self.working(query):
                answer = next(query, None)
            self.subject = asked
            if answer is None:
                break
            asked.answer, asked.is_exhausted = answer, query.finished
            asked.front += [answer] if answer.criteria else []
            asked.waiting.append(answer)
            is_explained = self.settings.explain and answer.given_up
            is_page_full = wish is not Wish.ALL and not number % self.settings.answers
            if self.settings.format == "text" or is_explained or is_page_full:
                self._show_waiting(asked)
            if is_explained:
                self.explain(asked)
            if query.finished:
                break
            if only_first:
                return
            if wish is not Wish.ALL:
                wish = self.console.ask() if is_page_full else None
            if wish is Wish.STOP:
                if not self.console.is_interactive:
                    self.remark(f"stopped after {number} answer{'s' * (number > 1)}; there may be more")
                return
        self._show_waiting(asked)
        asked.is_exhausted = not query.stopped
        is_awaited = answer is None and wish is Wish.NEXT
        self.show(query.report() or ("% no more answers\n" if is_awaited else ""))
        if self.settings.explain and asked.answer is None and not query.stopped:
            self.explain(asked)

    def explain(self, asked: Asked) -> None:
        with self.working(None):
            if asked.answer is None:
                report = asked.query.explain_failure(**self.settings.effort).report(
                    digits=self.settings.digits
                )
            else:
                report = asked.answer.explain(**self.settings.effort).report(digits=self.settings.digits)
        self.show(report)
