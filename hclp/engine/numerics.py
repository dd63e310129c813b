"""The evaluable functions that Python's operators do not give as they stand: checks, division and powers."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from hclp.engine.errors import domain_error, evaluation_error, resource_error, type_error
from hclp.engine.terms import Number

# The largest number, in bits, that one product, power or shift may build.
MAX_INTEGER_BITS = 1 << 26
# From here on GMP does the work: Python's own arithmetic would take seconds, and cannot be interrupted.
_LARGE_BITS = 100_000


def tidy(value: Any) -> Number:
    """A Python result as a term: a whole rational is an integer, and a float is finite."""
    if type(value) is float:
        if not math.isfinite(value):
            raise evaluation_error("undefined" if math.isnan(value) else "float_overflow")
    elif type(value) is Fraction and value.denominator == 1:
        return value.numerator
    result: Number = value
    return result


def integer(value: Number) -> int:
    if type(value) is not int:
        raise type_error("integer", value)
    return value


def at_least(least: int, value: Number) -> int:
    if integer(value) < least:
        raise domain_error("not_less_than_one" if least else "not_less_than_zero", value)
    return int(value)


def rational(value: Number) -> int | Fraction:
    if isinstance(value, float):
        raise type_error("rational", value)
    return value


def divisor(value: Number) -> int:
    if integer(value) == 0:
        raise evaluation_error("zero_divisor")
    return int(value)


def _bits(value: int | Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _check_size(bits: int) -> None:
    if bits > MAX_INTEGER_BITS:
        raise resource_error("number_size")


def _large(value: int) -> Any:
    import gmpy2

    return gmpy2.mpz(value)


def multiply(left: Number, right: Number) -> Number:
    if isinstance(left, float) or isinstance(right, float):
        return tidy(left * right)
    bits = _bits(left) + _bits(right)
    if bits > _LARGE_BITS:
        _check_size(bits)
        if type(left) is int and type(right) is int:
            return int(_large(left) * right)
    return tidy(left * right)


def floor_divide(left: Number, right: Number) -> tuple[int, int]:
    """The quotient, rounded down, and the remainder."""
    if integer(left).bit_length() > _LARGE_BITS:
        quotient, remainder = divmod(_large(int(left)), divisor(right))
        return int(quotient), int(remainder)
    return divmod(int(left), divisor(right))


def truncating_divide(left: Number, right: Number) -> tuple[int, int]:
    """The quotient, rounded toward zero, and the remainder."""
    quotient, remainder = floor_divide(left, right)
    return (quotient + 1, remainder - int(right)) if remainder and quotient < 0 else (quotient, remainder)


def greatest_common_divisor(left: Number, right: Number) -> int:
    if max(integer(left).bit_length(), integer(right).bit_length()) <= _LARGE_BITS:
        return math.gcd(int(left), int(right))
    import gmpy2

    return int(gmpy2.gcd(left, right))


def least_common_multiple(left: Number, right: Number) -> Number:
    common = greatest_common_divisor(left, right)
    return common and abs(integer(multiply(floor_divide(left, common)[0], right)))


def float_divide(left: Number, right: Number) -> Number:
    if float(right) == 0:
        raise evaluation_error("undefined" if left == 0 else "zero_divisor")
    return tidy(float(left) / float(right))


def rational_divide(left: Number, right: Number) -> Number:
    numerator, denominator = rational(left), rational(right)
    if denominator == 0:
        raise evaluation_error("zero_divisor")
    return tidy(Fraction(numerator, denominator))


def divide(left: Number, right: Number, prefer_rationals: bool) -> Number:
    if type(left) is int and type(right) is int:
        quotient, remainder = floor_divide(left, right)
        if not remainder:
            return quotient
        if not prefer_rationals:
            return float(left) / float(right)
    elif type(left) is float or type(right) is float:
        return float_divide(left, right)
    return rational_divide(left, right)


def float_power(base: Number, exponent: Number) -> Number:
    if base == 0 and exponent < 0:
        raise evaluation_error("zero_divisor")
    try:
        return tidy(math.pow(tidy(base), tidy(exponent)))
    except ValueError:
        raise evaluation_error("undefined") from None


def _exact_power(base: int | Fraction, exponent: int) -> Number:
    if abs(base) == 1:
        return int(base) if exponent % 2 else 1
    bits = (_bits(base) - 1) * abs(exponent)
    _check_size(bits)
    if type(base) is int and exponent >= 0:
        return int((_large(base) if bits > _LARGE_BITS else base) ** exponent)
    return tidy(Fraction(base) ** exponent)


def integer_root(value: int, degree: int) -> int:
    """The root of a number that is not negative, rounded down."""
    import gmpy2

    return min(value, 1) if degree >= value.bit_length() else int(gmpy2.iroot(value, degree)[0])


def _fractional_power(base: Number, exponent: Fraction) -> Number:
    degree = exponent.denominator
    if base < 0:
        if degree % 2 == 0:
            raise evaluation_error("undefined")
        magnitude = _fractional_power(-base, exponent)
        return -magnitude if exponent.numerator % 2 else magnitude
    if not isinstance(base, float):
        root = Fraction(integer_root(base.numerator, degree), integer_root(base.denominator, degree))
        if (root != 1 or base == 1) and root**degree == base:
            return _exact_power(root, exponent.numerator)
    return float_power(base, exponent)


def power(base: Number, exponent: Number, prefer_rationals: bool) -> Number:
    """As in SWI-Prolog, a result that needs no computing is an integer even if an operand is a float."""
    if exponent == 0 or (type(base) is int and base == 1):
        return 1
    if base == 0 and exponent < 0:
        raise evaluation_error("zero_divisor")
    if type(base) is int and base == 0 and exponent > 0:
        return 0
    if type(exponent) is Fraction:
        return _fractional_power(base, exponent)
    if type(exponent) is not int or isinstance(base, float):
        return float_power(base, exponent)
    if type(base) is int and exponent < 0 and base != -1 and not prefer_rationals:
        return float_power(base, exponent)
    return _exact_power(base, exponent)


def iso_power(base: Number, exponent: Number) -> Number:
    """``^`` in the standard, which never makes a float of two integers."""
    if type(base) is float or type(exponent) is float:
        return float_power(base, exponent)
    if type(base) is int and type(exponent) is int and exponent < 0 and abs(base) > 1:
        raise type_error("float", base)
    return power(base, exponent, prefer_rationals=False)


def modular_power(base: Number, exponent: Number, modulus: Number) -> int:
    return int(pow(_large(at_least(0, base)), at_least(0, exponent), at_least(1, modulus)))


def shift_left(value: Number, places: Number) -> int:
    value, places = integer(value), integer(places)
    if places < 0 or not value:
        return value >> min(abs(places), value.bit_length())
    _check_size(value.bit_length() + places)
    return value << places


def shift_right(value: Number, places: Number) -> int:
    return shift_left(integer(value), -integer(places))


def real(function: Callable[..., float], poles: tuple[int, ...] = ()) -> Callable[..., Number]:
    """A function of floats, whose value at `poles` is infinite."""

    def apply(*values: Number) -> Number:
        try:
            return tidy(function(*[tidy(float(value)) for value in values]))
        except (ValueError, ZeroDivisionError):
            raise evaluation_error("float_overflow" if values[-1] in poles else "undefined") from None

    return apply


def whole(function: Callable[[Any], int]) -> Callable[[Number], Number]:
    """A rounding function, which leaves an infinity as it is."""
    return lambda value: value if type(value) is float and not math.isfinite(value) else function(value)


def nearest(value: Number) -> int:
    """Halves go away from zero. Adding a half first would round the sum."""
    if value < 0:
        return -nearest(-value)
    below = math.floor(value)
    return below + (2 * (value - below) >= 1)


def sign(value: Number) -> Number:
    direction = (value > 0) - (value < 0)
    if type(value) is float:
        return value if math.isnan(value) else float(direction)
    return direction


def copy_sign(value: Number, source: Number) -> Number:
    if isinstance(value, float):
        return math.copysign(value, as_float(source))
    return value if (value < 0) == (math.copysign(1, as_float(source)) < 0) else -value


def extreme(direction: int) -> Callable[[Number, Number], Number]:
    """max/2 or min/2. Of two equal numbers the float is chosen, and -0.0 is below any other zero."""

    def choose(left: Number, right: Number) -> Number:
        if type(left) is not float and type(right) is not float:
            return right if (right > left if direction > 0 else right < left) else left
        first, second = as_float(left), as_float(right)
        if math.isnan(first) or math.isnan(second):
            return right if math.isnan(first) else left
        if first == second == 0:
            first, second = math.copysign(1, first), math.copysign(1, second)
        if first == second:
            return left if type(left) is float else right
        return right if (second > first) == (direction > 0) else left

    return choose


def as_float(value: Number) -> float:
    """For comparing with a float: what is too large for one is infinite."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def exactly(value: Number) -> Number:
    if type(value) is float and math.isinf(value):
        raise evaluation_error("rational_overflow")
    return tidy(Fraction(tidy(value)))


def rationalize(value: Number) -> Number:
    """The first convergent that reads back as the same float."""
    if not isinstance(value, float):
        return value
    rest = Fraction(exactly(value))
    numerators, denominators = (0, 1), (1, 0)
    while True:
        term = math.floor(rest)
        numerators = (numerators[1], term * numerators[1] + numerators[0])
        denominators = (denominators[1], term * denominators[1] + denominators[0])
        if numerators[1] / denominators[1] == value:
            return tidy(Fraction(numerators[1], denominators[1]))
        rest = 1 / (rest - term)
