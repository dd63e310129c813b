"""Cutting a derivation off once the constraints that it has violated outweigh the best answer so far."""

from __future__ import annotations

from contextlib import suppress

from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, is_ground, variables
from hclp.goals.purity import Purity
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.recording import Recorded, weight_of
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import Score
from hclp.model.distances import NONE
from hclp.model.problem import Wish
from hclp.stores.expressions import is_relation
from hclp.stores.suspensions import Suspension, Suspensions


class Bound:
    """`violated`, which is trailed, is the least score that the current derivation can still have.

    `end` is the frame that follows the goal. Only relations are watched: trying a goal might have effects.
    """

    def __init__(
        self,
        machine: Machine,
        competition: Competition,
        levels: tuple[str, ...],
        goal: Term,
        end: Frame,
        trace: Trace,
        keeps_second: bool,
    ) -> None:
        self.violated: Score = (NONE,) * len(levels)
        self._machine = machine
        self._competition = competition
        self._levels = levels
        self._goal, self._end = goal, end
        self._trace = trace
        self._keeps_second = keeps_second
        # After a look that found skipping unsafe, some chances are let go, so that looking stays cheap.
        self._chances_to_skip = 0

    def watch(self, entry: Recorded) -> None:
        if is_ground(entry.weight) and entry.level in self._levels:
            self._machine.local(Suspensions).post(_Watch(self, entry))

    def judge(self, entry: Recorded) -> None:
        """Count in a relation that has become ground."""
        comparator = self._competition.comparator
        gap = comparator.distance(self._machine, entry.constraint)
        if gap == NONE:
            return
        soft = Wish(entry.constraint, self._levels.index(entry.level), weight_of(entry.weight), None)
        self._machine.assign(self, "violated", comparator.score(self.violated, [(soft, gap)]))
        best, standings = self._competition.best, self._competition.standings
        if standings is not None and self._keeps_second:
            best = standings.cutoff
        if best is not None and self.violated > best:
            self._machine.schedule(("$abandon", self))

    def may_abandon(self, continuation: Frame) -> bool:
        if self._chances_to_skip or self._machine.local(Suspensions).has_frozen_goals:
            self._chances_to_skip = max(self._chances_to_skip - 1, 0)
            return False
        safe, depth = self._machine.shared(Purity).can_skip(continuation, self._end, self._goal)
        if safe:
            self._trace.abandoned()
            if self._competition.standings is not None:
                self._competition.standings.pass_over(self.violated)
        else:
            self._chances_to_skip = depth // 16
        return safe


class _Watch(Suspension):
    """Waits for a soft constraint to be ground. It is no constraint itself, so it has no goal."""

    def __init__(self, bound: Bound, entry: Recorded) -> None:
        super().__init__(None)
        self._bound, self._entry = bound, entry

    def subject(self) -> Term:
        return ("", *variables(self._entry.constraint))

    def attempt(self, machine: Machine) -> bool | None:
        constraint = self._entry.constraint
        if not is_relation(constraint):
            return True
        if not is_ground(constraint):
            return None
        # An error is raised again, with its place, if the derivation succeeds.
        with suppress(PrologError):
            self._bound.judge(self._entry)
        return True


@control("$abandon")
def _abandon(machine: Machine, bound: Bound, continuation: Frame) -> Frame:
    return machine.fail() if bound.may_abandon(continuation) else continuation
