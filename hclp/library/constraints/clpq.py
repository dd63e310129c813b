"""library(clpq) and library(clpr): braces in their numbers, and questions to the arithmetic store.

This module is loaded on first use; `autoload` lists its predicates.
"""

from __future__ import annotations

import math

from hclp.engine.builtins import deterministic
from hclp.engine.copying import rewrite
from hclp.engine.errors import domain_error, error, instantiation_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.numerics import rationalize
from hclp.engine.terms import (
    REALS,
    Term,
    Var,
    chained,
    conjunction,
    deref,
    is_compound,
    make_list,
    operands,
    variables,
)
from hclp.faults import first_of
from hclp.library.arguments import is_unbound
from hclp.library.environment import Environment
from hclp.solvers.store_search.inquiries import entailed, infimum, integer_infimum, lowest_vertex
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.expressions import (
    Linearizer,
    check_operands,
    is_arithmetic_relation,
    is_relation,
    powered,
    with_powers,
)
from hclp.stores.fields import Fields, spelt
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, Linear
from hclp.stores.posting import Roughly, post, verdict_within_rounding
from hclp.stores.projection import project
from hclp.stores.rationals import Rational, has_long_value, number
from hclp.stores.snapshots import snapshot

_TURNED_ROUND = {AT_LEAST: "=<", ABOVE: "<"}


def field_of(machine: Machine, term: Term) -> str | None:
    """For a goal that the reader has not marked: that of its variables, or else of the last braces."""
    fields, store = machine.local(Fields), machine.local(ArithmeticStore)
    unknowns = variables(term)
    field = next(filter(None, map(fields.of, unknowns)), None)
    if field is not None or any(map(store.is_numeric, unknowns)):
        return field
    return fields.latest if fields.has_braces else machine.shared(Environment).operators.field


def in_field(machine: Machine, constraint: Term, field: str | None) -> Term:
    """What is in braces, as it is to be posted. Its arithmetic variables are given the field."""
    machine.local(Fields).note_braces(field)
    if field is None:
        return with_powers(constraint)
    return conjunction(_part_in_field(machine, part, field) for part in conjuncts(("{}", constraint)))


def _part_in_field(machine: Machine, part: Term, field: str) -> Term:
    if is_disjunction(part):
        return chained(";", (in_field(machine, each, field) for each in operands(part, ";")))
    if not is_arithmetic_relation(part):
        return part
    fields = machine.local(Fields)
    for variable in variables(part):
        fields.declare(variable, field)
    name = "=:=" if part[0] == "=" and is_unbound(part[1]) and is_unbound(part[2]) else part[0]
    return (
        (Roughly(name), *rewrite(part, _rounded)[1:])
        if field == REALS
        else (name, *rewrite(part, _simplest)[1:])
    )


def _simplest(term: Term) -> Term:
    """To library(clpq), 0.3333333333333333 is a third."""
    return rationalize(term) if type(term) is float and math.isfinite(term) else term


def _rounded(term: Term) -> Term:
    """Squaring again and again would double the digits behind a float each time, so it starts afresh."""
    return term + 0.0 if type(term) is float and has_long_value(term) else term


def _gives(machine: Machine, result: Term, value: Rational, field: str | None) -> bool:
    if field is None or is_unbound(result):
        return machine.unify(result, spelt(value, field))
    return post(machine, in_field(machine, ("=:=", result, number(value)), field))


@deterministic("entailed")
def is_entailed(machine: Machine, constraint: Term) -> bool:
    parts = conjuncts(with_powers(constraint))
    for part in parts:
        check_operands(part)
        if not is_relation(part):
            raise instantiation_error() if is_unbound(part) else domain_error("relation", part)
    is_rough = field_of(machine, constraint) == REALS
    verdicts = ((part, verdict_within_rounding(machine, part) if is_rough else None) for part in parts)
    return all(entailed(machine, part) if verdict is None else verdict for part, verdict in verdicts)


def _bound(machine: Machine, sign: int, expression: Term, limit: Term, *vertex: Term) -> bool:
    wanted = proper_list(vertex[0]) if vertex else []
    field = field_of(machine, expression)
    found = lowest_vertex(machine, ("*", sign, powered(expression)), wanted)
    if found is None or not _gives(machine, limit, sign * found[0], field):
        return False
    return not vertex or machine.unify(vertex[1], make_list([spelt(value, field) for value in found[1:]]))


@deterministic("inf", 2, 4)
def inf(machine: Machine, *arguments: Term) -> bool:
    return _bound(machine, 1, *arguments)


@deterministic("sup", 2, 4)
def sup(machine: Machine, *arguments: Term) -> bool:
    return _bound(machine, -1, *arguments)


@deterministic("minimize")
def minimize(machine: Machine, expression: Term) -> bool:
    found = infimum(machine, expression := powered(expression))
    return found is not None and post(machine, ("=:=", expression, number(found)))


@deterministic("maximize")
def maximize(machine: Machine, expression: Term) -> bool:
    return minimize(machine, ("-", expression))


@deterministic("bb_inf", 3, 4, 5)
def bb_inf(machine: Machine, integers: Term, expression: Term, limit: Term, *rest: Term) -> bool:
    """The tolerance is for rounding errors, of which the search makes none."""
    for tolerance in rest[1:]:
        if Linearizer().form(tolerance).terms:
            raise instantiation_error()
    field = field_of(machine, ("", expression, integers))
    found = integer_infimum(machine, proper_list(integers), powered(expression))
    if found is None or not _gives(machine, limit, found[0], field):
        return False
    return not rest or machine.unify(rest[0], make_list(map(number, found[1:])))


@deterministic("dump")
def dump(machine: Machine, targets: Term, names: Term, constraints: Term) -> bool:
    listed, field = proper_list(targets), field_of(machine, targets)
    for target in listed:
        if not is_unbound(target):
            raise error(("uninstantiation_error", target))
    if field is not None:
        own, relations = _library_form(machine, listed, field)
    else:
        copied = snapshot(targets).projected(machine.check_limits)
        braced = [goal[1] for goal in copied.residual_goals() if is_compound(goal, "{}", 1)]
        own, relations = copied.term, [relation for goal in braced for relation in operands(goal, ",")]
    return machine.unify(names, own) and machine.unify(constraints, make_list(relations))


def _library_form(machine: Machine, targets: list[Term], field: str) -> tuple[Term, list[Term]]:
    """Copies of the targets, and the relations among them. Each equation defines the last that it can."""
    copied = snapshot(make_list(targets))
    waiting = [deref(each.goal) for each in copied.waiting if each.kind.braced]
    own = variables(copied.term)
    kept = variables(("", *own[::-1], *waiting))
    ranks = {variable: rank for rank, variable in enumerate(own)}
    linear = project(copied.linear, kept, machine.check_limits)

    def position(constraint: Linear) -> tuple[int, int]:
        """Equations come first, and then the shortest."""
        places = [ranks.get(variable, len(ranks)) for variable in constraint.terms]
        return (0, places[0]) if constraint.relation == EQUAL else (len(places), min(places))

    return copied.term, [*(_relation(each, ranks, field) for each in sorted(linear, key=position)), *waiting]


def _relation(linear: Linear, ranks: dict[Var, int], field: str) -> Term:
    """``y = 1+2*x``, or ``x-2*y >= 3``."""
    order = sorted(linear.terms, key=lambda variable: ranks.get(variable, len(ranks)))
    leader = first_of(linear.terms) if linear.relation == EQUAL else order[0]
    terms, constant = linear.form.times(1 / linear.terms[leader])
    if linear.relation == EQUAL:
        parts = [(-terms[variable], variable) for variable in order if variable is not leader]
        return ("=", leader, _sum(spelt(-constant, field) if constant or not parts else None, parts, field))
    name = (
        linear.relation if linear.terms[leader] > 0 else _TURNED_ROUND.get(linear.relation, linear.relation)
    )
    return (
        name,
        _sum(None, [(terms[variable], variable) for variable in order], field),
        spelt(-constant, field),
    )


def _sum(total: Term, parts: list[tuple[Rational, Var]], field: str) -> Term:
    for coefficient, variable in parts:
        factor = coefficient if total is None else abs(coefficient)
        part = (
            variable
            if factor == 1
            else ("-", variable)
            if factor == -1
            else ("*", spelt(factor, field), variable)
        )
        total = part if total is None else ("+" if coefficient > 0 else "-", total, part)
    return total
