"""Attributed variables, and goals that wait on a condition."""

from __future__ import annotations

from typing import Any

from hclp.engine.builtins import deterministic
from hclp.engine.errors import domain_error, error, instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    NIL,
    AttVar,
    Term,
    Var,
    conjunction,
    deref,
    is_compound,
    is_ground,
    make_list,
    operands,
    variables,
)
from hclp.engine.trail import attribute
from hclp.library.arguments import atom
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Frozen, Suspension, Suspensions


class _Attribute(Suspension):
    """``put_attr(Variable, Module, Value)``. Being a suspension is how it travels in a copy or an answer."""

    def attempt(self, machine: Machine) -> bool:
        _, variable, module, value = self.goal
        variable = deref(variable)
        if not isinstance(variable, Var):
            return _owner(machine, module).on_bind(variable, self, variable)
        machine.local(Suspensions).has_frozen_goals = True
        machine.put_attribute(
            variable, _owner(machine, module), _Attribute(("put_attr", variable, module, value))
        )
        return True


class _Owner:
    """One module's attributes."""

    def __init__(self, machine: Machine, module: str) -> None:
        self._machine, self.module = machine, module

    def on_bind(self, variable: Var, held: _Attribute, other: Term) -> bool:
        return self._machine.schedule((":", self.module, ("attr_unify_hook", held.goal[3], other)))

    def constraints(self, held: _Attribute) -> list[Suspension]:
        return [held]


class _Owners(dict[str, _Owner]):
    def __init__(self, machine: Machine) -> None:
        super().__init__()


def _owner(machine: Machine, module: Term) -> _Owner:
    owners, name = machine.shared(_Owners), atom(module)
    if name not in owners:
        owners[name] = _Owner(machine, name)
    return owners[name]


def _own_attributes(term: Term) -> dict[Any, _Attribute]:
    term = deref(term)
    held = term.attributes if type(term) is AttVar else {}
    return {owner: value for owner, value in held.items() if isinstance(owner, _Owner)}


@deterministic("put_attr", effect=True)
def put_attr(machine: Machine, variable: Term, module: Term, value: Term) -> bool:
    if not isinstance(deref(variable), Var):
        raise error(("uninstantiation_error", variable))
    return _Attribute(("put_attr", variable, atom(module), value)).attempt(machine)


@deterministic("get_attr")
def get_attr(machine: Machine, variable: Term, module: Term, value: Term) -> bool:
    held = attribute(deref(variable), _owner(machine, module))
    return held is not None and machine.unify(value, held.goal[3])


@deterministic("get_attrs")
def get_attrs(machine: Machine, variable: Term, chain: Term) -> bool:
    found: Term = NIL
    for held in reversed(_own_attributes(variable).values()):
        found = ("att", *held.goal[2:], found)
    return found != NIL and machine.unify(chain, found)


@deterministic("del_attr")
def del_attr(machine: Machine, variable: Term, module: Term) -> bool:
    machine.remove_attribute(deref(variable), _owner(machine, module))
    return True


@deterministic("del_attrs")
def del_attrs(machine: Machine, variable: Term) -> bool:
    for owner in _own_attributes(variable):
        machine.remove_attribute(deref(variable), owner)
    return True


@deterministic("attvar")
def attvar(machine: Machine, term: Term) -> bool:
    return type(deref(term)) is AttVar


@deterministic("term_attvars")
def term_attvars(machine: Machine, term: Term, result: Term) -> bool:
    found: dict[Var, None] = {}
    unread = variables(term)[::-1]
    while unread:
        variable = unread.pop()
        if type(variable) is AttVar and variable not in found:
            found[variable] = None
            unread += variables(("", *(held.goal[3] for held in _own_attributes(variable).values())))[::-1]
    return machine.unify(result, make_list(list(found)))


@deterministic("$copy_with_goals")
def copy_with_goals(machine: Machine, term: Term, duplicate: Term, goals: Term) -> bool:
    copied = snapshot(term).projected(machine.poll)
    return machine.unify(duplicate, copied.term) and machine.unify(goals, make_list(copied.residual_goals()))


class _When(Suspension):
    runs_goals = True

    def subject(self) -> Term:
        return self.goal[1]

    def attempt(self, machine: Machine) -> bool | None:
        if _holds(machine, self.goal[1]):
            return machine.schedule(self.goal[2])
        machine.local(Suspensions).has_frozen_goals = True
        return None


def _holds(machine: Machine, condition: Term) -> bool:
    """Every part is looked at, so that a wrong one is refused at once."""
    condition = deref(condition)
    if is_compound(condition, ",", 2) or is_compound(condition, ";", 2):
        outcomes = [_holds(machine, part) for part in operands(condition, condition[0])]
        return all(outcomes) if condition[0] == "," else any(outcomes)
    if is_compound(condition, "nonvar", 1):
        return not isinstance(deref(condition[1]), Var)
    if is_compound(condition, "ground", 1):
        return is_ground(condition[1])
    if is_compound(condition, "?=", 2):
        return not machine.unifier(condition[1], condition[2])
    raise instantiation_error() if isinstance(condition, Var) else domain_error("when_condition", condition)


@deterministic("when", goals=(1,))
def when(machine: Machine, condition: Term, goal: Term) -> bool:
    return machine.local(Suspensions).post(_When(("when", condition, goal)))


@deterministic("frozen")
def frozen(machine: Machine, term: Term, goal: Term) -> bool:
    suspensions = machine.local(Suspensions)
    waiting = dict.fromkeys(
        each for v in variables(term) for each in suspensions.constraints(attribute(v, suspensions))
    )
    goals = [
        (*each.goal[:2], _in_module(each.goal[2])) if isinstance(each, (Frozen, _When)) else each.goal
        for each in waiting
        if each.goal is not None and each.goal[0] in ("freeze", "when", "dif")
    ]
    return machine.unify(goal, conjunction(goals))


def _in_module(goal: Term) -> Term:
    return goal if is_compound(deref(goal), ":", 2) else (":", "user", goal)
