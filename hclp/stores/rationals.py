"""Exact numbers, and how they correspond to the numbers of terms."""

from __future__ import annotations

import math
import sys
from typing import Any, TypeAlias

from gmpy2 import mpq

from hclp.engine.errors import evaluation_error
from hclp.engine.terms import Number
from hclp.stores.equal_numbers import quotient

# gmpy2.mpq, which has no type stubs.
Rational: TypeAlias = Any

ZERO: Rational = mpq(0)
ONE: Rational = mpq(1)

# By id, each float from `nearest_float` that does not print as its value, with that value. It is as if
# the float held it, which a subclass would not allow: terms are told apart by their exact types.
_ROUNDED: dict[int, tuple[float, Rational]] = {}
_FIRST_SWEEP = 1000
_sweep_at = _FIRST_SWEEP
_LONG_BITS = 4096


def rational(number: Number) -> Rational:
    """A float means the decimal that it prints as, unless it is one that the store has rounded."""
    if type(number) is float:
        if id(number) in _ROUNDED:
            return _ROUNDED[id(number)][1]
        if not math.isfinite(number):
            raise evaluation_error("undefined")
        return mpq(repr(number))
    return mpq(number)


def number(value: Rational) -> Number:
    return quotient(int(value.numerator), int(value.denominator))


def nearest_float(value: Rational) -> float:
    """It goes on meaning `value` to constraints, so rounding it never makes the store inconsistent."""
    nearest = int(value.numerator) / int(value.denominator)
    if mpq(repr(nearest)) != value:
        if len(_ROUNDED) >= _sweep_at:
            _sweep()
        _ROUNDED[id(nearest)] = (nearest, value)
    return nearest


def has_long_value(nearest: float) -> bool:
    return id(nearest) in _ROUNDED and _ROUNDED[id(nearest)][1].denominator.bit_length() > _LONG_BITS


def _sweep() -> None:
    """Forget the floats that no term holds."""
    global _sweep_at
    probe = (float(len(_ROUNDED)),)
    unshared = sys.getrefcount(probe[0])
    for key, entry in list(_ROUNDED.items()):
        if sys.getrefcount(entry[0]) <= unshared:
            _ROUNDED.pop(key, None)
    _sweep_at = 2 * len(_ROUNDED) + _FIRST_SWEEP
