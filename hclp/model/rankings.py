"""The orders of lexicographic/1, and the rank that each gives a value."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from hclp.engine.errors import type_error
from hclp.engine.order import sort_key
from hclp.engine.terms import Place, Term
from hclp.model.distances import Distance
from hclp.stores.equal_numbers import canonical
from hclp.stores.expressions import Linearizer, Undefined, is_arithmetic, is_quantity
from hclp.stores.rationals import number

# The rank of a value that an order does not list.
LAST = Distance(math.inf)
# The rank of an expression that can be made as good as you like, or of which nothing is known.
UNBOUNDED = Distance(-math.inf, math.inf)


def value_key(value: Term, beside: Iterable[Term] | None = None) -> Hashable:
    """Equal for equal terms and equal numbers.

    An expression stands for its value `beside` listed values that are not compounds such as ``9-10``.
    """
    if (
        beside is not None
        and type(value) is tuple
        and tuple not in map(type, beside)
        and is_arithmetic(value)
    ):
        try:
            value = number(Linearizer().form(value).constant)
        except Undefined:
            return None
    return sort_key(canonical(value))


class Order(NamedTuple):
    """`sign` is 1 for min and -1 for max. If it is 0, `groups` lists equally good values, the best first."""

    sign: int
    groups: Sequence[Sequence[Term]] = ()
    positions: Mapping[Hashable, int] = {}

    def rank(self, value: Term) -> Distance:
        if not self.sign:
            position = self.positions.get(
                value_key(value, (listed for group in self.groups for listed in group))
            )
            return LAST if position is None else Distance(position)
        if not is_quantity(value):
            raise type_error("number", value)
        try:
            return Distance(self.sign * Linearizer().form(value).constant)
        except Undefined:
            return LAST


class Ranking(NamedTuple):
    """`subjects` is a compound of the ranked expression and then its parents.

    `rows` gives the order for each listed combination of the parents' values; for any other, all
    values come last. `position` is the ranking's place among the hierarchy's, the most important first.
    """

    subjects: Term
    rows: Sequence[tuple[Sequence[Term], Order]]
    position: int
    place: Place | None

    @property
    def sign(self) -> int:
        """That of its orders, which all have the same."""
        return self.rows[0][1].sign if self.rows else 0

    def rank(self, subjects: Term) -> Distance:
        """The rank of a ground instance of `subjects`."""
        parents = [
            value_key(parent, (row[0][n] for row in self.rows)) for n, parent in enumerate(subjects[2:])
        ]
        for values, order in self.rows:
            if list(map(value_key, values)) == parents:
                return order.rank(subjects[1])
        return LAST
