"""Evaluation for is/2 and the comparisons, with SWI-Prolog's defaults."""

from __future__ import annotations

import math
import operator
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from hclp.engine.copying import resolve
from hclp.engine.errors import evaluation_error, instantiation_error, resource_error, type_error
from hclp.engine.terms import CONS, CYCLE_SUSPICION, NIL, Number, String, Term, Var, deref

# The largest number, in bits, that one power or shift may build.
MAX_INTEGER_BITS = 1 << 26


def tidy(value: Any) -> Number:
    """A Python result as a term: a whole rational is an integer, and a float is finite."""
    if type(value) is float:
        if not math.isfinite(value):
            raise evaluation_error("undefined" if math.isnan(value) else "float_overflow")
    elif type(value) is Fraction and value.denominator == 1:
        return value.numerator
    result: Number = value
    return result


def _integer(value: Number) -> int:
    if type(value) is not int:
        raise type_error("integer", value)
    return value


def _divisor(value: Number) -> int:
    if _integer(value) == 0:
        raise evaluation_error("zero_divisor")
    return int(value)


def _rational(value: Number) -> int | Fraction:
    if isinstance(value, float):
        raise type_error("rational", value)
    return value


def _ring(combine: Callable[[Any, Any], Any]) -> Callable[[Number, Number], Number]:
    def apply(left: Number, right: Number) -> Number:
        result = combine(left, right)
        # An infinity that was asked for by name may spread; one that arises is an overflow.
        if type(result) is float and math.isinf(result) and math.inf in (abs(left), abs(right)):
            return result
        return tidy(result)

    return apply


def _divide(left: Number, right: Number) -> Number:
    if right == 0:
        raise evaluation_error("undefined" if left == 0 and type(left) is float else "zero_divisor")
    if type(left) is int and type(right) is int and left % right == 0:
        return left // right
    return left / right


def _truncating_divide(left: Number, right: Number) -> int:
    dividend, divisor = _integer(left), _divisor(right)
    quotient = dividend // divisor
    return quotient + 1 if quotient < 0 and quotient * divisor != dividend else quotient


def _power(base: Number, exponent: Number) -> Number:
    if base == 0 and exponent < 0:
        raise evaluation_error("zero_divisor")
    if type(exponent) is int and not isinstance(base, float):
        size = max(abs(base.numerator), base.denominator).bit_length() - 1
        if size * abs(exponent) > MAX_INTEGER_BITS:
            raise resource_error("number_size")
        if base in (1, -1):
            exponent = abs(exponent)
        if type(base) is int and size * exponent > 100_000:
            import gmpy2  # Python's own power takes seconds here, and cannot be interrupted.

            return int(gmpy2.mpz(base) ** exponent)
        return tidy(base**exponent)
    if base < 0 and exponent != math.floor(exponent):
        raise evaluation_error("undefined")
    return tidy(float(base) ** float(exponent))


def _integer_power(base: Number, exponent: Number) -> Number:
    if type(base) is int and type(exponent) is int and exponent < 0 and base not in (0, 1, -1):
        raise type_error("float", base)
    return _power(base, exponent)


def _shift_left(value: Number, places: Number) -> int:
    value, places = _integer(value), _integer(places)
    if value and places > MAX_INTEGER_BITS:
        raise resource_error("number_size")
    return value << places if places >= 0 else value >> -places


def _real(function: Callable[..., float]) -> Callable[..., Number]:
    def apply(*values: Number) -> Number:
        try:
            return tidy(function(*values))
        except (ValueError, ZeroDivisionError):
            raise evaluation_error("undefined") from None

    return apply


def _whole(function: Callable[[Any], int]) -> Callable[[Number], int]:
    def apply(value: Number) -> int:
        if type(value) is float and not math.isfinite(value):
            raise evaluation_error("undefined")
        return function(value)

    return apply


def _round(value: Number) -> int:
    nearest = math.floor(abs(Fraction(value)) + Fraction(1, 2))
    return nearest if value >= 0 else -nearest


def _sign(value: Number) -> Number:
    sign = (value > 0) - (value < 0)
    return float(sign) if type(value) is float else sign


def _rationalize(value: Number) -> Number:
    """The first convergent that reads back as the same float."""
    if not isinstance(value, float):
        return value
    rest = Fraction(tidy(value))
    numerators, denominators = (0, 1), (1, 0)
    while True:
        whole = math.floor(rest)
        numerators = (numerators[1], whole * numerators[1] + numerators[0])
        denominators = (denominators[1], whole * denominators[1] + denominators[0])
        if numerators[1] / denominators[1] == value:
            return tidy(Fraction(numerators[1], denominators[1]))
        rest = 1 / (rest - whole)


def _rational_divide(left: Number, right: Number) -> Number:
    if right == 0:
        raise evaluation_error("zero_divisor")
    return tidy(Fraction(_rational(left), _rational(right)))


def _positive(value: Number) -> int:
    if _integer(value) < 1:
        raise type_error("not_less_than_one", value)
    return int(value)


def _random_integer(limit: Number) -> int:
    if _integer(limit) < 1:
        raise evaluation_error("undefined")
    whole: int = random_source().randrange(limit)
    return whole


_random: list[Any] = []


def random_source() -> Any:
    """Seeded alike in every process, since the same program must give the same output."""
    if not _random:
        import random

        _random.append(random.Random(0))
    return _random[0]


CONSTANTS: dict[str, Callable[[], Number]] = {
    "pi": lambda: math.pi,
    "e": lambda: math.e,
    "inf": lambda: math.inf,
    "infinite": lambda: math.inf,
    "nan": lambda: math.nan,
    "epsilon": lambda: sys.float_info.epsilon,
    "max_integer": lambda: 2**63 - 1,
    "min_integer": lambda: -(2**63),
    "max_tagged_integer": lambda: 2**60 - 1,
    "min_tagged_integer": lambda: -(2**60),
    "cputime": time.process_time,
    "realtime": lambda: int(time.time()),
    "random_float": lambda: random_source().random(),
}

_REAL_FUNCTIONS = "sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log2 log10"

FUNCTIONS: dict[tuple[str, int], Callable[..., Number]] = {
    ("+", 2): _ring(operator.add),
    ("-", 2): _ring(operator.sub),
    ("*", 2): _ring(operator.mul),
    ("/", 2): _ring(_divide),
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("//", 2): _truncating_divide,
    ("div", 2): lambda a, b: _integer(a) // _divisor(b),
    ("mod", 2): lambda a, b: _integer(a) % _divisor(b),
    ("rem", 2): lambda a, b: a - b * _truncating_divide(a, b),
    ("rdiv", 2): _rational_divide,
    ("**", 2): _power,
    ("^", 2): _integer_power,
    ("min", 2): min,
    ("max", 2): max,
    ("abs", 1): abs,
    ("sign", 1): _sign,
    ("succ", 1): lambda a: _integer(a) + 1,
    ("plus", 2): _ring(operator.add),
    ("gcd", 2): lambda a, b: math.gcd(_integer(a), _integer(b)),
    ("lcm", 2): lambda a, b: math.lcm(_integer(a), _integer(b)),
    ("msb", 1): lambda a: _positive(a).bit_length() - 1,
    ("<<", 2): _shift_left,
    (">>", 2): lambda a, b: _shift_left(a, -_integer(b)),
    ("/\\", 2): lambda a, b: _integer(a) & _integer(b),
    ("\\/", 2): lambda a, b: _integer(a) | _integer(b),
    ("xor", 2): lambda a, b: _integer(a) ^ _integer(b),
    ("\\", 1): lambda a: ~_integer(a),
    ("floor", 1): _whole(math.floor),
    ("ceiling", 1): _whole(math.ceil),
    ("truncate", 1): _whole(math.trunc),
    ("round", 1): _whole(_round),
    ("integer", 1): _whole(_round),
    ("float", 1): float,
    ("float_integer_part", 1): lambda a: math.modf(a)[1] if type(a) is float else math.trunc(a),
    ("float_fractional_part", 1): lambda a: math.modf(a)[0] if type(a) is float else a - math.trunc(a),
    ("rational", 1): lambda a: tidy(Fraction(tidy(a))),
    ("rationalize", 1): _rationalize,
    ("numerator", 1): lambda a: _rational(a).numerator,
    ("denominator", 1): lambda a: _rational(a).denominator,
    ("copysign", 2): math.copysign,
    ("atan2", 2): _real(math.atan2),
    ("atan", 2): _real(math.atan2),
    ("log", 2): _real(lambda base, a: math.log(a) / math.log(base)),
    ("cot", 1): _real(lambda a: 1 / math.tan(a)),
    ("random", 1): _random_integer,
    **{(name, 1): _real(getattr(math, name)) for name in _REAL_FUNCTIONS.split()},
}


def evaluate(term: Term) -> Number:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is int or type(term) is float:
        return term
    root = term
    values: list[Number] = []
    # A list on the stack is a function waiting for the values of its arguments.
    stack = [term]
    while stack:
        term = stack.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        kind = type(term)
        if kind is int or kind is float or kind is Fraction:
            values.append(term)
        elif kind is list:
            function, arity = term
            values[-arity:] = (function(*values[-arity:]),)
        elif kind is tuple and (function := FUNCTIONS.get((term[0], len(term) - 1))):
            stack.append([function, len(term) - 1])
            stack += term[:0:-1]
            if root is not None and len(stack) > CYCLE_SUSPICION:
                resolve(root)  # raises if the term is cyclic
                root = None
        else:
            values.append(_leaf(term))
    return values[0]


def _leaf(term: Term) -> Number:
    if isinstance(term, Var):
        raise instantiation_error()
    if type(term) is String:
        if len(term.text) != 1:
            raise type_error("evaluable", term)
        return ord(term.text)
    if type(term) is str:
        if term not in CONSTANTS:
            raise type_error("evaluable", ("/", term, 0))
        return CONSTANTS[term]()
    if term[0] == CONS and len(term) == 3 and deref(term[2]) == NIL:
        item = deref(term[1])
        if type(item) is str and len(item) == 1:
            return ord(item)
        if isinstance(item, Var):
            raise instantiation_error()
        return _integer(item)
    raise type_error("evaluable", ("/", str(term[0]), len(term) - 1))
