"""The default solver: best by the values. Houria plans first, and an exact search starts from its bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from hclp.engine.errors import Stopped, resource_error
from hclp.engine.machine import Machine
from hclp.model.groups import Group
from hclp.model.problem import Incumbent, Later, Least, Optimum, Problem, Region
from hclp.solvers.planner.propagation import Propagation, propagate
from hclp.solvers.store_search.search import Leaf, Search, region_of
from hclp.stores.combinations import is_piecewise_linear
from hclp.stores.trials import OutOfEffort, in_batches

if TYPE_CHECKING:
    from hclp.solvers.store_search.proposals import Proposer

# Search steps that an arithmetic part may take before z3 is called: about what importing z3 costs.
EFFORT = 4000
EFFORT_PER_GROUP = 6
# With this many in conflict the effort is likely to run out, so z3 loads meanwhile.
_MANY_GROUPS = 30


def optimum_by_values(
    machine: Machine, problem: Problem, planned: Callable[[Propagation], None], workers: int | None
) -> Optimum | None:
    """None if the required constraints cannot hold. `planned` is told what the planner did."""
    return _Solving(machine, problem, workers).optimum(planned)


class _Solving:
    def __init__(self, machine: Machine, problem: Problem, workers: int | None) -> None:
        self._machine, self._workers = machine, workers
        self._problem = problem
        self._search = Search(machine, problem)
        self._best: Leaf | None = None
        self._doubt: Leaf | None = None
        self._ceiling = self._search.total
        self._last_proposed = math.inf
        self._incumbent, self._least = machine.local(Incumbent), Least()

    @cached_property
    def _is_arithmetic(self) -> bool:
        waiting, wishes = self._problem.required.waiting, self._problem.wishes
        constraints = [*(each.goal for each in waiting), *(wish.constraint for wish in wishes)]
        return all(each.kind.braced for each in waiting) and all(map(is_piecewise_linear, constraints))

    def optimum(self, planned: Callable[[Propagation], None]) -> Optimum | None:
        stopped = None
        try:
            propagation = propagate(self._machine, self._problem, self._search.groups)
            if propagation is not None:
                planned(propagation)
            enforced, _, values = propagation or ([], [], {})
            leaf = self._search.greedy(enforced, values)
            if leaf is not None:
                self._note(leaf)
            if self._ceiling >= 0:
                self._improve()
        except Stopped as stop:
            if self._best is None:
                raise
            stopped = stop.reason
        best, doubt = self._best, self._doubt
        if best is not None and best.region is not None and stopped is not None:
            return Optimum(best.met, [best.region], stopped=stopped, least=self._least)
        if doubt is not None and (best is None or doubt.loss <= best.loss):
            return Optimum(doubt.met, (), doubt.doubt)
        return None if best is None else Optimum(best.met, self._regions(best), sample=[region_of(best)])

    def _note(self, leaf: Leaf) -> bool:
        """Keep a leaf if it is the best so far; say whether the search should go on."""
        if leaf.loss <= self._ceiling:
            if leaf.doubt is None:
                self._best = leaf
                self._incumbent.report(Optimum(leaf.met, [region_of(leaf)], least=self._least))
            else:
                self._doubt = leaf
            self._search.ceiling = self._ceiling = leaf.loss - 1
        return leaf.loss > 0

    def _improve(self) -> None:
        def visit(leaf: Leaf) -> bool:
            going_on = self._note(leaf)
            if going_on:
                self._stop_if_late()
            return going_on

        self._stop_if_late()
        if len(self._search.groups) >= _MANY_GROUPS and self._is_arithmetic:
            from hclp.solvers import worker

            worker.prepare(worker.FOR_Z3)
        if self._explore(self._ceiling, visit) is None:
            self._propose()
            # The proposer is taken at its word on what is best, unless the stores have seen better.
            if self._best is not None and self._last_proposed > self._best.loss:
                raise resource_error("solver")

    def _propose(self) -> None:
        """A set that has been proposed is not lost to a stop, since checking it takes no search."""
        limits, proposer = self._machine.task.limits, self._proposer
        try:
            proposer.optimise(self._report)
        finally:
            with limits.suspended():
                if proposer.best is not None:
                    leaf = self._leaf_of(proposer.best)
                    self._note(leaf)
                    self._last_proposed = leaf.loss

    def _report(self, groups: Sequence[Group], least: Least) -> None:
        self._least, met = least, frozenset(member for group in groups for member in group.members)
        if self._search.total - sum(group.price for group in groups) <= self._ceiling:
            self._incumbent.report(Optimum(met, Later(lambda: region_of(self._leaf_of(groups))), least=least))

    def _stop_if_late(self) -> None:
        if self._best is not None:
            self._machine.task.limits.stop_now()

    def _explore(self, ceiling: int, visit: Callable[[Leaf], bool]) -> bool | None:
        """As `Search.explore`, but None if the part turns out to be one for z3."""
        effort = EFFORT + EFFORT_PER_GROUP * len(self._search.groups)
        try:
            return self._search.explore(ceiling, visit, effort if self._is_arithmetic else None)
        except OutOfEffort:
            return None

    @cached_property
    def _proposer(self) -> Proposer:
        from hclp.solvers.store_search.proposals import Proposer

        return Proposer(self._machine, self._problem, self._search.groups, self._workers)

    def _leaf_of(self, groups: Sequence[Group]) -> Leaf:
        leaves: list[Leaf] = []

        def take(leaf: Leaf) -> bool:
            leaves.append(leaf)
            return False

        if self._search.explore_set(groups, take):
            raise resource_error("solver")
        return leaves[0]

    def _regions(self, best: Leaf) -> Iterator[Region]:
        """The best leaf comes first, so that the first answer does not wait for the search for ties."""
        assert best.region is not None
        if best.whole:
            yield best.region
            if not best.loss:
                return
        seen = {best.met} if best.whole else set()
        try:
            for leaf in in_batches(partial(self._explore, best.loss)):
                if leaf.met not in seen:
                    if leaf.whole:
                        seen.add(leaf.met)
                    yield region_of(leaf)
        except OutOfEffort:
            for groups in self._proposer.ties():
                if self._search.total - sum(group.price for group in groups) != best.loss:
                    raise resource_error("solver") from None
                if frozenset(member for group in groups for member in group.members) not in seen:
                    yield from map(region_of, in_batches(partial(self._search.explore_set, groups)))
