"""Houria on the default path: plan a part's equations and run their methods.

What the graph enforces is a first bound, and is final if it is everything.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var
from hclp.houria.planning import Criterion, Method, NoSolutionGraph, Rule, linear_methods, plan
from hclp.model.groups import Group, assignment_of, is_aliasing
from hclp.model.problem import Problem
from hclp.stores.linear import EQUAL, Linear
from hclp.stores.rationals import ZERO, number

# Planning steps for each rule. The exact solver has the last word, so a good graph is enough here.
_EFFORT = 20


class Propagation(NamedTuple):
    """The groups that the graph enforces, in its order; what each computes; and the values that came out."""

    enforced: list[Group]
    outputs: list[tuple[Term, ...]]
    values: dict[Var, Term]


def propagate(machine: Machine, problem: Problem, groups: Sequence[Group]) -> Propagation | None:
    """None if the part has no soft equation, or if its required equations have no solution graph."""
    required = [linear for linear in problem.required.linear if linear.relation == EQUAL]
    equations = [(o, o.linear) for o in groups if o.linear is not None and o.linear.relation == EQUAL]
    methods = {group: _methods(linear) for group, linear in equations if linear.terms}
    # A term that is not a number can be handed on, but not computed with.
    if not required and all(is_aliasing(group.wish.constraint) for group, _ in equations):
        for group in groups:
            if group.subject is not None and (sides := assignment_of(group.wish.constraint)):
                methods.setdefault(group, (_constant(*sides),))
    if not methods:
        return None
    # One level is enough, since a price already puts each rank above all those below it.
    rules = {Rule(own, 1, group.price): group for group, own in methods.items()}
    every = [*(Rule(_methods(linear), 0) for linear in required), *rules]
    try:
        graph = plan(
            every, Criterion.SATISFIED_WEIGHT, effort=_EFFORT * len(every), poll=machine.check_limits
        ).graph
    except NoSolutionGraph:
        return None
    values: dict[Var, Term] = {}
    graph.execute(values)
    steps = [(rules[rule], method.outputs) for rule, method in graph.steps if rule in rules]
    terms = {variable: number(v) if type(v) is type(ZERO) else v for variable, v in values.items()}
    return Propagation([group for group, _ in steps], [outputs for _, outputs in steps], terms)


def _methods(equation: Linear) -> tuple[Method, ...]:
    if not equation.is_copy:
        return linear_methods(equation.terms, equation.constant)
    first, second = equation.terms
    return Method((first,), (second,), _same), Method((second,), (first,), _same)


def _same(value: Term) -> tuple[Term]:
    return (value,)


def _constant(variable: Var, value: Term) -> Method:
    return Method((), (variable,), lambda: (value,))
