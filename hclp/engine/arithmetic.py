"""Evaluation for is/2 and the comparisons: SWI-Prolog's by default, the standard's under the iso flag."""

from __future__ import annotations

import math
import operator
import sys
import time
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from hclp.engine import numerics
from hclp.engine.copying import resolve
from hclp.engine.errors import PrologError, evaluation_error, instantiation_error, resource_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.numerics import at_least, integer, real, tidy, whole
from hclp.engine.randomness import Generator
from hclp.engine.terms import CONS, CYCLE_SUSPICION, NIL, Indicator, Number, String, Term, Var, deref

Function = Callable[..., Number]

_REAL_FUNCTIONS = "sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh exp erf erfc"

# These depend on no flag and no state.
_FIXED: dict[Indicator, Function] = {
    ("pi", 0): lambda: math.pi,
    ("e", 0): lambda: math.e,
    ("inf", 0): lambda: math.inf,
    ("infinite", 0): lambda: math.inf,
    ("nan", 0): lambda: math.nan,
    ("epsilon", 0): lambda: sys.float_info.epsilon,
    ("max_integer", 0): lambda: 2**63 - 1,
    ("min_integer", 0): lambda: -(2**63),
    ("max_tagged_integer", 0): lambda: 2**56 - 1,
    ("min_tagged_integer", 0): lambda: -(2**56),
    ("cputime", 0): time.process_time,
    ("realtime", 0): lambda: int(time.time()),
    ("+", 2): lambda a, b: tidy(a + b),
    ("-", 2): lambda a, b: tidy(a - b),
    ("*", 2): numerics.multiply,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("eval", 1): operator.pos,
    ("//", 2): lambda a, b: numerics.truncating_divide(a, b)[0],
    ("rem", 2): lambda a, b: numerics.truncating_divide(a, b)[1],
    ("div", 2): lambda a, b: numerics.floor_divide(a, b)[0],
    ("mod", 2): lambda a, b: numerics.floor_divide(a, b)[1],
    ("rdiv", 2): numerics.rational_divide,
    ("min", 2): numerics.extreme(-1),
    ("max", 2): numerics.extreme(1),
    ("abs", 1): abs,
    ("sign", 1): numerics.sign,
    ("copysign", 2): numerics.copy_sign,
    ("succ", 1): lambda a: integer(a) + 1,
    ("plus", 2): lambda a, b: tidy(a + b),
    ("gcd", 2): numerics.greatest_common_divisor,
    ("lcm", 2): numerics.least_common_multiple,
    ("powm", 3): numerics.modular_power,
    ("msb", 1): lambda a: at_least(1, a).bit_length() - 1,
    ("lsb", 1): lambda a: (at_least(1, a) & -a).bit_length() - 1,
    ("popcount", 1): lambda a: at_least(0, a).bit_count(),
    ("getbit", 2): lambda a, b: numerics.shift_right(at_least(0, a), at_least(0, b)) & 1,
    ("<<", 2): numerics.shift_left,
    (">>", 2): numerics.shift_right,
    ("/\\", 2): lambda a, b: integer(a) & integer(b),
    ("\\/", 2): lambda a, b: integer(a) | integer(b),
    ("xor", 2): lambda a, b: integer(a) ^ integer(b),
    ("\\", 1): lambda a: ~integer(a),
    ("integer", 1): whole(numerics.nearest),
    ("ceil", 1): whole(math.ceil),
    ("trunc", 1): whole(math.trunc),
    ("float", 1): lambda a: tidy(float(a)),
    ("rational", 1): numerics.exactly,
    ("rationalize", 1): numerics.rationalize,
    ("numerator", 1): lambda a: numerics.rational(a).numerator,
    ("denominator", 1): lambda a: numerics.rational(a).denominator,
    ("nexttoward", 2): lambda a, b: tidy(math.nextafter(tidy(a), b)),
    ("atan", 2): real(math.atan2),
    ("log", 2): real(lambda base, a: math.log(a) / math.log(base), poles=(0,)),
    ("log2", 1): real(math.log2, poles=(0,)),
    ("log10", 1): real(math.log10, poles=(0,)),
    ("atanh", 1): real(math.atanh, poles=(-1, 1)),
    ("lgamma", 1): real(lambda a: math.inf if a <= 0 and a.is_integer() else math.lgamma(a)),
    ("cot", 1): real(lambda a: 1 / math.tan(a)),
    ("acot", 1): real(lambda a: math.atan(1 / a)),
    ("acoth", 1): real(lambda a: math.atanh(1 / a)),
    **{(name, 1): real(getattr(math, name)) for name in _REAL_FUNCTIONS.split()},
}

# The standard defines these on floats only.
_ROUNDING: dict[str, Function] = {
    "floor": whole(math.floor),
    "ceiling": whole(math.ceil),
    "truncate": whole(math.trunc),
    "round": whole(numerics.nearest),
    "float_integer_part": lambda a: tidy(math.modf(a)[1]) if type(a) is float else math.trunc(a),
    "float_fractional_part": lambda a: math.modf(a)[0] if type(a) is float else a - math.trunc(a),
}


def _on_floats(function: Function) -> Function:
    def apply(value: Number) -> Number:
        if type(value) is not float:
            raise type_error("float", value)
        return function(value)

    return apply


def _iso_arc_tangent(rise: Number, run: Number) -> Number:
    if rise == run == 0:
        raise evaluation_error("undefined")
    return _FIXED["atan", 2](rise, run)


class Functions(dict[Indicator, Function]):
    """One program's evaluable functions, constants among them with no arguments.

    They look at `flags` when they are called, so compiled code may keep them whatever is set later.
    """

    def __init__(self, flags: Mapping[str, Term]) -> None:
        super().__init__(_FIXED)
        self.random = random = Generator()
        self["random", 1] = lambda limit: random.below(at_least(1, limit))
        self["random_float", 0] = random.fraction

        def either(usual: Function, strict: Function) -> Function:
            return lambda *values: strict(*values) if flags.get("iso") == "true" else usual(*values)

        def divide(left: Number, right: Number) -> Number:
            return numerics.divide(left, right, flags.get("prefer_rationals") == "true")

        def power(base: Number, exponent: Number) -> Number:
            return numerics.power(base, exponent, flags.get("prefer_rationals") == "true")

        self["/", 2] = either(divide, numerics.float_divide)
        self["**", 2] = either(power, numerics.float_power)
        self["^", 2] = either(power, numerics.iso_power)
        self["log", 1] = either(real(math.log, poles=(0,)), real(math.log))
        self["atan2", 2] = either(_FIXED["atan", 2], _iso_arc_tangent)
        for name, function in _ROUNDING.items():
            self[name, 1] = either(function, _on_floats(function))


def _new_functions(machine: Machine) -> Functions:
    return Functions(machine.flags)


def functions_of(machine: Machine) -> Functions:
    return machine.shared(_new_functions)


# For constraints, which follow no flag.
FUNCTIONS = Functions({})


def _relation(holds: Callable[[Any, Any], bool]) -> Callable[[Number, Number], bool]:
    def compare(left: Number, right: Number) -> bool:
        if (type(left) is float) is (type(right) is float):
            return holds(left, right)
        return holds(numerics.as_float(left), numerics.as_float(right))

    return compare


# Python compares a float with an integer exactly; Prolog converts the integer first.
RELATIONS = {
    "<": _relation(operator.lt),
    ">": _relation(operator.gt),
    "=<": _relation(operator.le),
    ">=": _relation(operator.ge),
    "=:=": _relation(operator.eq),
    "=\\=": _relation(operator.ne),
}


# An expression that shares its parts can be small in memory and endless to evaluate.
_MOST_OPERATIONS = 1 << 23


def evaluate(term: Term, functions: Functions = FUNCTIONS) -> Number:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is int or type(term) is float:
        return term
    root, steps = term, 0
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
            if arity == 2:
                right = values.pop()
                values[-1] = function(values[-1], right)
            else:
                start = len(values) - arity
                values[start:] = (function(*values[start:]),)
        elif kind is tuple and (function := functions.get((term[0], len(term) - 1))):
            stack.append([function, len(term) - 1])
            stack += term[:0:-1]
            steps += 1
            if steps == CYCLE_SUSPICION:
                resolve(root)  # raises if the term is cyclic
            elif steps == _MOST_OPERATIONS:
                raise resource_error("expression_size")
        elif kind is str and (function := functions.get((term, 0))):
            values.append(function())
        else:
            values.append(_character_code(term))
    return values[0]


def _character_code(term: Term) -> int:
    """The value of ``"a"`` or ``[a]``, which are all that is evaluable besides numbers and functions."""
    if type(term) is String:
        if len(term.text) != 1:
            raise type_error(NIL, term)
        return ord(term.text)
    if type(term) is not tuple or term[0] != CONS or len(term) != 3:
        raise _not_evaluable(term)
    if deref(term[2]) != NIL:
        raise type_error(NIL, term)
    item = deref(term[1])
    if type(item) is str and len(item) == 1:
        return ord(item)
    if type(item) is int and item >= 0:
        return item
    raise instantiation_error() if isinstance(item, Var) else type_error("character", item)


def _not_evaluable(term: Term) -> PrologError:
    if isinstance(term, Var):
        return instantiation_error()
    if type(term) is tuple:
        return type_error("evaluable", ("/", str(term[0]), len(term) - 1))
    return type_error("evaluable", ("/", term, 0) if type(term) is str and term != NIL else term)
