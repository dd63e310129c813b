"""The recorded database, and references to records and clauses, which are terms ``'$ref'(Number)``."""

from __future__ import annotations

from collections.abc import Iterator

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.clauses import NEVER, Clause, ClauseTable
from hclp.engine.copying import copy
from hclp.engine.errors import existence_error
from hclp.engine.machine import Machine
from hclp.engine.modules import Predicate
from hclp.engine.terms import Term, deref, is_compound, new_var
from hclp.library.arguments import is_unbound, wrong
from hclp.library.database.clauses import add_clause, readable
from hclp.library.database.state import record_key, with_constraints


class _References:
    """A record is a clause ``record(Key, Term, Constraints)`` of no predicate."""

    def __init__(self, machine: Machine) -> None:
        self.records = ClauseTable()
        self._numbers: dict[Clause, int] = {}
        self._targets: dict[int, tuple[Predicate | None, Clause]] = {}
        self._count = 0

    def to(self, predicate: Predicate | None, clause: Clause) -> Term:
        if clause not in self._numbers:
            self._count = self._numbers[clause] = self._count + 1
            self._targets[self._count] = (predicate, clause)
        return ("$ref", self._numbers[clause])

    def target(self, reference: Term) -> tuple[Predicate | None, Clause] | None:
        reference = deref(reference)
        if not is_compound(reference, "$ref", 1) or type(deref(reference[1])) is not int:
            raise wrong("db_reference", reference)
        found = self._targets.get(deref(reference[1]))
        return found if found is not None and found[1].erased == NEVER else None

    def release(self, clause: Clause) -> None:
        del self._targets[self._numbers.pop(clause)]


def _general(key: Term) -> Term:
    key = deref(key)
    return (key[0], *(new_var() for _ in key[1:])) if type(key) is tuple else key


def _declare_adding(suffix: str) -> None:
    @deterministic(f"assert{suffix}", effect=True, scoped=(0,))
    def assert_clause(machine: Machine, term: Term, reference: Term) -> bool:
        return machine.unify(
            reference, machine.shared(_References).to(*add_clause(machine, term, suffix == "a"))
        )

    if suffix:

        @deterministic(f"record{suffix}", effect=True)
        def record(machine: Machine, key: Term, term: Term, reference: Term) -> bool:
            record_key(key)
            references, clause = (
                machine.shared(_References),
                Clause(("record", _general(key), *with_constraints(term)), "true", False, None),
            )
            references.records.add(clause, first=suffix == "a")
            return machine.unify(reference, references.to(None, clause))


for _suffix in ("", "a", "z"):
    _declare_adding(_suffix)


@nondeterministic("$recorded_with", makes_atoms=True)
def recorded(
    machine: Machine, key: Term, term: Term, constraints: Term, reference: Term
) -> Iterator[tuple[Term, ...]]:
    references = machine.shared(_References)
    for clause in references.records.candidates([key]):
        if clause.erased == NEVER:
            yield (*copy(clause.head)[1:], references.to(None, clause))


@nondeterministic("clause", makes_atoms=True, scoped=(0,))
def clause_with_reference(
    machine: Machine, head: Term, body: Term, reference: Term
) -> Iterator[tuple[Term, ...]]:
    references, plain = machine.shared(_References), machine.database.stripped(head)[1]
    if is_unbound(reference):
        predicate, _ = readable(machine, head, body)
        found = ((predicate, clause) for clause in (predicate.clauses.matching(plain) if predicate else ()))
    else:
        found = (target for target in [references.target(reference)] if target is not None)
    for predicate, clause in found:
        _, own_head, own_body = copy(("", clause.head, clause.body))
        shown = own_head if plain is deref(head) else (":", deref(head)[1], own_head)
        yield shown, own_body, references.to(predicate, clause)


@deterministic("erase", effect=True)
def erase(machine: Machine, reference: Term) -> bool:
    references = machine.shared(_References)
    found = references.target(reference)
    if found is None:
        raise existence_error("db_reference", reference)
    predicate, clause = found
    if predicate is None:
        references.records.erase(clause)
    elif predicate.defined:
        machine.database.erase(predicate, clause)
    references.release(clause)
    return True
