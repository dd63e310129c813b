"""Constraints as plain data, each with its meaning: whether it `holds` of some values.

A *scalar* is a variable or a constant. Numbers are compared by a `Linear`, whose unknowns are variables.
Everywhere else two constants are the same if their keys are.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import TypeAlias

from hclp.engine.terms import Term, Var
from hclp.stores.equal_numbers import Key, key_of
from hclp.stores.finite import normal_forms
from hclp.stores.finite.domains import Domain
from hclp.stores.linear import Form, Linear, compares
from hclp.stores.rationals import Rational, rational

Values: TypeAlias = Mapping[Var, Term]


def amount(form: Form | Linear, values: Values) -> Rational:
    total = form.constant
    for variable, coefficient in form.terms.items():
        value = values[variable]
        total += coefficient * (value if type(value) is int else rational(value))
    return total


def key_in(scalar: Term, values: Values) -> Key:
    return key_of(values[scalar] if isinstance(scalar, Var) else scalar)


def keys_in(scalars: Sequence[Term], values: Values) -> tuple[Key, ...]:
    return tuple([key_in(scalar, values) for scalar in scalars])


class Formula:
    def holds(self, values: Values) -> bool:
        raise NotImplementedError


@dataclass(eq=False)
class Relation(Formula):
    linear: Linear

    def holds(self, values: Values) -> bool:
        return compares(amount(self.linear, values), self.linear.relation)


@dataclass(eq=False)
class Member(Formula):
    variable: Var
    domain: Domain

    def holds(self, values: Values) -> bool:
        return self.domain.has(key_of(values[self.variable]))


@dataclass(eq=False)
class Same(Formula):
    left: Var
    right: Var

    def holds(self, values: Values) -> bool:
        return bool(key_of(values[self.left]) == key_of(values[self.right]))


@dataclass(eq=False)
class Not(Formula):
    operand: Formula

    def holds(self, values: Values) -> bool:
        return not self.operand.holds(values)


@dataclass(eq=False)
class AllOf(Formula):
    operands: Sequence[Formula]

    def holds(self, values: Values) -> bool:
        return all(operand.holds(values) for operand in self.operands)


@dataclass(eq=False)
class AnyOf(Formula):
    operands: Sequence[Formula]

    def holds(self, values: Values) -> bool:
        return any(operand.holds(values) for operand in self.operands)


@dataclass(eq=False)
class Equivalent(Formula):
    left: Formula
    right: Formula

    def holds(self, values: Values) -> bool:
        return self.left.holds(values) == self.right.holds(values)


ALWAYS, NEVER = AllOf(()), AnyOf(())


def all_of(operands: Sequence[Formula]) -> Formula:
    return operands[0] if len(operands) == 1 else AllOf(operands)


def equal(left: Term, right: Term) -> Formula:
    """That two scalars are the same."""
    if not isinstance(left, Var):
        left, right = right, left
    if not isinstance(left, Var):
        return ALWAYS if key_of(left) == key_of(right) else NEVER
    return Same(left, right) if isinstance(right, Var) else Member(left, Domain.single(key_of(right)))


def related(relation: str, *parts: tuple[int, Term]) -> Relation:
    """That a sum of factors times integers, which may be variables, stands in a relation to 0."""
    terms: Counter[Var] = Counter()
    constant = 0
    for factor, scalar in parts:
        if isinstance(scalar, Var):
            terms[scalar] += factor
        else:
            constant += factor * scalar
    return Relation(Linear({variable: k for variable, k in terms.items() if k}, constant, relation))


@dataclass(eq=False)
class Table(Formula):
    """The distinct variables of `scope` have the keys of one of the rows."""

    scope: Sequence[Var]
    rows: Sequence[tuple[Key, ...]]

    @cached_property
    def _listed(self) -> frozenset[tuple[Key, ...]]:
        return frozenset(self.rows)

    def holds(self, values: Values) -> bool:
        return keys_in(self.scope, values) in self._listed


@dataclass(eq=False)
class AllDifferent(Formula):
    items: Sequence[Term]

    def holds(self, values: Values) -> bool:
        return len(set(keys_in(self.items, values))) == len(self.items)


@dataclass(eq=False)
class Element(Formula):
    index: Term
    items: Sequence[Term]
    value: Term

    def holds(self, values: Values) -> bool:
        index, value = keys_in((self.index, self.value), values)
        return bool(1 <= index <= len(self.items) and key_in(self.items[index - 1], values) == value)


@dataclass(eq=False)
class Cardinality(Formula):
    """Every item is one of the keys, and each key occurs as often as its count says, unless that is None."""

    items: Sequence[Term]
    counts: Mapping[Key, Term]

    def holds(self, values: Values) -> bool:
        found = Counter(keys_in(self.items, values))
        return found.keys() <= self.counts.keys() and all(
            count is None or found[key] == key_in(count, values) for key, count in self.counts.items()
        )


@dataclass(eq=False)
class Circuit(Formula):
    successors: Sequence[Term]

    def holds(self, values: Values) -> bool:
        unvisited, node = dict(enumerate(keys_in(self.successors, values), 1)), 1
        while node in unvisited:
            node = unvisited.pop(node)
        return node == 1 and not unvisited


@dataclass(eq=False)
class Cumulative(Formula):
    """Other formulas keep the durations positive, the uses within the limit, and each end in its place."""

    tasks: Sequence[normal_forms.Task]
    limit: int

    def holds(self, values: Values) -> bool:
        changes = []
        for start, _, end, use in (keys_in(task, values) for task in self.tasks):
            changes += [(start, use), (end, -use)]
        height = 0
        return all((height := height + change) <= self.limit for _, change in sorted(changes))


@dataclass(eq=False)
class Disjoint(Formula):
    """Of any two boxes, one ends before the other starts on some axis. Each has its starts and sizes."""

    boxes: Sequence[Sequence[tuple[Term, Term]]]

    def holds(self, values: Values) -> bool:
        boxes = sorted([keys_in(stretch, values) for stretch in box] for box in self.boxes)
        is_in_line = all(len(box) == 1 and box[0][1] > 0 for box in boxes)
        return all(
            any(a + size <= b or b + other <= a for (a, size), (b, other) in zip(first, second, strict=True))
            for first, second in (pairwise(boxes) if is_in_line else combinations(boxes, 2))
        )


@dataclass(eq=False)
class LexicallyAtMost(Formula):
    lower: Sequence[Term]
    higher: Sequence[Term]

    def holds(self, values: Values) -> bool:
        return keys_in(self.lower, values) <= keys_in(self.higher, values)


@dataclass(eq=False)
class Accepted(Formula):
    automaton: normal_forms.Automaton

    def holds(self, values: Values) -> bool:
        sequence, sources, sinks, arcs = self.automaton
        states = set(sources)
        for key in keys_in(sequence, values):
            states = {arc.target for arc in arcs if arc.origin in states and key_of(arc.label) == key}
        return not states.isdisjoint(sinks)
