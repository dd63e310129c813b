"""The work on one explanation: its time, its silence, and the further runs of the query that it needs."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Protocol

from hclp.api.answer import Answer
from hclp.api.explanation.editions import Edition, Editions
from hclp.api.explanation.journal import Journal
from hclp.api.question import Question, has_effects
from hclp.api.running import ctrl_c_interrupts, running
from hclp.engine.machine import Machine, Task
from hclp.engine.terms import Term
from hclp.exceptions import Halted, QueryError
from hclp.library.environment import Environment
from hclp.model.options import Options
from hclp.values import term_of

# Answers of a further run that are kept, since the next explanation is likely to be of one of them.
_MOST_KEPT = 1000


def _key(answer: Answer) -> Hashable:
    return answer.text, answer.given_up, tuple(answer.score.items())


class Run(Protocol):
    """What an explanation needs of a `Query`."""

    _asked: Question

    @property
    def stopped(self) -> str | None: ...

    def interrupt(self) -> None: ...

    def _next(self, catch_ctrl_c: bool) -> Answer | None: ...


class Repeatable(Protocol):
    """A query that can be asked again, and what its explanations share: see `hclp.api.query.Inquiry`."""

    machine: Machine
    question: Question
    edition: Edition | None
    seconds: float
    ranking_seconds: float
    reruns: dict[str, Rerun]
    next_best: list[Answer | None]

    def ask(self, question: Question, ranks_all: bool) -> tuple[Run, Journal]: ...


class Rerun:
    """A further run of a query, with a journal. After an `error` it gives no more answers."""

    def __init__(self, inquiry: Repeatable, question: Question, seconds: float, ranks_all: bool) -> None:
        asked = question._replace(options=replace(question.options, time_limit=seconds))
        self.query, self.journal = inquiry.ask(asked, ranks_all)
        self.error: QueryError | Halted | None = None
        self.answers: dict[Hashable, Answer] = {}

    @property
    def is_cut_short(self) -> bool:
        return self.query.stopped is not None or self.error is not None


class Session:
    """`seconds` is allowed for each stage of the work. After an interrupt, no stage gets any."""

    def __init__(self, inquiry: Repeatable, time_limit: float | None, catch_ctrl_c: bool) -> None:
        self.inquiry, self.machine = inquiry, inquiry.machine
        self._catch_ctrl_c = catch_ctrl_c
        self._is_interrupted = False
        with running(self.machine, Task(), QueryError):
            limit = math.inf if time_limit is None else term_of(time_limit, {})
            self.seconds = Options().with_option(("time_limit", limit)).time_limit or math.inf

    @cached_property
    def has_effects(self) -> bool:
        with running(self.machine, Task(), QueryError):
            return has_effects(self.machine, self.inquiry.question.goal)

    @cached_property
    def has_changed(self) -> bool:
        """Whether the program has, since the query began, in a way that the query might notice."""
        edition, goal = self.inquiry.edition, None if self.has_effects else self.inquiry.question.goal
        with running(self.machine, Task(), QueryError):
            return edition is not None and self.machine.shared(Editions).has_changed(edition, goal)

    def warn(self, warning: str) -> None:
        with running(self.machine, Task(), QueryError):
            self.machine.warn(warning)

    def announce(self) -> None:
        if self.has_effects:
            self.warn("query_runs_again")

    @contextmanager
    def _silently(self, task: Task) -> Iterator[None]:
        """The user has had the program's output and warnings once."""
        machine = self.machine
        with (
            running(machine, task, QueryError),
            machine.shared(Environment).muted(),
            machine.without_warnings(),
        ):
            yield

    @contextmanager
    def working(self) -> Iterator[None]:
        """One stage of work on the stores."""
        task = Task()
        task.limits.deadline = task.limits.clock() + self.seconds
        task.limits.interrupted = self._is_interrupted
        with self._silently(task), ctrl_c_interrupts(task.limits, self._catch_ctrl_c):
            try:
                yield
            finally:
                self.machine.undo(0)
        self._is_interrupted |= task.limits.interrupted

    def rerun(self, question: Question, seconds: float | None = None) -> Rerun:
        """It has as long as the query took, twice over, besides the time for a stage; or fewer `seconds`."""
        longest = min(self.seconds + 2 * self.inquiry.seconds, seconds or math.inf)
        return Rerun(self.inquiry, question, longest, ranks_all=False)

    @contextmanager
    def keeping_clauses(self, added: Term = "true") -> Iterator[None]:
        """What the query, or a goal `added` to it, asserts or retracts inside is put back."""
        with running(self.machine, Task(), QueryError):
            may_change = self.has_effects or has_effects(self.machine, added)
        if not may_change:
            yield
            return
        with running(self.machine, Task(), QueryError), self.machine.shared(Editions).keeping_clauses():
            yield

    def next_of(self, rerun: Rerun) -> Answer | None:
        if self._is_interrupted:
            rerun.query.interrupt()
        try:
            with self._silently(Task()):
                return rerun.query._next(self._catch_ctrl_c)
        except (QueryError, Halted) as error:
            rerun.error = error
            return None
        finally:
            self._is_interrupted |= rerun.query.stopped == "interrupt"

    def _found_again(self, name: str, answer: Answer, is_enough: Callable[[Answer], bool]) -> Answer | None:
        rerun, key = self.inquiry.reruns[name], _key(answer)
        found = rerun.answers.get(key)
        while (found is None or not is_enough(found)) and (following := self.next_of(rerun)) is not None:
            own = _key(following)
            found = following if found is None and own == key else found
            if len(rerun.answers) < _MOST_KEPT:
                rerun.answers.setdefault(own, following)
        if self._is_interrupted:
            del self.inquiry.reruns[name]
        return found

    def recorded(self, answer: Answer) -> Answer | None:
        """The same answer from a run with a journal, if it comes again."""
        if not answer.proven or self.has_changed:
            return None
        kept = self.inquiry.reruns.get("recorded")
        if kept is None or (len(kept.answers) == _MOST_KEPT and _key(answer) not in kept.answers):
            self.announce()
            self.inquiry.reruns["recorded"] = self.rerun(self.inquiry.question)
        with self.keeping_clauses():
            return self._found_again("recorded", answer, lambda found: True)

    def ranked(self, answer: Answer, seconds: float, is_ranked: Callable[[Answer], bool]) -> Answer | None:
        """The same answer from a run that goes on to rank the other derivations."""
        kept = self.inquiry.reruns.get("ranked")
        if kept is None or (kept.query.stopped and seconds > self.inquiry.ranking_seconds):
            self.inquiry.ranking_seconds = seconds
            longest = seconds + 2 * self.inquiry.seconds
            self.inquiry.reruns["ranked"] = Rerun(
                self.inquiry, self.inquiry.question, longest, ranks_all=True
            )
        return self._found_again("ranked", answer, is_ranked)

    def journal_of_failure(self) -> Journal | None:
        """None if the query does not fail again."""
        self.announce()
        rerun = self.rerun(self.inquiry.question)
        with self.keeping_clauses():
            if self.next_of(rerun) is not None or rerun.error is not None:
                return None
        rerun.journal.left_out |= rerun.is_cut_short
        return rerun.journal
