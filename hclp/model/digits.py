"""Forms with very large coefficients, such as a weight of sixteen digits, rewritten exactly as small ones."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from hclp.model.flat import Flat, Row, constant, difference, scaled, weighted
from hclp.stores.linear import AT_LEAST, EQUAL, UNEQUAL, Form

# Objectives come back from CP-SAT as doubles, and this leaves room for a bound beside a sum.
LARGEST = 2**50
# What a leading digit is made to fit in, if its unknowns allow.
_DIGIT = 2**28
_LARGEST_DENOMINATOR = 10_000


def size(flat: Flat, form: Form | Row) -> int:
    """The most that any partial sum of a whole form can reach."""
    bounds = flat.bounds
    return int(
        abs(form.constant)
        + sum([abs(k) * max(bounds[u][1], -bounds[u][0], 1) for u, k in form.terms.items()])
    )


def _reach(flat: Flat, form: Form | Row) -> int:
    return size(flat, Form(dict.fromkeys(form.terms, 1), 1))


def can_be_narrowed(flat: Flat, form: Form | Row) -> bool:
    """Each digit has to be much smaller than the form, and the rows double with each."""
    own = size(flat, form)
    return own <= LARGEST or (own < 2**200 and _reach(flat, form) < 2**32)


class Digits(NamedTuple):
    """``factor * form == base * high + low``, where `low` is from 0 to below `base`."""

    factor: int
    base: int
    high: Form
    low: Form


def digits(flat: Flat, form: Form) -> Digits:
    """Weights such as 0.3333333333333333 are near simple fractions, and then `high` has just those."""
    reach, largest = _reach(flat, form), max(map(abs, form.terms.values()))
    ratios = (Fraction(k, largest).limit_denominator(_LARGEST_DENOMINATOR) for k in set(form.terms.values()))
    factor = math.lcm(*(ratio.denominator for ratio in ratios))
    if factor * reach <= _DIGIT:
        high, low = _divided(flat, scaled(form, factor), largest)
        if flat.span(low)[1] < largest:
            return Digits(factor, largest, high, low)
    base = size(flat, form) // max(_DIGIT, reach << 16)
    high, low = _divided(flat, form, base)
    carry = flat.unknown(0, flat.span(low)[1] // base)
    low = weighted(((1, low), (-base, carry)))
    relate(flat, Row(*low, AT_LEAST))
    relate(flat, Row(*difference(constant(base - 1), low), AT_LEAST))
    return Digits(1, base, weighted(((1, high), (1, carry))), low)


def _divided(flat: Flat, form: Form, base: int) -> tuple[Form, Form]:
    """The nearest multiples of the base, and a remainder whose least value is from 0 to below it."""
    times = {unknown: own for unknown, k in form.terms.items() if (own := (2 * k + base) // (2 * base))}
    rest = weighted(((1, form), (-base, Form(times, 0))))
    shift = flat.span(rest)[0] // base
    return Form(times, shift), Form(rest.terms, rest.constant - shift * base)


def relate(flat: Flat, row: Row) -> None:
    """Add a whole row, as several if it is too large."""
    form, relation, given = Form(row.terms, row.constant), row.relation, row.given
    if not row.terms or size(flat, row) <= LARGEST:
        flat.relate(form, relation, given)
    elif relation == AT_LEAST:
        flat.relate(digits(flat, form).high, AT_LEAST, given)
    else:
        cases = [given] * 2 if relation == EQUAL else [[*given, side := flat.flag()], [*given, ~side]]
        for sign, case in zip((1, -1), cases, strict=True):
            relate(flat, Row(*weighted([(sign, form)], -(relation == UNEQUAL)), AT_LEAST, case))


def with_small_rows(flat: Flat) -> Flat:
    narrow = flat.fork()
    narrow.rows = [row for row in flat.rows if size(flat, row) <= LARGEST]
    for row in flat.rows if len(narrow.rows) < len(flat.rows) else ():
        if size(flat, row) > LARGEST:
            relate(narrow, row)
    return narrow
