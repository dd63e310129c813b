"""Adding, reading and removing clauses."""

from __future__ import annotations

from hclp.engine.bodies import callable_term, head_and_body, make_clause
from hclp.engine.builtins import BUILTINS, control, deterministic
from hclp.engine.clauses import Clause
from hclp.engine.codegen import Frame
from hclp.engine.copying import copy
from hclp.engine.errors import (
    domain_error,
    indicator_term,
    instantiation_error,
    permission_error,
    representation_error,
    type_error,
)
from hclp.engine.machine import Machine, provable
from hclp.engine.modules import Module, Predicate
from hclp.engine.terms import MAX_ARITY, Term, deref, indicator_of, is_callable, is_compound
from hclp.library.arguments import atom, integer, is_iso, is_unbound, wrong


def add_clause(machine: Machine, term: Term, first: bool) -> tuple[Predicate, Clause]:
    database = machine.database
    module, term = database.clause_in(term)
    clause = make_clause(term)
    predicate = database.define_dynamic(indicator_of(clause.head), module)
    database.add(predicate, clause, first)
    return predicate, clause


@deterministic("assertz", iso=True, effect=True, scoped=(0,))
@deterministic("assert", effect=True, scoped=(0,))
def assertz(machine: Machine, term: Term) -> bool:
    add_clause(machine, term, first=False)
    return True


@deterministic("asserta", iso=True, effect=True, scoped=(0,))
def asserta(machine: Machine, term: Term) -> bool:
    add_clause(machine, term, first=True)
    return True


def readable(machine: Machine, head: Term, body: Term) -> tuple[Predicate | None, Term]:
    """The predicate whose clauses clause/2 may read, if there is one, and the head without its module."""
    module, head = machine.database.stripped(head)
    head = callable_term(head)
    if not is_unbound(body) and not is_callable(deref(body)):
        raise type_error("callable", body)
    predicate = machine.database.visible(indicator_of(head), module)
    if predicate is not None:
        is_hidden = not predicate.dynamic and is_iso(machine)
        if predicate.in_library or predicate.builtin is not None or is_hidden:
            raise permission_error("access", "private_procedure", predicate.culprit)
    return predicate, head


def matches(machine: Machine, clause: Clause, head: Term, body: Term) -> bool:
    if clause.ground:
        return machine.unify(clause.head, head) and machine.unify(clause.body, body)
    _, own_head, own_body = copy(("", clause.head, clause.body))
    return machine.unify(head, own_head) and machine.unify(body, own_body)


def _next_match(frame: Frame) -> Frame:
    """Go on with the next clause that matches, after taking it from the predicate `erasing`, if any."""
    machine: Machine = frame[1]
    head, body, erasing, clause, candidates = frame[2:7]
    continuation: Frame = frame[7]
    mark = len(machine.trail)
    while clause is not None:
        following = next(candidates, None)
        if matches(machine, clause, head, body):
            if following is not None:
                machine.choices.append(
                    (mark, (_next_match, *frame[1:5], following, candidates, continuation))
                )
            if erasing is None:
                return continuation
            # A constraint on the pattern may yet refuse the clause.
            erase = (_erase, machine, erasing, clause, continuation)
            return erase if machine.pending else _erase(erase)
        machine.undo(mark)
        clause = following
    return machine.fail()


def _erase(frame: Frame) -> Frame:
    frame[1].database.erase(frame[2], frame[3])
    continuation: Frame = frame[4]
    return continuation


@control("clause", iso=True, makes_atoms=True, scoped=(0,))
def clause_of(machine: Machine, head: Term, body: Term, continuation: Frame) -> Frame:
    predicate, head = readable(machine, head, body)
    if predicate is None:
        return machine.fail()
    candidates = predicate.clauses.matching(head)
    return _next_match((None, machine, head, body, None, next(candidates, None), candidates, continuation))


def _changeable(machine: Machine, head: Term, module: Module) -> Predicate | None:
    """A library predicate that is not ISO's counts as undefined, since the program may have its own."""
    predicate = machine.database.resolve(indicator_of(head), module)
    if predicate.dynamic:
        return predicate
    if predicate.defined and (
        not predicate.in_library or (predicate.builtin is not None and predicate.builtin.iso)
    ):
        raise permission_error("modify", "static_procedure", predicate.culprit)
    return None


@control("retract", iso=True, effect=True, scoped=(0,))
def retract(machine: Machine, term: Term, continuation: Frame) -> Frame:
    module, term = machine.database.stripped(term)
    head, body = head_and_body(term)
    if is_compound(term, ":-", 2):
        module = machine.database.stripped(term[1], module)[0]
    predicate = _changeable(machine, head, module)
    if predicate is None:
        return machine.fail()
    candidates = predicate.clauses.matching(head)
    return _next_match(
        (None, machine, head, body, predicate, next(candidates, None), candidates, continuation)
    )


@deterministic("retractall", iso=True, effect=True, scoped=(0,))
def retractall(machine: Machine, term: Term) -> bool:
    database = machine.database
    module, head = database.stripped(term)
    head = callable_term(head)
    predicate = database.resolve(indicator_of(head), module)
    if not predicate.dynamic:
        predicate = database.define_dynamic(indicator_of(head), module)
    for clause in predicate.clauses.matching(head):
        own = clause.head if clause.ground else copy(clause.head)
        unifies = machine.unifies(head, own)
        if unifies or (unifies is None and provable(machine, ("=", head, own))):
            database.erase(predicate, clause)
    return True


@deterministic("abolish", iso=True, effect=True, scoped=(0,))
def abolish(machine: Machine, term: Term) -> bool:
    module, term = machine.database.stripped(term)
    if not is_compound(term, "/", 2):
        raise wrong("predicate_indicator", term)
    return abolish_by_name(machine, (":", module.name, term[1]), term[2])


@deterministic("abolish", effect=True, scoped=(0,))
def abolish_by_name(machine: Machine, name: Term, arity: Term) -> bool:
    database = machine.database
    module, name = database.stripped(name)
    if is_unbound(name) or is_unbound(arity):
        raise instantiation_error()
    key = atom(name), integer(arity)
    if key[1] < 0:
        raise domain_error("not_less_than_zero", arity)
    if key[1] > MAX_ARITY:
        raise representation_error("max_arity")
    predicate = module.predicates.get(key)
    if key in BUILTINS and BUILTINS[key].iso:
        raise permission_error("modify", "static_procedure", indicator_term(key))
    if predicate is not None and predicate.defined:
        if predicate.in_library or (not predicate.dynamic and is_iso(machine)):
            raise permission_error("modify", "static_procedure", predicate.culprit)
        database.forget([predicate])
    return True
