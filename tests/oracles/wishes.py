"""Objectives, wishes by distance, counts and conditions, read off their definitions by trying every valuation.

A constraint is its text, its truth and its distance, as functions of a valuation.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

LEVELS = ("strong", "medium", "weak", "very_weak")
WITH_TOTALS = (
    "unsatisfied_weight",
    "unsatisfied_count",
    "satisfied_weight",
    "satisfied_count",
    "weighted_sum",
    "least_squares",
)
_METRIC = ("weighted_sum", "least_squares", "worst_case")


class Constraint(NamedTuple):
    text: str
    holds: Callable
    gap: Callable | None = None

    def distance(self, values):
        return 0 if self.holds(values) else self.gap(values) if self.gap else 1


class Wish(NamedTuple):
    """`kind` is plain, by_distance, minimize or maximize. An objective's `subject` is its text and value."""

    level: str
    weight: int | Fraction
    kind: str
    subject: object
    name: str

    @property
    def is_objective(self):
        return self.kind in ("minimize", "maximize")

    def cost(self, values, comparator):
        if self.is_objective:
            return self.weight * self.subject[1](values) * (1 if self.kind == "minimize" else -1)
        distance = self.subject.distance(values)
        if self.kind == "by_distance" or comparator in ("weighted_sum", "worst_case"):
            return self.weight * distance
        if comparator == "least_squares":
            return self.weight * distance**2
        weight = 1 if comparator.endswith("_count") else self.weight
        return -weight * (not distance) if comparator.startswith("satisfied") else weight * bool(distance)


def score(wishes, values, comparator):
    """Less is better."""
    totals = []
    for level in LEVELS:
        own = [wish for wish in wishes if wish.level == level and wish.weight]
        if comparator == "satisfied_best_case":
            met = [wish.weight for wish in own if wish.subject.holds(values)]
            totals.append((-max(met, default=0), -met.count(max(met, default=0))))
        else:
            costs = [wish.cost(values, comparator) for wish in own]
            totals.append((max(costs, default=0) if comparator == "worst_case" else sum(costs), 0))
    return tuple(totals)


def shown(totals, comparator):
    return [-total if comparator.startswith("satisfied") else total for total, _ in totals]


def given_up(wishes, values):
    own = (wish for wish in wishes if wish.weight and not wish.is_objective)
    return frozenset(wish.name for wish in own if not wish.subject.holds(values))


def kinds_under(comparator):
    objectives = ["minimize", "maximize"] * (comparator in WITH_TOTALS)
    return ["plain", "plain", *objectives, *["by_distance"] * (comparator in (*WITH_TOTALS, *_METRIC))]
