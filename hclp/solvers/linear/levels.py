"""One level of linear wishes, optimised over a polyhedron under each way of combining distances."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from hclp.engine.limits import Limits
from hclp.engine.terms import new_var
from hclp.model.distances import NONE, Distance, Wish, distance, unreached
from hclp.solvers.linear.least_squares import LeastSquares
from hclp.solvers.linear.programs import Row, minimum
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, closure, value_at
from hclp.stores.rationals import ONE, ZERO, Rational


class Level(NamedTuple):
    """The best points, none if the cost is never reached, and the wishes that they all meet."""

    cost: Distance
    face: Polyhedron
    met: list[int]


LevelSolver: TypeAlias = Callable[[Sequence[Linear], Sequence[Wish], Limits], Level]


def _measured(wishes: Sequence[Wish]) -> list[Wish]:
    """A disequation is never more than infinitesimally far from holding."""
    return [wish for wish in wishes if wish.linear.relation != UNEQUAL]


def _with_strict(face: Polyhedron, wishes: Sequence[Wish], near: set[int]) -> tuple[list[int], list[Wish]]:
    """Meet the strict wishes that can be met; return all that are, and the strict ones that are not.

    The wishes in `near` have no real distance on the face. Any of them that can hold do so together,
    in its relative interior.
    """
    met, missed = [], []
    for wish in wishes:
        is_near = wish.position in near or wish.linear.relation == UNEQUAL
        if wish.linear.relation not in (ABOVE, UNEQUAL):
            met += [wish.position] * is_near
        elif is_near and face.add(wish.linear):
            met.append(wish.position)
        else:
            missed.append(wish)
    return met, missed


def least_sum(required: Sequence[Linear], wishes: Sequence[Wish], limits: Limits) -> Level:
    measured = _measured(wishes)
    rows = [Row(w.linear.form, -w.weight, w.weight if w.is_two_sided else ZERO) for w in measured]
    value, face, signs = minimum(required, rows, limits)
    if face.is_empty:
        return Level(unreached(value), face, [])
    near = {
        w.position
        for w, sign in zip(measured, signs, strict=True)
        if not sign or (sign > 0 and not w.is_two_sided)
    }
    met, missed = _with_strict(face, wishes, near)
    return Level(Distance(value, sum((wish.weight for wish in missed), ZERO)), face, met)


def least_squares(required: Sequence[Linear], wishes: Sequence[Wish], limits: Limits) -> Level:
    measured = _measured(wishes)
    # An inequality's distance is a slack variable that is added to it.
    slacks = {wish.position: new_var() for wish in measured if not wish.is_two_sided}
    squares = [
        (w.weight, w.linear.form if w.is_two_sided else Form({slacks[w.position]: ONE})) for w in measured
    ]
    eased = [
        w.linear.form.plus(Form({slacks[w.position]: ONE})).related(AT_LEAST)
        for w in measured
        if not w.is_two_sided
    ]
    constraints = closure(required) + eased
    point = LeastSquares(squares, constraints, limits.poll).minimum(
        lambda: Polyhedron(constraints, limits.poll).point()
    )
    # The distances are the same at every best point, although the point may not be the only one.
    gaps = {
        w.position: value_at(w.linear, point) if w.is_two_sided else min(value_at(w.linear, point), ZERO)
        for w in measured
    }
    fixed = [
        Linear(
            w.linear.terms,
            w.linear.constant - gaps[w.position],
            EQUAL if w.is_two_sided or gaps[w.position] else AT_LEAST,
        )
        for w in measured
    ]
    cost = Distance(sum((wish.weight * gaps[wish.position] ** 2 for wish in measured), ZERO))
    face = Polyhedron([*required, *fixed], limits.poll)
    if face.is_empty:
        return Level(unreached(cost.real), face, [])
    met, missed = _with_strict(face, wishes, {position for position, gap in gaps.items() if not gap})
    for wish in missed:
        own = distance(gaps.get(wish.position, ZERO), wish.linear.relation).squared().times(wish.weight)
        cost = cost.plus(own._replace(real=ZERO))
    return Level(cost, face, met)


def cap(linear: Linear, weight: Rational, most: Distance) -> list[Linear]:
    """Constraints that keep a wish's weighted distance within `most`."""
    room, is_affordable = most.real / weight, weight <= most.slight
    if linear.relation == UNEQUAL:
        return [] if room or is_affordable else [linear]
    if linear.relation == EQUAL and not room:
        return [linear]
    sides = (linear.form, linear.form.times(-ONE)) if linear.relation == EQUAL else (linear.form,)
    relation = ABOVE if linear.relation == ABOVE and not is_affordable else AT_LEAST
    return [Linear(side.terms, side.constant + room, relation) for side in sides]


def least_worst(required: Sequence[Linear], wishes: Sequence[Wish], limits: Limits) -> Level:
    worst = Form({new_var(): ONE})
    bounds = [worst.related(AT_LEAST)]
    for wish in _measured(wishes):
        signs = (1, -1) if wish.is_two_sided else (1,)
        bounds += (worst.plus(wish.linear.form, sign * wish.weight).related(AT_LEAST) for sign in signs)
    value = minimum([*closure(required), *bounds], [Row(worst, ONE, ONE)], limits).value
    for slight in sorted(
        {ZERO, *(wish.weight for wish in wishes if wish.linear.relation in (ABOVE, UNEQUAL))}
    ):
        cost = Distance(value, slight)
        face = Polyhedron(
            [*required, *(c for wish in wishes for c in cap(wish.linear, wish.weight, cost))], limits.poll
        )
        if not face.is_empty:
            return Level(cost, face, [wish.position for wish in wishes if cost == NONE])
    return Level(unreached(value), face, [])
