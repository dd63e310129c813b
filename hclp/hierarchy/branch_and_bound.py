"""Cutting a derivation off once the constraints that it has violated outweigh the best answer so far."""

from __future__ import annotations

from contextlib import suppress

from hclp.engine.codegen import Frame
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, is_ground, variables
from hclp.goals.purity import Purity
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.recording import Recorded, weight_of
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import Score
from hclp.model.distances import NONE, Distance
from hclp.model.kinds import Kind
from hclp.model.scalars import known_number
from hclp.stores.expressions import is_relation
from hclp.stores.rationals import Rational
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
        competition = self._competition
        gap = competition.comparator.known_distance(entry.constraint, entry.kind)
        if (
            gap is NONE
            or entry.level not in self._levels[: competition.horizon]
            or entry.kind is Kind.OBJECTIVE
        ):
            return
        if gap is not None and type(entry.constraint) is tuple and (weight := known_number(entry.weight)):
            self._count(entry, weight, gap)
        elif is_ground(entry.weight):
            self._machine.local(Suspensions).post(_Watch(self, entry))

    def judge(self, entry: Recorded) -> None:
        """Count in a relation that has become ground."""
        if (
            gap := self._competition.comparator.distance(self._machine, entry.constraint, entry.kind)
        ) != NONE:
            self._count(entry, weight_of(entry.weight), gap)

    def _count(self, entry: Recorded, weight: Rational, gap: Distance) -> None:
        competition, machine = self._competition, self._machine
        violated = competition.comparator.with_cost(
            self.violated, self._levels.index(entry.level), entry.kind, weight, gap
        )
        machine.assign(self, "violated", violated)
        best, standings = competition.best, competition.standings
        if standings is not None and self._keeps_second:
            best = standings.cutoff
        if best is not None and violated[: competition.horizon] > best[: competition.horizon]:
            machine.interpose(self._abandon)

    def _abandon(self, frame: Frame) -> Frame:
        continuation: Frame = frame[1]
        return self._machine.fail() if self.may_abandon(continuation) else continuation

    def may_abandon(self, continuation: Frame) -> bool:
        if self._chances_to_skip or self._machine.local(Suspensions).has_frozen_goals:
            self._chances_to_skip = max(self._chances_to_skip - 1, 0)
            return False
        safe, depth = self._machine.shared(Purity).can_skip(continuation, self._end, self._goal)
        if safe:
            self._trace.abandoned()
            self._competition.has_relied = True
            if self._competition.standings is not None:
                self._competition.standings.pass_over(self._competition.least_after(self.violated))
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
