"""Demands prepared for search: equivalent ones merged, rivals recognised, and each given one exact price."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from hclp.engine.machine import Machine
from hclp.engine.order import sort_key
from hclp.engine.terms import Term, Var, deref, is_compound, is_ground, variables
from hclp.solvers.problem import Demand
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.expressions import (
    NotLinear,
    Undefined,
    current,
    is_arithmetic_relation,
    is_relation,
    piecewise,
)
from hclp.stores.linear import EQUAL, UNEQUAL, Linear
from hclp.stores.posting import conjuncts


@dataclass(eq=False)
class Option:
    """Demands that hold or fail together.

    A `simple` option is made of relations alone. Options with one `subject` give it different values,
    so at most one of them holds.
    """

    demand: Demand
    linear: Linear | None
    simple: bool
    subject: Hashable
    variables: list[Var]
    price: int = 0
    members: list[int] = field(default_factory=list)


def prices(demands: Sequence[Demand]) -> list[int]:
    """Integers whose sums order sets of demands as the ranks and weights do. Python's cannot overflow."""
    by_rank: dict[int, list[int]] = {}
    for position, demand in enumerate(demands):
        by_rank.setdefault(demand.rank, []).append(position)
    found = [0] * len(demands)
    weaker = 0
    for rank in sorted(by_rank, reverse=True):
        scale = (weaker + 1) * math.lcm(*(int(demands[p].weight.denominator) for p in by_rank[rank]))
        for position in by_rank[rank]:
            found[position] = int(demands[position].weight * scale)
            weaker += found[position]
    return found


def linear_of(constraint: Term) -> Linear | None:
    if not is_arithmetic_relation(constraint):
        return None
    try:
        linear, maxima = piecewise(constraint)
    except (NotLinear, Undefined):
        return None
    return None if maxima else linear


def assignment_of(constraint: Term) -> tuple[Var, Term] | None:
    """The two sides of ``Variable = ground``."""
    if is_compound(constraint, "=", 2):
        for variable, value in (constraint[1:], constraint[:0:-1]):
            if isinstance(variable := deref(variable), Var) and is_ground(value):
                return variable, deref(value)
    return None


def options_of(machine: Machine, demands: Sequence[Demand]) -> list[Option]:
    """Dearest first, but with goals last, since a goal may need values from the relations.

    The required constraints are in the store, and show which demands say the same thing.
    """
    store = machine.local(ArithmeticStore)
    numbers: dict[Hashable, int] = {}
    options: dict[Hashable, Option] = {}
    for position, (demand, price) in enumerate(zip(demands, prices(demands), strict=True)):
        linear = linear_of(demand.constraint)
        now = None if linear is None or linear.relation == UNEQUAL else current(linear)
        subject: Hashable = None
        key: Hashable
        if now is not None and (form := store.reduced(now)).terms:
            leader = min(form.terms, key=lambda unknown: numbers.setdefault(unknown, len(numbers)))
            normal = form.related(now.relation).normalized(leader)
            key = (frozenset(normal.terms.items()), normal.constant, normal.relation)
            subject = key[0] if normal.relation == EQUAL else None
        else:
            key = sort_key(demand.constraint)
            if not is_arithmetic_relation(demand.constraint) and (sides := assignment_of(demand.constraint)):
                subject, key = sides[0], (sides[0], sort_key(sides[1]))
        if key not in options:
            simple = all(map(is_relation, conjuncts(demand.constraint)))
            options[key] = Option(demand, linear, simple, subject, variables(demand.constraint))
        options[key].price += price
        options[key].members.append(position)
    return sorted(options.values(), key=lambda option: (not option.simple, -option.price))
