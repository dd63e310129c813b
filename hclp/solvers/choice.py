"""Choosing the solver for one part. The less common ones are imported when they are chosen."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from hclp.engine.machine import Machine
from hclp.model.comparators import BY_NAME, Comparator
from hclp.model.distances import Distance
from hclp.model.options import Options
from hclp.model.problem import Optimum, Problem, Region, Unsupported
from hclp.solvers.planner.graphs import needs_planner, optimum_by_planner
from hclp.solvers.planner.propagation import Propagation
from hclp.solvers.store_search.by_values import optimum_by_values
from hclp.stores.measurable import measurable

if TYPE_CHECKING:
    from hclp.model.space import Space

# Up to this many combinations of finite values, trying them costs less than importing CP-SAT.
MOST_ENUMERATED = 500


def _ignore(plan: Propagation) -> None:
    pass


def _is_blind(space: Space) -> bool:
    """Whether labelling could take very long: real arithmetic checks values, but narrows no domain."""
    return bool(space.problem.required.linear) and space.size > MOST_ENUMERATED**2


class PartSolver:
    def __init__(self, machine: Machine, options: Options, comparator: Comparator) -> None:
        self._machine = machine
        self._options = options
        self._comparator = comparator

    def is_planned(self, problem: Problem) -> bool:
        return self._options.solver == "houria" or needs_planner(self._machine, problem)

    def optimum(self, problem: Problem, planned: Callable[[Propagation], None] = _ignore) -> Optimum | None:
        """None if the required constraints cannot hold. `planned` is told of Houria's first plan."""
        space = self._space(problem)
        with suppress(Unsupported):
            if space is not None and problem.rankings and not problem.wishes:
                return self._lexicographic(space)
            if space is not None and self._is_for_cp_sat(space) and (problem.wishes or _is_blind(space)):
                return self._by_cp_sat(space)
        with suppress(Unsupported):
            if space is not None and self._is_for_cp_sat(space):
                return self._by_relaxation(space)
        return self._exactly(problem, planned)

    def worst_case_optima(
        self, problems: Sequence[Problem], floors: Sequence[Distance]
    ) -> list[Optimum] | None:
        from hclp.solvers.linear import worst_case

        def part(problem: Problem) -> worst_case.Part:
            space = self._space(problem)
            if not problem.wishes:
                return worst_case.SettledPart(partial(self.optimum, problem))
            if space is not None and self._is_for_cp_sat(space):
                with suppress(Unsupported):
                    return worst_case.FinitePart(space, self._ranked)
            kind = worst_case.PlannedPart if self.is_planned(problem) else worst_case.ExactPart
            return kind(self._machine, problem, self._ranked)

        return worst_case.worst_case_optima(list(map(part, problems)), floors)

    def _space(self, problem: Problem) -> Space | None:
        if not any(waiting.kind.needs_search for waiting in problem.required.waiting) or self.is_planned(
            problem
        ):
            return None
        from hclp.model.space import Space

        return Space(self._machine, problem)

    def _is_for_cp_sat(self, space: Space) -> bool:
        is_local = self._comparator.name.startswith("locally") and space.problem.wishes
        return space.size > MOST_ENUMERATED and not is_local

    def _by_cp_sat(self, space: Space) -> Optimum | None:
        from hclp.solvers.cp_sat.solving import CpSat

        solver = CpSat(space, is_metric=self._comparator.is_metric)
        return solver.optimum(solver.sums(squared=self._comparator.name == "least_squares"), self._exactly)

    def _by_relaxation(self, space: Space) -> Optimum | None:
        from hclp.solvers.linear import levels
        from hclp.solvers.linear.mixed import MixedSearch

        solvers = {"weighted_sum": levels.least_sum, "least_squares": levels.least_squares}
        name = self._comparator.name
        if name not in solvers or space.problem.rankings or not space.problem.wishes:
            raise Unsupported
        return MixedSearch(
            space, solvers[name], partial(_by_distances, self._machine, comparator=name)
        ).optimum()

    def _lexicographic(self, space: Space) -> Optimum | None:
        from hclp.solvers.orders.finite import LexicographicCSP

        search, csp, tables = self._options.search or "auto", None, None
        search = "auto" if search == "best_first" else search
        with suppress(Unsupported):
            csp = LexicographicCSP(space)
            tables = None if search == "hierarchy" else csp.tables()
        if csp is not None and search == "hierarchy":
            encoded = PartSolver(self._machine, self._options, BY_NAME["weighted_sum"]).optimum(
                csp.as_hierarchy()
            )
            return None if encoded is None else csp.decoded(encoded)
        if tables is None and (csp is None or search == "auto") and self._is_for_cp_sat(space):
            with suppress(Unsupported):
                return self._by_cp_sat(space)
        if csp is None:
            raise Unsupported
        consistency = self._options.consistency or "arc"
        return csp.optimum(tables, search, consistency, self._exactly)

    def _exactly(self, problem: Problem, planned: Callable[[Propagation], None] = _ignore) -> Optimum | None:
        optimum = self._by_levels(problem, planned)
        return None if optimum is None else self._ranked(problem, optimum)

    def _ranked(self, problem: Problem, optimum: Optimum) -> Optimum:
        if not problem.rankings:
            return optimum
        from hclp.solvers.orders.refinement import refined

        return refined(self._machine, problem, optimum)

    def _by_levels(self, problem: Problem, planned: Callable[[Propagation], None]) -> Optimum | None:
        machine, name = self._machine, self._comparator.name
        if not problem.wishes and all(waiting.kind.certain for waiting in problem.required.waiting):
            return Optimum(frozenset(), [Region(problem.required, frozenset())])
        is_planned = self.is_planned(problem)
        if (
            self._comparator.is_metric
            and not is_planned
            and any(measurable(d.constraint) for d in problem.wishes)
        ):
            return _by_distances(machine, problem, name)
        if name.startswith("locally") and problem.wishes:
            from hclp.solvers.store_search.locally_predicate import locally_predicate_optimum

            return locally_predicate_optimum(machine, problem, is_planned)
        if not is_planned:
            return optimum_by_values(machine, problem, planned)
        return optimum_by_planner(machine, problem)


def _by_distances(machine: Machine, problem: Problem, comparator: str) -> Optimum | None:
    from hclp.solvers.linear import levels
    from hclp.solvers.linear.by_distance import optimum_by_distance
    from hclp.solvers.linear.locally_metric import locally_metric_optimum

    if comparator == "locally_metric":
        return locally_metric_optimum(machine, problem)
    return optimum_by_distance(
        machine, problem, levels.least_sum if comparator == "weighted_sum" else levels.least_squares
    )
