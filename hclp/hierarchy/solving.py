"""Solving one hierarchy: its best score, and the optimum of each part that reaches it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.hierarchy.comparators import Comparator, Score
from hclp.hierarchy.hierarchy import Soft
from hclp.hierarchy.initialization import Initialized
from hclp.hierarchy.parts import Part, independent_parts
from hclp.hierarchy.trace import Trace
from hclp.solvers.by_planner import needs_planner, optimum_by_planner
from hclp.solvers.by_values import optimum_by_values
from hclp.solvers.problem import Demand, Optimum, Problem, Region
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
        solve_part = partial(self._solve_part, initialized)
        if self._comparator.heaviest_only:
            solved = _heaviest_classes(initialized, parts, solve_part)
        else:
            solved = _all_solved([(part, part.soft) for part in parts], solve_part)
        if solved is None:
            return None
        met = [soft for part in solved for soft in part.met(part.optimum.met)]
        chosen = set(map(id, met))
        unmet = [soft for soft in initialized.eligible if id(soft) not in chosen]
        score = self._comparator.score(
            len(hierarchy.levels), initialized.check_met + met, initialized.check_unmet + unmet
        )
        return Solved(initialized, solved, score)

    def _solve_part(self, initialized: Initialized, part: Part, counted: list[Soft]) -> Optimum | None:
        required = part.required()
        if not counted and all(waiting.kind.certain for waiting in part.waiting):
            return Optimum(frozenset(), [Region(required, frozenset())])
        demands = [
            Demand(soft.constraint, soft.level, self._comparator.weight(soft), soft.place) for soft in counted
        ]
        problem = Problem(required, demands)
        if self._planner_alone or needs_planner(self._machine, problem):
            optimum = optimum_by_planner(self._machine, problem)
            if optimum is not None:
                enforced = SolvedPart(part, counted, optimum).met(optimum.met)
                self._trace.planned(initialized, [(soft, ()) for soft in enforced])
            return optimum
        return optimum_by_values(
            self._machine,
            problem,
            lambda plan: self._trace.planned(
                initialized,
                [
                    (counted[o.members[0]], outputs)
                    for o, outputs in zip(plan.enforced, plan.outputs, strict=True)
                ],
            ),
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
        checked = max((soft.weight for soft in initialized.check_met if soft.level == level), default=0)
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
