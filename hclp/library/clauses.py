"""Changing and inspecting the program: assert, retract, clause and the declarations."""

from __future__ import annotations

from collections.abc import Iterator

from hclp.engine.builtins import BUILTINS, control, deterministic, nondeterministic
from hclp.engine.clauses import NEVER, Clause
from hclp.engine.codegen import Frame
from hclp.engine.copying import copy
from hclp.engine.database import Predicate, callable_term, head_and_body, make_clause, unqualified
from hclp.engine.errors import indicator_term, permission_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    CONS,
    NIL,
    Indicator,
    Term,
    deref,
    indicator_of,
    is_callable,
    is_compound,
    new_var,
    operands,
)
from hclp.library.arguments import indicator, is_unbound
from hclp.library.environment import Environment


def _assert(machine: Machine, term: Term, first: bool) -> bool:
    clause = make_clause(term)
    machine.database.add(machine.database.define_dynamic(indicator_of(clause.head)), clause, first)
    return True


@deterministic("assertz", iso=True, effect=True)
@deterministic("assert", effect=True)
def assertz(machine: Machine, term: Term) -> bool:
    return _assert(machine, term, first=False)


@deterministic("asserta", iso=True, effect=True)
def asserta(machine: Machine, term: Term) -> bool:
    return _assert(machine, term, first=True)


def _instance(clause: Clause) -> tuple[Term, ...]:
    return (clause.head, clause.body) if clause.ground else copy(("", clause.head, clause.body))[1:]


def _own_predicate(machine: Machine, head: Term, action: str, kind: str) -> Predicate | None:
    predicate = machine.database.program.get(indicator_of(head))
    if predicate is not None and predicate.defined:
        return predicate
    if indicator_of(head) in BUILTINS:
        raise permission_error(action, kind, indicator_term(indicator_of(head)))
    return None


@nondeterministic("clause", iso=True, makes_atoms=True)
def clause_of(machine: Machine, head: Term, body: Term) -> Iterator[tuple[Term, ...]]:
    plain = callable_term(head)
    if not is_unbound(body) and not is_callable(deref(body)):
        raise type_error("callable", body)
    predicate = _own_predicate(machine, plain, "access", "private_procedure")
    for clause in () if predicate is None else predicate.clauses.matching(plain):
        own_head, own_body = _instance(clause)
        yield (own_head if plain is deref(head) else (":", deref(head)[1], own_head)), own_body


@control("retract", iso=True, effect=True)
def retract(machine: Machine, term: Term, continuation: Frame) -> Frame:
    head, body = head_and_body(term)
    if _own_predicate(machine, head, "modify", "static_procedure") is None:
        return machine.fail()
    table = machine.database.define_dynamic(indicator_of(head)).clauses
    chosen = new_var()

    def erase(_: Frame) -> Frame:
        clause = deref(chosen)
        if clause.erased != NEVER:
            return machine.fail()
        table.erase(clause)
        return continuation

    rows = ((*_instance(clause), clause) for clause in table.matching(head))
    return machine.alternatives((head, body, chosen), rows, (erase, continuation))


@deterministic("retractall", iso=True, effect=True)
def retractall(machine: Machine, term: Term) -> bool:
    head = callable_term(term)
    table = machine.database.define_dynamic(indicator_of(head)).clauses
    for clause in table.matching(head):
        if machine.unifier(head, _instance(clause)[0]) is not None:
            table.erase(clause)
    return True


@deterministic("abolish", iso=True, effect=True)
def abolish(machine: Machine, term: Term) -> bool:
    machine.database.forget([machine.database.define_dynamic(indicator(unqualified(term)))])
    return True


def _indicators(term: Term) -> Iterator[Indicator]:
    """Those of a list or a conjunction."""
    for part in operands(unqualified(term), ","):
        for each in proper_list(part) if part == NIL or is_compound(part, CONS, 2) else [part]:
            yield indicator(unqualified(each))


@deterministic("dynamic", effect=True)
def dynamic(machine: Machine, term: Term) -> bool:
    loading = machine.shared(Environment).loading
    for each in _indicators(term):
        predicate = machine.database.make_dynamic(each)
        if loading and predicate.source is None:
            predicate.source = loading[-1].source_key
    return True


@deterministic("discontiguous", effect=True)
def discontiguous(machine: Machine, term: Term) -> bool:
    machine.shared(Environment).discontiguous.update(_indicators(term))
    return True


@deterministic("multifile", effect=True)
def multifile(machine: Machine, term: Term) -> bool:
    for each in _indicators(term):
        machine.database.define(each)
        machine.shared(Environment).multifile.add(each)
    return True


@nondeterministic("current_predicate", iso=True, makes_atoms=True)
def current_predicate(machine: Machine, term: Term) -> list[tuple[Term]]:
    if not is_unbound(term) and not is_compound(deref(term), "/", 2):
        raise type_error("predicate_indicator", term)
    return [
        (indicator_term(key),) for key, predicate in machine.database.program.items() if predicate.defined
    ]
