"""Solving one hierarchy: its best score, and the optimum of each part that reaches it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import variables
from hclp.hierarchy.comparators import Comparator, Score
from hclp.hierarchy.hierarchy import Soft
from hclp.hierarchy.initialization import Initialized
from hclp.hierarchy.parts import Part, independent_parts
from hclp.hierarchy.trace import Trace
from hclp.solvers.by_planner import needs_planner, optimum_by_planner
from hclp.solvers.by_values import optimum_by_values
from hclp.solvers.goals import with_private
from hclp.solvers.metric.distances import NONE, UNIT
from hclp.solvers.problem import Demand, Optimum, Problem, Region
from hclp.solvers.propagation import Propagation
from hclp.stores.expressions import is_relation, measurable
from hclp.stores.methods import methods_of
from hclp.stores.rationals import Rational


class SolvedPart(NamedTuple):
    """`counted` holds the part's constraints that the comparator counts, in the order of the demands."""

    part: Part
    counted: list[Soft]
    optimum: Optimum

    def met(self, positions: frozenset[int]) -> list[Soft]:
        return [soft for position, soft in enumerate(self.counted) if position in positions]


class Solved(NamedTuple):
    """With a `doubt`, `score` is only the best that the hierarchy might reach."""

    initialized: Initialized
    parts: list[SolvedPart]
    score: Score

    @property
    def doubt(self) -> PrologError | None:
        return next((part.optimum.doubt for part in self.parts if part.optimum.doubt is not None), None)

    @property
    def stopped(self) -> str | None:
        return next((part.optimum.stopped for part in self.parts if part.optimum.stopped), None)


class HierarchySolver:
    def __init__(self, machine: Machine, comparator: Comparator, planner_alone: bool, trace: Trace) -> None:
        self._machine = machine
        self._comparator = comparator
        self._planner_alone = planner_alone
        self._trace = trace

    def solve(self, initialized: Initialized) -> Solved | None:
        """None if the required constraints turn out not to be satisfiable."""
        hierarchy = initialized.hierarchy
        parts = independent_parts(hierarchy.required, initialized.eligible)
        comparator = self._comparator
        solve_part = partial(self._solve_part, initialized)
        if comparator.name == "satisfied_best_case":
            solved = _heaviest_classes(initialized, parts, solve_part)
        elif comparator.name == "worst_case":
            solved = self._worst_case(initialized, parts)
        else:
            solved = _all_solved([(part, part.soft) for part in parts], solve_part)
        if solved is None:
            return None
        score = initialized.checked
        for _, counted, optimum in solved:
            if optimum.costs is None:
                gaps = (NONE if position in optimum.met else UNIT for position in range(len(counted)))
                score = comparator.score(score, zip(counted, gaps, strict=True))
            else:
                score = tuple(
                    comparator.total(own, optimum.costs.get(n, NONE)) for n, own in enumerate(score)
                )
        return Solved(initialized, solved, score)

    def _problem(self, part: Part, counted: list[Soft]) -> Problem:
        demands = []
        for soft in counted:
            constraint = soft.constraint
            if part.private and not is_relation(constraint) and not methods_of(self._machine, constraint):
                private = [variable for variable in variables(constraint) if variable in part.private]
                constraint = with_private(self._machine, constraint, private)
            demands.append(Demand(constraint, soft.level, self._comparator.weight(soft), soft.place))
        return Problem(part.required(), demands)

    def _is_planned(self, problem: Problem) -> bool:
        return self._planner_alone or needs_planner(self._machine, problem)

    def _worst_case(self, initialized: Initialized, parts: list[Part]) -> list[SolvedPart] | None:
        from hclp.solvers.metric.worst_case import worst_case_optima

        problems = [self._problem(part, part.soft) for part in parts]
        optima = worst_case_optima(self._machine, problems, self._is_planned, initialized.checked)
        return (
            None if optima is None else [SolvedPart(p, p.soft, o) for p, o in zip(parts, optima, strict=True)]
        )

    def _solve_part(self, initialized: Initialized, part: Part, counted: list[Soft]) -> Optimum | None:
        machine, name, problem = self._machine, self._comparator.name, self._problem(part, counted)
        if not counted and all(waiting.kind.certain for waiting in part.waiting):
            return Optimum(frozenset(), [Region(problem.required, frozenset())])
        is_planned = self._is_planned(problem)
        is_metric = (
            self._comparator.is_metric and not is_planned and any(measurable(s.constraint) for s in counted)
        )
        if is_metric:
            return _by_distances(machine, problem, name)
        if name.startswith("locally"):
            from hclp.solvers.locally_predicate import locally_predicate_optimum

            return locally_predicate_optimum(machine, problem, is_planned)
        if is_planned:
            optimum = optimum_by_planner(machine, problem)
            if optimum is not None:
                self._trace.planned(
                    initialized, [(counted[position], ()) for position in sorted(optimum.met)]
                )
            return optimum

        def report(plan: Propagation) -> None:
            enforced = (counted[option.members[0]] for option in plan.enforced)
            self._trace.planned(initialized, list(zip(enforced, plan.outputs, strict=True)))

        return optimum_by_values(machine, problem, report)


def _by_distances(machine: Machine, problem: Problem, comparator: str) -> Optimum | None:
    from hclp.solvers.metric import levels
    from hclp.solvers.metric.by_distance import optimum_by_distance
    from hclp.solvers.metric.locally_metric import locally_metric_optimum

    if comparator == "locally_metric":
        return locally_metric_optimum(machine, problem)
    return optimum_by_distance(
        machine, problem, levels.least_sum if comparator == "weighted_sum" else levels.least_squares
    )


_PartSolver = Callable[[Part, list[Soft]], Optimum | None]


def _all_solved(tasks: Sequence[tuple[Part, list[Soft]]], solve: _PartSolver) -> list[SolvedPart] | None:
    solved = []
    for part, counted in tasks:
        optimum = solve(part, counted)
        if optimum is None:
            return None
        solved.append(SolvedPart(part, counted, optimum))
    return solved


def _heaviest_classes(
    initialized: Initialized, parts: list[Part], solve: _PartSolver
) -> list[SolvedPart] | None:
    """Criterion 2 as a series of counting problems, which unlike a maximum do split by parts.

    At each level only one weight counts: the heaviest that any part can meet without loss above.
    """
    start = _all_solved([(part, []) for part in parts], solve)
    if start is None:
        return None
    solved = {result.part: result for result in start}
    classes: dict[int, dict[Rational, dict[Part, list[Soft]]]] = {}
    for part in parts:
        for soft in part.soft:
            classes.setdefault(soft.level, {}).setdefault(soft.weight, {}).setdefault(part, []).append(soft)
    for level in sorted(classes):
        checked = max(
            (soft.weight for soft, gap in initialized.check if gap == NONE and soft.level == level), default=0
        )
        for weight in sorted((weight for weight in classes[level] if weight >= checked), reverse=True):
            members = classes[level][weight]
            tried = _all_solved(
                [(part, solved[part].counted + soft) for part, soft in members.items()], solve
            )
            if tried is None:
                return None
            is_met = any(soft.level == level for result in tried for soft in result.met(result.optimum.met))
            if is_met or any(result.optimum.stopped for result in tried):
                solved.update((result.part, result) for result in tried)
                break
    return list(solved.values())
