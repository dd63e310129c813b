"""The best reals for given integers, exactly: a linear or quadratic program for each objective in turn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hclp.engine.limits import Limits
from hclp.model.flat import Flat, Point, Row, is_true
from hclp.solvers.linear import programs
from hclp.solvers.linear.least_squares import LeastSquares
from hclp.stores.linear import AT_LEAST, EQUAL, Form, Linear, compares
from hclp.stores.polyhedra import Polyhedron, closure, value_at
from hclp.stores.rationals import ONE, Rational


class Face(NamedTuple):
    """`point` is one of the `points`, which have the least `values`. If those are fewer than the objectives,
    the next has no least value: it can come as near as you like to `approached`, or if that is None, fall
    without end.
    """

    points: Polyhedron
    point: Point
    values: list[Rational]
    approached: Rational | None = None


def on_reals(flat: Flat, form: Form | Row, point: Point) -> Form:
    """A form with the integers' values put in."""
    known = sum(k * point[unknown] for unknown, k in form.terms.items() if unknown not in flat.reals)
    return Form({u: ONE * k for u, k in form.terms.items() if u in flat.reals}, ONE * (form.constant + known))


def active_rows(flat: Flat, point: Point) -> list[Row]:
    return [row for row in flat.rows if all(is_true(literal, point) for literal in row.given)]


def best_face(flat: Flat, objectives: Sequence[Form], point: Point, limits: Limits) -> Face | None:
    """None if the point's integers leave the rows no solution. Its reals are not looked at."""
    required = [on_reals(flat, row, point).related(row.relation) for row in active_rows(flat, point)]
    if not all(compares(linear.constant, linear.relation) for linear in required if not linear.terms):
        return None
    required = [linear for linear in required if linear.terms]
    for unknown in sorted(flat.reals - flat.squares.keys()):
        ends = zip((ONE, -ONE), flat.bounds[unknown], strict=True)
        required += (Linear({unknown: sign}, -sign * end, AT_LEAST) for sign, end in ends if end is not None)
    points, values, approached = None, list[Rational](), None
    for objective in (on_reals(flat, form, point) for form in objectives):
        value, narrowed = (
            _least(flat, objective, required, point, limits)
            if objective.terms
            else (objective.constant, points)
        )
        if objective.terms and (narrowed is None or narrowed.is_empty):
            approached = value
            break
        values.append(value)
        points, required = narrowed, required if narrowed is None else narrowed.constraints
    if (points := points or Polyhedron(required, limits.poll)).is_empty:
        return None
    reals = points.member()
    best = [reals.get(unknown, 0) if unknown in flat.reals else own for unknown, own in enumerate(point)]
    for unknown, form in flat.squares.items():
        best[unknown] = value_at(on_reals(flat, form, point), reals) ** 2
    return Face(points, best, values, approached)


def _least(
    flat: Flat, objective: Form, required: list[Linear], point: Point, limits: Limits
) -> tuple[Rational | None, Polyhedron | None]:
    if flat.squares.keys().isdisjoint(objective.terms):
        solution = programs.minimum_if_any(required, [programs.Row(objective, ONE, ONE)], limits)
        return (None, None) if solution is None else (solution.value, solution.face)
    if Polyhedron(required, limits.poll).is_empty:
        return None, None
    squares = [
        (k, on_reals(flat, flat.squares[own], point))
        for own, k in objective.terms.items()
        if own in flat.squares
    ]
    linear = Form(
        {own: k for own, k in objective.terms.items() if own not in flat.squares}, objective.constant
    )
    closed = closure(required)
    search = LeastSquares(squares, linear, closed, limits.poll)
    if (best := search.minimum(lambda: Polyhedron(closed, limits.poll).point())) is None:
        return None, None
    # The forms are the same at every best point.
    forms = [linear, *(form for _, form in squares)]
    fixed = [Linear(form.terms, form.constant - value_at(form, best), EQUAL) for form in forms if form.terms]
    value = value_at(linear, best) + sum(k * value_at(form, best) ** 2 for k, form in squares)
    return value, Polyhedron([*required, *fixed], limits.poll)
