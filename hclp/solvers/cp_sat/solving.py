"""CP-SAT for large finite problems. It proposes values; the exact solvers check them and give the score.

Levels are optimised in turn. Several workers are interleaved, and every limit is in deterministic time,
so the same solution is found on every run.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from ortools.sat.python import cp_model

from hclp.engine.errors import PrologError, Stopped, resource_error
from hclp.engine.terms import Term, Var, is_number, variables
from hclp.model.distances import Distance
from hclp.model.ground import ground_distance
from hclp.model.problem import Incumbent, Optimum, Problem, Unsupported, Wish
from hclp.model.rankings import Ranking
from hclp.model.space import Space
from hclp.solvers.cp_sat.formulas import Formulas
from hclp.solvers.cp_sat.globals import RULES
from hclp.solvers.cp_sat.model import Model, denominator, total
from hclp.solvers.interruptible import run_interruptibly
from hclp.solvers.linear.cases import is_measured
from hclp.stores.expressions import NotLinear, Undefined
from hclp.stores.finite.domains import key_of
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form
from hclp.stores.measurable import measurable
from hclp.stores.rationals import ONE

Valuation = dict[Var, Term]
Completion = Callable[[Problem], Optimum | None]

WORKERS = 8
# One worker with the full linear relaxation is quickest on most problems, so it goes first for this long.
_ALONE_TIME = 3.0
# One worker lists ties in batches, for this much deterministic time; if it finds none, all look for one.
_TIES_PER_BATCH = 200
_LISTING_TIME = 0.5


class CpSat:
    """Making one raises `Unsupported` if the problem cannot be modelled.

    `measured` are the other terms whose values will be asked for.
    """

    def __init__(self, space: Space, *, is_metric: bool, measured: Sequence[Term] = ()) -> None:
        problem = space.problem
        self._space = space
        self._limits = space.machine.task.limits
        self._model = model = Model(space)
        self._formulas = Formulas(model, RULES)
        in_linear = {variable for linear in problem.required.linear for variable in linear.terms}
        if any(v not in space.domains and v not in in_linear for v in variables(problem.shown())):
            raise Unsupported
        terms = [
            *space.constraints,
            *measured,
            *(d.constraint for d in problem.wishes),
            *(r.subjects for r in problem.rankings),
        ]
        reals = [v for v in variables(("", *terms)) if v in in_linear and v not in space.domains]
        try:
            for linear in model.define_reals(reals):
                model.relate(model.translated(linear, {}), linear.relation)
            for constraint in space.constraints:
                self._formulas.require(constraint)
            self._distances = [self._distance(wish, is_metric) for wish in problem.wishes]
            self._ranks = list(map(self._rank, problem.rankings))
        except (NotLinear, Undefined, PrologError):
            # The general solver meets the same fault where it matters, and words it.
            raise Unsupported from None
        model.mention_all()
        # Found now, an invalid model can still go to another solver. The domains' sizes must sum in 64 bits.
        if not model.can_presolve and model.cp.validate():
            raise Unsupported
        shown = variables(problem.shown())
        self._telling = shown if all(variable in space.domains for variable in shown) else list(space.domains)
        self._best: Valuation | None = None

    def _distance(self, wish: Wish, is_metric: bool) -> tuple[Form, Form]:
        """Upper bounds on the real and the infinitesimal part, which can be made exact."""
        model, space, constraint = self._model, self._space, wish.constraint
        found = variables(constraint)
        if len(found) == 1 and model.is_small(found[0]):
            gaps = [
                (
                    model.counted(model.equals(found[0], value)),
                    ground_distance(instance, is_metric, space.holds),
                )
                for (value,), instance in space.instances(constraint, found)
            ]
            return total(is_it.times(gap.real) for is_it, gap in gaps), total(
                is_it.times(gap.slight) for is_it, gap in gaps
            )
        is_met = model.flag()
        if not (is_metric and is_measured(constraint)) or _has_no_number(model, found):
            self._formulas.require(constraint, [is_met])
            return model.counted(~is_met), Form({})
        linear = self._formulas.linear(measurable(constraint))
        sides = {EQUAL: (ONE, -ONE), UNEQUAL: ()}.get(linear.relation, (-ONE,))
        real = model.maximum([Form({}), *map(linear.form.times, sides)]) if sides else Form({})
        if linear.relation not in (ABOVE, UNEQUAL):
            return real, Form({})
        model.relate(linear.form, linear.relation, [is_met])
        return real, model.counted(~is_met)

    def _rank(self, ranking: Ranking) -> Form:
        model, space = self._model, self._space
        if len(ranking.subjects) == 2 and (sign := ranking.rows[0][1].sign):
            try:
                return self._formulas.linear((">=", ("*", sign, ranking.subjects[1]), 0)).form
            except (NotLinear, Unsupported):
                pass
        scope = space.scope(ranking.subjects)
        ranks = [
            (values, ranking.rank(instance)) for values, instance in space.instances(ranking.subjects, scope)
        ]
        places = {rank: place for place, rank in enumerate(sorted({rank for _, rank in ranks}))}
        place = model.unknown(0, len(places))
        for values, rank in ranks:
            model.relate(
                place.minus(Form({}, places[rank] * ONE)), EQUAL, list(map(model.equals, scope, values))
            )
        return place

    def _levels(self) -> dict[int, list[tuple[Wish, Form, Form]]]:
        levels: dict[int, list[tuple[Wish, Form, Form]]] = {}
        for wish, distance in zip(self._space.problem.wishes, self._distances, strict=True):
            levels.setdefault(wish.level, []).append((wish, *distance))
        return dict(sorted(levels.items()))

    def sums(self, *, squared: bool) -> list[Form]:
        """The objectives for a comparator that adds up distances or their squares."""
        objectives = []
        for level in self._levels().values():
            if squared:
                objectives.append(
                    total(self._model.product(real, real).times(d.weight) for d, real, _ in level)
                )
                objectives.append(
                    total(
                        self._model.product(real, slight).times(d.weight)
                        for d, real, slight in level
                        if slight.terms
                    )
                )
            else:
                objectives.append(total(real.times(wish.weight) for wish, real, _ in level))
            objectives.append(total(slight.times(wish.weight) for wish, _, slight in level))
        return objectives

    def worst(self, rank: int) -> list[Form]:
        """The objective for the largest weighted distance of one level."""
        level = self._levels()[rank]
        grain = math.lcm(*(denominator(real.times(wish.weight)) for wish, real, _ in level))
        # A step in the real part outweighs any infinitesimal.
        step = grain * (1 + max(wish.weight for wish, _, _ in level))
        return [
            self._model.maximum([real.times(step).plus(slight).times(d.weight) for d, real, slight in level])
        ]

    def cap(self, rank: int, most: Distance) -> None:
        """Keep each weighted distance of a level within `most`."""
        for wish, real, slight in self._levels().get(rank, ()):
            # `most` may come from another part and be of any size, so it is brought to this one's scale.
            cost = real.times(wish.weight)
            grain = denominator(cost) * ONE
            limit = min(math.floor(most.real * grain) / grain, self._model.bounds(cost)[1] + 1)
            room = Form({}, limit).minus(cost)
            self._model.relate(room, AT_LEAST)
            if slight != Form({}) and wish.weight > most.slight and limit == most.real:
                is_inside = self._model.flag()
                self._model.relate(room, ABOVE, [is_inside])
                self._model.relate(slight, EQUAL, [~is_inside])

    def least(self, objectives: Sequence[Form], *, keep: bool = True) -> Valuation | None:
        """Values that make the objectives least, in turn. Unless asked to `keep` them so, it forgets them."""
        model = self._model
        wholes = [form.times(denominator(form) * ONE) for form in objectives if form.terms]
        for number, objective in enumerate([model.expression(whole) for whole in wholes] or [None]):
            if objective is not None:
                model.cp.minimize(objective)
            solver = self._solve()
            model.cp.clear_objective()
            if solver is None and number:
                # The last objective's solution is one, so this verdict is wrong.
                raise Unsupported
            if solver is None:
                return None
            if objective is not None and keep:
                model.cp.add(objective <= solver.value(objective))
        return self._best

    def _solver(self, workers: int) -> Any:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = workers
        solver.parameters.interleave_search = workers > 1
        if workers == 1:
            solver.parameters.linearization_level = 2
        solver.parameters.cp_model_presolve = self._model.can_presolve
        solver.parameters.catch_sigint_signal = False
        return solver

    def _run(self, solver: Any, callback: Any = None) -> Any:
        self._limits.stop_now() if self._best else self._limits.poll()
        callback = self._reporter() if callback is None else callback
        status = run_interruptibly(
            self._limits, lambda: solver.solve(self._model.cp, callback), solver.stop_search
        )
        if status == cp_model.MODEL_INVALID:
            raise Unsupported
        self._limits.effort.nodes += solver.num_branches
        self._limits.effort.seconds += solver.wall_time
        return status

    def _reporter(self) -> Any:
        report = self._space.machine.local(Incumbent).report
        if report is None or not self._distances:
            return None
        model, distances, tell = self._model, self._distances, report

        class Reporter(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                gaps = (any(model.value(self, form) for form in distance) for distance in distances)
                tell(frozenset(position for position, gap in enumerate(gaps) if not gap))

        return Reporter()

    def _solve(self) -> Any:
        """The solver, holding a proven optimum; None if there is no solution."""
        least = math.inf
        for workers in (1, WORKERS):
            solver = self._solver(workers)
            if workers < WORKERS:
                solver.parameters.max_deterministic_time = _ALONE_TIME
            status = self._run(solver)
            if status == cp_model.INFEASIBLE:
                return None
            if status == cp_model.OPTIMAL or (status == cp_model.FEASIBLE and solver.objective_value < least):
                self._best, least = self._model.valuation(solver, self._space.domains), solver.objective_value
            if status == cp_model.OPTIMAL:
                return solver
            self._limits.stop_now()
        raise resource_error("solver")

    def optimum(self, objectives: Sequence[Form], complete: Completion) -> Optimum | None:
        """`complete` solves what is left of the problem when the finite-domain variables have values."""
        stopped = None
        try:
            if self.least([*objectives, *self._ranks]) is None:
                return None
        except Stopped as stop:
            if self._best is None:
                raise
            stopped = stop.reason
        assert self._best is not None
        first = self._verified(self._best, complete)
        if stopped is not None or first.doubt is not None:
            return replace(first, stopped=stopped)
        ties = (self._verified(values, complete).regions for values in self.other_solutions(self._best))
        return replace(first, regions=chain(first.regions, chain.from_iterable(ties)))

    def _verified(self, values: Valuation, complete: Completion) -> Optimum:
        optimum = complete(self._space.at(values))
        if optimum is None:
            raise resource_error("solver")
        return optimum

    @property
    def best(self) -> Valuation | None:
        """The best solution so far."""
        return self._best

    def other_solutions(self, first: Valuation) -> Iterator[Valuation]:
        found = [first]
        is_last_batch = False
        while found and not is_last_batch:
            for values in found:
                self._model.clause(
                    [~self._model.equals(variable, values[variable]) for variable in self._telling]
                )
            found, is_last_batch = self._listed()
            if not found and not is_last_batch and self._solve() is not None:
                assert self._best is not None
                found = [self._best]
            yield from found

    def _listed(self) -> tuple[list[Valuation], bool]:
        """Some solutions that differ in the telling variables, and whether they are all."""
        model, domains, telling = self._model, self._space.domains, self._telling
        found: dict[tuple[Any, ...], Valuation] = {}

        class Collector(cp_model.CpSolverSolutionCallback):
            calls = 0

            def on_solution_callback(self) -> None:
                values = model.valuation(self, domains)
                found.setdefault(tuple(key_of(values[variable]) for variable in telling), values)
                self.calls += 1
                if self.calls == _TIES_PER_BATCH:
                    self.stop_search()

        solver, collector = self._solver(1), Collector()
        solver.parameters.enumerate_all_solutions = True
        solver.parameters.max_deterministic_time = _LISTING_TIME
        status = self._run(solver, collector)
        self._limits.stop_now()
        return list(found.values()), status in (
            cp_model.OPTIMAL,
            cp_model.INFEASIBLE,
        ) and collector.calls < _TIES_PER_BATCH


def _has_no_number(model: Model, found: Sequence[Var]) -> bool:
    """Whether one of the variables is never a number, so that the distance is always 0 or 1."""
    return any(
        model.is_small(variable) and not any(map(is_number, model.values(variable))) for variable in found
    )
