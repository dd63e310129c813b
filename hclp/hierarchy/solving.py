"""Solving one hierarchy: its best score, and the optimum of each part that reaches it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import repeat
from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import variables
from hclp.goals.soft_goals import with_private
from hclp.hierarchy.initialization import Initialized
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import Comparator, Score
from hclp.model.distances import NONE, UNIT
from hclp.model.options import Options
from hclp.model.parts import Part, independent_parts
from hclp.model.problem import Incumbent, Optimum, Problem, Wish
from hclp.model.rankings import UNBOUNDED, Ranking
from hclp.solvers.choice import PartSolver
from hclp.solvers.planner.propagation import Propagation
from hclp.stores.methods import methods_of
from hclp.stores.posting import is_primitive
from hclp.stores.rationals import Rational


class SolvedPart(NamedTuple):
    """`counted` holds the part's constraints that the comparator counts, in the order of the wishes."""

    part: Part
    counted: list[Wish]
    optimum: Optimum

    def met(self, positions: frozenset[int]) -> list[Wish]:
        return [soft for position, soft in enumerate(self.counted) if position in positions]


class Solved(NamedTuple):
    """With a `doubt`, `score` is only the best that the hierarchy might reach. `key` holds its ranks."""

    initialized: Initialized
    parts: list[SolvedPart]
    score: Score
    key: Score

    @property
    def doubt(self) -> PrologError | None:
        return next((part.optimum.doubt for part in self.parts if part.optimum.doubt is not None), None)

    @property
    def stopped(self) -> str | None:
        return next((part.optimum.stopped for part in self.parts if part.optimum.stopped), None)


class HierarchySolver:
    def __init__(self, machine: Machine, options: Options, comparator: Comparator, trace: Trace) -> None:
        self._machine = machine
        self._comparator = comparator
        self._parts = PartSolver(machine, options, comparator)
        self._trace = trace
        # The hierarchy that is being solved, and the best that each of its parts has met so far.
        self._under_way: tuple[Initialized, dict[Part, frozenset[int]]] | None = None

    @property
    def score_so_far(self) -> Score | None:
        """With nothing met in the parts that are still to be solved. Another thread may ask."""
        if (under_way := self._under_way) is None or not (parts := dict(under_way[1])):
            return None
        met = {id(soft) for part, own in parts.items() for n, soft in enumerate(part.soft) if n in own}
        gaps = ((soft, NONE if id(soft) in met else UNIT) for soft in under_way[0].eligible)
        return self._comparator.score(under_way[0].checked, gaps)

    def _watched(self, initialized: Initialized, parts: list[Part]) -> list[SolvedPart] | None:
        """Solve each part, keeping `score_so_far` up to date."""
        incumbent, best = self._machine.local(Incumbent), dict[Part, frozenset[int]]()

        def solve(part: Part, counted: list[Wish]) -> Optimum | None:
            incumbent.report = partial(best.__setitem__, part)
            if (optimum := self._solve_part(initialized, part, counted)) is not None:
                best[part] = optimum.met
            return optimum

        outer, self._under_way = incumbent.report, (initialized, best)
        try:
            return _all_solved([(part, part.soft) for part in parts], solve)
        finally:
            incumbent.report, self._under_way = outer, None

    def solve(self, initialized: Initialized) -> Solved | None:
        """None if the required constraints turn out not to be satisfiable."""
        hierarchy, comparator = initialized.hierarchy, self._comparator
        traded = variables(("", *(statement.subjects for statement in hierarchy.trade_offs)))
        parts = independent_parts(hierarchy.required, initialized.eligible, hierarchy.rankings, traded)
        solve_part = partial(self._solve_part, initialized)
        if comparator.name == "satisfied_best_case":
            solved = _heaviest_classes(initialized, parts, solve_part)
        elif comparator.name == "worst_case" and initialized.eligible:
            optima = self._parts.worst_case_optima(
                [self.problem(p, p.soft) for p in parts], initialized.checked
            )
            solved = (
                None
                if optima is None
                else [SolvedPart(p, p.soft, o) for p, o in zip(parts, optima, strict=True)]
            )
        elif comparator.is_metric or not initialized.eligible:
            solved = _all_solved([(part, part.soft) for part in parts], solve_part)
        else:
            solved = self._watched(initialized, parts)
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
        return Solved(initialized, solved, score, _key(hierarchy.rankings, solved))

    def problem(self, part: Part, counted: list[Wish]) -> Problem:
        wishes = []
        for soft in counted:
            constraint = soft.constraint
            if part.private and not is_primitive(constraint) and not methods_of(self._machine, constraint):
                private = [variable for variable in variables(constraint) if variable in part.private]
                constraint = with_private(self._machine, constraint, private)
            wishes.append(Wish(constraint, soft.level, self._comparator.weight(soft), soft.place))
        return Problem(part.required(), wishes, part.rankings, part.telling, part.has_trade_offs)

    def _solve_part(self, initialized: Initialized, part: Part, counted: list[Wish]) -> Optimum | None:
        self._machine.check_limits()
        problem, hierarchy = self.problem(part, counted), initialized.hierarchy
        uncertain = [waiting.kind for waiting in part.waiting if not waiting.kind.certain]
        if uncertain and all(kind.needs_search for kind in uncertain) and hierarchy.is_plain:
            from hclp.solvers.store_search.residual import residual_optimum

            return residual_optimum(self._machine, problem)

        def report(plan: Propagation) -> None:
            enforced = (counted[group.members[0]] for group in plan.enforced)
            self._trace.planned(initialized, list(zip(enforced, plan.outputs, strict=True)))

        optimum = self._parts.optimum(problem, report)
        if optimum is not None and optimum.by_planner_alone:
            self._trace.planned(initialized, [(counted[position], ()) for position in sorted(optimum.met)])
        return optimum


def _key(rankings: Sequence[Ranking], solved: list[SolvedPart]) -> Score:
    ranks = {
        ranking.position: rank
        for part, _, optimum in solved
        for ranking, rank in zip(part.rankings, optimum.key or repeat(UNBOUNDED), strict=False)
    }
    for ranking in rankings:
        try:
            if ranking.position not in ranks:
                ranks[ranking.position] = ranking.rank(ranking.subjects)
        except PrologError as error:
            raise PrologError(error.term, ranking.place) from None
    return tuple(ranks[position] for position in range(len(rankings)))


_PartSolver = Callable[[Part, list[Wish]], Optimum | None]


def _all_solved(tasks: Sequence[tuple[Part, list[Wish]]], solve: _PartSolver) -> list[SolvedPart] | None:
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
    classes: dict[int, dict[Rational, dict[Part, list[Wish]]]] = {}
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
