"""Exact numbers, and how they correspond to the numbers of terms."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, TypeAlias

from gmpy2 import mpq

from hclp.engine.copying import rewrite
from hclp.engine.errors import evaluation_error
from hclp.engine.terms import Number, Term, subterms

# gmpy2.mpq, which has no type stubs.
Rational: TypeAlias = Any

ZERO: Rational = mpq(0)
ONE: Rational = mpq(1)


def rational(number: Number) -> Rational:
    """A float means the decimal that it prints as."""
    if type(number) is float:
        if not math.isfinite(number):
            raise evaluation_error("undefined")
        return mpq(Fraction(repr(number)))
    return mpq(number)


def number(value: Rational) -> Number:
    """An integer if `value` is one, else a float if one prints as exactly this, else a rational."""
    numerator, denominator = int(value.numerator), int(value.denominator)
    if denominator == 1:
        return numerator
    if numerator.bit_length() < 1000:
        nearest = numerator / denominator
        if rational(nearest) == value:
            return nearest
    return Fraction(numerator, denominator)


def canonical(term: Term) -> Term:
    """`term` with each number as a constraint would give it, so that equal numbers unify."""
    if not any(type(part) in (float, Fraction) for part in subterms(term)):
        return term
    return rewrite(term, _canonical_part)


def _canonical_part(part: Term) -> Term:
    is_exact = type(part) is Fraction or (type(part) is float and math.isfinite(part))
    return number(rational(part)) if is_exact else part
