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
    it is what is violated, and less is better. Objectives count in either, so a total may be negative.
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
    from hclp.hierarchy.scores import shown_totals

    return Score(comparator, dict(zip(levels, shown_totals(comparator, score), strict=True)))


def score_of(notes: Sequence[Notes], comparator: str, levels: Sequence[str]) -> Score:
    """That of the answer with these notes. The rest describe a query with no soft constraints."""
    if not any(note.hierarchy.soft for note in notes):
        return Score(comparator, dict.fromkeys(levels, 0))
    from hclp.hierarchy.scores import scoring, total_of

    scored = scoring(notes)
    return public_score(scored[-1].comparator.name, scored[-1].hierarchy.levels, total_of(scored))
