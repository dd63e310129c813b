"""The optimum of a part by an outside solver. The best solution so far is always at hand, with a bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from hclp.engine.errors import Stopped, resource_error
from hclp.faults import first_of
from hclp.model.distances import Distance, unreached
from hclp.model.evaluation import Listed
from hclp.model.flat import Point
from hclp.model.formulas import amount
from hclp.model.problem import Incumbent, Later, Least, NoBest, Optimum, Problem, Region, Report, no_best
from hclp.solvers.back_end import Floor, Found, Request, Verdict
from hclp.solvers.outside.optimiser import Optimiser
from hclp.stores.rationals import Rational
from hclp.stores.snapshots import instantiator

# Solves what is left of a problem when its finite-domain variables have values.
Completion = Callable[[Problem], Optimum | None]


class ByModel:
    """Without a completion, the regions of a model with reals are the faces of the flat model."""

    def __init__(
        self, optimiser: Optimiser, complete: Completion | None, report: Report | None = None
    ) -> None:
        self._optimiser, self._complete = optimiser, complete
        self._report = report or (lambda optimum: optimiser.space.machine.local(Incumbent).report(optimum))
        self._flat, self._objectives = optimiser.flat, optimiser.objectives
        # The best solution, with what it is compared by; and the values that no solution comes before.
        self._best: Optimum | None = None
        self._point: Point | None = None
        self._standing: tuple[list[Distance], list[Rational]] = ([], [])
        self._floor: list[Rational] = []
        self._infimum: Sequence[Rational] = ()
        self._verdict = Verdict.UNFINISHED

    @property
    def is_finished(self) -> bool:
        return self._verdict is not Verdict.UNFINISHED

    def _hear(self, news: Found | Floor) -> None:
        if isinstance(news, Floor):
            self._floor = max(self._floor, list(news.values))
        else:
            self._take(news.point)
        if self._best is not None:
            self._report(replace(self._best, least=self._least()))

    def _take(self, point: Point, *, is_proven: bool = False) -> None:
        """The solver's own objective only bounds a solution's cost from above, so each is evaluated."""
        optimiser, problem = self._optimiser, self._optimiser.space.problem
        values = optimiser.encoding.values(point)
        met, costs = optimiser.costs_at(values)
        standing = list(costs.values()), [amount(form, values) for form in optimiser.model.ranks]
        if self._best is None or standing < self._standing or is_proven:
            instance = instantiator(optimiser.terms(values) if problem.rankings else {})
            key = [ranking.rank(instance(ranking.subjects)) for ranking in problem.rankings]
            region = Later(partial(optimiser.region_at, point))
            self._best = Optimum(
                met, region, costs=costs if optimiser.comparator.is_metric else None, key=key
            )
            self._point, self._standing = point, standing

    def _least(self) -> Least:
        assert self._best is not None
        model, key = self._optimiser.model, []
        floors = self._floor[len(self._optimiser.objectives) - len(model.ranks) :]
        for floor, own, rank, form in zip(
            floors, self._standing[1], self._best.key or (), model.ranks, strict=False
        ):
            if floor != own and any(isinstance(model.functions.get(v), Listed) for v in form.terms):
                break
            key.append(rank if floor == own else Distance(floor))
        return Least(self._optimiser.least_costs(self._floor), key)

    def _search(self, request: Request) -> Verdict:
        result = self._optimiser.search(request, self._hear)
        if result.verdict is Verdict.PROVEN:
            self._take(result.points[0], is_proven=True)
        return result.verdict

    def advance(self, seconds: float = math.inf, *, wants_first: bool = False) -> None:
        """Search for a while, or until there is a solution."""
        if not self.is_finished:
            request = Request(
                self._flat, self._objectives, self._point, seconds=seconds, wants_first=wants_first
            )
            try:
                self._verdict = self._search(request)
            except NoBest as found:
                self._verdict, self._infimum = Verdict.NO_BEST, found.infimum

    def stopped(self, reason: str) -> Optimum:
        if self._best is None:
            raise Stopped(reason)
        return replace(self._best, regions=list(self._best.regions), stopped=reason, least=self._least())

    def optimum(self) -> Optimum | None:
        """None if the required constraints cannot hold. Raises `NoBest`."""
        try:
            self.advance()
            if self._verdict is Verdict.NO_BEST:
                return self._unreached()
            return None if self._verdict is Verdict.INFEASIBLE else self._proven()
        except Stopped as stop:
            return self.stopped(stop.reason)

    def _unreached(self) -> Optimum:
        """It is an error only if no other derivation does better than the costs that are approached."""
        optimiser = self._optimiser
        if not self._infimum and any(wish.is_objective for wish in optimiser.space.problem.wishes):
            return Optimum(frozenset(), (), no_best(), costs=optimiser.least_costs(self._floor))
        if not self._infimum or not optimiser.comparator.is_metric or optimiser.space.problem.rankings:
            raise NoBest
        costs = optimiser.least_costs(self._infimum)
        level = [level for level, forms in optimiser.levels.items() for _ in forms][len(self._infimum) - 1]
        return Optimum(frozenset(), (), no_best(), costs=costs | {level: unreached(costs[level].real)})

    def _proven(self) -> Optimum:
        optimiser, best, point = self._optimiser, self._best, self._point
        assert best is not None
        assert point is not None
        flat, objectives = self._flat, self._objectives
        if not optimiser.space.problem.has_trade_offs and optimiser.has_endless_ties(flat, objectives, point):
            raise NoBest
        if optimiser.model.reals and self._complete is None:
            from hclp.solvers.outside.regions import regions_of

            regions = regions_of(optimiser, flat, objectives, point)
        else:
            points = chain([point], optimiser.ties(flat, objectives, point))
            regions = chain.from_iterable(regions_at(optimiser, each, self._complete) for each in points)
        first = first_of(regions)
        return replace(best, regions=chain([first], regions), sample=[first])


def regions_at(optimiser: Optimiser, point: Point, complete: Completion | None) -> Iterator[Region]:
    """All the best valuations that have the point's finite-domain values."""
    if not optimiser.model.reals or complete is None:
        return iter([optimiser.region_at(point)])
    values, space = optimiser.checked(point), optimiser.space
    with space.machine.local(Incumbent).reporting():
        rest = complete(space.at({variable: values[variable] for variable in optimiser.model.domains}))
    if rest is None:
        raise resource_error("solver")
    if rest.stopped is not None:
        raise Stopped(rest.stopped)
    if rest.doubt is not None:
        raise rest.doubt
    return iter(rest.regions)
