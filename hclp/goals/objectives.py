"""Whether a goal can come to an objective, judged by the names in it and in the clauses that they name."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from hclp.engine.machine import Machine
from hclp.engine.modules import Predicate
from hclp.engine.terms import Label, Term, Var, arguments_of, deref
from hclp.syntax.marks import OBJECTIVES, may_be_objective
from hclp.syntax.operators import REQUIRED

# Stands for a level that is computed.
_ANY = ""


class _Found(NamedTuple):
    """The levels of the objectives that are `written`, and of the wishes that are `computed`."""

    names: set[str]
    written: set[str]
    computed: set[str]


class Objectives:
    """Results hold until the database changes. What best/1 is given counts only for its own search."""

    def __init__(self, machine: Machine) -> None:
        self._database = machine.database
        self._changes = -1
        self._predicates: dict[str, list[Predicate]] = {}
        self._in_clauses: dict[str, _Found] = {}

    def strongest_level(self, goal: Term, levels: tuple[str, ...]) -> int | None:
        """None if it has no objective."""
        if self._changes != self._database.changes:
            self._changes, self._predicates, self._in_clauses = self._database.changes, {}, {}
            for predicate in self._database.predicates():
                self._predicates.setdefault(predicate.indicator[0], []).append(predicate)
        every = self._scanned([goal])
        unread = list(every.names)
        while unread:
            if (name := unread.pop()) in self._predicates:
                own = self._of_name(name)
                unread += own.names - every.names
                for known, more in zip(every, own, strict=True):
                    known |= more
        found = every.written | (set() if every.names.isdisjoint(OBJECTIVES) else every.computed)
        return min((levels.index(own) if own in levels else 0 for own in found), default=None)

    def _of_name(self, name: str) -> _Found:
        if name not in self._in_clauses:
            clauses = [clause for predicate in self._predicates[name] for clause in predicate.clauses]
            # The rows of a catalogue repeat their values.
            arguments = {id(own): own for clause in clauses for own in arguments_of(clause.head)}
            self._in_clauses[name] = self._scanned([*arguments.values(), *(own.body for own in clauses)])
        return self._in_clauses[name]

    def _scanned(self, terms: Iterable[Term]) -> _Found:
        found, unread, seen = _Found(set(), set(), set()), list(terms), set[int]()
        is_overridden = self._database.is_overridden
        while unread:
            if isinstance(term := deref(unread.pop()), str):
                found.names.add(term)
            if type(term) is not tuple or id(term) in seen:
                continue
            seen.add(id(term))
            if term[0] == "best" and len(term) in (2, 3) and not is_overridden(term):
                continue
            unread += term
            if (
                type(label := term[0]) is Label
                and label.is_wish
                and (label.prefix or not is_overridden(term))
            ):
                level, constraint = map(deref, term[1::2] if len(term) == 4 else (label, term[1]))
                if level != REQUIRED and may_be_objective(constraint):
                    level = _ANY if isinstance(level, Var) else str(level)
                    if isinstance(constraint, Var):
                        found.computed.add(level)
                    elif not is_overridden(constraint):
                        found.written.add(level)
        return found
