"""Solving one hierarchy: its best score, and the optimum of each part that reaches it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import variables
from hclp.goals.soft_goals import with_private
from hclp.hierarchy.initialization import Initialized
from hclp.hierarchy.solved import Solved, SolvedPart, solved_from
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import Combination, Comparator
from hclp.model.distances import NONE
from hclp.model.options import Options
from hclp.model.parts import Part, independent_parts
from hclp.model.problem import Incumbent, Optimum, Problem, Wish
from hclp.solvers.choice import Case
from hclp.solvers.planner.propagation import Propagation
from hclp.stores.methods import methods_of
from hclp.stores.posting import is_primitive
from hclp.stores.rationals import ONE, Rational

# What an optimum that a solver reports on its way is stopped by.
UNDER_WAY = "under_way"
_SHORTEST_SHARE = 0.2


class HierarchySolver:
    """`on_improvement` is told of a hierarchy when all its parts have solutions and one has improved."""

    def __init__(self, machine: Machine, options: Options, comparator: Comparator, trace: Trace) -> None:
        self._machine, self._options, self._comparator, self._trace = machine, options, comparator, trace
        self._incumbent = machine.local(Incumbent)
        self.on_improvement: Callable[[Solved], None] | None = None
        # The hierarchy that is being solved, and the best so far for each of its parts.
        self._under_way: tuple[Initialized, dict[Part, SolvedPart | None]] | None = None

    @property
    def so_far(self) -> Solved | None:
        """The hierarchy that is being solved, with nothing met where a part has no solution yet.

        Where distances count that would be no bound on its score. Another thread may ask.
        """
        if (under_way := self._under_way) is None or not any((parts := dict(under_way[1])).values()):
            return None
        if under_way[0].initial_label_weight is None and None in parts.values():
            return None
        unmet = Optimum(frozenset(), (), stopped=UNDER_WAY)
        every = [own or SolvedPart(part, part.soft, unmet) for part, own in parts.items()]
        return solved_from(under_way[0], every, self._comparator)

    def _note(self, part: Part, counted: list[Wish], optimum: Optimum, *, is_final: bool = False) -> None:
        assert self._under_way is not None
        initialized, parts = self._under_way
        parts[part] = SolvedPart(part, counted, optimum if is_final else replace(optimum, stopped=UNDER_WAY))
        if self.on_improvement is not None and not is_final and (every := _if_all(parts.values())):
            self.on_improvement(solved_from(initialized, every, self._comparator))

    def solve(self, initialized: Initialized) -> Solved | None:
        """None if the required constraints turn out not to be satisfiable."""
        hierarchy, combination = initialized.hierarchy, self._comparator.combination
        traded = variables(("", *(statement.subjects for statement in hierarchy.trade_offs)))
        required = hierarchy.required._replace(term=("", hierarchy.required.term, *hierarchy.telling))
        parts = independent_parts(required, initialized.eligible, hierarchy.rankings, traded)
        best: dict[Part, SolvedPart | None] = dict.fromkeys(parts)
        self._under_way = (initialized, best)
        try:
            if combination is Combination.HEAVIEST_MET:
                depths = {part: self._depths(initialized, part) for part in parts}
                solved = _heaviest_classes(initialized, depths, partial(self._solve_class, initialized), best)
            elif combination is Combination.LARGEST and initialized.eligible:
                solved = self._by_levels(initialized, parts)
            else:
                solved = self._by_parts(initialized, parts)
        except Stopped as stop:
            # Whatever a solver was doing, what it has reported is not lost.
            if not (solved := _if_all(best.values())):
                raise
            solved = [
                own._replace(optimum=replace(own.optimum, stopped=own.optimum.stopped and stop.reason))
                for own in solved
            ]
            if not any(own.optimum.stopped for own in solved):
                solved[0] = solved[0]._replace(optimum=replace(solved[0].optimum, stopped=stop.reason))
        finally:
            self._under_way = None
        return None if solved is None else solved_from(initialized, solved, self._comparator)

    def _by_parts(self, initialized: Initialized, parts: list[Part]) -> list[SolvedPart] | None:
        """The parts for outside solvers come last, so that the others have solutions while they search."""
        assert self._under_way is not None
        large: dict[Part, Case] = {}
        for part in parts:
            case = self._case(initialized, part, part.soft)
            if len(parts) > 1 and case.is_modelled:
                large[part] = case
            elif not self._finish(initialized, part, case):
                return None
        if len(large) > 1:
            self._share_time(large)
        if not all(self._finish(initialized, part, case) for part, case in large.items()):
            return None
        return _if_all(self._under_way[1].values())

    def _share_time(self, large: dict[Part, Case]) -> None:
        """Each gets a solution and then, under a time limit, an equal share of each round."""
        limits, is_first = self._machine.task.limits, True
        while len(large) > 1 and (is_first or limits.may_vary):
            for done, (part, case) in enumerate(large.items()):
                share = max((limits.deadline - limits.clock()) / (len(large) - done), _SHORTEST_SHARE)
                with self._incumbent.reporting(partial(self._note, part, part.soft)):
                    case.by_model.advance(math.inf if is_first else share, wants_first=is_first)
            large, is_first = (
                {part: case for part, case in large.items() if not case.by_model.is_finished},
                False,
            )

    def _finish(self, initialized: Initialized, part: Part, case: Case) -> bool:
        with self._incumbent.reporting(partial(self._note, part, part.soft)):
            optimum = self._optimum(initialized, part.soft, case)
        if optimum is not None:
            self._note(part, part.soft, optimum, is_final=True)
        return optimum is not None

    def _solve_class(self, initialized: Initialized, part: Part, counted: list[Wish]) -> Optimum | None:
        with self._incumbent.reporting():
            return self._optimum(initialized, counted, self._case(initialized, part, counted))

    def _by_levels(self, initialized: Initialized, parts: list[Part]) -> list[SolvedPart] | None:
        from hclp.solvers.by_worst_case import optima_together

        cases = [self._case(initialized, part, part.soft) for part in parts]
        reports = [partial(self._note, part, part.soft) for part in parts]
        with self._incumbent.reporting():
            staged = {case: self._by_stages(case, len(initialized.checked)) for case in cases if case.stages}
            optima = optima_together(cases, reports, initialized.checked, staged)
        return (
            None if optima is None else [SolvedPart(p, p.soft, o) for p, o in zip(parts, optima, strict=True)]
        )

    def _by_stages(self, case: Case, levels: int) -> Optimum | None:
        from hclp.solvers.by_stages import ByStages
        from hclp.solvers.by_worst_case import optima_together

        def alone(own: Case) -> Optimum | None:
            if self._comparator.combination is not Combination.LARGEST or not own.problem.wishes:
                return own.optimum()
            optima = optima_together([own], [lambda optimum: None], (NONE,) * levels, {})
            return None if optima is None else optima[0]

        return ByStages(case, case.stages, alone).optimum()

    def _depths(self, initialized: Initialized, part: Part) -> dict[int, int]:
        """That of the stage of each wish that has one, by its position."""
        stages = self._case(initialized, part, part.soft).stages
        return {position: stage.depth for stage in stages for position in stage.wishes}

    def problem(self, part: Part, counted: list[Wish]) -> Problem:
        wishes = []
        for wish in counted:
            constraint = wish.constraint
            if part.private and not is_primitive(constraint) and not methods_of(self._machine, constraint):
                private = [variable for variable in variables(constraint) if variable in part.private]
                wish = wish._replace(constraint=with_private(self._machine, constraint, private))
            wishes.append(
                wish if self._comparator.is_weighted or wish.is_priced else wish._replace(weight=ONE)
            )
        problem = Problem(part.required(), wishes, part.rankings, part.telling, part.has_trade_offs)
        if (
            part.linear
            and (wishes or part.rankings or part.has_trade_offs)
            and any(w.kind.needs_search for w in part.waiting)
        ):
            from hclp.model.bounding import with_bounded_integers

            return with_bounded_integers(self._machine, problem)
        return problem

    def _case(self, initialized: Initialized, part: Part, counted: list[Wish]) -> Case:
        def report(plan: Propagation) -> None:
            enforced = (counted[group.members[0]] for group in plan.enforced)
            self._trace.planned(initialized, list(zip(enforced, plan.outputs, strict=True)))

        self._machine.check_limits()
        problem = self.problem(part, counted)._replace(keeps_domains=initialized.hierarchy.is_plain)
        return Case(self._machine, self._options, self._comparator, problem, report)

    def _optimum(self, initialized: Initialized, counted: list[Wish], case: Case) -> Optimum | None:
        optimum = self._by_stages(case, len(initialized.checked)) if case.stages else case.optimum()
        if optimum is not None and optimum.by_planner_alone:
            self._trace.planned(initialized, [(counted[position], ()) for position in sorted(optimum.met)])
        return optimum


def _if_all(parts: Iterable[SolvedPart | None]) -> list[SolvedPart] | None:
    every = list(parts)
    return None if None in every else list(filter(None, every))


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
    initialized: Initialized,
    parts: dict[Part, dict[int, int]],
    solve: _PartSolver,
    best: dict[Part, SolvedPart | None],
) -> list[SolvedPart] | None:
    """Criterion 2 as a series of counting problems, which unlike a maximum do split by parts.

    At each level only one weight counts: the heaviest that any part can meet without loss above.
    `parts` has the depths of their wishes, and what is upstream comes first. `best` is kept up to date.
    """
    start = _all_solved([(part, []) for part in parts], solve)
    if start is None:
        return None
    solved = {result.part: result for result in start}
    best.update(solved)
    classes: dict[tuple[int, int], dict[Rational, dict[Part, list[Wish]]]] = {}
    for part, depths in parts.items():
        for position, soft in enumerate(part.soft):
            by_weight = classes.setdefault((depths.get(position, 0), soft.level), {})
            by_weight.setdefault(soft.weight, {}).setdefault(part, []).append(soft)
    for (_, level), by_weight in sorted(classes.items()):
        checked = max(
            (soft.weight for soft, gap in initialized.check if gap == NONE and soft.level == level), default=0
        )
        for weight in sorted((weight for weight in by_weight if weight >= checked), reverse=True):
            members = by_weight[weight]
            tried = _all_solved(
                [(part, solved[part].counted + soft) for part, soft in members.items()], solve
            )
            if tried is None:
                return None
            is_met = any(max(own.optimum.met, default=-1) >= len(solved[own.part].counted) for own in tried)
            if is_met or any(result.optimum.stopped for result in tried):
                solved.update((result.part, result) for result in tried)
                best.update(solved)
                break
    return list(solved.values())
