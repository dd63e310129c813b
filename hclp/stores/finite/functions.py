"""What the functions of an integer expression mean. One that has no value for its arguments gives None."""

from __future__ import annotations

import operator
from collections.abc import Callable

from hclp.engine.errors import resource_error
from hclp.engine.numerics import MAX_INTEGER_BITS
from hclp.engine.terms import Indicator
from hclp.stores.finite.infinity import truncated_quotient


def _product(left: int, right: int) -> int:
    if left.bit_length() + right.bit_length() > MAX_INTEGER_BITS:
        raise resource_error("number_size")
    return left * right


def _power(base: int, exponent: int) -> int | None:
    if abs(base) == 1:
        return base if exponent % 2 else 1
    if exponent < 0:
        return None
    if (base.bit_length() - 1) * exponent > MAX_INTEGER_BITS:
        raise resource_error("number_size")
    return int(base**exponent)


def _shift_left(value: int, places: int) -> int:
    if value and places > MAX_INTEGER_BITS:
        raise resource_error("number_size")
    return value >> -places if places < 0 else value and value << places


FUNCTIONS: dict[Indicator, Callable[..., int | None]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("-", 1): operator.neg,
    ("*", 2): _product,
    ("//", 2): lambda x, y: truncated_quotient(x, y) if y else None,
    ("div", 2): lambda x, y: x // y if y else None,
    ("mod", 2): lambda x, y: x % y if y else None,
    ("rem", 2): lambda x, y: x - y * truncated_quotient(x, y) if y else None,
    ("^", 2): _power,
    ("abs", 1): abs,
    ("min", 2): min,
    ("max", 2): max,
    ("\\", 1): operator.invert,
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    ("<<", 2): _shift_left,
    (">>", 2): lambda x, y: _shift_left(x, -y),
}

COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "#=": operator.eq,
    "#\\=": operator.ne,
    "#<": operator.lt,
    "#=<": operator.le,
    "#>": operator.gt,
    "#>=": operator.ge,
}
