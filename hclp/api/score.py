"""A score as the user sees it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from hclp.engine.terms import Number
from hclp.syntax.spelling import number_text

if TYPE_CHECKING:
    from hclp.hierarchy.hierarchy import Notes
    from hclp.model import comparators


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


def public_score(comparator: str, levels: Sequence[str], score: comparators.Score) -> Score:
    """What is infinitesimal is left out. A level that a stopped search did not reach is infinite."""
    from hclp.stores.rationals import number

    amounts = (math.inf if entry.real == math.inf else number(abs(entry.real)) for entry in score)
    return Score(comparator, dict(zip(levels, amounts, strict=True)))


def scoring(notes: Sequence[Notes]) -> list[Notes]:
    """The hierarchies that make an answer's score: its own if that has soft constraints, else inner ones."""
    scored = [note for note in notes if note.hierarchy.soft]
    if scored and not scored[-1].is_inner:
        return scored[-1:]
    return [note for note in scored if note.comparator == scored[-1].comparator]


def total_of(notes: Sequence[Notes]) -> comparators.Score:
    """A local comparator has no total, so the weight that is given up stands in for it."""
    from hclp.model.comparators import BY_NAME
    from hclp.model.distances import NONE, UNIT

    is_local = notes[-1].comparator.startswith("locally")
    comparator = BY_NAME["unsatisfied_weight" if is_local else notes[-1].comparator]
    total: comparators.Score = (NONE,) * len(notes[-1].hierarchy.levels)
    for note in notes:
        if note.hierarchy.levels != notes[-1].hierarchy.levels:
            continue
        if is_local:
            total = comparator.score(total, ((note.hierarchy.soft[n], UNIT) for n in note.unmet))
        else:
            total = tuple(map(comparator.total, total, note.score))
    return total


def score_of(notes: Sequence[Notes], comparator: str, levels: Sequence[str]) -> Score:
    """That of the answer with these notes. The rest describe a query with no soft constraints."""
    scored = scoring(notes)
    if not scored:
        return Score(comparator, dict.fromkeys(levels, 0))
    return public_score(scored[-1].comparator, scored[-1].hierarchy.levels, total_of(scored))
