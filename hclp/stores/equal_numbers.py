"""To every constraint, equal numbers are one value: 2 and 2.0, or 0.5 and 1r2. That is decided here.

A float means the decimal that it prints as. This module does not load gmpy2.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

from hclp.engine.copying import rewrite
from hclp.engine.terms import Number, Term, subterms

# A constant as domains and tables hold it. Keys are equal if their constants are one value, and each knows
# how it was spelt. A float is wrapped in a tuple, because Python compares its binary value.
Key: TypeAlias = Any


class Whole(int):
    """The key of a float such as 2.0."""

    constant: float


class _Decimal(tuple[float]):
    """The key of a rational such as 1r2, which a float can spell."""

    constant: Fraction


def quotient(numerator: int, denominator: int) -> Number:
    """An integer if it is one, else a float if one prints as exactly this, else a rational."""
    if denominator == 1:
        return numerator
    exact = Fraction(numerator, denominator)
    if numerator.bit_length() < 1000 and Fraction(repr(nearest := numerator / denominator)) == exact:
        return nearest
    return exact


def canonical_constant(constant: Term) -> Term:
    """The spelling that arithmetic gives a number. Anything else, and one so spelt, is the same object."""
    if type(constant) is float and math.isfinite(constant) and constant.is_integer():
        return int(constant) if abs(constant) < 2**53 else int(Fraction(repr(constant)))
    if type(constant) is Fraction and type(own := quotient(*constant.as_integer_ratio())) is float:
        return own
    return constant


def canonical(term: Term) -> Term:
    """`term` with each number spelt as arithmetic would, so that equal numbers unify."""
    numbers = (part for part in subterms(term) if type(part) in (float, Fraction))
    is_canonical = all(canonical_constant(part) is part for part in numbers)
    return term if is_canonical else rewrite(term, canonical_constant)


def key_of(constant: Term) -> Key:
    if type(constant) is not float and type(constant) is not Fraction:
        return constant
    value = canonical_constant(constant)
    if value is constant:
        return (constant,) if type(constant) is float else constant
    key: Key = Whole(value) if type(value) is int else _Decimal((value,))
    key.constant = constant
    return key


def constant_of(key: Key) -> Term:
    kind = type(key)
    return key[0] if kind is tuple else key.constant if kind is Whole or kind is _Decimal else key


def keyed_rows(rows: Sequence[Sequence[Term]]) -> Iterable[tuple[Key, ...]]:
    are_keys = {float, Fraction}.isdisjoint(map(type, chain.from_iterable(rows)))
    return map(tuple, rows if are_keys else (map(key_of, row) for row in rows))
