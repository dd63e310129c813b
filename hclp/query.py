"""A query under way."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass

from hclp.answer import Answer, Origin, answer_of
from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine, Proof, Task
from hclp.exceptions import QueryError
from hclp.hierarchy.best import Searches
from hclp.library.environment import Environment
from hclp.question import Question
from hclp.running import ctrl_c_interrupts, running
from hclp.score import Score, public_score
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import newest_first


@dataclass(frozen=True)
class Progress:
    """`seconds` leaves out the time between answers. `best` is None until some hierarchy has a score."""

    seconds: float
    hierarchies: int
    best: Score | None

    def __str__(self) -> str:
        parts = [f"{self.seconds:.1f} s"]
        if self.hierarchies:
            parts.append(f"{self.hierarchies:,} {'hierarchy' if self.hierarchies == 1 else 'hierarchies'}")
        return ", ".join(parts) + ("" if self.best is None else f"; best so far: {self.best}")


class Query:
    """An iterator over answers. Asking for one may raise `QueryError` or `Halted`, which ends the query.

    `stopped` becomes "time_limit" or "interrupt" if a search was cut short, so that answers may be
    missing; with no answers and `stopped` set, the goal is not known to be false.
    """

    def __init__(
        self,
        machine: Machine,
        question: Question,
        trace: Callable[[str], object] | None = None,
        catch_ctrl_c: bool = False,
    ) -> None:
        self._machine, self._task = machine, Task()
        self._catch_ctrl_c = catch_ctrl_c
        self._asked = asked = question.fresh()
        self._shown, self._template, self._names = asked.shown, asked.template, asked.names
        self._has_answered = self._is_exhausted = False
        self._environment = machine.shared(Environment)
        with running(machine, self._task, QueryError):
            self._searches = machine.local(Searches)
            self._searches.options = asked.options
            if trace is not None:
                from hclp.tracing import WrittenTrace

                self._searches.trace = WrittenTrace(self._environment, self._names, trace)
            self._proof: Proof | None = Proof(machine, ("$query", asked.goal, self._template))
        self._started = time.monotonic()
        # None while an answer is being sought.
        self._idle_since: float | None = self._started

    @property
    def stopped(self) -> str | None:
        return self._task.limits.unproven

    @property
    def finished(self) -> bool:
        """Whether it is known, without searching, that no answer is left."""
        return self._proof is None or self._is_exhausted

    @property
    def statistics(self) -> dict[str, float]:
        """The ``nodes``, ``checks`` and ``seconds`` of the searches over finite domains so far."""
        return asdict(self._task.limits.effort)

    @property
    def progress(self) -> Progress:
        """How far the work has come. Another thread may ask while it goes on."""
        searches, best = self._searches, None
        for search in (searches.latest, searches.query):
            if search is not None and (score := search.best_score) is not None:
                best = public_score(search.options.comparator_name, search.levels, score)
        seconds = (self._idle_since or time.monotonic()) - self._started - self._task.limits.idle
        is_local = best is not None and best.comparator.startswith("locally")
        return Progress(max(seconds, 0.0), searches.hierarchies, None if is_local else best)

    def interrupt(self) -> None:
        """Stop soon, with the best answer so far. A signal handler or another thread may call it."""
        self._task.limits.interrupted = True

    def close(self) -> None:
        """Give up the answers that are left. Those that were given stay usable."""
        with running(self._machine, self._task, QueryError):
            self._refuse_if_busy()
            proof, self._proof = self._proof, None
            if proof is not None:
                proof.close()

    def __enter__(self) -> Query:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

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
        return "false.\n" if self._is_exhausted and not self._has_answered else ""

    def __iter__(self) -> Query:
        return self

    def __next__(self) -> Answer:
        limits, answer = self._task.limits, None
        with running(self._machine, self._task, QueryError):
            self._refuse_if_busy()
            if self._proof is not None and not self._is_exhausted:
                try:
                    limits.idle += time.monotonic() - (self._idle_since or 0)
                    self._idle_since = None
                    with ctrl_c_interrupts(limits, self._catch_ctrl_c):
                        answer = self._advance(self._proof)
                except Stopped as stop:
                    limits.unproven = stop.reason
                except KeyboardInterrupt:
                    limits.unproven = "interrupt"
                    raise
                finally:
                    self._environment.output = self._environment.standard_output
                    self._idle_since = time.monotonic()
                    if answer is None:
                        self._proof = None
        if answer is None:
            raise StopIteration
        self._has_answered = True
        return answer

    def _refuse_if_busy(self) -> None:
        if self._idle_since is None:
            raise QueryError("error: a query cannot be advanced or closed by a function that it is calling")

    def _advance(self, proof: Proof) -> Answer | None:
        if not proof.advance():
            self._is_exhausted = True
            return None
        machine, searches = self._machine, self._searches
        assert searches.query is not None
        valuations = searches.answer or snapshot(self._template).projected(machine.poll)
        notes = tuple(newest_first(searches.notes))[::-1]
        origin = Origin(
            machine, self._names, notes, searches.query.options.comparator_name, searches.query.levels
        )
        answer = answer_of(origin, self._shown, valuations, self.stopped is None)
        self._is_exhausted = not proof.may_have_more
        return answer
