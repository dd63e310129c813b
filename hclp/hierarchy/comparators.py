"""The global comparators over satisfied and unsatisfied constraints."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from hclp.hierarchy.hierarchy import Soft
from hclp.stores.rationals import ONE, ZERO, Rational

# An entry for each level, strongest first. Less is better, so what is satisfied counts negatively.
Score: TypeAlias = tuple[Any, ...]


@dataclass(frozen=True)
class Comparator:
    """One that `counts_violations` never gives a derivation a better score for going on."""

    counts_violations: bool
    weighted: bool
    heaviest_only: bool = False

    def weight(self, soft: Soft) -> Rational:
        return soft.weight if self.weighted else ONE

    def score(self, levels: int, met: Iterable[Soft], unmet: Iterable[Soft]) -> Score:
        if self.heaviest_only:
            heaviest = [(ZERO, 0)] * levels
            for soft in met:
                weight, count = heaviest[soft.level]
                if -soft.weight <= weight:
                    heaviest[soft.level] = (-soft.weight, count - 1 if -soft.weight == weight else -1)
            return tuple(heaviest)
        totals = [ZERO] * levels
        for soft in unmet if self.counts_violations else met:
            totals[soft.level] += self.weight(soft) if self.counts_violations else -self.weight(soft)
        return tuple(totals)

    def is_unbeatable(self, score: Score) -> bool:
        return self.counts_violations and not any(score)


BY_NAME = {
    "unsatisfied_weight": Comparator(counts_violations=True, weighted=True),
    "unsatisfied_count": Comparator(counts_violations=True, weighted=False),
    "satisfied_count": Comparator(counts_violations=False, weighted=False),
    "satisfied_best_case": Comparator(counts_violations=False, weighted=False, heaviest_only=True),
    "satisfied_weight": Comparator(counts_violations=False, weighted=True),
}
