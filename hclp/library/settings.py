"""Operators, flags, global variables, and halting."""

from __future__ import annotations

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.copying import copy
from hclp.engine.errors import Halt, domain_error, existence_error, permission_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import CONS, NIL, Term, deref, is_compound
from hclp.library.arguments import atom, integer, is_unbound, wrong
from hclp.library.environment import Environment
from hclp.syntax.operators import SPECIFIERS

_FLAG_VALUES = {
    "double_quotes": ("string", "codes", "chars", "atom"),
    "unknown": ("error", "fail", "warning"),
}


@deterministic("op", iso=True, effect=True)
def op(machine: Machine, priority: Term, specifier: Term, names: Term) -> bool:
    level, kind = integer(priority), atom(specifier)
    if not 0 <= level <= 1200:
        raise domain_error("operator_priority", priority)
    if kind not in SPECIFIERS:
        raise domain_error("operator_specifier", specifier)
    chosen = list(map(atom, proper_list(names) if is_compound(deref(names), CONS, 2) else [names]))
    for name in chosen:
        if name == ",":
            raise permission_error("modify", "operator", name)
        if name in (NIL, "{}") or (name == "|" and (SPECIFIERS[kind] != "infix" or 0 < level <= 1000)):
            raise permission_error("create", "operator", name)
    for name in chosen:
        machine.shared(Environment).operators.define(level, kind, name)
    return True


@nondeterministic("current_op", iso=True, makes_atoms=True)
def current_op(machine: Machine, priority: Term, specifier: Term, name: Term) -> list[tuple[Term, ...]]:
    wanted = None if is_unbound(name) else atom(name)
    return [
        (*operator, own) for own, operator in machine.shared(Environment).operators if wanted in (None, own)
    ]


@deterministic("set_prolog_flag", iso=True, effect=True)
def set_prolog_flag(machine: Machine, flag: Term, value: Term) -> bool:
    name, value = atom(flag), deref(value)
    if is_unbound(value):
        raise wrong("flag_value", value)
    if name not in machine.flags:
        raise domain_error("prolog_flag", name)
    if name not in (*_FLAG_VALUES, "stack_limit"):
        raise permission_error("modify", "flag", name)
    if not (integer(value) > 0 if name == "stack_limit" else atom(value) in _FLAG_VALUES[name]):
        raise domain_error("flag_value", ("+", name, value))
    machine.flags[name] = value
    return True


@nondeterministic("current_prolog_flag", iso=True)
def current_prolog_flag(machine: Machine, flag: Term, value: Term) -> list[tuple[Term, Term]]:
    return [(name, own) for name, own in machine.flags.items() if is_unbound(flag) or atom(flag) == name]


@deterministic("nb_setval", effect=True)
def nb_setval(machine: Machine, name: Term, value: Term) -> bool:
    machine.shared(Environment).global_values[atom(name)] = copy(value)
    return True


@deterministic("nb_getval", makes_atoms=True)
def nb_getval(machine: Machine, name: Term, value: Term) -> bool:
    values = machine.shared(Environment).global_values
    if atom(name) not in values:
        raise existence_error("variable", name)
    return machine.unify(value, copy(values[atom(name)]))


@deterministic("halt", 0, 1, iso=True, effect=True)
def halt(machine: Machine, status: Term = 0) -> bool:
    raise Halt(integer(status))
