"""The comparators: what a constraint adds to the score of its level, and how that is totalled."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from hclp.engine.machine import Machine
from hclp.engine.terms import Term
from hclp.model.distances import NONE, UNIT, Distance
from hclp.model.ground import ground_distance
from hclp.model.problem import Wish
from hclp.model.scalars import known_distance
from hclp.stores.posting import holds
from hclp.stores.rationals import ONE, Rational

# An entry for each level, strongest first. Less is better, so what is satisfied counts negatively.
Score: TypeAlias = tuple[Distance, ...]


def _heaviest(first: Distance, second: Distance) -> Distance:
    """Entries are minus a weight, and minus the number of constraints that have it."""
    return (
        Distance(first.real, first.slight + second.slight)
        if first.real == second.real
        else min(first, second)
    )


class Combination(Enum):
    """How the wishes of one level come to a verdict, which is what a solver has to know."""

    SUM = auto()
    SQUARES = auto()
    LARGEST = auto()
    HEAVIEST_MET = auto()
    # Each wish counts by itself, so nothing is added up, and two hierarchies are never compared.
    LOCAL = auto()


@dataclass(frozen=True)
class Comparator:
    """`cost` is given a constraint's weight and its distance, which unless `is_metric` is 0 or 1.

    One that `counts_violations` never gives a derivation a better score for going on. To a local one,
    all hierarchies score the same.
    """

    name: str
    cost: Callable[[Rational, Distance], Distance]
    total: Callable[[Distance, Distance], Distance] = Distance.plus
    combination: Combination = Combination.SUM
    counts_violations: bool = True
    is_weighted: bool = True
    is_metric: bool = False

    @property
    def is_local(self) -> bool:
        return self.combination is Combination.LOCAL

    def combined(self, before: Distance, gap: Distance, weight: Rational) -> Distance:
        """What a part's violations cost with one more. Only a metric comparator's are its score."""
        return (
            self.total(before, self.cost(weight, gap)) if self.is_metric else before.plus(gap.times(weight))
        )

    def weight(self, soft: Wish) -> Rational:
        return soft.weight if self.is_weighted else ONE

    def distance(self, machine: Machine, constraint: Term) -> Distance:
        """That of a ground constraint."""
        if type(constraint) is tuple and (gap := known_distance(constraint, self.is_metric)) is not None:
            return gap if gap is NONE or gap is UNIT else gap.times(ONE)
        return ground_distance(constraint, self.is_metric, lambda plain: holds(machine, plain, trial=False))

    def score(self, start: Score, judged: Iterable[tuple[Wish, Distance]]) -> Score:
        """`start` with more constraints counted in."""
        entries = list(start)
        for soft, gap in judged:
            entries[soft.level] = self.total(entries[soft.level], self.cost(self.weight(soft), gap))
        return tuple(entries)

    def with_cost(self, start: Score, level: int, weight: Rational, gap: Distance) -> Score:
        """As `score`, for one constraint."""
        entry = self.total(start[level], self.cost(weight if self.is_weighted else 1, gap))
        return (*start[:level], entry, *start[level + 1 :])

    def is_unbeatable(self, score: Score) -> bool:
        return self.counts_violations and all(entry == NONE for entry in score)


def _weighted(weight: Rational, gap: Distance) -> Distance:
    return NONE if gap is NONE else gap.times(weight)


def _credited(weight: Rational, gap: Distance) -> Distance:
    return Distance(-weight) if gap == NONE else NONE


BY_NAME = {
    comparator.name: comparator
    for comparator in (
        Comparator("unsatisfied_weight", _weighted),
        Comparator("unsatisfied_count", _weighted, is_weighted=False),
        Comparator("satisfied_weight", _credited, counts_violations=False),
        Comparator("satisfied_count", _credited, counts_violations=False, is_weighted=False),
        Comparator(
            "satisfied_best_case",
            lambda weight, gap: Distance(-weight, -ONE) if gap == NONE else NONE,
            _heaviest,
            Combination.HEAVIEST_MET,
            counts_violations=False,
        ),
        Comparator("weighted_sum", _weighted, is_metric=True),
        Comparator(
            "least_squares",
            lambda weight, gap: gap.squared().times(weight),
            combination=Combination.SQUARES,
            is_metric=True,
        ),
        Comparator("worst_case", _weighted, max, Combination.LARGEST, is_metric=True),
        Comparator("locally_predicate", lambda weight, gap: NONE, combination=Combination.LOCAL),
        Comparator("locally_metric", lambda weight, gap: NONE, combination=Combination.LOCAL, is_metric=True),
    )
}
