"""The trampoline: it runs frames, backtracks, wakes constraints, and unwinds on an exception."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from hclp.engine.cells import with_cells
from hclp.engine.codegen import Frame, Step, variables_in
from hclp.engine.database import Database
from hclp.engine.diagnosis import LIMITS, diagnosed
from hclp.engine.errors import PrologError, Stopped, existence_error, is_instantiation_error, resource_error
from hclp.engine.limits import Limits
from hclp.engine.memory import Gauge
from hclp.engine.modules import Predicate
from hclp.engine.terms import Place, Term, Var, new_var
from hclp.engine.trail import FEW_ENTRIES, Trail

Service = TypeVar("Service")

_BURST = (None,) * 500
_SHORT_TRAIL = 20_000
_SECONDS_BETWEEN_MEMORY_CHECKS = 0.05

DEFAULT_FLAGS: dict[str, Term] = {
    "double_quotes": "string",
    "stack_limit": 1 << 30,
    "unknown": "error",
}


@dataclass
class Task:
    """The state of one query, kept here while the machine runs another."""

    trail: list[Any] = field(default_factory=list)
    choices: list[tuple[int, Frame]] = field(default_factory=list)
    recorded: Any = None
    services: dict[Any, Any] = field(default_factory=dict)
    limits: Limits = field(default_factory=Limits)
    warnings: set[tuple[str, Place | None]] = field(default_factory=set)
    memory: Gauge = field(default_factory=Gauge)
    # What an explanation is made from, while one is being recorded.
    journal: Any = None
    # Told of every few hundred steps, and of each labelled goal.
    on_burst: Callable[[], None] | None = None
    on_statement: Callable[[], None] | None = None
    # The options of the query that a folding works for.
    options: Any = None
    # Told of each labelled goal, inside a loop that would lose it.
    watch: Callable[[Term], None] | None = None
    # Whether a term has variables that wait for the wishes to be solved.
    awaits_wishes: Callable[[Term], bool] | None = None
    # The head of the clause whose wishes a meta-call is stating, and the generators of its loops.
    origin: Term = None
    # Whether b_setval/2 has been called, whose values no other task sees.
    has_own_globals: bool = False


class _Outcome(Exception):
    """Raised by the frames at the two ends of a proof, so that the trampoline tests nothing."""


def _solved(frame: Frame) -> Frame:
    raise _Outcome(True)


def _exhausted(frame: Frame) -> Frame:
    raise _Outcome(False)


def is_proof_start(frame: Frame) -> bool:
    """Whether a choice point's frame is the first of a `Proof`."""
    return frame[0] is _exhausted


def retry(frame: Frame) -> Frame:
    machine: Machine = frame[1]
    return machine.fail()


def guard_failed(frame: Frame) -> Frame:
    """Marks the choice point of a `control.Guard`, which an exception stops at."""
    following: Frame = frame[1].on_failure()
    return following


class Machine(Trail):
    """One program's engine.

    `choices` holds choice points ``(trail mark, frame to run instead)``. `woken` holds goals that a
    pending call wants run, and `cleanups` those owed because a choice point was cut.
    `recorded` is the newest soft constraint of the derivation; the engine
    only needs to know when it changes.

    The machine only runs frames, and is given what makes them: `linker` gives each predicate its first
    entry, and `call_later` is the step of a frame ``(call_later, machine, goal, continuation)``.
    """

    def __init__(self, linker: Callable[[Machine], Callable[[Predicate], Step]], call_later: Step) -> None:
        super().__init__()
        self.call_later = call_later
        self.choices: list[tuple[int, Frame]] = []
        self.woken: list[Term] = []
        self.cleanups: list[Term] = []
        self.recorded: Any = None
        self.task = Task()
        self.makes_cells = False
        self.started = time.time()
        # Counted a burst at a time.
        self.steps = 0
        self.flags = dict(DEFAULT_FLAGS)
        self.warn: Callable[[Term], None] = lambda warning: None
        self.database = Database(linker(self))
        self._occurs_check = "false"
        self._interposed: Step | None = None
        self._services: dict[Any, Any] = {}
        self._tidy_at = _SHORT_TRAIL
        self._next_memory_check = 0.0

    def reconfigure(self) -> None:
        """The flags may have changed, and compiled code has occurs_check built in."""
        setting = self.flags.get("occurs_check", "false")
        if setting != self._occurs_check:
            self._occurs_check = setting
            self.check_occurs(setting)
            self.database.relink(library_too=True)

    def shared(self, service: Callable[[Machine], Service]) -> Service:
        """The program's one instance of `service`."""
        if service not in self._services:
            self._services[service] = service(self)
        instance: Service = self._services[service]
        return instance

    def local(self, service: Callable[[Machine], Service]) -> Service:
        """The current query's one instance of `service`."""
        services = self.task.services
        if service not in services:
            services[service] = service(self)
        instance: Service = services[service]
        return instance

    def switch(self, task: Task) -> Task:
        """Take up another query, and return the one put aside. Generated code holds the two lists."""
        previous = self.task
        if task is not previous:
            previous.trail, previous.choices = self.trail[:], self.choices[:]
            previous.recorded = self.recorded
            previous.memory.pause()
            self.trail[:], self.choices[:], self.recorded = task.trail, task.choices, task.recorded
            task.trail, task.choices = [], []
            self.pending.clear()
            self.woken.clear()
            self.task = task
        return previous

    def fail(self) -> Frame:
        """`undo` is written out here, which saves a call on every backtrack."""
        mark, frame = self.choices.pop()
        trail = self.trail
        if len(trail) > mark + FEW_ENTRIES:
            self.undo(mark)
        while len(trail) > mark:
            entry = trail.pop()
            if type(entry) is Var:
                entry.ref = None
            else:
                entry[0](*entry[1:])
        return frame

    def alternatives(self, targets: tuple[Term, ...], rows: Iterator[Any], continuation: Frame) -> Frame:
        """Unify `targets` with each row in turn. Looking one row ahead leaves no choice after the last."""
        row = next(rows, None)
        return self.fail() if row is None else self._next_row((None, targets, row, rows, continuation))

    def _next_row(self, frame: Frame) -> Frame:
        _, targets, row, rows, _ = frame
        continuation: Frame = frame[4]
        following = next(rows, None)
        if following is not None:
            self.choices.append((len(self.trail), (self._next_row, targets, following, rows, continuation)))
        unify = self.unify
        for target, value in zip(targets, row):  # noqa: B905
            if target is not value and not unify(target, value):
                return self.fail()
        return continuation

    def undefined(self, predicate: Predicate) -> None:
        """Raise for a call to `predicate`, unless the name has gained a meaning or such calls just fail."""
        if not self.database.resolve(predicate.indicator, predicate.module).defined:
            culprit, setting = predicate.culprit, predicate.module.unknown or self.flags["unknown"]
            if setting == "error":
                raise PrologError(("error", existence_error("procedure", culprit).term[1], culprit))
            if setting == "warning":
                self.warn(("existence_error", "procedure", culprit))

    def note_undoing(self, before: object, construct: str) -> None:
        """`construct` is about to backtrack to where `recorded` was `before`."""
        if self.recorded is not before:
            self.recorded.on_undoing(self, construct)

    def warn_once(self, warning: Term, place: Place | None = None) -> None:
        """Give a warning, unless the query has had one of its kind, and of its place."""
        if (warning[0], place) not in self.task.warnings:
            self.task.warnings.add((warning[0], place))
            self.warn(warning if place is None else ("at", warning, *place))

    @contextmanager
    def without_warnings(self) -> Iterator[None]:
        warn, self.warn = self.warn, lambda warning: None
        try:
            yield
        finally:
            self.warn = warn

    def runnable(self, term: Term) -> Term:
        """A term from outside the program's clauses, with cells if setarg/3 may have to change it."""
        return with_cells(term) if self.makes_cells else term

    def poll(self) -> None:
        """Raise `Stopped` if the work must end. Every long loop calls this."""
        self.task.limits.poll()

    def schedule(self, goal: Term) -> bool:
        """Have `goal` run before the next one."""
        self.owe(self._add_woken, goal)
        return True

    def interpose(self, step: Step) -> None:
        """Run the frame ``(step, continuation)`` before the next goal. Settling the stores skips it."""
        self.owe(self._add_step, step)

    def _add_step(self, step: Step) -> bool:
        self._interposed = step
        return True

    def _add_woken(self, goal: Term) -> bool:
        self.woken.append(goal)
        return True

    def wake_cleanups(self) -> bool:
        self.woken += self.cleanups
        self.cleanups.clear()
        return True

    def run_cleanups(self, is_unwinding: bool = False) -> None:
        """While an exception is on its way, it comes before any that a cleanup raises."""
        while self.cleanups:
            goal = self.cleanups.pop(0)
            provable(self, ("catch", goal, new_var(), "true") if is_unwinding else goal)

    def use_cells(self) -> None:
        """From now on, build terms that setarg/3 can change."""
        if not self.makes_cells:
            self.makes_cells = True
            self.database.relink(library_too=True)

    def check_limits(self) -> None:
        """As `poll`, and raise a resource error if the query has taken too much memory."""
        self.poll()
        if time.monotonic() > self._next_memory_check:
            self._next_memory_check = time.monotonic() + _SECONDS_BETWEEN_MEMORY_CHECKS
            self.task.limits.spare_bytes = spare = self.flags["stack_limit"] - self.task.memory.used()
            if spare < 0:
                self.task.memory.restart()
                raise resource_error("stack")

    def settle(self) -> bool:
        """Make the pending calls. Goals that they wake are left in `woken`."""
        pending = self.pending
        while pending:
            calls = pending[:]
            pending.clear()
            for call in calls:
                if not call[0](*call[1:]):
                    if self.task.journal is not None:
                        self.task.journal.failed()
                    pending.clear()
                    self.woken.clear()
                    return False
        return True

    def _wake(self, frame: Frame) -> Frame:
        self._interposed = None
        if not self.settle():
            return self.fail()
        if self._interposed is not None:
            frame = (self._interposed, frame)
        while self.woken:
            frame = (self.call_later, self, self.woken.pop(), frame)
        return frame

    def run(self, frame: Frame, base: int) -> bool:
        """Run until the proof whose first choice point is `choices[base]` succeeds or is exhausted."""
        pending = self.pending
        while True:
            try:
                while True:
                    for _ in _BURST:
                        if pending:
                            frame = self._wake(frame)
                        frame = frame[0](frame)
                    self._housekeeping(base)
            except _Outcome as outcome:
                return bool(outcome.args[0])
            except Stopped as stop:
                frame = self._unwind(stop, base)
            except (PrologError, *LIMITS) as raised:
                frame = self._unwind(self._diagnosed(raised, frame), base)

    def _diagnosed(self, raised: Exception, frame: Frame) -> PrologError:
        error, awaits_wishes = diagnosed(raised, frame), self.task.awaits_wishes
        if awaits_wishes is not None and self.recorded is not None and is_instantiation_error(error):
            error.is_early |= awaits_wishes(("", *frame[1:-1], *variables_in(raised.__traceback__)))
        return error

    def _unwind(self, raised: Exception, base: int) -> Frame:
        self.pending.clear()
        self.woken.clear()
        while len(self.choices) > base:
            mark, frame = self.choices.pop()
            if frame[0] is guard_failed and frame[1].active:
                self.undo(mark)
                self.run_cleanups(is_unwinding=True)
                recovery: Frame | None = frame[1].recover(raised)
                if recovery is not None:
                    return recovery
        self.undo(mark)
        self.run_cleanups(is_unwinding=True)
        raise raised from None

    def _housekeeping(self, base: int) -> None:
        self.steps += len(_BURST)
        if self.task.on_burst is not None:
            self.task.on_burst()
        if len(self.trail) > self._tidy_at:
            self._tidy_trail(base)
        self.check_limits()

    def _tidy_trail(self, base: int) -> None:
        """Drop the variables that only the trail refers to: nothing could see them being reset.

        This is what lets a deterministic loop run in constant memory without comparing the age of
        every variable that is bound. Older entries go first, and release the terms bound to them.
        """
        trail, choices = self.trail, self.choices
        probe = [Var()]
        unshared = sys.getrefcount(probe[0])
        kept = start = choices[base][0]
        for height in range(base + 1, len(choices) + 1):
            end = choices[height][0] if height < len(choices) else len(trail)
            for position in range(start, end):
                if sys.getrefcount(trail[position]) > unshared or type(trail[position]) is not Var:
                    trail[kept] = trail[position]
                    kept += 1
                if kept <= position:
                    trail[position] = None
            start = end
            if height < len(choices):
                choices[height] = (kept, choices[height][1])
        del trail[kept:]
        self._tidy_at = 2 * kept + len(choices) + _SHORT_TRAIL


class Proof:
    """The solutions of a goal, asked for from Python. Proofs nest, and must end newest first."""

    def __init__(self, machine: Machine, goal: Term) -> None:
        self._machine = machine
        self._base = len(machine.choices)
        self._mark = len(machine.trail)
        self._frame: Frame = (machine.call_later, machine, goal, (_solved,))
        machine.choices.append((self._mark, (_exhausted,)))

    def advance(self) -> bool:
        """Find the next solution, and leave its bindings in place. After False or an error, all is undone."""
        frame, self._frame = self._frame, (retry, self._machine)
        return self._machine.run(frame, self._base)

    @property
    def may_have_more(self) -> bool:
        return len(self._machine.choices) > self._base + 1

    def commit(self) -> None:
        """Keep the solution that has been found, and give up the others."""
        del self._machine.choices[self._base :]
        self._machine.run_cleanups()

    def close(self) -> None:
        """Undo the proof."""
        self.commit()
        self._machine.undo(self._mark)


def provable(machine: Machine, goal: Term) -> bool:
    proof = Proof(machine, goal)
    holds = proof.advance()
    proof.close()
    return holds
