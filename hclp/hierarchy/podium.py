"""The comparison between hierarchies when the N best answers are wanted."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

from hclp.engine.errors import error
from hclp.engine.machine import Machine
from hclp.hierarchy.answers import hurried_answer
from hclp.hierarchy.best_desirable import Competition, outranks
from hclp.hierarchy.hierarchy import Floor, Hierarchy
from hclp.hierarchy.initialization import Initialized
from hclp.hierarchy.ranked import ranked, wishes_given_up
from hclp.hierarchy.solved import Solved
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import BY_NAME, Score
from hclp.model.options import Options
from hclp.model.rankings import LAST


def _standing(solved: Solved) -> tuple[Score, Score]:
    """An entry that a derivation lacks comes last, and one with no entry at all is beaten by none."""
    return solved.score, solved.key and (*solved.key, LAST)


class Podium(Competition):
    """The `winners` have one answer each, and are in order.

    Once they are N, `leader` is the last of them and `best` its score. So all that cuts off a derivation
    which cannot win, cuts off one which cannot get a place.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # What tells each winner's answer from the others.
        self._identities: list[Hashable] = []

    def enter(self, hierarchy: Hierarchy, *, is_last: bool = False) -> None:
        self._unsolved.append(candidate := self._initialized(hierarchy))
        self._trace.initialized(candidate, self.comparator)
        self.is_complete = is_last
        self.best_desirable_solution()

    def has_room_for(self, solved: Solved) -> bool:
        return self.leader is None or _standing(solved) < _standing(self.leader)

    @property
    def is_settled(self) -> bool:
        last = self.leader
        is_perfect = last is not None and not last.key and self.comparator.is_unbeatable(last.score)
        return is_perfect and self.horizon is None

    def in_order(self, winners: Iterable[Solved]) -> list[Solved]:
        return list(winners)

    def forget_since(self, number: int) -> list[Solved]:
        """Their answers keep their places, and are known again."""
        self._postponed = [each for each in self._postponed if each[1] < number]
        self.is_complete = False
        return []

    def note_stop(self, reason: str, floor: Floor | None) -> None:
        self.stopped = reason
        self._floors += filter(None, [floor])

    def best_desirable_solution(self) -> None:
        while self._unsolved and self.stopped is None:
            candidate = self._unsolved[0]
            least = candidate.potential_label_weight
            if (
                self.best is None
                or least < self.best
                or (least == self.best and self.leader and self.leader.key)
            ):
                self._rank(candidate)
            del self._unsolved[0]

    def _rank(self, candidate: Initialized) -> None:
        machine, by_wishes = self._machine, self.options.differ == "given_up"
        solve = partial(self._solved, candidate)
        for solved, answer in ranked(machine, self.options, self.comparator, candidate.hierarchy, solve):
            if solved.stopped:
                self.note_stop(solved.stopped, solved.floor(self.comparator))
                answer = hurried_answer(machine, solved)
            if not self.has_room_for(solved) or (answer is None and solved.doubt is None):
                return
            if answer is None:
                self._place(solved, object())
            else:
                self._place(
                    solved, wishes_given_up(answer.notes[-1]) if by_wishes else answer.valuations.key()
                )
            if not self.has_room_for(solved):
                return

    def _solved(self, candidate: Initialized, hierarchy: Hierarchy) -> Solved | None:
        solved = self._solver.solve(candidate._replace(hierarchy=hierarchy))
        self._trace.solved(candidate, None if solved is None else solved.score)
        if solved is not None and self._solver.on_improvement is not None:
            self._solver.on_improvement(solved)
        return solved

    def _place(self, solved: Solved, identity: Hashable) -> None:
        winners, identities = self.winners, self._identities
        for other in winners[:1]:
            # It raises an error if their orders cannot be compared.
            outranks(other, solved._replace(score=other.score))
        if identity in identities:
            if _standing(winners[at := identities.index(identity)]) <= _standing(solved):
                return
            del winners[at], identities[at]
        winners.insert(at := bisect_right(winners, _standing(solved), key=_standing), solved)
        identities.insert(at, identity)
        del winners[self.options.top :], identities[self.options.top :]
        if len(winners) == self.options.top:
            self.leader, self.best = winners[-1], winners[-1].score


def competition_for(
    machine: Machine, options: Options, trace: Trace, standings: Any, horizon: int | None
) -> Competition:
    comparator = BY_NAME[options.comparator_name]
    if options.top and comparator.is_local:
        raise error(("unranked", "local"))
    return (Podium if options.top else Competition)(machine, options, comparator, trace, standings, horizon)
