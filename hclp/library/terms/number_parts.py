"""Predicates that take a number apart."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from fractions import Fraction

from hclp.engine.arithmetic import FUNCTIONS
from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import evaluation_error
from hclp.engine.machine import Machine
from hclp.engine.numerics import at_least, floor_divide, integer_root
from hclp.engine.terms import Term, deref, most_general
from hclp.library.arguments import integer, wrong


@deterministic("divmod")
def divmod_(machine: Machine, dividend: Term, divisor: Term, quotient: Term, remainder: Term) -> bool:
    return all(map(machine.unify, (quotient, remainder), floor_divide(integer(dividend), integer(divisor))))


@deterministic("nth_integer_root_and_remainder")
def root_and_remainder(machine: Machine, degree: Term, number: Term, root: Term, remainder: Term) -> bool:
    power, value = at_least(1, integer(degree)), integer(number)
    if value < 0 and power % 2 == 0:
        raise evaluation_error("undefined")
    found = integer_root(abs(value), power) * (-1 if value < 0 else 1)
    return machine.unify(root, found) and machine.unify(remainder, value - found**power)


@deterministic("rational")
def rational(machine: Machine, number: Term, numerator: Term, denominator: Term) -> bool:
    number = deref(number)
    if type(number) is not int and type(number) is not Fraction:
        return False
    return machine.unify(numerator, number.numerator) and machine.unify(denominator, number.denominator)


def _float(term: Term) -> float:
    term = deref(term)
    if type(term) is not float:
        raise wrong("float", term)
    return term


@deterministic("float_class")
def float_class(machine: Machine, number: Term, kind: Term) -> bool:
    size = abs(_float(number))
    if not math.isfinite(size):
        return machine.unify(kind, "nan" if math.isnan(size) else "infinite")
    return machine.unify(kind, "normal" if size >= sys.float_info.min else "subnormal" if size else "zero")


@deterministic("float_parts")
def float_parts(machine: Machine, number: Term, mantissa: Term, base: Term, exponent: Term) -> bool:
    fraction, power = math.frexp(_float(number))
    return all(map(machine.unify, (mantissa, base, exponent), (fraction, 2, power)))


@nondeterministic("current_arithmetic_function")
def current_arithmetic_function(machine: Machine, head: Term) -> Iterable[tuple[Term]]:
    return [(most_general(indicator),) for indicator in FUNCTIONS]
