"""The solvers for the parts that `worst_case` solves level by level, together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from hclp.model.distances import Distance
from hclp.model.problem import NoBest, Optimum, Problem, Report
from hclp.solvers.choice import Case
from hclp.solvers.metric.worst_case import ExactPart, Part, PlannedPart, SettledPart, worst_case_optima


def optima_together(
    cases: Sequence[Case],
    reports: Sequence[Report],
    floors: Sequence[Distance],
    solved: Mapping[Case, Optimum | None],
) -> list[Optimum] | None:
    """`floors` are the costs of the ground constraints. Some cases may be `solved` already."""
    for optimum in filter(None, solved.values()):
        floors = [max(floor, (optimum.costs or {}).get(level, floor)) for level, floor in enumerate(floors)]
    settled = {case: SettledPart(partial(solved.get, case)) for case in solved}
    with suppress(NoBest):
        parts = zip(cases, reports, strict=True)
        return worst_case_optima(
            [settled.get(c) or _part(len(cases) > 1, c, own) for c, own in parts], floors
        )
    for case in cases:
        case.refuse_choices()
    return worst_case_optima([settled.get(case) or _exact(case, case.problem) for case in cases], floors)


def _exact(case: Case, problem: Problem) -> Part:
    if not problem.wishes:
        return SettledPart(case.optimum)
    kind = PlannedPart if case.is_planned else ExactPart
    return kind(case.machine, problem, lambda own, optimum: case.ranked(own, optimum) or optimum)


def _part(has_company: bool, case: Case, report: Report) -> Part:
    if not case.is_modelled or not case.problem.wishes:
        return _exact(case, case.problem)
    from hclp.solvers.metric.modelled_part import ModelledPart

    part = ModelledPart(
        case.modelled.optimiser(), None if case.has_many_cases else partial(_exact, case), report
    )
    if has_company:
        # So that it has a solution if a stop comes while another is solved.
        part.advance(wants_first=True)
    return part
