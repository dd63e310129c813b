"""An outside solver at work on a model. The solver proposes values, and the model checks and scores them."""

from __future__ import annotations

import math
import os
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from hashlib import blake2b
from typing import Any

from hclp.engine.errors import Stopped, resource_error
from hclp.engine.terms import is_number, variables
from hclp.model.comparators import Combination, Comparator
from hclp.model.distances import NONE, Distance
from hclp.model.evaluation import Model
from hclp.model.flat import Flat, Point, scaled, weighted
from hclp.model.flattening import Flattener
from hclp.model.formulas import Values
from hclp.model.objectives import Costs
from hclp.model.problem import NoBest, Region, Untranslatable, at_least
from hclp.model.space import Space
from hclp.solvers import worker
from hclp.solvers.back_end import ENDLESS, BackEnd, Floor, Found, Request, Result, Verdict
from hclp.stores.linear import ABOVE, Form, Linear
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.rationals import Rational, number, rational
from hclp.stores.snapshots import Snapshot, instantiator

_MOST_RECALLED = 100
_OBJECTIVES = {Combination.SQUARES: Costs.squares, Combination.LARGEST: Costs.worst}


class Optimiser:
    """Making one raises `Untranslatable` if the back end cannot take the model.

    `levels` has the objectives of each level, and `ranks` those of the model's. `prepare` may add to the
    flat model while literals can still be asked for, and gives further objectives. With `workers`, the
    search may use that many cores freely.
    """

    def __init__(
        self,
        space: Space,
        model: Model,
        comparator: Comparator,
        back_end: BackEnd,
        workers: int | None,
        prepare: Callable[[Flattener], Sequence[Form]],
    ) -> None:
        self.space, self.model, self.comparator, self.back_end = space, model, comparator, back_end
        self._workers, self._limits = workers, space.machine.task.limits
        self.encoding = encoding = Flattener(
            model,
            has_natives=back_end.has_natives,
            is_linear=comparator.combination not in _OBJECTIVES,
            poll=space.machine.check_limits,
        )
        self.flat, self.costs = encoding.flat, Costs(encoding, space.problem.wishes)
        objectives = _OBJECTIVES.get(comparator.combination, Costs.sums)
        self.levels = {level: objectives(self.costs, level) for level in self.costs.levels}
        self.ranks = list(map(encoding.translated, model.ranks))
        self.objectives = [*(form for forms in self.levels.values() for form in forms), *self.ranks]
        self.prepared = prepare(encoding)
        for objective in (*self.objectives, *self.prepared):
            self.flat.press(scaled(objective, -1))
        encoding.link()
        if (reason := back_end.refusal(self.flat, [*self.objectives, *self.prepared])) is not None:
            raise Untranslatable(reason)
        shown = variables(space.problem.shown())
        self.telling = shown if all(variable in model.domains for variable in shown) else list(model.domains)
        self.is_easy = False

    @property
    def _racing(self) -> int | None:
        return self._workers or (_cores() if self._limits.may_vary else None)

    def _call(self, function: Any, hear: worker.Tell, request: Request, *rest: object) -> Result:
        limits, started = self._limits, time.perf_counter()
        request = request._replace(
            workers=self._racing, seconds_left=limits.deadline - limits.clock(), is_easy=self.is_easy
        )
        try:
            result: Result = worker.call(limits, hear, function, request, *rest)
        finally:
            limits.effort.seconds += time.perf_counter() - started
        limits.effort.nodes += result.nodes
        self.is_easy &= result.was_easy
        return result

    def search(self, request: Request, hear: Callable[[Found | Floor], None]) -> Result:
        """Running out of memory is only a stop if there is a solution to show."""
        has_solution = request.hint is not None

        def noting(news: Found | Floor) -> None:
            nonlocal has_solution
            has_solution |= isinstance(news, Found)
            hear(news)

        recalled, key = self._limits.recalled, None
        if request.objectives and not self.is_easy and (recalled or self._racing):
            key = blake2b(pickle.dumps((vars(request.flat), request.objectives))).digest()
        try:
            result = recalled.get(key or b"") or self._call(self.back_end.minimise, noting, request)
        except worker.OutOfMemory:
            if has_solution:
                raise Stopped("memory_limit") from None
            raise
        if key and result.verdict is Verdict.PROVEN and len(recalled) < _MOST_RECALLED:
            recalled[key] = result
        if result.verdict is Verdict.NO_BEST:
            raise NoBest(result.infimum)
        is_excused = request.wants_first or request.seconds != math.inf
        if (result.verdict is Verdict.UNFINISHED and not is_excused) or (
            result.verdict is Verdict.INFEASIBLE and has_solution
        ):
            raise resource_error("solver")
        return result

    def least(
        self,
        flat: Flat,
        objectives: Sequence[Form] = (),
        on_point: Callable[[Point], None] = lambda point: None,
    ) -> Point | None:
        """A solution that makes the objectives least, in turn. `on_point` hears of those on the way."""
        result = self.search(
            Request(flat, objectives), lambda news: on_point(news.point) if isinstance(news, Found) else None
        )
        return result.points[0] if result.points else None

    def ties(
        self,
        flat: Flat,
        objectives: Sequence[Form],
        first: Point,
        exclude: Callable[[Flat, Point], None] | None = None,
    ) -> Iterator[Point]:
        """The other solutions that are as good. By default they differ in the `telling` variables."""
        flat, result = flat.fork(), Result(Verdict.UNFINISHED, [first])
        unknowns = self.encoding.unknowns(self.telling)
        while result.verdict is not Verdict.PROVEN and (self.telling or exclude):
            if not result.points:
                raise resource_error("solver")
            for point in result.points:
                (exclude or self._exclude)(flat, point)
            result = self._call(
                self.back_end.ties, lambda news: None, Request(flat, objectives, first), unknowns
            )
            yield from result.points

    def has_endless_ties(self, flat: Flat, objectives: Sequence[Form], first: Point) -> bool:
        """Whether some integer that tells solutions apart can be as large as you like in a best one."""
        unbounded = [self.encoding.form(v) for v in self.telling if not self.model.domains[v].is_finite]
        if not unbounded:
            return False
        far = flat.fork()
        far.clause([far.truth(weighted([(sign, x)], -ENDLESS), ABOVE) for x in unbounded for sign in (1, -1)])
        result = self._call(self.back_end.ties, lambda news: None, Request(far, objectives, first), ())
        return result.verdict is not Verdict.PROVEN

    def _exclude(self, flat: Flat, point: Point) -> None:
        flat.clause(self.differences(flat, point))

    def differences(self, flat: Flat, point: Point) -> list[int]:
        values = self.encoding.values(point)
        return [~self.encoding.has_value(flat, variable, values[variable]) for variable in self.telling]

    def costs_at(self, values: Values) -> tuple[frozenset[int], dict[int, Distance]]:
        """The wishes that are met, and what the others cost at each level."""
        comparator, costs = self.comparator, dict.fromkeys(self.levels, NONE)
        gaps = self.model.distances(values)
        for wish, gap in zip(self.space.problem.wishes, gaps, strict=True):
            if gap != NONE:
                costs[wish.level] = comparator.combined(costs[wish.level], gap, wish)
        return frozenset(position for position, gap in enumerate(gaps) if gap == NONE), costs

    def least_costs(self, floor: Sequence[Rational]) -> dict[int, Distance]:
        """Bounds on the first `objectives`, as bounds on the levels' costs."""
        costs, rest = {}, list(floor)
        for level, forms in self.levels.items():
            own, rest = rest[: len(forms)], rest[len(forms) :]
            # The square of a distance has twice the product of its parts.
            if own:
                costs[level] = Distance(
                    *(2 * k if (n, len(forms)) == (1, 3) else k for n, k in enumerate(own))
                )
        return at_least(costs, self.space.problem.wishes)

    def checked(self, point: Point) -> Values:
        values = self.encoding.values(point)
        if not self.model.admits(values):
            raise resource_error("solver")
        return values

    def region_at(self, point: Point) -> Region:
        """The point itself, checked. That takes no search, and is not stopped."""
        values = self.checked(point)
        return Region(self.within(self.terms(values), ()), self.costs_at(values)[0])

    def terms(self, values: Values) -> Values:
        """With the values of the reals that are functions as Prolog's numbers."""
        return {**values, **{result: number(rational(values[result])) for result in self.model.functions}}

    def within(self, values: Values, linear: Sequence[Linear]) -> Snapshot:
        """The wanted values. Reals that have none meet `linear`, or the constraints that were eliminated."""
        if self.model.eliminated:
            numbers = {variable: rational(value) for variable, value in values.items() if is_number(value)}
            linear = [constraint.given(numbers) for constraint in self.model.eliminated]
        if linear:
            points = Polyhedron(linear, lambda: None)
            if points.is_empty:
                raise resource_error("solver")
            known = points.determined()
            values = {**values, **{variable: number(value) for variable, value in known.items()}}
            linear = [left for constraint in linear if (left := constraint.given(known)).terms]
        return Snapshot(instantiator(values)(self.space.problem.required.term), tuple(linear))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
