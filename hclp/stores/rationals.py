"""Exact numbers, and how they correspond to the numbers of terms."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

from gmpy2 import mpq

from hclp.engine.errors import evaluation_error
from hclp.engine.terms import Number
from hclp.stores.equal_numbers import quotient

# gmpy2.mpq, which has no type stubs.
Rational: TypeAlias = Any

ZERO: Rational = mpq(0)
ONE: Rational = mpq(1)


def rational(number: Number) -> Rational:
    """A float means the decimal that it prints as."""
    if type(number) is float:
        if not math.isfinite(number):
            raise evaluation_error("undefined")
        return mpq(repr(number))
    return mpq(number)


def number(value: Rational) -> Number:
    return quotient(int(value.numerator), int(value.denominator))
