"""The default solver: best by the values. Houria plans first, and an exact search starts from its bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from hclp.engine.errors import PrologError, Stopped, resource_error
from hclp.engine.machine import Machine
from hclp.model.problem import Incumbent, Optimum, Problem, Region, Unsupported
from hclp.solvers.planner.propagation import Propagation, propagate
from hclp.solvers.store_search.groups import Group
from hclp.solvers.store_search.search import Leaf, Search, region_of
from hclp.solvers.z3.smt import Formulas, Proposer
from hclp.stores.expressions import NotLinear
from hclp.stores.trials import OutOfEffort, in_batches

if TYPE_CHECKING:
    from hclp.solvers.cp_sat.budgets import BudgetProposer

# Search steps that an arithmetic part may take before z3 is called: about what importing z3 costs.
EFFORT = 4000
EFFORT_PER_GROUP = 6


def optimum_by_values(
    machine: Machine, problem: Problem, planned: Callable[[Propagation], None]
) -> Optimum | None:
    """None if the required constraints cannot hold. `planned` is told what the planner did."""
    return _Solving(machine, problem).optimum(planned)


class _Solving:
    def __init__(self, machine: Machine, problem: Problem) -> None:
        self._machine = machine
        self._problem = problem
        self._search = Search(machine, problem)
        self._best: Leaf | None = None
        self._doubt: Leaf | None = None
        self._ceiling = self._search.total
        self._last_proposed = math.inf
        self._budgets: BudgetProposer | None = None

    @cached_property
    def _formulas(self) -> Formulas | None:
        try:
            return Formulas(self._problem)
        except (NotLinear, PrologError):
            return None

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
            return Optimum(best.met, [best.region], stopped=stopped)
        if doubt is not None and (best is None or doubt.loss <= best.loss):
            return Optimum(doubt.met, (), doubt.doubt)
        return None if best is None else Optimum(best.met, self._regions(best))

    def _note(self, leaf: Leaf) -> bool:
        """Keep a leaf if it is the best so far; say whether the search should go on."""
        if leaf.loss <= self._ceiling:
            if leaf.doubt is None:
                self._best = leaf
                if (report := self._machine.local(Incumbent).report) is not None:
                    report(leaf.met)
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
        if self._explore(self._ceiling, visit) is None:
            self._propose()
            # The proposer is taken at its word on what is best, unless the stores have seen better.
            if self._best is not None and self._last_proposed > self._best.loss:
                raise resource_error("solver")

    def _propose(self) -> None:
        from hclp.solvers.cp_sat.budgets import BudgetProposer

        try:
            budgets = BudgetProposer(self._machine, self._problem, self._search.groups)
            budgets.optimise(self._verify)
            self._budgets = budgets
        except Unsupported:
            self._proposer().optimise(self._verify)

    def _ties(self, best: Leaf) -> Iterator[list[Group]]:
        if self._budgets is not None:
            return self._budgets.ties()
        proposer = self._proposer()
        proposer.require_as_good_as([o for o in self._search.groups if o.members[0] in best.met])
        return proposer.ties()

    def _stop_if_late(self) -> None:
        if self._best is not None:
            self._machine.task.limits.stop_now()

    def _explore(self, ceiling: int, visit: Callable[[Leaf], bool]) -> bool | None:
        """As `Search.explore`, but None if the part turns out to be one for z3."""
        effort = EFFORT + EFFORT_PER_GROUP * len(self._search.groups)
        try:
            return self._search.explore(ceiling, visit, None if self._formulas is None else effort)
        except OutOfEffort:
            return None

    def _proposer(self) -> Proposer:
        assert self._formulas is not None
        return Proposer(self._machine, self._problem, self._formulas, self._search.groups)

    def _verify(self, groups: Sequence[Group]) -> None:
        def take(leaf: Leaf) -> bool:
            self._note(leaf)
            self._last_proposed = leaf.loss
            return False

        if self._search.explore_set(groups, take):
            raise resource_error("solver")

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
            for groups in self._ties(best):
                if self._search.total - sum(group.price for group in groups) != best.loss:
                    raise resource_error("solver") from None
                if frozenset(member for group in groups for member in group.members) not in seen:
                    yield from map(region_of, in_batches(partial(self._search.explore_set, groups)))
