"""Whether the program is still the one that answered a query, as it must be for a further run to tell why."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from itertools import takewhile
from operator import is_
from typing import NamedTuple

from hclp.engine.clauses import Clause
from hclp.engine.machine import Machine
from hclp.engine.modules import Predicate
from hclp.engine.terms import Term, subterms
from hclp.library.environment import Environment


class Edition(NamedTuple):
    """`stamps` has each predicate with clauses."""

    stamps: Mapping[Predicate, Hashable]
    declarations: tuple[object, ...]


def _stamp(predicate: Predicate) -> Hashable:
    """An erasure starts a generation, and anything else that changes a table changes its length."""
    table = predicate.clauses
    return table, table.generation, len(table)


class Editions:
    """`_restored` has, for the stamp of clauses that were put back, the one that they had before."""

    def __init__(self, machine: Machine) -> None:
        self._database, self._environment = machine.database, machine.shared(Environment)
        self._counts = (-1, -1)
        self._stamps: dict[Predicate, Hashable] = {}
        self._restored: dict[Predicate, dict[Hashable, Hashable]] = {}

    @property
    def current(self) -> Edition:
        database, environment = self._database, self._environment
        if self._counts != (database.changes, database.erasures):
            self._counts = database.changes, database.erasures
            self._stamps = {each: _stamp(each) for each in database.predicates() if len(each.clauses)}
            for predicate in self._restored.keys() & self._stamps.keys():
                own = self._stamps[predicate]
                self._stamps[predicate] = self._restored[predicate].get(own, own)
        declared = (
            environment.options,
            environment.operators.levels,
            environment.magnitudes,
            dict(database.methods),
        )
        return Edition(self._stamps, declared)

    def has_changed(self, then: Edition, goal: Term | None) -> bool:
        """Anywhere; or, for a `goal` that makes up no names, in what it can reach."""
        now = self.current
        if now.declarations != then.declarations:
            return True
        changed = {each.indicator[0] for each, _ in now.stamps.items() ^ then.stamps.items()}
        return bool(changed) and (goal is None or not changed.isdisjoint(self._names_from(goal)))

    def _names_from(self, goal: Term) -> Iterator[str]:
        database = self._database
        by_name: dict[str, list[Predicate]] = {}
        for module in database.modules.values():
            for (name, _), predicate in (*module.predicates.items(), *module.imports.items()):
                by_name.setdefault(name, []).append(predicate)
        unread = [goal, *(method.goal for declared in database.methods.values() for method in declared)]
        while unread:
            for part in subterms(unread.pop()):
                name = part[0] if type(part) is tuple else part
                for predicate in by_name.pop(name, ()) if isinstance(name, str) else ():
                    yield predicate.indicator[0]
                    unread += (("", clause.head, clause.body) for clause in predicate.clauses)

    @contextmanager
    def keeping_clauses(self) -> Iterator[None]:
        """What is asserted or retracted inside is put back."""
        database, stamps = self._database, self.current.stamps
        before = {each: list(each.clauses) for each in database.predicates() if each.dynamic}
        try:
            yield
        finally:
            for predicate in [each for each in database.predicates() if each.dynamic]:
                now, kept = list(predicate.clauses), before.get(predicate, [])
                common = len(list(takewhile(bool, map(is_, now, kept))))
                for clause in now[common:]:
                    database.erase(predicate, clause)
                for old in kept[common:]:
                    database.add(predicate, Clause(old.head, old.body, old.ground, old.place, old.source))
                if kept:
                    self._restored[predicate] = {_stamp(predicate): stamps[predicate]}
            self._counts = (-1, -1)
