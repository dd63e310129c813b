"""Read an entry, carry it out, and go round again, whatever went wrong."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from hclp import Compound, Error, Halted, Program, QueryError

from .commands import carry_out
from .consoles import Console, PlainTerminal, ctrl_c
from .entries import Entries, bare_goal, is_command, spelling
from .session import Session, Working
from .settings import Settings

_GREETING = "% hclp. End a query with a full stop; :help lists the commands; Ctrl-D leaves.\n"
_ANSWERS_IN_A_PIPE = 10
# What other Prologs do at their top level, and this one with a command.
_HABITS = {"trace.": ":trace calls", "notrace.": ":trace off", "nodebug.": ":trace off"}


def run(files: Sequence[str], options: Mapping[str, Any], argv: Sequence[str], working: Working) -> int:
    program = Program(on_warning=lambda warning: console.complain(warning), argv=argv)
    console = _console(program)
    settings = Settings(program, options, 1 if console.is_interactive else _ANSWERS_IN_A_PIPE)
    with ctrl_c(is_heard=not console.is_interactive):
        return _Loop(Session(program, console, settings, working)).run(files)


def _console(program: Program) -> Console:
    if not sys.stdin.isatty():
        return Console()
    if not sys.stdout.isatty() or os.environ.get("TERM", "").lower() in ("dumb", "unknown"):
        return PlainTerminal()
    from .terminal import Terminal

    return Terminal(program)


def _files_in(program: Program, entry: str) -> list[str]:
    """Those that an entry such as ``[a, b].`` or ``consult(a).`` loads."""

    def path(name: object) -> str:
        if isinstance(name, Compound) and (name.name, len(name.args)) == ("/", 2):
            return "/".join(map(path, name.args))
        return os.path.expanduser(name) if isinstance(name, str) else ""

    with suppress(QueryError):
        goal = program.read(bare_goal(program, entry))
        names = goal.args[0] if isinstance(goal, Compound) and goal.name == "consult" else goal
        return list(filter(None, map(path, names if isinstance(names, list) else [names])))
    return []


class _Loop:
    def __init__(self, session: Session) -> None:
        self._session, self._console, self._program = session, session.console, session.program
        self._entries = Entries(session.program, session.console.read)

    def run(self, files: Sequence[str]) -> int:
        for file in files:
            self._attempt(partial(self._session.load, file))
        if self._console.is_interactive:
            self._session.show(_GREETING)
        while True:
            try:
                while (entry := self._entries.next("?- ")) is not None:
                    self._attempt(partial(self._carry_out, entry))
                return 0
            except KeyboardInterrupt:
                if not self._console.is_interactive:
                    raise
                self._entries.discard()

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            with ctrl_c(is_heard=True):
                action()
        except (Halted, OSError):
            raise
        except KeyboardInterrupt:
            self._entries.discard()
            self._session.remark("interrupted")
        except Exception as fault:
            self._program.fresh_line()
            # Even for a fault of our own, what was loaded and typed is worth more than a traceback.
            is_known = isinstance(fault, Error)
            self._console.complain(str(fault) if is_known else f"error: a fault in hclp itself: {fault!r}")
        self._program.fresh_line()

    def _carry_out(self, entry: str) -> None:
        spelled = "" if is_command(entry) else spelling(self._program, entry)
        if spelled in _HABITS and (spelled[:-1], 0) not in self._program.predicates(library=False):
            entry = _HABITS[spelled]
        if is_command(entry):
            carry_out(self._session, entry)
        elif spelled in ("[user].", "consult(user)."):
            self._consult_user()
        else:
            if spelled.startswith(("[", "consult(")):
                self._session.wanted += _files_in(self._program, entry)
            elif spelled == "make." and ("make", 0) not in self._program.predicates(library=False):
                self._session.load_missing()
            self._session.answer("?-" + entry[2:] if entry.startswith(":-") else entry)

    def _consult_user(self) -> None:
        """A clause that cannot be read is reported at once and left out, so that the others are not lost."""
        if self._console.is_interactive:
            self._session.remark("Type clauses. Ctrl-D or end_of_file. adds them; Ctrl-C drops them.")
        clauses, has_directive = [], False
        while (clause := self._entries.next("|: ")) is not None:
            spelled = spelling(self._program, clause)
            if spelled == "end_of_file.":
                break
            # A directive may change how the rest is read.
            has_directive |= spelled.startswith(":-")
            try:
                if not has_directive:
                    self._program.read(clause)
                clauses.append(clause)
            except QueryError as error:
                self._console.complain(str(error))
        with self._session.working(None):
            self._program.loads(
                "\n".join(clauses), name="user", time_limit=self._session.settings.options.get("time_limit")
            )
        self._session.show("true.\n")
