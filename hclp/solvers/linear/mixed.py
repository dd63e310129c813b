"""Integers beside real variables, or with very wide domains, under a comparator that adds up distances.

Branch and bound: the bound takes the integers to be real, and values for all of them are scored exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

from hclp.engine.errors import Stopped
from hclp.engine.terms import Term, Var
from hclp.model.distances import Distance
from hclp.model.problem import Optimum, Problem, Region, Unsupported
from hclp.model.space import Space
from hclp.solvers.linear.by_distance import DistanceSearch
from hclp.solvers.linear.cases import case_of, with_wishes
from hclp.solvers.linear.levels import LevelSolver
from hclp.stores.expressions import NotLinear, Piecewise, Undefined, is_arithmetic_relation, piecewise
from hclp.stores.linear import AT_LEAST, Linear
from hclp.stores.measurable import over_rationals
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.rationals import ONE

_Box = dict[Var, tuple[int, int]]


class MixedSearch:
    """Making one raises `Unsupported` unless every constraint is arithmetic."""

    def __init__(
        self, space: Space, solve_level: LevelSolver, complete: Callable[[Problem], Optimum | None]
    ) -> None:
        problem = space.problem
        self._space, self._complete = space, complete
        self._limits = space.machine.task.limits
        self._box: _Box = {}
        for variable, domain in space.domains.items():
            if not domain.is_integer or domain.low is None or domain.high is None:
                raise Unsupported
            self._box[variable] = (domain.low, domain.high)
        linear = list(problem.required.linear)
        for constraint in space.constraints:
            found = _linear_enough(constraint)
            linear += [found.linear, *(bound for maximum in found.maxima for bound in maximum.bounds())]
        wishes = [wish._replace(constraint=over_rationals(wish.constraint)) for wish in problem.wishes]
        for wish in wishes:
            _linear_enough(wish.constraint)
        relaxed = Problem(problem.required._replace(linear=tuple(linear), waiting=()), wishes)
        self._case = case_of(with_wishes(relaxed), wishes, range(len(wishes)))
        self._search = DistanceSearch(space.machine, wishes, solve_level)
        self._best: Optimum | None = None
        self._key: list[Distance] = []

    def optimum(self) -> Optimum | None:
        first = None
        try:
            for values, optimum in self._leaves(with_ties=False):
                if self._best is None or self._key_of(optimum) < self._key:
                    first, self._best, self._key = values, optimum, self._key_of(optimum)
        except Stopped as stop:
            if self._best is None:
                raise
            return replace(self._best, stopped=stop.reason)
        if self._best is None or self._best.doubt is not None:
            return self._best
        return replace(self._best, regions=chain(self._best.regions, self._ties(first)))

    def _key_of(self, optimum: Optimum) -> list[Distance]:
        assert optimum.costs is not None
        return self._search.key(dict(optimum.costs))

    def _ties(self, first: dict[Var, Term] | None) -> Iterator[Region]:
        for values, optimum in self._leaves(with_ties=True):
            if values != first and self._key_of(optimum) == self._key:
                if optimum.doubt is not None:
                    raise optimum.doubt
                yield from optimum.regions

    def _leaves(self, *, with_ties: bool) -> Iterator[tuple[dict[Var, Term], Optimum]]:
        stack = [self._box]
        while stack:
            self._limits.stop_now() if self._best else self._limits.poll()
            box = stack.pop()
            sides = [
                Linear({variable: sign * ONE}, -sign * limit * ONE, AT_LEAST)
                for variable, limits in box.items()
                for sign, limit in zip((1, -1), limits, strict=True)
            ]
            space = Polyhedron([*self._case.required, *sides], self._limits.poll)
            if space.is_empty:
                continue
            costs, face = self._search.lower_bound(self._case, space.constraints)
            bound = self._search.key(costs)
            if self._best is not None and (bound > self._key or (bound == self._key and not with_ties)):
                continue
            point = (face or space).point()
            wide = [variable for variable, (low, high) in box.items() if low < high]
            if wide:
                stack += _split(box, next((v for v in wide if point[v].denominator != 1), wide[0]), point)
            elif all(low in self._space.domains[variable] for variable, (low, _) in box.items()):
                values = {variable: low for variable, (low, _) in box.items()}
                if (optimum := self._complete(self._space.at(values))) is not None:
                    yield values, optimum


def _linear_enough(constraint: Term) -> Piecewise:
    relation = over_rationals(constraint)
    try:
        if is_arithmetic_relation(relation):
            return piecewise(relation)
    except (NotLinear, Undefined):
        pass
    raise Unsupported


def _split(box: _Box, variable: Var, point: dict[Var, Term]) -> list[_Box]:
    """The most promising part last."""
    (low, high), value = box[variable], point[variable]
    below, above = int(-(-value // 1)) - 1, int(value // 1) + 1
    ranges = [(low, below), (above, high), (below + 1, above - 1)]
    if value - below < above - value:
        ranges[:2] = ranges[1::-1]
    return [box | {variable: (first, last)} for first, last in ranges if first <= last]
