"""Arithmetic on the values that depend on choices: Prolog's, the exact one of labels, or that of clpfd."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

from hclp.engine.arithmetic import FUNCTIONS, evaluate
from hclp.engine.terms import Term, Var, deref, is_number
from hclp.folding.conditions import Condition, Unfoldable, all_of, any_of, related, whole_term
from hclp.folding.symbols import Number, Symbols
from hclp.model.flat import denominator
from hclp.stores.expressions import Linearizer
from hclp.stores.finite import functions
from hclp.stores.finite.normal_forms import linear_form
from hclp.stores.finite.vocabulary import AS_REAL
from hclp.stores.linear import Form
from hclp.stores.rationals import ONE, ZERO, Rational, number

AS_WHOLE = {real: name for name, real in AS_REAL.items()} | {"=": "#=", "\\=": "#\\="}
_DIVISIONS = ("//", "div", "mod", "rem")
_ROUNDINGS = ("round", "truncate", "floor", "ceiling", "integer")
# Below this, in units of the last decimal place, rounding moves no sum by a whole unit.
_LARGEST_ROUNDED = 10**11


class NoForm(Exception):
    """An expression is not a function that the solvers know of numbers that they have."""


class Dialect(NamedTuple):
    value: Callable[[Term], Term]
    rounds: bool = False
    is_whole: bool = False


def _exact(expression: Term) -> Term:
    return number(Linearizer().form(expression).constant)


def _whole(expression: Term) -> Term:
    if (form := linear_form(expression, lambda name, operands: name)).terms:
        raise NoForm
    return form.constant


PROLOG, EXACT, WHOLE = Dialect(evaluate, rounds=True), Dialect(_exact), Dialect(_whole, is_whole=True)


class Arithmetic:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols, self._unknowns = symbols, symbols.unknowns

    def number(
        self, expression: Term, dialect: Dialect, unknown: Var | None = None, *, is_linear: bool = False
    ) -> Number:
        """Its only unbound variables are symbols and the `unknown`, in which it has to be linear."""
        stack: list[Any] = [expression]
        done: list[Any] = []
        while stack:
            if type(term := stack.pop()) is list:
                name, arity = term
                done[-arity:] = [
                    self._applied(name, done[-arity:], dialect, unknown, is_linear or unknown is not None)
                ]
            elif type(term := deref(term)) is tuple:
                if (term[0], len(term) - 1) not in FUNCTIONS:
                    raise NoForm
                stack += ([str(term[0]), len(term) - 1], *term[:0:-1])
            elif not isinstance(term, Var):
                done.append(dialect.value(term))
            elif term is unknown:
                done.append(Number(Form({term: ONE}, ZERO), ZERO, ZERO, True))
            elif term in self._symbols and self._symbols[term].is_numeric:
                done.append(own := self._symbols.number(term))
                if dialect.is_whole and (own.is_rounded or denominator(own.form) > 1):
                    raise NoForm
            else:
                raise NoForm
        return _as_number(done[0])

    def _applied(
        self, name: str, operands: list[Any], dialect: Dialect, unknown: Var | None, is_linear: bool
    ) -> Any:
        if all(map(is_number, operands)):
            return dialect.value((name, *operands))
        numbers = list(map(_as_number, operands))
        if numbers[0].is_whole and len(numbers) == 1 and name in (*_ROUNDINGS, "sign"):
            if name != "sign":
                return numbers[0]
            name, numbers = (
                "max",
                [self._applied("min", [*numbers, 1], dialect, unknown, is_linear), Number.of(-1)],
            )
        is_whole = all(own.is_whole for own in numbers) and name not in ("/", "float")
        is_rounded = any(own.is_rounded for own in numbers) or (dialect.rounds and not is_whole)
        if (dialect.is_whole and name in ("/", "float")) or (is_rounded and name in _DIVISIONS):
            raise NoForm
        if (found := _linear(name, numbers)) is None:
            if is_linear and (unknown is None or any(unknown in own.form.terms for own in numbers)):
                raise NoForm
            found = self._function(name, numbers)
        return Number(*found, is_whole, is_rounded)

    def _function(self, name: str, numbers: list[Number]) -> tuple[Form, Rational, Rational]:
        first, last = numbers[0], numbers[-1]
        if name in ("^", "**") and last.form == Form({}, 2) and last.is_whole:
            name, last = "*", first
        elif name == "abs":
            name, last = "max", Number(*_times(first, -ONE), first.is_whole)
        scales = [denominator(first.form), denominator(last.form)]
        if name in _DIVISIONS:
            if scales != [1, 1] or last.form.terms or not last.low:
                raise NoForm
        elif name in ("min", "max"):
            scales = [scales[0] * scales[1]] * 2
        elif name != "*":
            raise NoForm
        scale = scales[0] * scales[1] if name == "*" else scales[0]

        def extent(*spans: tuple[Rational, Rational]) -> tuple[Rational, Rational]:
            if name in ("mod", "rem"):
                most = abs(last.low) - 1
                return (ZERO if name == "mod" and last.low > 0 else -most), most
            ends = [[int(end * own) for end in span] for span, own in zip(spans, scales, strict=True)]
            corners: list[Any] = [functions.FUNCTIONS[name, 2](*pair) for pair in product(*ends)]
            return ONE * min(corners), ONE * max(corners)

        result = self._unknowns.integer(
            *extent(self._unknowns.span(first.form), self._unknowns.span(last.form))
        )
        self._unknowns.require(("#=", result, (name, *map(whole_term, (first.form, last.form), scales))))
        low, high = extent((first.low, first.high), (last.low, last.high))
        return Form({result: ONE / scale}, ZERO), low / scale, high / scale

    def comparison(self, relation: Term, dialect: Dialect) -> Condition:
        """Floats that would be equal but for rounding may compare either way."""
        name = AS_WHOLE.get(relation[0], relation[0])
        left, right = (self.number(side, dialect) for side in relation[1:])
        gap = Number(*_sum(left, right, -ONE), False, left.is_rounded or right.is_rounded)
        for symbol in self._symbols.among(relation):
            self._symbols[symbol].is_compared = True
        test = functions.COMPARISONS[name]
        outcomes = {test(end, 0) for end in (gap.low, gap.high, *[0] * (gap.low <= 0 <= gap.high))}
        # Prolog compares a rational with a float as two floats.
        is_rounded = gap.is_rounded or (
            dialect.rounds
            and denominator(gap.form) > _LARGEST_ROUNDED
            and not (_is_decimal(left.form) and _is_decimal(right.form))
        )
        size = max(abs(end) for side in (left, right) for end in (side.low, side.high))
        slack = ONE * size / _LARGEST_ROUNDED
        if not is_rounded or not gap.low - slack <= 0 <= gap.high + slack:
            return int(outcomes.pop()) if len(outcomes) == 1 else related(gap.form, name)
        if max(size, *map(abs, self._unknowns.span(gap.form))) * denominator(gap.form) > _LARGEST_ROUNDED:
            raise Unfoldable("compares floats of too many digits; state it with required, which is exact")
        is_close = related(gap.form, "#=")
        is_clear = all_of([related(gap.form, name), related(gap.form, "#\\=")])
        return any_of([is_clear, all_of([is_close, self._unknowns.integer(0, 1)])])


def _is_decimal(form: Form) -> bool:
    scale = int(denominator(form))
    return pow(10, scale.bit_length(), scale) == 0


def _as_number(operand: Any) -> Number:
    return operand if type(operand) is Number else Number.of(operand)


def _times(number: Number, factor: Rational) -> tuple[Form, Rational, Rational]:
    low, high = sorted((number.low * factor, number.high * factor))
    return number.form.times(factor), low, high


def _sum(first: Number, second: Number, sign: Rational) -> tuple[Form, Rational, Rational]:
    low, high = sorted((second.low * sign, second.high * sign))
    return first.form.plus(second.form, sign), first.low + low, first.high + high


def _linear(name: str, numbers: list[Number]) -> tuple[Form, Rational, Rational] | None:
    first, last = numbers[0], numbers[-1]
    if len(numbers) == 1:
        return _times(first, -ONE if name == "-" else ONE) if name in ("+", "-", "float") else None
    if name in ("+", "-"):
        return _sum(first, last, ONE if name == "+" else -ONE)
    if name == "*" and not (first.form.terms and last.form.terms):
        return _times(first, last.form.constant) if first.form.terms else _times(last, first.form.constant)
    if name == "/" and not last.form.terms and last.form.constant:
        return _times(first, 1 / last.form.constant)
    return None
