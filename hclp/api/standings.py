"""Which derivation of a search came second. Only a search that is to be explained keeps this."""

from __future__ import annotations

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Term
from hclp.hierarchy.best_desirable import outranks
from hclp.hierarchy.initialization import Initialized
from hclp.hierarchy.solved import Solved
from hclp.hierarchy.solving import HierarchySolver
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import BY_NAME, Score
from hclp.model.distances import NONE
from hclp.model.options import Options

# Beaten hierarchies that are kept unsolved, in case one of them turns out to be second.
_MOST_WAITING = 400


def _beats(first: Solved, second: Solved) -> bool:
    return first.score < second.score or outranks(first, second)


def _number(solved: Solved) -> int:
    return solved.initialized.hierarchy.number


class Standings:
    """`pattern` holds a copy of the search's goal and of its template.

    `_leader` stands for the best hierarchies by score and key, `_second` for the best of the others.
    `_floor` is the least score that a derivation of which nothing is kept might have had.
    """

    def __init__(self, options: Options, goal: Term, template: Term) -> None:
        self.options = options
        self.pattern = copy(("", goal, template))
        # Whether every derivation has been met, and whether criteria and utilities have made their choice.
        self.is_concluded = self.has_chosen = False
        self.chosen: set[int] = set()
        self._plain = self._leaders = 0
        self._leader: Solved | None = None
        self._second: Solved | None = None
        # The leaders that criteria or utilities choose among.
        self._compared: list[Solved] = []
        self._waiting: list[Initialized] = []
        self._floor: Score | None = None

    def add_plain(self) -> None:
        """A derivation with nothing to solve, which nothing beats."""
        self._plain += 1

    def add(self, solved: Solved) -> None:
        if solved.doubt is not None or solved.stopped:
            self.pass_over(solved.initialized.potential_label_weight if solved.stopped else solved.score)
        if solved.doubt is not None:
            return
        solved, leader, second = solved._replace(parts=[]), self._leader, self._second
        if leader is None or _beats(solved, leader):
            self._leader, self._second, self._leaders, self._compared = solved, leader, 0, []
        elif _beats(leader, solved):
            is_earlier = second is not None and _number(solved) < _number(second)
            if second is None or _beats(solved, second) or (is_earlier and not _beats(second, solved)):
                self._second = solved
            return
        elif (not solved.key, _number(solved)) < (not leader.key, _number(leader)):
            self._leader = solved
        self._leaders += 1
        if solved.initialized.hierarchy.trade_offs:
            self._compared.append(solved)

    def add_unsolved(self, candidate: Initialized) -> None:
        """One that is known to lose."""
        if self._may_be_second(candidate.potential_label_weight):
            self._waiting.append(candidate)
        if len(self._waiting) > _MOST_WAITING:
            self._waiting.sort(key=lambda each: each.potential_label_weight)
            self.pass_over(self._waiting[_MOST_WAITING // 2].potential_label_weight)
            del self._waiting[_MOST_WAITING // 2 :]

    def pass_over(self, least: Score) -> None:
        """A derivation has gone unranked whose score is no better than this."""
        self._floor = least if self._floor is None else min(self._floor, least)

    def solve_waiting(self, machine: Machine) -> None:
        """Solve those that may be second. A stop loses none of them."""
        solver = HierarchySolver(machine, self.options, BY_NAME[self.options.comparator_name], Trace())
        self._waiting.sort(
            key=lambda each: (each.potential_label_weight, each.hierarchy.number), reverse=True
        )
        while self._waiting and self._may_be_second(self._waiting[-1].potential_label_weight):
            machine.task.limits.stop_now()
            try:
                if (solved := solver.solve(self._waiting[-1])) is not None:
                    self.add(solved)
            except PrologError:
                self.pass_over(self._waiting[-1].potential_label_weight)
            self._waiting.pop()
        self._waiting.clear()

    @property
    def _plain_lead(self) -> bool:
        return bool(self._plain) and (
            self._leader is None or self._leader.score > (NONE,) * len(self._leader.score)
        )

    @property
    def _next_best(self) -> Solved | None:
        return self._leader if self._plain_lead else self._second

    @property
    def cutoff(self) -> Score | None:
        """A derivation that scores worse than this is not second."""
        return None if self._next_best is None else self._next_best.score

    def _may_be_second(self, least: Score) -> bool:
        """Of those that tie for second place, any one will do."""
        second = self._next_best
        return second is None or least < second.score or (least == second.score and bool(second.key))

    def _outchosen(self) -> list[Solved]:
        is_known = self.has_chosen and not self._plain_lead
        return [solved for solved in self._compared if is_known and _number(solved) not in self.chosen]

    @property
    def runner_up(self) -> Solved | None:
        return min(self._outchosen(), key=_number, default=self._next_best)

    @property
    def winners(self) -> int:
        return self._plain + (0 if self._plain_lead else self._leaders - len(self._outchosen()))

    @property
    def is_complete(self) -> bool:
        """Whether `runner_up` and `winners` are proven."""
        is_open = len(self._compared) > 1 and not self.has_chosen
        unranked = [c.potential_label_weight for c in self._waiting] + [self._floor] * (
            self._floor is not None
        )
        return self.is_concluded and not is_open and not any(s and self._may_be_second(s) for s in unranked)
