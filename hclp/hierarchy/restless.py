"""Noticing that the derivations of a search explode, and where they might be folded.

Every search has this, so it does next to nothing until then.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from hclp.engine.builtins import control
from hclp.engine.codegen import Frame, placed
from hclp.engine.control import call_goal
from hclp.engine.copying import copy
from hclp.engine.machine import Machine, retry
from hclp.engine.origins import with_origin
from hclp.engine.terms import Term, conjunction, is_callable, operands
from hclp.stores.snapshots import Snapshot

# A search's unrest grows by one whenever it has backtracked to state a constraint again.
FIRST_LOOK = 40
# The same for solving a hierarchy, and for a burst of steps among many open choices.
_SOLVING = 4
_BURST = 0.1
_MANY_CHOICES = 6
# The search's own choice point and one more are a scan, which folding would not shorten.
SCAN = 2
_DEEPEST_UNFOLDED = 8


@dataclass(eq=False)
class Point:
    """From here a derivation runs `goal` and ends. `start` copies it, the template and the wishes so far.

    The search's state is that of the choice point at `height`. `first` numbers its first derivation.
    """

    goal: Term
    start: Snapshot | None
    height: int
    choice: Any
    first: int
    changes: int
    older: Point | None
    look_at: float
    fold: Any = None
    is_shallow: bool = False


class Restless:
    """`newest`, which is trailed, is the last point that the derivation has passed."""

    def __init__(self, machine: Machine, search: Any) -> None:
        self._machine, self._search = machine, search
        self.newest: Point | None = None
        self.unrest = 0.0
        self.look_at: float = FIRST_LOOK
        self._trail = 0

    def start(self, goal: Term, end: Frame) -> Frame:
        """The goal has a point at its start, and one after each of its goals that may have a side effect."""
        self.mark(goal, self._search.height)
        return self._staged(goal, end, _DEEPEST_UNFOLDED) or call_goal(self._machine, goal, end)

    def _staged(self, goal: Term, end: Frame, depth: int) -> Frame | None:
        from hclp.goals.purity import Purity, has_cut

        machine, purity = self._machine, self._machine.shared(Purity)
        goals = operands(goal, ",")
        if machine.makes_cells or not all(map(is_callable, goals)):
            return None
        loud = [at for at, each in enumerate(goals) if has_cut([each]) or purity.may_show(each)]
        if not loud:
            return None
        if loud[-1] < len(goals) - 1:
            rest = conjunction(goals[loud[-1] + 1 :])
            return call_goal(machine, conjunction([*goals[: loud[-1] + 1], ("$foldable", [self], rest)]), end)
        if depth and (clause := purity.only_clause(goals[-1])) is not None:
            entering = ("$entering", [self, goals[-1], clause, depth - 1])
            return call_goal(machine, conjunction([*goals[:-1], entering]), end)
        return None

    def enter(self, goal: Term, clause: Any, depth: int, end: Frame) -> Frame:
        """The body of the goal's one clause is staged as the goal was, if that gives a point."""
        machine = self._machine
        _, head, body = copy(("", clause.head, with_origin(clause.head, clause.body)))
        mark = len(machine.trail)
        ending = placed(clause.place, machine.database.user, end)
        if machine.unify(head, goal) and not machine.pending:
            return (_staging, self, body, depth, ending)
        machine.undo(mark)
        return call_goal(machine, goal, end)

    def mark(self, goal: Term, height: int) -> None:
        machine, search = self._machine, self._search
        point = Point(
            goal,
            search.copy_of(goal),
            height,
            machine.choices[height][1],
            search.derivations + 1,
            machine.database.changes + machine.database.erasures,
            self.newest,
            self.unrest + FIRST_LOOK,
        )
        machine.assign(self, "newest", point)
        self.look_at = min(self.look_at, point.look_at)

    def points(self) -> list[Point]:
        """Those that no cut has removed, oldest first."""
        found, point, choices = [], self.newest, self._machine.choices
        while point is not None:
            found += [point] * (point.height < len(choices) and choices[point.height][1] is point.choice)
            point = point.older
        return found[::-1]

    def end(self) -> None:
        """A derivation has ended, and if a point is all that it has left, it is the last."""
        choices, point = self._machine.choices, self.newest
        if point is not None and point.height > self._search.height and choices[-1][1] is point.choice:
            choices.pop()

    def note_statement(self) -> None:
        before, self._trail = self._trail, len(self._machine.trail)
        if self._trail < before:
            self._grow(1)

    def note_solving(self) -> None:
        self.unrest += _SOLVING

    def note_burst(self) -> None:
        if len(self._machine.choices) - self._search.height > _MANY_CHOICES:
            self._grow(_BURST)

    def _grow(self, amount: float) -> None:
        self.unrest += amount
        if self.unrest >= self.look_at and len(self._machine.choices) - self._search.height > SCAN:
            self._machine.schedule(("$fold", [self._search]))


def _staging(frame: Frame) -> Frame:
    restless, body, depth, ending = frame[1:]
    following: Frame = restless._staged(body, ending, depth) or call_goal(restless._machine, body, ending)
    return following


@control("$foldable", goals=(1,))
def _foldable(machine: Machine, task: list[Any], goal: Term, continuation: Frame) -> Frame:
    [restless] = task
    machine.choices.append((len(machine.trail), (retry, machine)))
    restless.mark(goal, len(machine.choices) - 1)
    return call_goal(machine, goal, continuation)


@control("$entering", effect=True)
def _entering(machine: Machine, task: list[Any], continuation: Frame) -> Frame:
    following: Frame = task[0].enter(*task[1:], continuation)
    return following


@control("$fold")
def _fold(machine: Machine, search: list[Any], continuation: Frame) -> Frame:
    following: Frame = search[0].fold(continuation)
    return following
