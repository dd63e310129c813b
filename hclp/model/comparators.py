"""The comparators: what a constraint adds to the score of its level, and how that is totalled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from hclp.engine.machine import Machine
from hclp.engine.terms import Term
from hclp.model.distances import NONE, UNIT, Distance
from hclp.model.ground import ground_distance, objective_cost
from hclp.model.kinds import Kind
from hclp.model.problem import Wish
from hclp.model.scalars import known_distance, known_number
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

    @property
    def has_total(self) -> bool:
        return self.combination in (Combination.SUM, Combination.SQUARES)

    def refuses(self, kind: Kind) -> bool:
        return not self.has_total and (
            kind is Kind.OBJECTIVE or (kind is Kind.BY_DISTANCE and not self.is_metric)
        )

    def measures(self, wish: Wish) -> bool:
        """Whether its distance counts, if it has one."""
        return self.is_metric if wish.kind is Kind.COMPARED else wish.is_priced

    def combined(self, before: Distance, gap: Distance, wish: Wish) -> Distance:
        """What a part's violations cost with one more. Only a metric comparator's are its score."""
        if self.is_metric:
            return self.total(before, self._cost(wish.kind, wish.weight, gap))
        return before.plus(gap.times(wish.weight))

    def weight(self, soft: Wish) -> Rational:
        return soft.weight if self.is_weighted or soft.is_priced else ONE

    def _cost(self, kind: Kind, weight: Rational, gap: Distance) -> Distance:
        if kind is Kind.COMPARED or kind is Kind.WHOLE or self.is_local:
            return self.cost(weight if self.is_weighted else ONE, gap)
        return _weighted(weight, gap)

    def known_distance(self, constraint: Term, kind: Kind) -> Distance | None:
        """None if it takes more than a glance."""
        if kind is not Kind.OBJECTIVE:
            return known_distance(constraint, self.is_metric or kind is Kind.BY_DISTANCE)
        value = known_number(constraint[1])
        return None if value is None else Distance(value if constraint[0] == "=<" else -value)

    def distance(self, machine: Machine, constraint: Term, kind: Kind) -> Distance:
        """That of a ground constraint."""
        if type(constraint) is tuple and (gap := self.known_distance(constraint, kind)) is not None:
            return gap if gap is NONE or gap is UNIT else gap.times(ONE)
        if kind is Kind.OBJECTIVE:
            return objective_cost(constraint)
        is_metric = self.is_metric or kind is Kind.BY_DISTANCE
        return ground_distance(constraint, is_metric, lambda plain: holds(machine, plain, trial=False))

    def score(self, start: Score, judged: Iterable[tuple[Wish, Distance]]) -> Score:
        """`start` with more constraints counted in."""
        entries = list(start)
        for soft, gap in judged:
            entries[soft.level] = self.total(entries[soft.level], self._cost(soft.kind, soft.weight, gap))
        return tuple(entries)

    def with_cost(self, start: Score, level: int, kind: Kind, weight: Rational, gap: Distance) -> Score:
        """As `score`, for one constraint."""
        entry = self.total(start[level], self._cost(kind, weight, gap))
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


def for_distances(comparator: Comparator, wishes: Sequence[Wish]) -> tuple[Comparator, Sequence[Wish]]:
    """A part with an objective or a wish by distance is a sum of distances, of which some are 0 or 1."""
    if comparator.is_metric or not any(wish.is_priced for wish in wishes):
        return comparator, wishes
    return BY_NAME["weighted_sum"], [
        own if own.is_priced else own._replace(kind=Kind.WHOLE) for own in wishes
    ]
