"""Wishes prepared for search: equivalent ones merged, rivals recognised, and each given one exact price."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.order import sort_key
from hclp.engine.terms import Term, Var, deref, is_compound, is_ground, variables
from hclp.goals.soft_goals import SoftGoal
from hclp.model.distances import NONE, Distance
from hclp.model.problem import Wish
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.combinations import conjuncts
from hclp.stores.equal_numbers import canonical
from hclp.stores.expressions import (
    NotLinear,
    Undefined,
    current,
    is_arithmetic_relation,
    piecewise,
)
from hclp.stores.linear import EQUAL, UNEQUAL, Linear
from hclp.stores.posting import is_primitive
from hclp.stores.rationals import ONE, Rational


@dataclass(eq=False)
class Group:
    """Wishes that hold or fail together.

    A group has a `goal` unless it is `simple`: made of relations alone. Groups with one
    `subject` give it different values, so at most one of them holds.
    """

    wish: Wish
    linear: Linear | None
    goal: SoftGoal | None
    subject: Hashable
    variables: list[Var]
    price: int = 0
    members: list[int] = field(default_factory=list)

    @property
    def simple(self) -> bool:
        return self.goal is None


def _scales(wishes: Sequence[Wish]) -> dict[int, tuple[int, int, int]]:
    """By rank: the price of one unit, the units in a weight of 1, and the price of all weaker wishes."""
    weights: dict[int, list[Rational]] = {}
    for wish in wishes:
        weights.setdefault(wish.level, []).append(wish.weight)
    scales, weaker = {}, 0
    for rank in sorted(weights, reverse=True):
        units = math.lcm(*(int(weight.denominator) for weight in weights[rank]))
        scales[rank] = (weaker + 1, units, weaker)
        weaker += (weaker + 1) * int(units * sum(weights[rank]))
    return scales


def prices(wishes: Sequence[Wish]) -> list[int]:
    """Integers whose sums order sets of wishes as the ranks and weights do. Python's cannot overflow."""
    scales = _scales(wishes)
    return [scales[d.level][0] * int(scales[d.level][1] * d.weight) for d in wishes]


def price_within(wishes: Sequence[Wish], room: Mapping[int, Distance]) -> int:
    """The greatest price of any set of wishes whose weights, rank by rank, come to no more than `room`."""
    scales, price = _scales(wishes), 0
    for rank in sorted(room):
        if room[rank] < NONE:
            return price - 1
        rest = sum(prices([wish for wish in wishes if wish.level >= rank]))
        unit, units, weaker = scales.get(rank, (rest + 1, 0, rest))
        amount = math.floor(min(room[rank].real * units, (rest - weaker) // unit)) if units else 0
        price += unit * int(amount)
        if room[rank] != Distance(ONE * amount / units if units else 0):
            return price + weaker
    return price


def linear_of(constraint: Term) -> Linear | None:
    if not is_arithmetic_relation(constraint):
        return None
    try:
        linear, maxima = piecewise(constraint)
    except (NotLinear, Undefined, PrologError):
        return None
    return None if maxima else linear


def assignment_of(constraint: Term) -> tuple[Var, Term] | None:
    """The two sides of ``Variable = ground``."""
    if is_compound(constraint, "=", 2):
        for variable, value in (constraint[1:], constraint[:0:-1]):
            if isinstance(variable := deref(variable), Var) and is_ground(value):
                return variable, canonical(deref(value))
    return None


def is_aliasing(constraint: Term) -> bool:
    """Whether this is ``X = Y``, which holds for two equal atoms as well as for two equal numbers."""
    return is_compound(constraint, "=", 2) and all(isinstance(deref(side), Var) for side in constraint[1:])


def groups_of(machine: Machine, wishes: Sequence[Wish]) -> list[Group]:
    """Dearest first, but with goals last, since a goal may need values from the relations.

    The required constraints are in the store, and show which wishes say the same thing.
    """
    store = machine.local(ArithmeticStore)
    numbers: dict[Hashable, int] = {}
    groups: dict[Hashable, Group] = {}
    for position, (wish, price) in enumerate(zip(wishes, prices(wishes), strict=True)):
        linear = linear_of(wish.constraint)
        now = None if linear is None or linear.relation == UNEQUAL else current(linear)
        subject: Hashable = None
        key: Hashable
        if now is not None and (form := store.reduced(now)).terms:
            leader = min(form.terms, key=lambda unknown: numbers.setdefault(unknown, len(numbers)))
            normal = form.related(now.relation).normalized(leader)
            key = (
                frozenset(normal.terms.items()),
                normal.constant,
                normal.relation,
                is_aliasing(wish.constraint),
            )
            subject = key[0] if normal.relation == EQUAL else None
        else:
            key = sort_key(wish.constraint)
            if not is_arithmetic_relation(wish.constraint) and (sides := assignment_of(wish.constraint)):
                subject, key = sides[0], (sides[0], sort_key(sides[1]))
        if key not in groups:
            simple = all(
                is_primitive(p) and not machine.database.is_overridden(p) for p in conjuncts(wish.constraint)
            )
            goal = None if simple else SoftGoal(machine, wish.constraint, wish.place, warns=True)
            groups[key] = Group(wish, linear, goal, subject, variables(wish.constraint))
        groups[key].price += price
        groups[key].members.append(position)
    return sorted(
        groups.values(),
        key=lambda group: (0 if group.goal is None else 1 + group.goal.commits, -group.price),
    )
