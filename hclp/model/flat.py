"""A flat model: numbered unknowns, clauses and linear rows. It pickles, and is what a back end is given.

A *literal* is an unknown that is 0 or 1, or `~` of one. A constraint that has `given` literals holds
whenever they all do. All numbers are exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear, compares
from hclp.stores.rationals import ONE, Rational

Literal: TypeAlias = int
Given: TypeAlias = Sequence[Literal]
# The value of each unknown.
Point: TypeAlias = Sequence[Rational]

TRUE, FALSE = 0, ~0


class Row(NamedTuple):
    """``terms + constant`` stands in `relation` to 0. Over integers it is whole, and never strict."""

    terms: dict[int, Rational]
    constant: Rational
    relation: str
    given: Given = ()


class Native(NamedTuple):
    """A constraint that a back end has of its own. Its forms are whole."""

    name: str
    arguments: Sequence[Any]


def constant(value: Rational) -> Form:
    return Form({}, value)


def counted(literal: Literal) -> Form:
    """1 if the literal is true, else 0."""
    if literal in (TRUE, FALSE):
        return Form({}, int(literal == TRUE))
    return Form({literal: 1}, 0) if literal > 0 else Form({~literal: -1}, 1)


def weighted(parts: Iterable[tuple[Rational, Form]], start: Rational = 0) -> Form:
    """A sum of multiples of forms. Unlike `Form`'s own arithmetic, it keeps Python's integers so."""
    terms: dict[int, Rational] = {}
    for factor, form in parts:
        start += factor * form.constant
        for unknown, coefficient in form.terms.items():
            terms[unknown] = terms.get(unknown, 0) + factor * coefficient
    return Form(terms if all(terms.values()) else {u: k for u, k in terms.items() if k}, start)


def total(forms: Iterable[Form]) -> Form:
    return weighted((1, form) for form in forms)


def difference(first: Form, second: Form) -> Form:
    return weighted(((1, first), (-1, second)))


def scaled(form: Form, factor: Rational) -> Form:
    return weighted(((factor, form),))


def denominator(*forms: Form) -> int:
    return math.lcm(*{int(k.denominator) for form in forms for k in (form.constant, *form.terms.values())})


def whole(form: Form, scale: Rational) -> Form:
    """A form times a scale that clears its denominators."""
    return Form({unknown: int(k * scale) for unknown, k in form.terms.items()}, int(form.constant * scale))


def value_of(form: Form | Row, point: Point) -> Rational:
    return form.constant + sum([k * point[unknown] for unknown, k in form.terms.items()])


def is_true(literal: Literal, point: Point) -> bool:
    return bool(point[literal]) if literal >= 0 else not point[~literal]


class Flat:
    """`bounds` has each unknown's least and greatest value, or None, and `runs` those of one with gaps.

    One that `has_natives` is over integers alone. Any other is linear but for its `squares`: each is a real
    that is at least the square of a form, and only an objective has it. A `loose` unknown is at least each
    of some forms, and is made their maximum once a constraint would gain by its being more.
    """

    def __init__(self, *, has_natives: bool) -> None:
        self.has_natives = has_natives
        self.bounds: list[tuple[Any, Any]] = [(1, 1)]
        self.runs: dict[int, Sequence[tuple[Any, Any]]] = {}
        self.reals: set[int] = set()
        self.clauses: list[list[Literal]] = []
        self.at_most_ones: list[list[Literal]] = []
        self.exactly_ones: list[list[Literal]] = []
        self.rows: list[Row] = []
        self.natives: list[Native] = []
        self.squares: dict[int, Form] = {}
        self.loose: dict[int, Sequence[Form]] = {}

    def fork(self) -> Flat:
        """A copy, to which more can be added."""
        other = copy(self)
        vars(other).update((name, copy(own)) for name, own in vars(self).items())
        return other

    def flag(self) -> Literal:
        self.bounds.append((0, 1))
        return len(self.bounds) - 1

    def unknown(self, low: Any, high: Any, *, is_real: bool = False) -> Form:
        if is_real:
            self.reals.add(len(self.bounds))
        else:
            low, high = low if low is None else -int(-low // 1), high if high is None else int(high // 1)
        self.bounds.append((low, high))
        return Form({len(self.bounds) - 1: 1}, 0)

    def unknown_in(self, runs: Sequence[tuple[Any, Any]]) -> Form:
        form = self.unknown(runs[0][0], runs[-1][1])
        if len(runs) > 1 and self.has_natives:
            self.runs[len(self.bounds) - 1] = runs
        elif len(runs) > 1:
            self.within(form, runs)
        return form

    def is_integer(self, form: Form) -> bool:
        return self.reals.isdisjoint(form.terms)

    def span(self, form: Form | Row) -> tuple[Any, Any]:
        """A form's least and greatest value within the bounds."""
        low = high = form.constant
        bounds = self.bounds
        for unknown, k in form.terms.items():
            least, most = bounds[unknown] if k > 0 else bounds[unknown][::-1]
            low = None if low is None or least is None else low + k * least
            high = None if high is None or most is None else high + k * most
        return low, high

    def literals_of(self, form: Form) -> list[Literal] | None:
        """The literals whose number a form is, but for its constant; None if it is not such a count."""
        bounds = self.bounds
        if any(bounds[u] != (0, 1) or abs(k) != 1 or u in self.reals for u, k in form.terms.items()):
            return None
        return [unknown if k > 0 else ~unknown for unknown, k in form.terms.items()]

    def clause(self, literals: Iterable[Literal], given: Given = ()) -> None:
        every = [*literals, *[~literal for literal in given]]
        if TRUE not in every:
            self.clauses.append([literal for literal in every if literal != FALSE])

    def at_most_one(self, literals: Iterable[Literal], given: Given = ()) -> None:
        kept = [literal for literal in literals if literal != FALSE]
        if given:
            self.relate(weighted(((-1, counted(literal)) for literal in kept), 1), AT_LEAST, given)
        elif len(kept) > 1:
            self.at_most_ones.append(kept)

    def exactly_one(self, literals: Iterable[Literal]) -> None:
        self.exactly_ones.append([literal for literal in literals if literal != FALSE])

    def any_of(self, literals: Iterable[Literal]) -> Literal:
        """The literal that is true exactly when one of these is."""
        kept = [literal for literal in literals if literal != FALSE]
        if TRUE in kept or len(kept) < 2:
            return TRUE if TRUE in kept else kept[0] if kept else FALSE
        flag = self.flag()
        self.clause(kept, [flag])
        self.clauses += ([~literal, flag] for literal in kept)
        return flag

    def _normal(self, form: Form, relation: str) -> Linear | bool:
        """The truth of a relation if the bounds decide it. Else, over integers, its least whole multiple."""
        if not form.terms:
            return compares(form.constant, relation)
        if not self.is_integer(form):
            return form.related(relation)
        terms, rest = form
        if type(rest) is not int or set(map(type, terms.values())) != {int}:
            terms, rest = whole(form, denominator(form))
        if relation == ABOVE:
            rest, relation = rest - 1, AT_LEAST
        if (divisor := math.gcd(*terms.values())) > 1:
            if relation != AT_LEAST and rest % divisor:
                return relation == UNEQUAL
            terms, rest = {unknown: k // divisor for unknown, k in terms.items()}, rest // divisor
        low, high = self.span(Form(terms, rest))
        if high is not None and high < 0:
            return relation == UNEQUAL
        if low is not None and (low > 0 or (low == 0 and relation == AT_LEAST)):
            return relation != EQUAL
        if relation != AT_LEAST and 0 in (low, high):
            # At an end of its range, it is an inequality.
            sign = 1 if (low == 0) == (relation == UNEQUAL) else -1
            return Linear(
                {u: sign * k for u, k in terms.items()}, sign * rest - (relation == UNEQUAL), AT_LEAST
            )
        return Linear(terms, rest, relation)

    def relate(self, form: Form, relation: str, given: Given = ()) -> None:
        """``form relation 0``."""
        if FALSE in given or (linear := self._normal(form, relation)) is True:
            return
        if linear is False:
            self.clause((), given)
            return
        form, relation = linear.form, linear.relation
        if relation == UNEQUAL and not self.has_natives:
            self.relate(form, ABOVE, [*given, side := self.flag()])
            self.relate(scaled(form, -1), ABOVE, [*given, ~side])
            return
        self.press(form, is_both_ways=relation in (EQUAL, UNEQUAL))
        literals = self.literals_of(form) if relation == AT_LEAST else None
        low = self.span(form)[0] if literals else None
        if literals and low == -1:
            self.clause(literals, given)
        elif literals and low == -len(literals):
            for literal in literals:
                self.clause([literal], given)
        else:
            self.rows.append(Row(*linear, tuple([literal for literal in given if literal != TRUE])))

    def truth(self, form: Form, relation: str) -> Literal:
        """The literal that is true exactly when ``form relation 0``."""
        if isinstance(linear := self._normal(form, relation), bool):
            return TRUE if linear else FALSE
        if linear.relation == AT_LEAST and (literals := self.literals_of(linear.form)):
            self.press(form, is_both_ways=True)
            if (low := self.span(linear.form)[0]) in (-1, -len(literals)):
                return self.any_of(literals) if low == -1 else ~self.any_of(~each for each in literals)
        flag, opposite = self.flag(), linear.negated()
        self.relate(linear.form, linear.relation, [flag])
        self.relate(opposite.form, opposite.relation, [~flag])
        return flag

    def within(self, form: Form, runs: Sequence[tuple[Any, Any]], given: Given = ()) -> None:
        """A whole form is in one of the runs, which are in order."""
        if not runs:
            self.clause((), given)
            return
        if runs[0][0] is not None:
            self.relate(difference(form, constant(runs[0][0])), AT_LEAST, given)
        if runs[-1][1] is not None:
            self.relate(difference(constant(runs[-1][1]), form), AT_LEAST, given)
        for (_, last), (first, _) in pairwise(runs):
            if first == last + 2:
                self.relate(difference(form, constant(last + 1)), UNEQUAL, given)
            else:
                self.relate(difference(constant(last), form), AT_LEAST, [*given, side := self.flag()])
                self.relate(difference(form, constant(first)), AT_LEAST, [*given, ~side])

    def maximum(self, forms: Sequence[Form]) -> Form:
        lows, highs = zip(*map(self.span, forms), strict=True)
        low = max((each for each in lows if each is not None), default=None)
        if low is not None:
            # One that is never above another's least value does not matter.
            leader = lows.index(low)
            kept = [n for n, high in enumerate(highs) if n == leader or high is None or high > low]
            forms = [forms[n] for n in kept]
        if len(forms) == 1:
            return forms[0]
        is_real = not all(map(self.is_integer, forms))
        scale = 1 if is_real else denominator(*forms)
        ends = (end if end is None else end * scale for end in (low, None if None in highs else max(highs)))
        result = self.unknown(*ends, is_real=is_real)
        unknown, forms = len(self.bounds) - 1, forms if is_real else [whole(form, scale) for form in forms]
        for form in forms:
            self.relate(difference(result, form), AT_LEAST)
        self.loose[unknown] = forms
        return result if scale == 1 else scaled(result, ONE / scale)

    def press(self, form: Form, *, is_both_ways: bool = False) -> None:
        """Something wants this form to be large, so make exact the maxima that could rise to help."""
        unread = [(form, is_both_ways)] if self.loose else []
        while unread:
            form, is_both_ways = unread.pop()
            for unknown, k in form.terms.items():
                if unknown in self.loose and (is_both_ways or k > 0):
                    forms, result = self.loose.pop(unknown), Form({unknown: 1}, 0)
                    unread += ((each, True) for each in forms)
                    if self.has_natives:
                        self.natives.append(Native("max", (result, forms)))
                        continue
                    flags = [self.flag() for _ in forms]
                    self.clause(flags)
                    for flag, each in zip(flags, forms, strict=True):
                        self.rows.append(Row(*difference(each, result), AT_LEAST, (flag,)))

    def named(self, form: Form) -> Form:
        """A whole form as one with at most one unknown, as the natives take them."""
        self.press(form, is_both_ways=True)
        if len(form.terms) < 2:
            return whole(form, 1)
        name = self.unknown(*self.span(form))
        self.relate(difference(name, form), EQUAL)
        return name
