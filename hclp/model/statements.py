"""What a derivation says about criteria, attributes and utilities, as plain data."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from hclp.engine.terms import Place, Term
from hclp.model.rankings import Ranking

INACTIVE = "inactive"


class StatedCriterion(NamedTuple):
    """Under a partial order, `worse` gives the keys below each `listed` value, and `ranking` has no rows."""

    subjects: Term
    name: str
    ranking: Ranking
    worse: Mapping[Hashable, frozenset[Hashable]] | None = None
    listed: Sequence[Term] = ()
    place: Place | None = None

    @property
    def sign(self) -> int:
        """1 for min, -1 for max, and 0 for any other order."""
        return self.ranking.sign if len(self.subjects) == 2 else 0

    @property
    def scale(self) -> object:
        """Equal for criteria whose ranks can be compared."""
        return self.worse, frozenset(order.sign for _, order in self.ranking.rows)


class Importance(NamedTuple):
    more: tuple[str, ...]
    less: tuple[str, ...]
    subjects: Term = ("",)
    place: Place | None = None


class Balance(NamedTuple):
    names: tuple[str, ...]
    subjects: Term = ("",)
    place: Place | None = None


class Attribute(NamedTuple):
    subjects: Term
    place: Place | None = None


class Activation(NamedTuple):
    """`subjects` holds the attribute, and then the terms that must have the `values`."""

    subjects: Term
    values: Sequence[Term]
    place: Place | None = None


class Incompatibility(NamedTuple):
    subjects: Term
    values: Sequence[Term]
    place: Place | None = None


class Utility(NamedTuple):
    """`worth` gives, by the key of a `listed` value, a number or a tuple of basic quantities."""

    subjects: Term
    worth: Mapping[Hashable, Term]
    listed: Sequence[Term]
    # What magnitudes/1 had declared.
    relations: tuple[tuple[str, str, str], ...]
    place: Place | None = None


# In each of them, `subjects` is a compound that holds all its variables.
Statement: TypeAlias = (
    StatedCriterion | Importance | Balance | Attribute | Activation | Incompatibility | Utility
)
