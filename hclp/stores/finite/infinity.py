"""The two bounds of a domain that has none.

Python's own infinity cannot be added to an integer too large for a float, and times zero it is not
zero. These compare as it does, at its speed, but calculate as the ends of an interval must.
"""

from __future__ import annotations

from typing import Any, TypeAlias

# An int, `SUP` or `INF`.
Bound: TypeAlias = Any


class Infinite(float):
    """There are two instances, so `is` tells them apart. Opposite ones are never added."""

    def __neg__(self) -> Bound:
        return INF if self is SUP else SUP

    def __abs__(self) -> Bound:
        return SUP

    def __add__(self, other: Bound) -> Bound:
        return self

    def __rsub__(self, other: Bound) -> Bound:
        return -self

    def __mul__(self, other: Bound) -> Bound:
        return self if other > 0 else -self if other else 0

    __radd__ = __sub__ = __add__
    __rmul__ = __mul__


SUP: Bound = Infinite("inf")
INF: Bound = Infinite("-inf")


def floor_quotient(dividend: Bound, divisor: Bound) -> Bound:
    """The divisor is not zero. An infinite one gives the limit, which is zero."""
    if type(divisor) is Infinite:
        return 0
    return dividend * divisor if type(dividend) is Infinite else dividend // divisor


def ceiling_quotient(dividend: Bound, divisor: Bound) -> Bound:
    return -floor_quotient(-dividend, divisor)


def truncated_quotient(dividend: Bound, divisor: Bound) -> Bound:
    rounded = floor_quotient if (dividend < 0) == (divisor < 0) else ceiling_quotient
    return rounded(dividend, divisor)
