"""One level of linear targets, optimised over a polyhedron under each way of combining distances."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from hclp.engine.limits import Limits
from hclp.engine.terms import new_var
from hclp.model.distances import FALLING, NONE, Distance, Target, distance, unreached
from hclp.model.flat import weighted
from hclp.model.kinds import Kind
from hclp.solvers.linear.least_squares import LeastSquares
from hclp.solvers.linear.programs import Row, minimum, minimum_if_any
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, closure, value_at
from hclp.stores.rationals import ONE, ZERO, Rational


class Level(NamedTuple):
    """The best points, none if the cost is never reached, and the targets that they all meet."""

    cost: Distance
    face: Polyhedron
    met: list[int]


LevelSolver: TypeAlias = Callable[[Sequence[Linear], Sequence[Target], Limits], Level]


def _measured(targets: Sequence[Target]) -> list[Target]:
    """A disequation is never more than infinitesimally far from holding."""
    return [target for target in targets if target.linear.relation != UNEQUAL]


def _with_strict(
    face: Polyhedron, targets: Sequence[Target], near: set[int]
) -> tuple[list[int], list[Target]]:
    """Meet the strict targets that can be met; return all that are, and the strict ones that are not.

    The targets in `near` have no real distance on the face. Any of them that can hold do so together,
    in its relative interior.
    """
    met, missed = [], []
    for target in targets:
        is_near = target.position in near or target.linear.relation == UNEQUAL
        if target.linear.relation not in (ABOVE, UNEQUAL):
            met += [target.position] * is_near
        elif is_near and face.add(target.linear):
            met.append(target.position)
        else:
            missed.append(target)
    return met, missed


def _falling(limits: Limits) -> Level:
    return Level(FALLING, Polyhedron([Linear({}, ONE, EQUAL)], limits.poll), [])


def _as_linear(targets: Sequence[Target]) -> tuple[Form, list[Linear]]:
    """The sum of their weighted distances, at best, over new variables that meet the constraints."""
    parts, bounds = [], list[Linear]()
    for target in _measured(targets):
        form, slack = target.linear.form, Form({new_var(): ONE})
        if target.kind is Kind.OBJECTIVE:
            parts.append((-target.weight, form))
            continue
        parts.append((target.weight, slack))
        sides = [slack.plus(form), slack.minus(form) if target.is_two_sided else slack]
        bounds += (side.related(AT_LEAST) for side in sides)
    return weighted(parts, ZERO), bounds


def least_sum(required: Sequence[Linear], targets: Sequence[Target], limits: Limits) -> Level:
    measured = _measured(targets)
    rows = [
        Row(w.linear.form, -w.weight, -w.weight if w.kind is Kind.OBJECTIVE else w.weight * w.is_two_sided)
        for w in measured
    ]
    if (solution := minimum_if_any(required, rows, limits)) is None:
        return _falling(limits)
    value, face, signs = solution
    if face.is_empty:
        return Level(unreached(value), face, [])
    near = {
        w.position
        for w, sign in zip(measured, signs, strict=True)
        if not sign or (sign > 0 and not w.is_two_sided)
    }
    met, missed = _with_strict(face, targets, near)
    return Level(Distance(value, sum((target.weight for target in missed), ZERO)), face, met)


def least_squares(required: Sequence[Linear], targets: Sequence[Target], limits: Limits) -> Level:
    """Objectives and wishes by distance are not squared."""
    priced = [target for target in targets if target.kind in (Kind.OBJECTIVE, Kind.BY_DISTANCE)]
    targets = [target for target in targets if target.kind not in (Kind.OBJECTIVE, Kind.BY_DISTANCE)]
    measured, (linear, bounds) = _measured(targets), _as_linear(priced)
    # An inequality's distance is a slack variable that is added to it.
    slacks = {target.position: new_var() for target in measured if not target.is_two_sided}
    squares = [
        (w.weight, w.linear.form if w.is_two_sided else Form({slacks[w.position]: ONE})) for w in measured
    ]
    eased = [
        w.linear.form.plus(Form({slacks[w.position]: ONE})).related(AT_LEAST)
        for w in measured
        if not w.is_two_sided
    ]
    constraints = closure(required) + eased + bounds
    point = LeastSquares(squares, linear, constraints, limits.poll).minimum(
        lambda: Polyhedron(constraints, limits.poll).point()
    )
    if point is None:
        return _falling(limits)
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
    cost = Distance(sum((target.weight * gaps[target.position] ** 2 for target in measured), ZERO))
    face = Polyhedron([*required, *fixed], limits.poll)
    rest = (
        least_sum(face.constraints, priced, limits) if priced and not face.is_empty else Level(NONE, face, [])
    )
    cost, face = Distance(cost.real + value_at(linear, point), rest.cost.slight), rest.face
    if face.is_empty:
        return Level(unreached(cost.real), face, [])
    met, missed = _with_strict(face, targets, {position for position, gap in gaps.items() if not gap})
    for target in missed:
        own = distance(gaps.get(target.position, ZERO), target.linear.relation).squared().times(target.weight)
        cost = cost.plus(own._replace(real=ZERO))
    return Level(cost, face, met + rest.met)


def cap(linear: Linear, weight: Rational, most: Distance) -> list[Linear]:
    """Constraints that keep a target's weighted distance within `most`."""
    room, is_affordable = most.real / weight, weight <= most.slight
    if linear.relation == UNEQUAL:
        return [] if room or is_affordable else [linear]
    if linear.relation == EQUAL and not room:
        return [linear]
    sides = (linear.form, linear.form.times(-ONE)) if linear.relation == EQUAL else (linear.form,)
    relation = ABOVE if linear.relation == ABOVE and not is_affordable else AT_LEAST
    return [Linear(side.terms, side.constant + room, relation) for side in sides]


def least_worst(required: Sequence[Linear], targets: Sequence[Target], limits: Limits) -> Level:
    worst = Form({new_var(): ONE})
    bounds = [worst.related(AT_LEAST)]
    for target in _measured(targets):
        signs = (1, -1) if target.is_two_sided else (1,)
        bounds += (worst.plus(target.linear.form, sign * target.weight).related(AT_LEAST) for sign in signs)
    value = minimum([*closure(required), *bounds], [Row(worst, ONE, ONE)], limits).value
    for slight in sorted(
        {ZERO, *(target.weight for target in targets if target.linear.relation in (ABOVE, UNEQUAL))}
    ):
        cost = Distance(value, slight)
        face = Polyhedron(
            [*required, *(c for target in targets for c in cap(target.linear, target.weight, cost))],
            limits.poll,
        )
        if not face.is_empty:
            return Level(cost, face, [target.position for target in targets if cost == NONE])
    return Level(unreached(value), face, [])
