"""Subproblems of large finite parts, which CP-SAT solves on copies of one model."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from copy import copy
from functools import partial
from typing import Any

from ortools.sat.python import cp_model

from hclp.engine.errors import PrologError, Stopped
from hclp.engine.terms import Var
from hclp.model.distances import Distance
from hclp.model.problem import Region, Unsupported
from hclp.model.space import Space
from hclp.model.statements import StatedCriterion
from hclp.preferences.criteria import Criteria, Objective, Vector, rank_of
from hclp.preferences.subproblems import Assignment, Bounds, Least, Progress, is_within, reached
from hclp.solvers.cp_sat.model import Model, denominator, total
from hclp.solvers.cp_sat.solving import Completion, CpSat, Valuation
from hclp.stores.expressions import NotLinear, Undefined
from hclp.stores.linear import AT_LEAST, EQUAL, Form
from hclp.stores.rationals import ONE

# Objectives are minimised as one integer while its range stays below this, where nothing can round.
_WIDEST_MERGED = 2**40
# Subproblems are many and mostly easy, so each is first tried bare for this much deterministic time.
_BARE_TIME = 0.2


class CpSatSubproblem(CpSat):
    """Making one may raise `Unsupported`. `shown` are the variables that tell answers apart."""

    def __init__(
        self,
        space: Space,
        criteria: Criteria,
        own: Sequence[StatedCriterion],
        shown: Sequence[Var],
        *,
        is_metric: bool,
    ) -> None:
        super().__init__(space, is_metric=is_metric, measured=[criterion.subjects for criterion in own])
        self._criteria = criteria
        try:
            self._own_ranks = list(map(self._rank_form, own))
        except (NotLinear, Undefined, PrologError):
            raise Unsupported from None
        self.forms = list(map(self._objective_form, criteria.objectives))
        for form in self.forms:
            # With room for a bound beside it.
            self._model.expression(form.times(4 * denominator(form) * ONE))
        self._telling = list(shown) if set(shown) <= space.domains.keys() else list(space.domains)
        alone = [own[each.members[0]] for each in criteria.objectives if len(each.members) == 1]
        integers = {variable for variable, domain in space.domains.items() if domain.is_integer}
        self.has_ties = not set(shown) <= integers & {c.subjects[1] for c in alone if c.sign}
        self.vector: Vector = ()
        # The copies share what is learnt about it.
        self._original, self._is_easy = self, True

    def _rank_form(self, criterion: StatedCriterion) -> Form:
        model, space = self._model, self._space
        if criterion.sign:
            try:
                return self._formulas.linear((">=", ("*", criterion.sign, criterion.subjects[1]), 0)).form
            except (NotLinear, Unsupported):
                pass
        scope = space.scope(criterion.subjects)
        rows = [(row, rank_of(criterion, each)) for row, each in space.instances(criterion.subjects, scope)]
        scale = math.lcm(*(int(rank.denominator) for _, rank in rows))
        form = model.unknown(min(r for _, r in rows) * scale, max(r for _, r in rows) * scale)
        for row, rank in rows:
            model.relate(form.minus(Form({}, rank * scale)), EQUAL, list(map(model.equals, scope, row)))
        return form.times(ONE / scale)

    def _objective_form(self, objective: Objective) -> Form:
        """The sum of the k worst is the least, over all t, of k*t and what each rank has over t."""
        model, ranks = self._model, [self._own_ranks[member] for member in objective.members]
        if objective.size == len(ranks):
            return total(ranks)
        if objective.size == 1:
            return model.maximum(ranks)
        scale = math.lcm(*map(denominator, ranks))
        lows, highs = zip(*map(model.bounds, ranks), strict=True)
        threshold = model.unknown(min(lows) * scale, max(highs) * scale).times(ONE / scale)
        excesses = (model.maximum([Form({}), rank.minus(threshold)]) for rank in ranks)
        return total([threshold.times(objective.size * ONE), *excesses])

    def keep_best(self, comparator: str, costs: Mapping[int, Distance] | None) -> None:
        """Leave only the solutions that are best by the soft constraints and the lexicographic orders."""
        objectives = []
        if comparator == "worst_case":
            for rank, most in (costs or {}).items():
                self.cap(rank, most)
        else:
            objectives = self.sums(squared=comparator == "least_squares")
        if any(form.terms for form in (*objectives, *self._ranks)):
            self.least([*objectives, *self._ranks])

    def within(self, bounds: Bounds, values: Assignment) -> CpSatSubproblem:
        """A copy with more constraints. A model's tables grow with it, so they are copied too."""
        fork = copy(self)
        fork._best = None
        fork._model = model = copy(self._model)
        model.cp = model.cp.clone()
        model._integers, model._forms = list(model._integers), dict(model._forms)
        model._literals = {variable: dict(own) for variable, own in model._literals.items()}
        for number, limit in bounds.items():
            # A bound from another derivation may be of any size, so it is brought into this form's range.
            scale = denominator(self.forms[number]) * ONE
            whole, value = self.forms[number].times(scale), limit.value * scale
            low, high = model.bounds(whole)
            most = math.floor(value) if limit.is_inclusive else math.ceil(value) - 1
            model.relate(Form({}, max(low - 1, min(most, high)) * ONE).minus(whole), AT_LEAST)
        for variable, value in values.items():
            model.clause([model.equals(variable, value)])
        return fork

    def merged(self, objectives: Sequence[int]) -> list[Form]:
        """As few forms as will do for minimising the objectives in turn."""
        forms: list[Form] = []
        for number in objectives:
            form = self.forms[number].times(denominator(self.forms[number]) * ONE)
            low, high = self._model.bounds(form)
            both = forms[-1].times(high - low + 1).plus(form) if forms else None
            if both is not None and max(map(abs, self._model.bounds(both))) < _WIDEST_MERGED:
                forms[-1] = both
            else:
                forms.append(form)
        return forms

    def _solver(self, workers: int) -> Any:
        solver = super()._solver(workers)
        if self._original._is_easy:
            solver.parameters.cut_level = 0
            solver.parameters.cp_model_presolve = False
        return solver

    def _solve(self) -> Any:
        """Without presolve and cuts, until a subproblem turns out to need them."""
        if self._original._is_easy:
            solver = self._solver(1)
            solver.parameters.max_deterministic_time = _BARE_TIME
            status = self._run(solver)
            if status == cp_model.INFEASIBLE:
                return None
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                self._best = self._model.valuation(solver, self._space.domains)
            if status == cp_model.OPTIMAL:
                return solver
            self._original._is_easy = False
        return super()._solve()

    def _run(self, solver: Any, callback: Any = None) -> Any:
        """Note the vector of each solution that becomes the best."""
        status = super()._run(solver, callback)
        if callback is None and solver.response_proto.solution:
            ranks = (self._model.value(solver, form) for form in self._own_ranks)
            self.vector = self._criteria.vector(tuple(ranks))
        return status

    @property
    def model(self) -> Model:
        return self._model

    def regions_at(self, values: Valuation, complete: Completion) -> Iterator[Region]:
        optimum = self._verified(values, complete)
        if optimum.doubt is not None:
            raise optimum.doubt
        return iter(optimum.regions)


class ByCpSat:
    """`complete` has the exact solvers check the values that CP-SAT proposes."""

    def __init__(self, model: CpSatSubproblem, complete: Completion, progress: Progress) -> None:
        self._model, self._complete, self._progress = model, complete, progress
        self._found: dict[Vector, Valuation] = {}

    def least(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        fork = self._model.within(bounds, {})
        try:
            values = fork.least(fork.merged(objectives))
        except Stopped:
            self._note(fork)
            raise
        if values is None:
            return None
        self._note(fork)
        self._found[fork.vector] = values
        return reached(fork.vector, objectives)

    def _note(self, fork: CpSatSubproblem) -> None:
        if fork.best is not None:
            self._progress(fork.vector, partial(fork.regions_at, fork.best, self._complete))

    def regions(self, bounds: Bounds, values: Assignment) -> Iterator[Region]:
        known = (own for vector, own in reversed(self._found.items()) if is_within(vector, bounds))
        first = None if values else next(known, None)
        if first is not None:
            yield from self._model.regions_at(first, self._complete)
            if not self._model.has_ties:
                return
        fork = self._model.within(bounds, values)
        if first is None:
            if (first := fork.least([])) is None:
                return
            yield from fork.regions_at(first, self._complete)
        for tie in fork.other_solutions(first) if fork.has_ties else ():
            yield from fork.regions_at(tie, self._complete)

    def narrowing(self, bounds: Bounds, variables: Sequence[Var]) -> Any:
        return nullcontext(
            lambda values, _: None if self._model.within(bounds, values).least([]) is None else {}
        )
