"""Arithmetic predicates. Compiled clauses do is/2 and the comparisons inline; these serve meta-calls."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from hclp.engine.arithmetic import RELATIONS, evaluate, functions_of
from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.errors import instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.numerics import at_least
from hclp.engine.terms import Number, Term, Var, deref
from hclp.library.arguments import integer, is_unbound, optional_integer


def _declare_comparison(name: str, relation: Callable[[Number, Number], bool]) -> None:
    @deterministic(name, iso=True)
    def compares(machine: Machine, left: Term, right: Term) -> bool:
        functions = functions_of(machine)
        return relation(evaluate(left, functions), evaluate(right, functions))


for _name, _relation in RELATIONS.items():
    _declare_comparison(_name, _relation)


@deterministic("is", iso=True)
def is_(machine: Machine, result: Term, expression: Term) -> bool:
    return machine.unify(result, evaluate(expression, functions_of(machine)))


@control("between")
def between(machine: Machine, low: Term, high: Term, value: Term, continuation: Frame) -> Frame:
    first, last = integer(low), inf if deref(high) in ("inf", "infinite") else integer(high)
    given = optional_integer(value)
    if given is not None:
        return continuation if first <= given <= last else machine.fail()
    if first > last:
        return machine.fail()
    return _count((None, machine, first, last, deref(value), continuation))


def _count(frame: Frame) -> Frame:
    """Flat, because it drives most failure-driven loops."""
    _, machine, number, last, variable, _ = frame
    continuation: Frame = frame[5]
    trail = machine.trail
    if number < last:
        machine.choices.append((len(trail), (_count, machine, number + 1, last, variable, continuation)))
    if type(variable) is Var:
        variable.ref = number
        trail.append(variable)
    else:
        machine.bind(variable, number)
    return continuation


@deterministic("succ")
def succ(machine: Machine, smaller: Term, larger: Term) -> bool:
    if is_unbound(smaller):
        return at_least(0, integer(larger)) > 0 and machine.unify(smaller, integer(larger) - 1)
    following = at_least(0, integer(smaller)) + 1
    return machine.unify(larger, following) if is_unbound(larger) else at_least(0, deref(larger)) == following


@deterministic("plus")
def plus(machine: Machine, left: Term, right: Term, total: Term) -> bool:
    match optional_integer(left), optional_integer(right), optional_integer(total):
        case int(first), int(second), _:
            return machine.unify(total, first + second)
        case int(first), None, int(both):
            return machine.unify(right, both - first)
        case None, int(second), int(both):
            return machine.unify(left, both - second)
    raise instantiation_error()
