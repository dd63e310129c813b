"""A hierarchy with the optimum of each of its parts, and the score and the bound that those come to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import repeat, takewhile
from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.hierarchy.hierarchy import Floor
from hclp.hierarchy.initialization import Initialized
from hclp.model.comparators import Combination, Comparator, Score
from hclp.model.distances import NONE, UNIT, Distance
from hclp.model.parts import Part
from hclp.model.problem import Optimum, Wish, at_least
from hclp.model.rankings import UNBOUNDED, Ranking


class SolvedPart(NamedTuple):
    """`counted` holds the part's constraints that the comparator counts, in the order of the wishes."""

    part: Part
    counted: list[Wish]
    optimum: Optimum

    def met(self, positions: frozenset[int]) -> list[Wish]:
        return [soft for position, soft in enumerate(self.counted) if position in positions]

    def all_met(self, score: Score, comparator: Comparator) -> Score:
        """Costs are counted from here."""
        met = () if comparator.counts_violations else self.counted
        return comparator.score(score, ((wish, NONE) for wish in met))

    def added_to(self, score: Score, comparator: Comparator) -> Score:
        if self.optimum.costs is not None:
            return _plus(self.all_met(score, comparator), self.optimum.costs, comparator)
        gaps = (NONE if position in self.optimum.met else UNIT for position in range(len(self.counted)))
        return comparator.score(score, zip(self.counted, gaps, strict=True))


class Solved(NamedTuple):
    """With a `doubt`, `score` is only the best that the hierarchy might reach. `key` holds its ranks."""

    initialized: Initialized
    parts: list[SolvedPart]
    score: Score
    key: Score

    @property
    def doubt(self) -> PrologError | None:
        return next((part.optimum.doubt for part in self.parts if part.optimum.doubt is not None), None)

    @property
    def stopped(self) -> str | None:
        return next((part.optimum.stopped for part in self.parts if part.optimum.stopped), None)

    def unmet(self) -> list[Wish]:
        missed = (
            wish for own in self.parts for n, wish in enumerate(own.counted) if n not in own.optimum.met
        )
        return [*(wish for wish, gap in self.initialized.check if gap != NONE), *missed]

    def floor(self, comparator: Comparator) -> Floor:
        if not self.stopped:
            return Floor(self.score, self.key)
        ranks = dict(enumerate(self.key))
        for part, _, optimum in self.parts:
            if optimum.stopped:
                known = [*optimum.least.key, *repeat(UNBOUNDED, len(part.rankings))]
                ranks.update(zip((ranking.position for ranking in part.rankings), known, strict=False))
        key = tuple(takewhile(lambda rank: rank != UNBOUNDED, ranks.values()))
        return Floor(least_score(self.initialized, self.parts, comparator), key)


def _plus(score: Score, costs: Mapping[int, Distance], comparator: Comparator) -> Score:
    return tuple(comparator.total(own, costs.get(level, NONE)) for level, own in enumerate(score))


def least_score(initialized: Initialized, parts: Sequence[SolvedPart], comparator: Comparator) -> Score:
    """From what is known of the parts. Lexicographic bounds add up, as the scores do."""
    if not (comparator.has_total or comparator.combination is Combination.LARGEST):
        return initialized.potential_label_weight
    score = initialized.checked
    for part in parts:
        _, counted, optimum = part
        costs = at_least(optimum.least.costs, counted) if optimum.stopped else optimum.costs
        if costs is None:
            costs = {}
            for wish in (wish for position, wish in enumerate(counted) if position not in optimum.met):
                costs[wish.level] = costs.get(wish.level, NONE).plus(Distance(comparator.weight(wish)))
        score = _plus(part.all_met(score, comparator), costs, comparator)
    return score


def solved_from(initialized: Initialized, parts: list[SolvedPart], comparator: Comparator) -> Solved:
    score = initialized.checked
    for part in parts:
        score = part.added_to(score, comparator)
    return Solved(initialized, parts, score, _key(initialized.hierarchy.rankings, parts))


def _key(rankings: Sequence[Ranking], solved: list[SolvedPart]) -> Score:
    ranks = {
        ranking.position: rank
        for part, _, optimum in solved
        for ranking, rank in zip(part.rankings, optimum.key or repeat(UNBOUNDED), strict=False)
    }
    for ranking in rankings:
        try:
            if ranking.position not in ranks:
                ranks[ranking.position] = ranking.rank(ranking.subjects)
        except PrologError as error:
            raise PrologError(error.term, ranking.place) from None
    return tuple(ranks[position] for position in range(len(rankings)))
