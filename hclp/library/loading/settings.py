"""Operators, and halting."""

from __future__ import annotations

from hclp.engine.bodies import unqualified
from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import Halt, domain_error, permission_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, deref
from hclp.library.arguments import atom, integer, is_iso, is_unbound
from hclp.library.environment import Environment
from hclp.syntax.operators import SPECIFIERS


def _priority(term: Term) -> int:
    if not 0 <= integer(term) <= 1200:
        raise domain_error("operator_priority", term)
    return integer(term)


def _specifier(term: Term) -> str:
    if atom(term) not in SPECIFIERS:
        raise domain_error("operator_specifier", term)
    return atom(term)


@deterministic("op", iso=True, effect=True)
def op(machine: Machine, priority: Term, specifier: Term, names: Term) -> bool:
    atom(specifier)
    level, kind, operators = _priority(priority), _specifier(specifier), machine.shared(Environment).operators
    names = unqualified(names)
    listed = [names] if type(names) is str and names != NIL else list(map(unqualified, proper_list(names)))
    rivals = {"infix": operators.postfix, "postfix": operators.infix}.get(SPECIFIERS[kind], ())
    for name in map(atom, listed):
        if name == ",":
            raise permission_error("modify", "operator", name)
        is_low_bar = name == "|" and (SPECIFIERS[kind] != "infix" or 0 < level <= 1000)
        if name in (NIL, "{}") or is_low_bar or (is_iso(machine) and level and name in rivals):
            raise permission_error("create", "operator", name)
    for name in listed:
        operators.define(level, kind, name)
    return True


@nondeterministic("current_op", iso=True, makes_atoms=True)
def current_op(machine: Machine, priority: Term, specifier: Term, name: Term) -> list[tuple[Term, ...]]:
    if is_iso(machine) and not is_unbound(priority) and type(deref(priority)) is not int:
        raise domain_error("operator_priority", priority)
    if is_iso(machine) and not is_unbound(specifier) and type(deref(specifier)) is not str:
        raise domain_error("operator_specifier", specifier)
    wanted = None if is_unbound(unqualified(name)) else atom(unqualified(name))
    level = None if is_unbound(priority) else _priority(priority)
    if level == 0 and not is_iso(machine):
        raise domain_error("operator_priority", priority)
    kind = None if is_unbound(specifier) else _specifier(specifier)
    return [
        (*operator, own if wanted is None else name)
        for own, operator in machine.shared(Environment).operators
        if wanted in (None, own) and level in (None, operator.priority) and kind in (None, operator.specifier)
    ]


@deterministic("halt", 0, 1, iso=True, effect=True)
def halt(machine: Machine, status: Term = 0) -> bool:
    raise Halt(integer(status))
