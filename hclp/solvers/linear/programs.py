"""Linear programs, solved through their duals.

A `Row` costs ``max(y * form)`` over its multipliers y, which is how a weighted distance, a required
constraint and an objective can all be written. The dual has a multiplier for each row, and any optimal
dual solution describes *all* the optimal points: each row's form is zero, or has the sign of the bound at
which its multiplier stands. So GLOP need only propose multipliers. If they are feasible in exact numbers,
and the set that they describe is not empty, that proves it to be the optimal set.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from hclp.engine.limits import Limits
from hclp.faults import first_of
from hclp.solvers import worker
from hclp.stores.elimination import solve_sparse
from hclp.stores.linear import AT_LEAST, EQUAL, UNEQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, closure
from hclp.stores.rationals import ONE, ZERO, Rational

# The exact simplex solves this many rows in about the time that importing GLOP takes.
MOST_EXACT_ROWS = 120


class Row(NamedTuple):
    """None stands for no bound."""

    form: Form
    low: Rational | None
    high: Rational | None


class Solution(NamedTuple):
    """`face` holds the optimal points, and is empty if strict constraints keep them out of reach.

    `signs` has for each row 0 if its form is zero all over the face, else the sign that the form keeps to.
    """

    value: Rational
    face: Polyhedron
    signs: list[int]


def minimum(required: Sequence[Linear], costs: Sequence[Row], limits: Limits) -> Solution:
    """The least total of `costs`, which must be bounded below, subject to satisfiable constraints."""
    solution = minimum_if_any(required, costs, limits)
    assert solution is not None
    return solution


def minimum_if_any(required: Sequence[Linear], costs: Sequence[Row], limits: Limits) -> Solution | None:
    """None if the costs fall without end, or if not even the closure of the constraints can hold."""
    binding = [c for c in required if c.relation != UNEQUAL]
    rows = [*costs, *(Row(c.form, None, None if c.relation == EQUAL else ZERO) for c in binding)]
    proposed = _proposed_by_glop(rows, limits) if len(rows) > MOST_EXACT_ROWS else None
    if proposed is not None:
        solution = _solution(required, rows, len(costs), proposed, limits.poll)
        if (
            not solution.face.is_empty
            or not Polyhedron(closure(solution.face.constraints), limits.poll).is_empty
        ):
            return solution
    multipliers = _exact_multipliers(rows, limits.poll)
    return None if multipliers is None else _solution(required, rows, len(costs), multipliers, limits.poll)


def _solution(
    required: Sequence[Linear],
    rows: list[Row],
    costs: int,
    multipliers: list[Rational],
    poll: Callable[[], None],
) -> Solution:
    signs = [(y == row.high) - (y == row.low) for row, y in zip(rows, multipliers, strict=True)]
    tight = iter(not sign for sign in signs[costs:])
    face = []
    for constraint in required:
        is_tight = constraint.relation != UNEQUAL and first_of(tight)
        face += [constraint.form.related(EQUAL)] if is_tight else []
        face += [] if is_tight and constraint.relation in (EQUAL, AT_LEAST) else [constraint]
    for row, sign in zip(rows[:costs], signs, strict=False):
        if row.low != row.high:
            face.append(row.form.times(sign * ONE).related(AT_LEAST) if sign else row.form.related(EQUAL))
    value = sum((y * row.form.constant for row, y in zip(rows, multipliers, strict=True) if y), ZERO)
    return Solution(value, Polyhedron(face, poll), signs[:costs])


def _balances(rows: Sequence[Row]) -> Iterable[dict[int, Rational]]:
    """For each unknown, its coefficient in each row. The multipliers must make each of these sum to zero."""
    columns: dict[Any, dict[int, Rational]] = {}
    for number, row in enumerate(rows):
        for unknown, coefficient in row.form.terms.items():
            columns.setdefault(unknown, {})[number] = coefficient
    return columns.values()


def _exact_multipliers(rows: Sequence[Row], poll: Callable[[], None]) -> list[Rational] | None:
    constraints = [Form(balance).related(EQUAL) for balance in _balances(rows)]
    for number, row in enumerate(rows):
        if row.low is not None:
            constraints.append(Linear({number: ONE}, -row.low, AT_LEAST))
        if row.high is not None:
            constraints.append(Linear({number: -ONE}, row.high, AT_LEAST))
    objective = Form({number: row.form.constant for number, row in enumerate(rows) if row.form.constant})
    dual = Polyhedron(constraints, poll)
    best = None if dual.is_empty else dual.highest(objective)
    return None if best is None else [best.get(number, ZERO) for number in range(len(rows))]


def _proposed_by_glop(rows: Sequence[Row], limits: Limits) -> list[Rational] | None:
    """Exactly feasible multipliers from GLOP's basis, or None if floats were not good enough."""
    worker.prepare(worker.FOR_GLOP)
    try:
        bounds = [
            (_float(low, -math.inf), _float(high, math.inf), float(form.constant)) for form, low, high in rows
        ]
        balances = [{number: float(k) for number, k in balance.items()} for balance in _balances(rows)]
    except OverflowError:
        return None
    if (floats := worker.call(limits, lambda news: None, _float_multipliers, bounds, balances)) is None:
        return None
    # A multiplier that is not basic is exactly at a bound or at zero; the rest follow from the balances.
    known = {
        number: bound
        for number, (row, y) in enumerate(zip(rows, floats, strict=True))
        for bound in (ZERO, row.low, row.high)
        if bound is not None and y == float(bound)
    }
    equations = (
        Form(
            {number: k for number, k in balance.items() if number not in known},
            sum((k * known[number] for number, k in balance.items() if number in known), ZERO),
        )
        for balance in _balances(rows)
    )
    basic = solve_sparse(equations, limits.poll)
    if basic is None:
        return None
    multipliers = [
        known[number] if number in known else basic.get(number, ZERO) for number in range(len(rows))
    ]
    pairs = zip(rows, multipliers, strict=True)
    is_feasible = all(
        (row.low is None or y >= row.low) and (row.high is None or y <= row.high) for row, y in pairs
    )
    return multipliers if is_feasible else None


def _float(bound: Rational | None, missing: float) -> float:
    return missing if bound is None else float(bound)


def _library() -> Any:
    from ortools.linear_solver import pywraplp

    return pywraplp


def _float_multipliers(
    tell: worker.Tell, rows: Sequence[tuple[float, float, float]], balances: Sequence[dict[int, float]]
) -> list[float] | None:
    """Each row has the bounds of its multiplier and its constant."""
    solver = _library().Solver.CreateSolver("GLOP")
    objective, multipliers = solver.Objective(), [solver.NumVar(low, high, "") for low, high, _ in rows]
    for multiplier, (*_, constant) in zip(multipliers, rows, strict=True):
        objective.SetCoefficient(multiplier, constant)
    objective.SetMaximization()
    for balance in balances:
        constraint = solver.Constraint(0, 0)
        for number, coefficient in balance.items():
            constraint.SetCoefficient(multipliers[number], coefficient)
    return [each.solution_value() for each in multipliers] if solver.Solve() == solver.OPTIMAL else None
