"""What a goal can come to call, judged by the names in it and in the clauses that they name."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from hclp.engine.machine import Machine
from hclp.engine.modules import Predicate
from hclp.engine.terms import CONS, Term, subterms
from hclp.goals.modes import CALLERS, LOGICAL


class Reach(NamedTuple):
    """The names of the library's predicates that may not be logical, and the floats that are whole."""

    impure: frozenset[str]
    whole_floats: frozenset[float]


def _leaves(terms: Iterable[Term]) -> tuple[set[str], set[float]]:
    leaves = [part[0] if type(part) is tuple else part for term in terms for part in subterms(term)]
    return (
        {leaf for leaf in leaves if isinstance(leaf, str)},
        {leaf for leaf in leaves if type(leaf) is float and leaf.is_integer()},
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
        names, floats = _leaves([goal])
        found = [self._from(name) for name in names if name in self._predicates]
        return Reach(
            frozenset(names & self._impure).union(*(reach.impure for reach in found)),
            frozenset(floats).union(*(reach.whole_floats for reach in found)),
        )

    def _from(self, start: str) -> Reach:
        if start not in self._closed:
            names, floats, unread = {start}, set[float](), [start]
            while unread:
                predicates = self._predicates.get(unread.pop(), ())
                own, own_floats = _leaves(
                    term for p in predicates for clause in p.clauses for term in (clause.head, clause.body)
                )
                if any(getattr(predicate.wrapper, "modes", None) for predicate in predicates):
                    own.add("table")
                unread += own - names
                names |= own
                floats |= own_floats
            self._closed[start] = Reach(frozenset(names & self._impure), frozenset(floats))
        return self._closed[start]
