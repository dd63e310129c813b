"""The values that an answer has on its criteria."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hclp.engine.terms import Number, is_ground
from hclp.values import Value, value_of

if TYPE_CHECKING:
    from hclp.hierarchy.hierarchy import Notes


@dataclass(frozen=True)
class Criterion:
    """`order` is min, max, listed or partial. Less `rank` is better; a partial order gives none."""

    name: str
    value: Value
    order: str
    rank: Number | None


def criteria_in(note: Notes) -> Iterator[Criterion]:
    from hclp.api.wishes import determined
    from hclp.model import statements
    from hclp.stores.expressions import is_arithmetic
    from hclp.stores.rationals import number

    for stated in note.hierarchy.trade_offs:
        if isinstance(stated, statements.StatedCriterion):
            subjects, sign = note.instance(stated.subjects), stated.ranking.sign
            if sign and not is_ground(subjects) and is_arithmetic(subjects[1]):
                subjects = ("", determined(note, subjects[1]), *subjects[2:])
            value, rank = subjects[1], None
            if stated.worse is None and is_ground(subjects) and (not sign or is_arithmetic(value)):
                real = stated.ranking.rank(subjects).real
                rank = real if isinstance(real, int | float) else number(real)
                value = rank * sign if sign else value
            order = "partial" if stated.worse is not None else {1: "min", -1: "max", 0: "listed"}[sign]
            yield Criterion(stated.name, value_of(value, {}), order, rank)
