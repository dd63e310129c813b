"""How far from the best an answer that is not proven may be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hclp.api.score import amount_text
from hclp.engine.terms import Number

if TYPE_CHECKING:
    from hclp.hierarchy.hierarchy import Floor, Hierarchy, Notes


@dataclass(frozen=True)
class Bound:
    """No answer is better than `limit` where this one has `found`, and none is better on anything stronger.

    That is at a `level` or, if none is in doubt, at the entry of lexicographic/1 with this `order`, from 1.
    """

    level: str | None
    order: int | None
    found: Number
    limit: Number

    def __str__(self) -> str:
        subject = self.level or f"order {self.order}"
        value = "" if self.level else f" is {amount_text(self.found)}, and"
        side = "above" if self.limit > self.found else "below"
        return f"{subject}{value} cannot be {side} {amount_text(self.limit)}"


def bound_between(comparator: str, hierarchy: Hierarchy, found: Floor, floor: Floor) -> Bound | None:
    """`found` has the score and the key of a solution."""
    from hclp.hierarchy.scores import shown_amount, shown_totals

    for level, own, least in zip(hierarchy.levels, found.score, floor.score, strict=True):
        if own != least:
            value, limit = shown_totals(comparator, (own, least))
            return None if limit == math.inf else Bound(level, None, value, limit)
    for position, (ranking, own) in enumerate(zip(hierarchy.rankings, found.key, strict=False)):
        if position == len(floor.key) or own != floor.key[position]:
            if position == len(floor.key) or not ranking.sign or math.inf == abs(own.real):
                return None
            value, limit = (shown_amount(rank, ranking.sign) for rank in (own, floor.key[position]))
            return Bound(None, position + 1, value, limit)
    return None


def bound_of(notes: Sequence[Notes]) -> Bound | None:
    """That of an answer. A stopped search whose score is no part of the answer's leaves it without one."""
    if all(note.floor is None for note in notes):
        return None
    from hclp.hierarchy.hierarchy import Floor
    from hclp.hierarchy.scores import scoring, total_of

    scored = scoring(notes) or list(notes[-1:])
    stopped = [note for note in notes if note.floor is not None]
    if not all(any(note is own for own in scored) for note in stopped):
        return None
    least = total_of([note._replace(score=note.floor.score) if note.floor else note for note in scored])
    last, floor = scored[-1], scored[-1].floor
    key = floor.key if floor is not None and len(scored) == 1 else ()
    return bound_between(
        last.comparator.name, last.hierarchy, Floor(total_of(scored), last.key), Floor(least, key)
    )
