"""An outside solver's proposals of which wishes hold, in a part that is all real arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from hclp.engine.machine import Machine
from hclp.model.comparators import BY_NAME
from hclp.model.flat import Flat, Point, constant, difference, total
from hclp.model.groups import Group
from hclp.model.problem import Least, Problem
from hclp.model.space import Space
from hclp.solvers.back_end import Floor, Found, Request
from hclp.solvers.outside.modelling import Modelled
from hclp.solvers.store_search.budgets import as_knapsack
from hclp.stores.linear import ABOVE


class Proposer:
    """`best` is the best set so far. The stores have to check it."""

    def __init__(
        self, machine: Machine, problem: Problem, groups: Sequence[Group], workers: int | None
    ) -> None:
        problem = problem._replace(rankings=())
        space = Space(machine, as_knapsack(machine, problem, groups) or problem)
        self._optimiser = Modelled(space, BY_NAME["unsatisfied_weight"], workers).optimiser()
        self._groups = groups
        self._point: Point | None = None
        self.best: list[Group] | None = None

    def _met(self, point: Point) -> list[Group]:
        met, _ = self._optimiser.costs_at(self._optimiser.encoding.values(point))
        return [group for group in self._groups if group.members[0] in met]

    def optimise(self, report: Callable[[Sequence[Group], Least], None] = lambda *_: None) -> None:
        optimiser, least = self._optimiser, Least()

        def hear(news: Found | Floor) -> None:
            nonlocal least
            if isinstance(news, Floor):
                least = Least(optimiser.least_costs(news.values))
            else:
                met = self._met(news.point)
                self.best = met if self.best is None else max(self.best, met, key=_price)
            if self.best is not None:
                report(self.best, least)

        for self._point in optimiser.search(Request(optimiser.flat, optimiser.objectives), hear).points:
            self.best = self._met(self._point)

    def ties(self) -> Iterator[list[Group]]:
        """Every best set."""
        optimiser = self._optimiser
        if self._point is None:
            self.optimise()
        assert self._point is not None

        def exclude(flat: Flat, point: Point) -> None:
            # No best set contains another, so every other one has something that this one lacks.
            met = set(self._met(point))
            lacking = [optimiser.costs.each[g.members[0]].real for g in self._groups if g not in met]
            flat.relate(difference(constant(len(lacking)), total(lacking)), ABOVE)

        yield self._met(self._point)
        yield from map(self._met, optimiser.ties(optimiser.flat, optimiser.objectives, self._point, exclude))


def _price(groups: Sequence[Group]) -> int:
    return sum(group.price for group in groups)
