"""The score of an answer, from the hierarchies that it rests on, and as a user is shown it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import reduce

from hclp.engine.terms import Number
from hclp.hierarchy.hierarchy import Notes
from hclp.model.comparators import BY_NAME, Score
from hclp.model.distances import NONE, UNIT, Distance
from hclp.model.problem import Wish
from hclp.stores.rationals import ONE, number


def shown_amount(entry: Distance, sign: int) -> Number:
    """What is infinitesimal is left out. What a stopped search did not reach is infinite."""
    return math.inf if abs(entry.real) == math.inf else number(ONE * sign * entry.real)


def shown_totals(comparator: str, score: Score) -> list[Number]:
    return [shown_amount(entry, 1 if BY_NAME[comparator].counts_violations else -1) for entry in score]


def scoring(notes: Sequence[Notes]) -> list[Notes]:
    """The hierarchies that make an answer's score: its own if that has soft constraints, else inner ones."""
    scored = [note for note in notes if note.hierarchy.soft]
    if scored and not scored[-1].is_inner:
        return scored[-1:]
    return [note for note in scored if note.comparator is scored[-1].comparator]


def weight_of(wishes: Iterable[Wish], levels: int) -> Score:
    """A local comparator has no total, so the weight that is given up stands in for it."""
    return BY_NAME["unsatisfied_weight"].score((NONE,) * levels, ((wish, UNIT) for wish in wishes))


def total_of(notes: Sequence[Notes]) -> Score:
    comparator, levels = notes[-1].comparator, notes[-1].hierarchy.levels
    notes = [note for note in notes if note.hierarchy.levels == levels]
    if comparator.is_local:
        return weight_of((note.hierarchy.soft[n] for note in notes for n in note.unmet), len(levels))
    return tuple(
        reduce(comparator.total, entries) for entries in zip(*(note.score for note in notes), strict=True)
    )
