"""Arithmetic terms as linear forms, exactly, and linear constraints as terms again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import gmpy2

from hclp.engine.arithmetic import FUNCTIONS, evaluate
from hclp.engine.copying import rewrite
from hclp.engine.errors import PrologError, resource_error, type_error
from hclp.engine.numerics import MAX_INTEGER_BITS, tidy
from hclp.engine.terms import (
    CYCLE_SUSPICION,
    NUMBER_TYPES,
    Term,
    Var,
    chained,
    deref,
    indicator_of,
    is_compound,
    is_ground,
    new_var,
    operands,
    subterms,
)
from hclp.faults import first_of
from hclp.stores.dates import days_of, is_date
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear, add_multiple
from hclp.stores.rationals import ONE, ZERO, Rational, number, rational
from hclp.stores.sizes import check_size

READ_ONLY = "read_only"

# Each relation as the sign of ``left - right`` and that difference's relation to 0.
RELATIONS = {
    "=": (1, EQUAL),
    "=:=": (1, EQUAL),
    "\\=": (1, UNEQUAL),
    "=\\=": (1, UNEQUAL),
    ">=": (1, AT_LEAST),
    ">": (1, ABOVE),
    "=<": (-1, AT_LEAST),
    "<": (-1, ABOVE),
}
FALSE = ("<", 0, 0)
_POWERS = frozenset(["pow", "exp"])
_CONSTANTS = ("pi", "e", "epsilon", "max_integer", "min_integer")


class NotLinear(Exception):
    """The expression has a part that is neither linear nor `abs`, `min` or `max`, as yet."""


class Undefined(Exception):
    """The expression has no value, as with 1/0 or an empty cell, so no constraint on it holds."""


class Maximum(NamedTuple):
    """The new variable `result` stands for the larger of two forms."""

    result: Var
    first: Form
    second: Form

    def bounds(self) -> list[Linear]:
        result = Form({self.result: ONE})
        return [result.minus(self.first).related(AT_LEAST), result.minus(self.second).related(AT_LEAST)]


class Piecewise(NamedTuple):
    """A linear constraint over variables and the results of `maxima`, innermost first."""

    linear: Linear
    maxima: list[Maximum]

    def concave_maxima(self) -> list[Maximum]:
        """Those that need a case split. For the others, a larger result never helps: bounds are enough."""
        two_sided = self.linear.relation in (EQUAL, UNEQUAL)
        helped = {unknown for unknown, k in self.linear.terms.items() if two_sided or k > 0}
        concave = []
        for maximum in reversed(self.maxima):
            exact = maximum.result in helped
            if exact:
                concave.append(maximum)
            for form in (maximum.first, maximum.second):
                helped.update(unknown for unknown, k in form.terms.items() if exact or k < 0)
        return concave[::-1]


def is_arithmetic(term: Term) -> bool:
    """Whether a side of ``=`` is arithmetic. A bare atom never is, so ``Grade = e`` is about the atom."""
    term = deref(term)
    if type(term) is not tuple:
        return type(term) in NUMBER_TYPES or isinstance(term, Var)
    for part in subterms(term):
        if type(part) is tuple:
            if (part[0], len(part) - 1) not in FUNCTIONS and not is_compound(part, READ_ONLY, 1):
                return False
        elif not (type(part) in NUMBER_TYPES or isinstance(part, Var) or part in _CONSTANTS):
            return False
    return True


def is_quantity(term: Term) -> bool:
    """As `is_arithmetic`, where nothing but a value will do: so dates count, and empty cells."""
    return is_arithmetic(term) or all(
        (part[0], len(part) - 1) in FUNCTIONS
        if type(part) is tuple
        else is_arithmetic(part) or part == "" or (type(part) is str and days_of(part) is not None)
        for part in subterms(term)
    )


def with_powers(term: Term) -> Term:
    """What is in braces, with ``^`` for pow/2 and exp/2 where they are arithmetic and not data or goals."""
    names = [part[0] for part in subterms(term) if type(part) is tuple]
    return term if _POWERS.isdisjoint(names) else _with_powers(deref(term))


def _with_powers(term: Term) -> Term:
    if is_compound(term, ",", 2) or is_compound(term, ";", 2):
        return chained(term[0], map(_with_powers, operands(term, term[0])))
    if is_compound(term, "\\+", 1) or is_compound(term, "->", 2):
        return (term[0], *(_with_powers(deref(part)) for part in term[1:]))
    changed = powered(term)
    return changed if is_arithmetic_relation(changed) else term


def _as_power(term: Term) -> Term:
    return ("^", *term[1:]) if type(term) is tuple and len(term) == 3 and term[0] in _POWERS else term


def powered(expression: Term) -> Term:
    """The same for an expression."""
    return rewrite(expression, _as_power)


def is_relation(term: Term) -> bool:
    return type(term) is tuple and len(term) == 3 and term[0] in RELATIONS


def is_arithmetic_relation(term: Term) -> bool:
    if not is_relation(term):
        return False
    return term[0] not in ("=", "\\=") or (is_arithmetic(term[1]) and is_arithmetic(term[2]))


def check_operands(constraint: Term) -> None:
    """Raise a type error if this is a comparison of something that is not a number."""
    if is_relation(constraint) and constraint[0] not in ("=", "\\="):
        for side in constraint[1:]:
            if not is_arithmetic(side):
                with suppress(NotLinear, Undefined):
                    Linearizer().form(side)
                    _check_dates(constraint)


def piecewise(relation: Term, reduce: Callable[[Form], Form] | None = None) -> Piecewise:
    """An arithmetic relation in normal form. `reduce` may know that a form with variables is constant."""
    sign, comparison = RELATIONS[relation[0]]
    reader = Linearizer(reduce)
    form = reader.form(("-", relation[1], relation[2]) if sign > 0 else ("-", relation[2], relation[1]))
    if reader.has_date:
        _check_dates(relation)
    return Piecewise(form.related(comparison), reader.maxima)


def _dates_cancel(term: Term) -> bool:
    """Whether an expression would be the same if every date and time in it were a day later."""

    def constants(shift: int) -> list[Rational]:
        reader = Linearizer(shift=shift)
        whole = reader.form(term)
        return [whole.constant, *(form.constant for each in reader.maxima for form in each[1:])]

    return constants(0) == constants(1)


def _check_dates(relation: Term) -> None:
    """``Day > 2025-03-01`` compares a date with 2021. An objective is held as a relation to 0."""
    _, left, right = relation
    atoms = [[part for part in subterms(side) if type(part) is str] for side in (left, right)]
    is_dated = [any(map(is_date, own)) for own in atoms]
    if is_dated[0] != is_dated[1] and "" not in atoms[0] + atoms[1] and deref(right) != 0:
        dated, other = (left, right) if is_dated[0] else (right, left)
        if is_ground(relation) and not _dates_cancel(dated):
            raise type_error("date", other)


class Linearizer:
    """Dates and times count in days. With a `shift` they are that much later, and never wait."""

    def __init__(self, reduce: Callable[[Form], Form] | None = None, shift: int | None = None) -> None:
        self.maxima: list[Maximum] = []
        self.has_date = False
        self._reduce, self._shift = reduce, shift

    def form(self, term: Term) -> Form:
        """Every form on `values` is its own, so sums are built in place."""
        root, steps, has_date = term, 0, False
        values: list[Form] = []
        stack = [term]
        while stack:
            term = stack.pop()
            while type(term) is Var and term.ref is not None:
                term = term.ref
            kind = type(term)
            if kind is list:
                name, arity = term
                values[-arity:] = (self._applied(name, values[-arity:]),)
            elif kind in NUMBER_TYPES:
                values.append(Form({}, rational(term)))
            elif isinstance(term, Var):
                values.append(Form({term: ONE}, ZERO))
            elif kind is tuple and (term[0], len(term) - 1) in FUNCTIONS:
                stack += ([term[0], len(term) - 1], *term[:0:-1])
                if (steps := steps + 1) == CYCLE_SUSPICION:
                    check_size(root)
            elif is_compound(term, READ_ONLY, 1):
                stack.append(term[1])
            elif term in _CONSTANTS:
                values.append(Form({}, rational(evaluate(term))))
            elif term == "":
                raise Undefined
            elif kind is str and (days := days_of(term)) is not None:
                values.append(Form({}, days + (self._shift or 0)))
                has_date = True
            else:
                raise type_error("evaluable", ("/", *indicator_of(term)) if kind in (str, tuple) else term)
        self.has_date |= has_date
        if has_date and values[0].terms and self._shift is None and not _dates_cancel(root):
            # A variable may yet become a date, which none of the store's can.
            raise NotLinear
        return values[0]

    def _applied(self, name: str, forms: list[Form]) -> Form:
        left, right = forms[0], forms[-1]
        if name in ("+", "-"):
            if len(forms) == 1:
                return left if name == "+" else left.times(-ONE)
            if name == "+" and len(right.terms) > len(left.terms):
                left, right = right, left
            add_multiple(left.terms, ONE if name == "+" else -ONE, right.terms)
            return Form(left.terms, left.constant + (right.constant if name == "+" else -right.constant))
        if name == "*" and not (left.terms and right.terms):
            return _product(right, left.constant) if right.terms else _product(left, right.constant)
        if self._reduce is not None:
            reduced = [self._reduce(form) if form.terms else form for form in forms]
            forms = [form if known.terms else known for form, known in zip(forms, reduced, strict=True)]
            left, right = forms[0], forms[-1]
        if not any(form.terms for form in forms):
            return Form({}, _exact(name, [form.constant for form in forms]))
        return self._applied_to_variables(name, left, right)

    def _applied_to_variables(self, name: str, left: Form, right: Form) -> Form:
        if name == "*" and not left.terms:
            return right.times(left.constant)
        if name in ("*", "/") and not right.terms:
            return left.times(right.constant if name == "*" else _exact("/", [ONE, right.constant]))
        if name in ("^", "**") and not right.terms and right.constant in (0, 1):
            return left if right.constant else Form({}, ONE)
        if name == "float":
            return left
        if name == "abs":
            return self._maximum(left, left.times(-ONE))
        if name == "max":
            return self._maximum(left, right)
        if name == "min":
            return self._maximum(left.times(-ONE), right.times(-ONE)).times(-ONE)
        raise NotLinear

    def _maximum(self, first: Form, second: Form) -> Form:
        self.maxima.append(Maximum(new_var(), first, second))
        return Form({self.maxima[-1].result: ONE}, ZERO)


def _product(form: Form, factor: Rational) -> Form:
    if (
        _bits(factor) > 64
        and _bits(factor) + max(map(_bits, (form.constant, *form.terms.values()))) > MAX_INTEGER_BITS
    ):
        raise resource_error("number_size")
    return form.times(factor)


def _bits(value: Rational) -> int:
    return int(max(value.numerator.bit_length(), value.denominator.bit_length()))


def _exact(name: str, values: list[Rational]) -> Rational:
    """A function's value. One that is irrational is Prolog's float, read as a decimal."""
    first, last = values[0], values[-1]
    if name == "float":
        return first
    if name == "/":
        if not last:
            raise Undefined
        return first / last
    if name in ("^", "**", "sqrt"):
        power = _rational_power(first, ONE / 2 if name == "sqrt" else last)
        if power is not None:
            return power
    try:
        arguments = [tidy(Fraction(int(value.numerator), int(value.denominator))) for value in values]
        return rational(FUNCTIONS[name, len(values)](*arguments))
    except PrologError as error:
        if is_compound(error.term[1], "resource_error", 1):
            raise
        raise Undefined from None


def _rational_power(base: Rational, exponent: Rational) -> Rational | None:
    if (not base and exponent < 0) or (base < 0 and exponent.denominator != 1):
        raise Undefined
    size = _bits(base) - 1
    if size * abs(exponent) > MAX_INTEGER_BITS or abs(exponent.numerator) > MAX_INTEGER_BITS:
        if exponent.denominator != 1:
            return None
        raise resource_error("number_size")
    if exponent.denominator != 1:
        if exponent.denominator > max(size, 2):
            return None
        roots = [gmpy2.iroot(part, exponent.denominator) for part in (base.numerator, base.denominator)]
        if not all(is_exact for _, is_exact in roots):
            return None
        base = gmpy2.mpq(roots[0][0], roots[1][0])
    return base**exponent.numerator


def current(linear: Linear) -> Linear | None:
    """`linear` over the variables that are unbound now; None if one is bound to something not a number."""
    terms: dict[Var, Rational] = {}
    constant = linear.constant
    for variable, coefficient in linear.terms.items():
        while type(variable) is Var and variable.ref is not None:
            variable = variable.ref
        if type(variable) in NUMBER_TYPES:
            constant += coefficient * rational(variable)
        elif not isinstance(variable, Var):
            return None
        elif variable in terms:
            add_multiple(terms, coefficient, {variable: ONE})
        else:
            terms[variable] = coefficient
    return Linear(terms, constant, linear.relation)


def form_term(form: Form) -> Term:
    """``2*X-Y+3``; a form with no positive term starts with its constant."""
    parts = [(coefficient, unknown) for unknown, coefficient in form.terms.items()]
    if form.constant or not parts:
        parts.append((form.constant, None))
    first = next((position for position, part in enumerate(parts) if part[0] > 0), 0)
    total = None
    for coefficient, unknown in (parts.pop(first), *parts):
        factor = number(coefficient if total is None else abs(coefficient))
        part = factor if unknown is None else unknown if factor == 1 else ("*", factor, unknown)
        if total is None:
            total = ("-", unknown) if unknown is not None and factor == -1 else part
        else:
            total = ("+" if coefficient > 0 else "-", total, part)
    return total


def linear_term(linear: Linear) -> Term:
    """The constraint as people write it, led by its first variable."""
    if not linear.terms:
        return (linear.relation, number(linear.constant), 0)
    leader, coefficient = first_of(linear.terms.items())
    form = linear.form.times(1 / coefficient)
    relation = linear.relation if coefficient > 0 else {AT_LEAST: "=<", ABOVE: "<"}.get(linear.relation)
    on_left = {u: k for u, k in form.terms.items() if u is leader or (k > 0 and linear.relation != EQUAL)}
    return (relation or linear.relation, form_term(Form(on_left)), form_term(Form(on_left).minus(form)))
