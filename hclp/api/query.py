"""A query under way."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NoReturn

from hclp.api.answer import Answer, Origin, WhyNot, answer_of, shortened, unfolded_text
from hclp.api.bound import Bound, bound_between
from hclp.api.explanation.editions import Edition, Editions
from hclp.api.question import Question, has_effects
from hclp.api.running import callers_own, ctrl_c_interrupts, running
from hclp.api.score import Score, public_score
from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine, Proof, Task
from hclp.engine.terms import Term
from hclp.exceptions import ExplanationError, QueryError
from hclp.hierarchy.best import Searches
from hclp.library.environment import Environment
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.suspensions import newest_first

if TYPE_CHECKING:
    from hclp.api.explanation.journal import Journal
    from hclp.api.explanation.session import Rerun
    from hclp.api.reasons import Explanation, Failure
    from hclp.hierarchy.answers import Solution
    from hclp.hierarchy.hierarchy import Notes
    from hclp.hierarchy.solved import Solved

_CAUSES = {"time_limit": "the time limit", "interrupt": "an interrupt", "memory_limit": "the memory limit"}


@dataclass(frozen=True)
class Progress:
    """`seconds` leaves out the time between answers. `best` is None until some valuation has been scored.

    `bound` is for the hierarchy that has that score, while it is being solved.
    """

    seconds: float
    hierarchies: int
    best: Score | None
    bound: Bound | None = None
    _obstacle: str | None = field(default=None, repr=False, compare=False)
    _activity: str | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        minutes, rest = divmod(int(self.seconds), 60)
        parts = [f"{minutes} min {rest} s" if minutes else f"{self.seconds:.1f} s"]
        parts += filter(None, [self._activity])
        if self.hierarchies:
            parts.append(f"{self.hierarchies:,} {'hierarchy' if self.hierarchies == 1 else 'hierarchies'}")
        parts += [f"best so far: {self.best}"] * (self.best is not None) + [str(self.bound)] * (
            self.bound is not None
        )
        return ", ".join(parts + [f"not folded: {self._obstacle}"] * (self._obstacle is not None))


def _with_best(progress: Progress, leading: Solved, name: str) -> Progress:
    from hclp.hierarchy.hierarchy import Floor
    from hclp.hierarchy.scores import weight_of
    from hclp.model.comparators import BY_NAME

    hierarchy, comparator = leading.initialized.hierarchy, BY_NAME[name]
    if comparator.is_local:
        return replace(
            progress,
            best=public_score(name, hierarchy.levels, weight_of(leading.unmet(), len(hierarchy.levels))),
        )
    bound = bound_between(name, hierarchy, Floor(leading.score, leading.key), leading.floor(comparator))
    return replace(progress, best=public_score(name, hierarchy.levels, leading.score), bound=bound)


class Inquiry:
    """What the answers of one query keep of it, in order to be explained. `seconds` is how long it has taken.

    `edition` is that of the program when it began. The explanations are imported only when one is asked for.
    """

    def __init__(self, machine: Machine, question: Question) -> None:
        self.machine, self.question = machine, question
        self.seconds = self.ranking_seconds = 0.0
        self.edition: Edition | None = None
        self.reruns: dict[str, Rerun] = {}
        # The best valuation that is no answer, or None, once it has been sought.
        self.next_best: list[Answer | None] = []
        self.recalled: dict[bytes, Any] = {}

    def ask(self, question: Question, ranks_all: bool) -> tuple[Query, Journal]:
        query = Query(self.machine, question)
        # Its answers are explained with the time that the user allows then, not with that of this run.
        query._inquiry.question = question._replace(options=self.question.options)
        query._task.limits.recalled, query._task.limits.is_repeatable = self.recalled, True
        return query, query._keep_journal(ranks_all)

    def why(self, answer: Answer, time_limit: float | None, catch_ctrl_c: bool) -> Explanation:
        from hclp.api.explanation import session, why

        return why.explanation_of(session.Session(self, time_limit, catch_ctrl_c), answer)

    def why_not(
        self,
        answer: Answer,
        goal: str,
        parameters: Mapping[str, object],
        time_limit: float | None,
        catch_ctrl_c: bool,
    ) -> WhyNot:
        from hclp.api.explanation import session, why_not

        return why_not.why_not(session.Session(self, time_limit, catch_ctrl_c), answer, goal, parameters)


class Query:
    """An iterator over answers. Asking for one may raise `QueryError` or `Halted`, which ends the query.

    `stopped` names the limit, or the interrupt, that has cut a search short, so that answers may be
    missing; with no answers and `stopped` set, the goal is not known to be false.
    """

    def __init__(
        self,
        machine: Machine,
        question: Question,
        trace: Callable[[str], object] | None = None,
        catch_ctrl_c: bool = False,
        explain: bool | Literal["auto"] = False,
        on_improvement: Callable[[Answer], object] | None = None,
    ) -> None:
        self._inquiry = Inquiry(machine, question)
        self._machine, self._task = machine, Task()
        self._task.limits.recalled = self._inquiry.recalled
        self._catch_ctrl_c = catch_ctrl_c
        self._asked = asked = question.fresh()
        self._shown, self._template, self._names = asked.shown, asked.template, asked.names
        self._has_answered = self._is_exhausted = False
        # The values of the newest answer, from when it is found until the command has its whole text.
        self._unwritten: Term = None
        self._environment = machine.shared(Environment)
        with running(machine, self._task, QueryError):
            self._searches = machine.local(Searches)
            self._searches.options = asked.options
            if on_improvement is not None:
                self._searches.on_improvement = partial(self._improved, callers_own(machine)(on_improvement))
            if trace is not None:
                from hclp.api.tracing import WrittenTrace

                self._searches.trace = WrittenTrace(
                    self._environment, self._names, callers_own(machine)(trace)
                )
            goal = machine.runnable(asked.goal)
            self._proof: Proof | None = Proof(machine, ("$query", goal, self._template))
            explain = has_effects(machine, asked.goal) if explain == "auto" else explain
        self._started = time.monotonic()
        # None while an answer is being sought.
        self._idle_since: float | None = self._started
        if explain:
            self._keep_journal(ranks_all=False)

    def __repr__(self) -> str:
        question = self._inquiry.question
        goal = self._environment.writer(names=question.names, spaced=True).text(question.goal)
        return f"<Query {shortened(goal)}: {'finished' if self.finished else 'iterate for its answers'}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Query is a search under way, and cannot be pickled; pickle list(query), or its program"
        )

    def to_frame(self, *, library: str = "pandas") -> Any:
        """The answers that are left, a row each, in a frame of pandas or polars."""
        from hclp.api.answers import Answers

        answers = Answers(self)
        if self.stopped is not None:
            # A frame has no place to say that rows may be missing.
            self._machine.warn(("table_error", ("frame_cut_short",)))
        return answers._frame(self._shown, library)

    def _keep_journal(self, ranks_all: bool) -> Journal:
        from hclp.api.explanation.journal import Journal

        self._task.journal = journal = Journal(self._machine, self._asked.variables, ranks_all)
        return journal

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
        effort = self._task.limits.effort
        return {"nodes": effort.nodes, "checks": effort.checks, "seconds": effort.seconds}

    @property
    def progress(self) -> Progress:
        """How far the work has come. Another thread may ask while it goes on."""
        searches = self._searches
        seconds = (self._idle_since or time.monotonic()) - self._started - self._task.limits.idle
        obstacle, activity = self._task.limits.effort.obstacle, self._environment.activity
        progress = Progress(max(seconds, 0.0), searches.hierarchies, None, None, obstacle, activity)
        for search in (searches.latest, searches.query):
            if search is not None and (leading := search.leading) is not None:
                progress = _with_best(progress, leading, search.options.comparator_name)
        return progress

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

    def _charge(self, seconds: float) -> None:
        """Count some of the time between answers, as the command does."""
        self._task.limits.idle -= seconds

    def _time_out(self) -> None:
        """End as if by the time limit, whatever answers are left."""
        self._task.limits.unproven = self.stopped or "time_limit"
        self.close()

    def __enter__(self) -> Query:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def report(self) -> str:
        """What `hclp run` prints after the last answer: ``false.``, why it stopped, or nothing."""
        if self.stopped is not None:
            cause = _CAUSES[self.stopped]
            rest = (
                "there may be other answers"
                if self._has_answered
                else "no answer was found, but there may be one"
            )
            obstacle = None if self._has_answered else self._task.limits.effort.obstacle
            return f"% stopped by {cause}; {rest}\n" + (f"% {unfolded_text(obstacle)}\n" if obstacle else "")
        return "false.\n" if self._is_exhausted and not self._has_answered else ""

    def explain_failure(self, *, time_limit: float | None = 10, catch_ctrl_c: bool = False) -> Failure:
        """The minimal conflicts among required constraints that left the query without an answer.

        Unless it was asked with ``explain=True``, this runs it again.
        """
        from hclp.api.explanation import conflicts, failed_goal, session

        if self._has_answered or (not self.finished and self._next(catch_ctrl_c) is not None):
            raise ExplanationError("error: the query has an answer, so there is no failure to explain")
        if not self._is_exhausted or self.stopped is not None:
            raise ExplanationError("error: the query ended before it was known to have no answer")
        work = session.Session(self._inquiry, time_limit, catch_ctrl_c)
        if self._task.journal is None and work.has_changed:
            raise ExplanationError(
                "error: the program has changed since the query began, so running it again would not show "
                "why it failed; ask it again, with explain=True if it changes the program itself"
            )
        if (journal := self._task.journal or work.journal_of_failure()) is None:
            raise ExplanationError("error: the query did not fail when it was run again")
        with work.working():
            failure = conflicts.failure_of(self._machine, journal, work.has_changed)
        if failure.conflicts or work.has_changed:
            return failure
        goal, has_effects = self._inquiry.question.fresh().goal, work.has_effects
        with work.working():
            return replace(failure, goal=failed_goal.failed_goal(self._machine, goal, has_effects))

    def __iter__(self) -> Query:
        return self

    def __next__(self) -> Answer:
        if (answer := self._next(self._catch_ctrl_c)) is None:
            raise StopIteration
        return answer

    def _next(self, catch_ctrl_c: bool) -> Answer | None:
        limits, answer = self._task.limits, None
        with running(self._machine, self._task, QueryError):
            self._refuse_if_busy()
            if self._proof is not None and not self._is_exhausted:
                self._inquiry.edition = self._inquiry.edition or self._machine.shared(Editions).current
                try:
                    limits.idle += time.monotonic() - (self._idle_since or 0)
                    self._idle_since = None
                    with ctrl_c_interrupts(limits, catch_ctrl_c):
                        answer = self._advance(self._proof)
                except Stopped as stop:
                    limits.unproven = stop.reason
                except KeyboardInterrupt:
                    limits.unproven = "interrupt"
                    raise
                finally:
                    self._environment.output = self._environment.standard_output
                    self._idle_since = time.monotonic()
                    self._inquiry.seconds = self._idle_since - self._started - limits.idle
                    if answer is None:
                        self._proof = None
        self._has_answered |= answer is not None
        return answer

    def _refuse_if_busy(self) -> None:
        if self._idle_since is None:
            raise QueryError("error: a query cannot be advanced or closed by a function that it is calling")

    def _advance(self, proof: Proof) -> Answer | None:
        self._unwritten = None
        if not proof.advance():
            self._is_exhausted = True
            return None
        machine, searches = self._machine, self._searches
        self._unwritten = (searches.answer and searches.answer.term) or self._template
        valuations = searches.answer or snapshot(self._template).projected(machine.poll)
        answer = self._answer(valuations, tuple(newest_first(searches.notes))[::-1], self.stopped is None)
        self._is_exhausted = not proof.may_have_more
        return answer

    def _improved(self, tell: Callable[[Answer], object], solution: Solution) -> None:
        with self._task.limits.suspended():
            answer = self._answer(solution.valuations, solution.notes, proven=False)
        tell(answer)

    def _answer(self, valuations: Snapshot, notes: tuple[Notes, ...], proven: bool) -> Answer:
        search = self._searches.query
        assert search is not None
        name = search.options.comparator_name
        origin = Origin(
            self._machine, self._names, notes, name, search.levels, self._inquiry, search.standings
        )
        return answer_of(origin, self._shown, valuations, proven)
