"""SCIP, from OR-Tools, on a flat model that is linear. It works in floats, so it only proposes integers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from hclp.model.flat import Flat, Point, Row, counted, total, weighted
from hclp.stores.linear import AT_LEAST, EQUAL, Form

# Its tolerances are a millionth, so a row whose coefficients differ by more than this is not safe with it.
_WIDEST_RATIO = 10**5
_LARGEST = 10**8


class Proposal(NamedTuple):
    """If it `is_final`, SCIP has found the `point` to be a best one or, with none, that there is none."""

    point: Point | None
    is_final: bool


def is_well_scaled(flat: Flat, objective: Form) -> bool:
    for terms, constant in (objective, *(Form(row.terms, row.constant) for row in flat.rows)):
        sizes = list(map(abs, terms.values())) or [1]
        if max(sizes) > _WIDEST_RATIO * min(sizes) or abs(constant) > _LARGEST * max(sizes):
            return False
    return all(end is None or abs(end) <= _LARGEST for ends in flat.bounds for end in ends)


def _rows(flat: Flat) -> Iterator[Row]:
    for literals in flat.clauses:
        yield Row(*weighted(((1, counted(literal)) for literal in literals), -1), AT_LEAST)
    for lists, relation in ((flat.at_most_ones, AT_LEAST), (flat.exactly_ones, EQUAL)):
        yield from (Row(*weighted(((-1, counted(x)) for x in literals), 1), relation) for literals in lists)
    yield from flat.rows


def proposal(flat: Flat, objective: Form, nodes: int, seconds: float) -> Proposal:
    """A strict row is taken as its closure. `nodes` is -1 for no limit."""
    from ortools.linear_solver import linear_solver_pb2 as protocol
    from ortools.linear_solver import pywraplp

    request = protocol.MPModelRequest(solver_type=protocol.MPModelRequest.SCIP_MIXED_INTEGER_PROGRAMMING)
    request.solver_specific_parameters = (
        f"limits/gap = 0\nlimits/totalnodes = {nodes}\nmisc/catchctrlc = FALSE"
    )
    if seconds != math.inf:
        request.solver_time_limit_seconds = max(seconds, 0.01)
    model, unit = request.model, min(map(abs, objective.terms.values()), default=1)
    for unknown, (low, high) in enumerate(flat.bounds):
        model.variable.add(
            lower_bound=-math.inf if low is None else float(low),
            upper_bound=math.inf if high is None else float(high),
            is_integer=unknown not in flat.reals,
            objective_coefficient=float(objective.terms.get(unknown, 0) / unit),
        )
    for terms, constant, relation, given in _rows(flat):
        for sign in (1, -1) if given and relation == EQUAL else (1,):
            form, low = weighted([(sign, Form(terms, constant))]), None
            if given and (low := flat.span(form)[0]) is not None:
                form = total([form, *(weighted([(max(-low, 0), counted(~literal))]) for literal in given)])
            if given and low is None:
                # With no bound to lift the row by, it hangs on a flag that the literals together imply.
                model.variable.add(lower_bound=0, upper_bound=1, is_integer=True)
                flag = len(model.variable) - 1
                _fill(
                    model.constraint.add(),
                    weighted([(1, counted(x)) for x in (flag, *(~y for y in given))], -1),
                )
                indicator = model.general_constraint.add().indicator_constraint
                indicator.var_index, indicator.var_value = flag, 1
                _fill(indicator.constraint, form)
            else:
                _fill(model.constraint.add(), form, is_equation=relation == EQUAL and not given)
    response = protocol.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    if response.status not in (protocol.MPSOLVER_OPTIMAL, protocol.MPSOLVER_FEASIBLE):
        return Proposal(None, response.status == protocol.MPSOLVER_INFEASIBLE)
    point = [round(value) for value in response.variable_value[: len(flat.bounds)]]
    return Proposal(point, response.status == protocol.MPSOLVER_OPTIMAL)


def _fill(constraint: Any, form: Form, *, is_equation: bool = False) -> None:
    unit = min(map(abs, form.terms.values()), default=1)
    constraint.var_index.extend(form.terms)
    constraint.coefficient.extend(float(k / unit) for k in form.terms.values())
    constraint.lower_bound = float(-form.constant / unit)
    constraint.upper_bound = constraint.lower_bound if is_equation else math.inf
