"""Programs and queries.

>>> import hclp
>>> program = hclp.loads("tea(Cups) :- required Cups =< 3, strong Cups = 5, weak Cups = 2.")
>>> [str(answer) for answer in program.query("tea(Cups)")]
['Cups = 2.']
"""

from __future__ import annotations

import os
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import count

from hclp.answer import Answer, answer_text, given_up
from hclp.engine.diagnosis import LIMITS, diagnosed
from hclp.engine.errors import Halt, PrologError, Stopped
from hclp.engine.machine import Machine, Proof, Task
from hclp.engine.terms import is_compound
from hclp.exceptions import Error, Halted, LoadError, QueryError
from hclp.hierarchy.best import Searches
from hclp.hierarchy.options import Options
from hclp.library import loading, new_machine
from hclp.library.environment import Environment
from hclp.messages import error_text, warning_text
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import newest_first
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source
from hclp.syntax.tokens import tokenize


@contextmanager
def _running(machine: Machine, task: Task, failure: type[Error]) -> Iterator[None]:
    """Run as `task`, turning the engine's exceptions into the public ones."""
    outer = machine.switch(task)
    try:
        yield
    except (PrologError, *LIMITS) as raised:
        raise failure(error_text(machine, diagnosed(raised, (_running,)))) from None
    except Halt as halt:
        raise Halted(halt.status) from None
    finally:
        machine.switch(outer)


class Program:
    """Clauses and declarations, and the engine that runs them. Two programs share nothing.

    `on_warning` is given each warning as text; by default it goes to `warnings.warn`.
    """

    def __init__(self, *, on_warning: Callable[[str], object] = warnings.warn) -> None:
        self._machine = machine = new_machine()
        self._texts = count(1)

        def warn(warning: object) -> None:
            on_warning(warning_text(machine, warning))

        machine.warn = warn

    def load(self, path: str | os.PathLike[str]) -> None:
        """Add a file's clauses, in place of those it gave before. After a `LoadError` nothing has changed."""
        with _running(self._machine, Task(), LoadError):
            loading.load_file(self._machine, os.fspath(path))

    def loads(self, text: str, *, name: str = "text") -> None:
        """Add clauses from a text, which messages will call `name`."""
        with _running(self._machine, Task(), LoadError):
            loading.load(self._machine, Source(text, name), f"text {next(self._texts)}")

    def query(
        self,
        goal: str,
        *,
        comparator: str | None = None,
        solver: str | None = None,
        search: str | None = None,
        consistency: str | None = None,
        preferred: str | None = None,
        time_limit: float | None = None,
        trace: Callable[[str], object] | None = None,
        catch_ctrl_c: bool = False,
    ) -> Query:
        """The best answers of `goal`, found as they are asked for.

        `trace` is given each step as a line. With `catch_ctrl_c`, which only the main thread may ask
        for, Ctrl-C during the search acts as `Query.interrupt`; a second one raises as usual.
        """
        chosen = {
            "comparator": comparator,
            "solver": solver,
            "search": search,
            "consistency": consistency,
            "preferred": preferred,
            "time_limit": time_limit,
        }
        task = Task()
        with _running(self._machine, task, QueryError):
            options = Options()
            for name, value in chosen.items():
                options = options if value is None else options.with_option((name, value))
            return Query(self._machine, task, goal, options, trace, catch_ctrl_c)

    def fresh_line(self) -> None:
        """End the line on standard output, if the program has written part of one."""
        sink = self._machine.shared(Environment).standard_output
        if sink.column:
            sink.write("\n")


class Query:
    """An iterator over answers. Asking for one may raise `QueryError` or `Halted`.

    `stopped` becomes "time_limit" or "interrupt" if a search was cut short, so that answers may be
    missing; with no answers and `stopped` set, the goal is not known to be false.
    """

    def __init__(
        self,
        machine: Machine,
        task: Task,
        goal: str,
        options: Options,
        trace: Callable[[str], object] | None,
        catch_ctrl_c: bool,
    ) -> None:
        self._machine, self._task = machine, task
        self._catch_ctrl_c = catch_ctrl_c
        self._has_answered = False
        self._environment = environment = machine.shared(Environment)
        read = Reader(Source(goal, "query"), environment.operators, machine.flags).read_only_term()
        term = read.term[1] if is_compound(read.term, "?-", 1) else read.term
        self._shown = [name for name in read.variables if not name.startswith("_")]
        self._template = ("values", *(read.variables[name] for name in self._shown))
        searches = machine.local(Searches)
        searches.options = options
        if trace is not None:
            from hclp.tracing import WrittenTrace

            searches.trace = WrittenTrace(environment, {v: name for name, v in read.variables.items()}, trace)
        self._proof: Proof | None = Proof(machine, ("$query", term, self._template))
        self._idle_since = time.monotonic()

    @property
    def stopped(self) -> str | None:
        return self._task.limits.unproven

    @property
    def finished(self) -> bool:
        """Whether it is known, without searching, that no answer is left."""
        return self._proof is None

    @property
    def statistics(self) -> dict[str, float]:
        """The ``nodes``, ``checks`` and ``seconds`` of the searches over finite domains so far."""
        return asdict(self._task.limits.effort)

    def interrupt(self) -> None:
        """Stop soon, with the best answer so far. A signal handler or another thread may call it."""
        self._task.limits.interrupted = True

    def report(self) -> str:
        """What `hclp run` prints after the last answer: ``false.``, why it stopped, or nothing."""
        if self.stopped is not None:
            cause = "the time limit" if self.stopped == "time_limit" else "an interrupt"
            rest = (
                "there may be other answers"
                if self._has_answered
                else "no answer was found, but there may be one"
            )
            return f"% stopped by {cause}; {rest}\n"
        return "false.\n" if self.finished and not self._has_answered else ""

    def _on_ctrl_c(self, *_: object) -> None:
        if self._task.limits.interrupted:
            raise KeyboardInterrupt
        self.interrupt()

    def __iter__(self) -> Query:
        return self

    def __next__(self) -> Answer:
        proof, self._proof = self._proof, None
        if proof is None:
            raise StopIteration
        limits = self._task.limits
        limits.idle += time.monotonic() - self._idle_since
        answer = None
        with _running(self._machine, self._task, QueryError):
            handler = signal.signal(signal.SIGINT, self._on_ctrl_c) if self._catch_ctrl_c else None
            try:
                if proof.advance():
                    answer = self._answer()
                    self._proof = proof if proof.may_have_more else None
            except Stopped as stop:
                limits.unproven = stop.reason
            finally:
                self._environment.output = self._environment.standard_output
                if handler is not None:
                    signal.signal(signal.SIGINT, handler)
        self._idle_since = time.monotonic()
        if answer is None:
            raise StopIteration
        self._has_answered = True
        return answer

    def _answer(self) -> Answer:
        machine, environment = self._machine, self._environment
        valuations = machine.local(Searches).answer or snapshot(self._template).projected(machine.poll)
        notes = list(newest_first(machine.local(Searches).notes))[::-1]
        return Answer(
            answer_text(environment, self._shown, valuations),
            tuple(given_up(environment, soft) for note in notes for soft in note.given_up),
            self.stopped is None,
            any(note.by_planner_alone for note in notes),
        )


def load(path: str | os.PathLike[str]) -> Program:
    """The program in a file."""
    program = Program()
    program.load(path)
    return program


def loads(text: str) -> Program:
    """The program in a text."""
    program = Program()
    program.loads(text)
    return program


def is_complete(text: str) -> bool:
    """Whether a text ends with a full stop that is outside quotes and comments, so that it can be read."""
    tokens = list(tokenize(text))
    return len(tokens) > 1 and tokens[-2].kind == "end"
