"""How far a constraint is from holding."""

from __future__ import annotations

import math
from typing import NamedTuple

from hclp.model.kinds import Kind
from hclp.stores.linear import ABOVE, EQUAL, UNEQUAL, Linear, compares
from hclp.stores.rationals import ONE, ZERO, Rational


class Distance(NamedTuple):
    """``real + slight*e + slighter*e*e`` for a positive infinitesimal e.

    A strict relation that does not hold is e further from holding than its non-strict twin.
    """

    real: Rational = ZERO
    slight: Rational = ZERO
    slighter: Rational = ZERO

    def plus(self, other: Distance) -> Distance:
        return Distance(self.real + other.real, self.slight + other.slight, self.slighter + other.slighter)

    def times(self, weight: Rational) -> Distance:
        return Distance(weight * self.real, weight * self.slight, weight * self.slighter)

    def squared(self) -> Distance:
        return Distance(self.real**2, 2 * self.real * self.slight, self.slight**2)


NONE = Distance()
# The distance of a constraint that is not arithmetic and does not hold.
UNIT = Distance(ONE)
# The cost at a level that was not reached before a stop.
UNKNOWN = Distance(math.inf)
# That of an objective which has no bound, as far as is known.
FALLING = Distance(-math.inf)


def unreached(bound: Rational) -> Distance:
    """A cost that comes as near to `bound` as you like: worse than reaching it, better than any more."""
    return Distance(bound, math.inf)


def distance(value: Rational, relation: str) -> Distance:
    """The distance of ``value relation 0``."""
    if compares(value, relation):
        return NONE
    return Distance(abs(value), ONE if relation in (ABOVE, UNEQUAL) else ZERO)


class Target(NamedTuple):
    """An arithmetic wish in linear form. `position` is its place among the problem's wishes."""

    position: int
    weight: Rational
    linear: Linear
    kind: Kind = Kind.COMPARED

    @property
    def is_two_sided(self) -> bool:
        return self.linear.relation == EQUAL
