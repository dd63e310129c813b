"""The operations that isolation needs beyond Python's. Each returns a solution or raises.

Plain inverses are not enough: `y == x / 0` is not solved by `x = y * 0`, nor `x ** 0.5 == -2` by `x = 4`.
"""

from __future__ import annotations

from fractions import Fraction
from math import isclose, log
from numbers import Rational, Real
from typing import Any

from .linear import divide


def power(base: Any, exponent: Any) -> Any:
    if type(base) is int and type(exponent) is int and exponent < 0:
        return divide(1, base**-exponent)
    result = base**exponent
    if isinstance(result, complex) and isinstance(base, Real) and isinstance(exponent, Real):
        raise ValueError(f"{base} ** {exponent} is not a real number")
    return result


def nonzero(value: Any, denominator: Any) -> Any:
    """`value`, provided that the equation it comes from does not divide by zero."""
    if denominator == 0:
        raise ZeroDivisionError("division by zero")
    return value


def root(value: Any, exponent: Any) -> Any:
    """An x with `x ** exponent == value`: the positive one if there are two, exact if it is rational."""
    if value < 0:
        if exponent % 2 != 1:
            raise ValueError(f"no real x has x ** {exponent} == {value}")
        return -root(-value, exponent)
    if isinstance(value, Rational) and type(exponent) is int and exponent > 0:
        above = _integer_root(int(value.numerator), exponent)
        below = _integer_root(int(value.denominator), exponent)
        if Fraction(above, below) ** exponent == value:
            return divide(above, below)
    return value ** (1 / exponent)


def _integer_root(value: int, exponent: int) -> int:
    result = 0
    for bit in range(value.bit_length() // exponent, -1, -1):
        if (result | 1 << bit) ** exponent <= value:
            result |= 1 << bit
    return result


def logarithm(value: Any, base: Any) -> Any:
    """The x with `base ** x == value`, as an int if it is one."""
    result = log(value, base)
    nearest = round(result)
    return nearest if isclose(result, nearest) and power(base, nearest) == value else result
