"""Linear forms and constraints, as plain data over any hashable unknowns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from hclp.stores.rationals import ONE, ZERO, Rational

# Coefficients, none of them zero.
Terms: TypeAlias = dict[Any, Rational]

EQUAL, UNEQUAL, AT_LEAST, ABOVE = "=", "=\\=", ">=", ">"


def add_multiple(terms: Terms, factor: Rational, other: Mapping[Any, Rational]) -> None:
    """``terms += factor * other``, for a factor that is not zero."""
    for unknown, coefficient in other.items():
        if unknown not in terms:
            terms[unknown] = factor * coefficient
        elif total := terms[unknown] + factor * coefficient:
            terms[unknown] = total
        else:
            del terms[unknown]


def compares(value: Rational, relation: str) -> bool:
    """Whether ``value relation 0``."""
    if relation == EQUAL:
        return not value
    if relation == UNEQUAL:
        return bool(value)
    return bool(value >= 0 if relation == AT_LEAST else value > 0)


class Form(NamedTuple):
    """``sum(terms) + constant``."""

    terms: Terms
    constant: Rational = ZERO

    def times(self, factor: Rational) -> Form:
        if not factor:
            return Form({})
        return Form({unknown: factor * c for unknown, c in self.terms.items()}, factor * self.constant)

    def plus(self, other: Form, factor: Rational = ONE) -> Form:
        terms = dict(self.terms)
        add_multiple(terms, factor, other.terms)
        return Form(terms, self.constant + factor * other.constant)

    def minus(self, other: Form) -> Form:
        return self.plus(other, -ONE)

    def related(self, relation: str) -> Linear:
        return Linear(self.terms, self.constant, relation)


class Linear(NamedTuple):
    """``sum(terms) + constant`` stands in `relation` to 0."""

    terms: Terms
    constant: Rational
    relation: str

    @property
    def form(self) -> Form:
        return Form(self.terms, self.constant)

    @property
    def is_copy(self) -> bool:
        """Whether this says that two unknowns are equal."""
        return (
            self.relation == EQUAL
            and len(self.terms) == 2
            and not self.constant
            and not sum(self.terms.values())
        )

    def given(self, values: Mapping[Any, Rational]) -> Linear:
        """The constraint with some unknowns replaced by their values."""
        known = sum(k * values[unknown] for unknown, k in self.terms.items() if unknown in values)
        return Linear(
            {u: k for u, k in self.terms.items() if u not in values}, self.constant + known, self.relation
        )

    def is_tighter_than(self, other: Linear | None) -> bool:
        """For inequalities with the same terms."""
        if other is None:
            return True
        return (self.constant, self.relation == AT_LEAST) < (other.constant, other.relation == AT_LEAST)

    def negated(self) -> Linear:
        if self.relation in (EQUAL, UNEQUAL):
            return self._replace(relation=UNEQUAL if self.relation == EQUAL else EQUAL)
        return self.form.times(-ONE).related(ABOVE if self.relation == AT_LEAST else AT_LEAST)

    def normalized(self, leader: Hashable) -> Linear:
        """The same constraint with `leader`'s coefficient 1, or -1 where an inequality needs it."""
        coefficient = self.terms[leader]
        divisor = coefficient if self.relation in (EQUAL, UNEQUAL) else abs(coefficient)
        return self if divisor == 1 else self.form.times(1 / divisor).related(self.relation)


def tightest(constraints: Iterable[Linear]) -> list[Linear]:
    """The same set, with only the tightest of parallel inequalities, and a range's two sides together."""
    numbers: dict[Hashable, int] = {}
    groups: dict[Hashable, dict[Hashable, Linear]] = {}
    for position, constraint in enumerate(constraints):
        if constraint.relation in (EQUAL, UNEQUAL) or not constraint.terms:
            groups[position] = {None: constraint}
            continue
        leader = min(constraint.terms, key=lambda unknown: numbers.setdefault(unknown, len(numbers)))
        normal = constraint.normalized(leader)
        side = normal.terms[leader]
        group = groups.setdefault(frozenset((u, k * side) for u, k in normal.terms.items()), {})
        if normal.is_tighter_than(group.get(side)):
            group[side] = normal
    return [constraint for group in groups.values() for constraint in group.values()]
