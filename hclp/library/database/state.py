"""Global variables, counters, and arguments that are changed in place."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.cells import is_cell, with_cells
from hclp.engine.clauses import index_key
from hclp.engine.copying import copy
from hclp.engine.errors import error, existence_error, instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, conjunction, deref, is_number
from hclp.library.arguments import atom, integer, wrong
from hclp.stores.snapshots import snapshot


class _Globals:
    """The program has one, for nb_setval/2. So has each query, for b_setval/2, and that one comes first."""

    def __init__(self, machine: Machine) -> None:
        self.values: dict[str, Term] = {}
        self.flags: dict[Hashable, Term] = {}


def with_constraints(value: Term) -> tuple[Term, Term]:
    """A copy of a term, and the goal that posts the constraints on the copy."""
    copied = snapshot(value)
    return copied.term, conjunction(copied.residual_goals())


class _Constrained(NamedTuple):
    """A global value that has constraints. They belong to a query, so each that reads it posts its own."""

    value: Term
    constraints: Term


def _set_for_query(machine: Machine, name: str, value: Term) -> None:
    values = machine.local(_Globals).values
    machine.trail.append((values.__setitem__, name, values.get(name)))
    values[name] = value
    machine.task.has_own_globals = True


@deterministic("nb_setval", effect=True)
@deterministic("nb_linkval", effect=True)
def nb_setval(machine: Machine, name: Term, value: Term) -> bool:
    value, constraints = with_constraints(value)
    if constraints != "true":
        value = _Constrained(value, constraints)
    elif machine.makes_cells:
        value = with_cells(value)
    machine.shared(_Globals).values[atom(name)] = value
    machine.local(_Globals).values.pop(atom(name), None)
    return True


@deterministic("b_setval", effect=True)
def b_setval(machine: Machine, name: Term, value: Term) -> bool:
    _set_for_query(machine, atom(name), deref(value))
    return True


def _value(machine: Machine, name: str) -> Term:
    own = machine.local(_Globals).values.get(name)
    found = machine.shared(_Globals).values.get(name) if own is None else own
    if type(found) is _Constrained:
        found, constraints = copy(tuple(found))
        machine.schedule(constraints)
        _set_for_query(machine, name, found)
    return found


@deterministic("nb_getval", makes_atoms=True)
@deterministic("b_getval", makes_atoms=True)
def get_value(machine: Machine, name: Term, value: Term) -> bool:
    found = _value(machine, atom(name))
    if found is None:
        raise existence_error("variable", name)
    return machine.unify(value, found)


@nondeterministic("nb_current", makes_atoms=True)
def nb_current(machine: Machine, name: Term, value: Term) -> list[tuple[Term, Term]]:
    names = machine.shared(_Globals).values | machine.local(_Globals).values
    wanted = names if isinstance(deref(name), Var) else [atom(name)]
    return [(own, found) for own in wanted if (found := _value(machine, own)) is not None]


@deterministic("nb_delete", effect=True)
def nb_delete(machine: Machine, name: Term) -> bool:
    for place in (machine.shared(_Globals), machine.local(_Globals)):
        place.values.pop(atom(name), None)
    return True


def record_key(term: Term) -> Hashable:
    """Of a compound, only the name and arity count."""
    key = index_key(term)
    if key is None:
        raise instantiation_error()
    return key


@deterministic("get_flag", makes_atoms=True)
def get_flag(machine: Machine, key: Term, value: Term) -> bool:
    return machine.unify(value, machine.shared(_Globals).flags.get(record_key(key), 0))


@deterministic("set_flag", effect=True)
def set_flag(machine: Machine, key: Term, value: Term) -> bool:
    value = deref(value)
    if type(value) is not str and not is_number(value):
        raise wrong("flag_value", value)
    machine.shared(_Globals).flags[record_key(key)] = value
    return True


def _cell(position: Term, term: Term) -> Var | None:
    term = deref(term)
    if type(term) is not tuple:
        raise wrong("compound", term)
    if not 0 < integer(position) < len(term):
        return None
    found: Var = term[integer(position)]
    if not is_cell(found):
        raise error(("fixed_term", term))
    return found


@deterministic("setarg", effect=True)
def setarg(machine: Machine, position: Term, term: Term, value: Term) -> bool:
    found = _cell(position, term)
    if found is not None:
        machine.assign(found, "ref", deref(value))
    return found is not None


@deterministic("nb_setarg", effect=True)
@deterministic("nb_linkarg", effect=True)
def nb_setarg(machine: Machine, position: Term, term: Term, value: Term) -> bool:
    found = _cell(position, term)
    if found is not None:
        found.ref = with_cells(copy(value))
    return found is not None
