"""A score as the user sees it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING

from hclp.engine.terms import Number
from hclp.syntax.spelling import number_text

if TYPE_CHECKING:
    from hclp.hierarchy.hierarchy import Notes
    from hclp.model import comparators
    from hclp.model.distances import Distance
    from hclp.model.problem import Wish


class Score(Mapping[str, Number]):
    """The `comparator`'s total for each soft level, strongest first.

    Under the ``satisfied_*`` comparators it is what is satisfied, and more is better. Under the others
    it is what is violated, and less is better.
    """

    def __init__(self, comparator: str, amounts: Mapping[str, Number]) -> None:
        self._comparator = comparator
        self._amounts = dict(amounts)

    @property
    def comparator(self) -> str:
        return self._comparator

    def __getitem__(self, level: str) -> Number:
        return self._amounts[level]

    def __iter__(self) -> Iterator[str]:
        return iter(self._amounts)

    def __len__(self) -> int:
        return len(self._amounts)

    def __repr__(self) -> str:
        return f"Score({self._comparator!r}, {self._amounts!r})"

    def __str__(self) -> str:
        return ", ".join(f"{level} {amount_text(amount)}" for level, amount in self.items())


def amount_text(amount: Number) -> str:
    return "unknown" if amount == math.inf else number_text(amount)


def public_amount(entry: Distance, sign: int = 0) -> Number:
    """Its size, unless it is a rank that has been multiplied by a `sign`."""
    from hclp.stores.rationals import ONE, number

    return (
        math.inf if entry.real == math.inf else number(ONE * (sign * entry.real if sign else abs(entry.real)))
    )


def public_score(comparator: str, levels: Sequence[str], score: comparators.Score) -> Score:
    """What is infinitesimal is left out. A level that a stopped search did not reach is infinite."""
    return Score(comparator, dict(zip(levels, map(public_amount, score), strict=True)))


def scoring(notes: Sequence[Notes]) -> list[Notes]:
    """The hierarchies that make an answer's score: its own if that has soft constraints, else inner ones."""
    scored = [note for note in notes if note.hierarchy.soft]
    if scored and not scored[-1].is_inner:
        return scored[-1:]
    return [note for note in scored if note.comparator is scored[-1].comparator]


def weight_of(wishes: Iterable[Wish], levels: int) -> comparators.Score:
    """A local comparator has no total, so the weight that is given up stands in for it."""
    from hclp.model.comparators import BY_NAME
    from hclp.model.distances import NONE, UNIT

    return BY_NAME["unsatisfied_weight"].score((NONE,) * levels, ((wish, UNIT) for wish in wishes))


def total_of(notes: Sequence[Notes]) -> comparators.Score:
    comparator, levels = notes[-1].comparator, notes[-1].hierarchy.levels
    notes = [note for note in notes if note.hierarchy.levels == levels]
    if comparator.is_local:
        return weight_of((note.hierarchy.soft[n] for note in notes for n in note.unmet), len(levels))
    return tuple(
        reduce(comparator.total, entries) for entries in zip(*(note.score for note in notes), strict=True)
    )


def score_of(notes: Sequence[Notes], comparator: str, levels: Sequence[str]) -> Score:
    """That of the answer with these notes. The rest describe a query with no soft constraints."""
    scored = scoring(notes)
    if not scored:
        return Score(comparator, dict.fromkeys(levels, 0))
    return public_score(scored[-1].comparator.name, scored[-1].hierarchy.levels, total_of(scored))
