"""What a goal can come to call, judged by the names in it and in the clauses that they name."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from hclp.engine.machine import Machine
from hclp.engine.modules import Predicate
from hclp.engine.terms import CONS, NUMBER_TYPES, Term, subterms
from hclp.goals.modes import CALLERS, LOGICAL
from hclp.stores.equal_numbers import Key, canonical_constant, constant_of, key_of


class _Leaves(NamedTuple):
    names: set[str]
    # Each number by its key, and its type.
    numbers: set[tuple[Key, type]]
    # Those that arithmetic would spell otherwise.
    odd: set[Term]


class Reach(NamedTuple):
    """The names of the library's predicates that may not be logical, and the leaves of the clauses."""

    impure: frozenset[str]
    leaves: tuple[_Leaves, ...]
    goal: _Leaves

    @property
    def has_odd_numbers(self) -> bool:
        return any(own.odd for own in (self.goal, *self.leaves))

    def mentions(self, names: Iterable[str]) -> bool:
        return any(not own.names.isdisjoint(names) for own in (self.goal, *self.leaves))

    def spellings(self, key: Key) -> dict[type, Term]:
        """The ways in which the clauses write a number."""
        kinds = [kind for kind in NUMBER_TYPES if any((key, kind) in own.numbers for own in self.leaves)]
        value = constant_of(key)
        return {kind: kind(Fraction(str(value))) if kind is not type(value) else value for kind in kinds}


def _leaves(terms: Iterable[Term]) -> _Leaves:
    leaves = [part[0] if type(part) is tuple else part for term in terms for part in subterms(term)]
    return _Leaves(
        {leaf for leaf in leaves if isinstance(leaf, str)},
        {(key_of(leaf), type(leaf)) for leaf in leaves if type(leaf) in NUMBER_TYPES},
        {leaf for leaf in leaves if type(leaf) in (float, Fraction) and canonical_constant(leaf) is not leaf},
    )


class Reaches:
    """Results hold until the database changes."""

    def __init__(self, machine: Machine) -> None:
        self._database = machine.database
        self._changes = -1
        self._predicates: dict[str, list[Predicate]] = {}
        self._closed: dict[str, Reach] = {}
        # A list is data, although one can be called to load files.
        self._impure = {name for name, _ in self._database.exports()} - LOGICAL - CALLERS - {CONS}

    def of(self, goal: Term) -> Reach:
        if self._changes != self._database.changes:
            self._changes, self._predicates, self._closed = self._database.changes, {}, {}
            for predicate in self._database.predicates():
                self._predicates.setdefault(predicate.indicator[0], []).append(predicate)
        own = _leaves([goal])
        found = [self._from(name) for name in own.names if name in self._predicates]
        return Reach(
            frozenset(own.names & self._impure).union(*(reach.impure for reach in found)),
            tuple(leaves for reach in found for leaves in reach.leaves),
            own,
        )

    def _from(self, start: str) -> Reach:
        if start not in self._closed:
            every, unread = _Leaves({start}, set(), set()), [start]
            while unread:
                predicates = self._predicates.get(unread.pop(), ())
                own = _leaves(
                    term for p in predicates for clause in p.clauses for term in (clause.head, clause.body)
                )
                if any(getattr(predicate.wrapper, "modes", None) for predicate in predicates):
                    own.names.add("table")
                unread += own.names - every.names
                every.names.update(own.names)
                every.numbers.update(own.numbers)
                every.odd.update(own.odd)
            self._closed[start] = Reach(frozenset(every.names & self._impure), (every,), every)
        return self._closed[start]
