"""Solutions by rising cost: find the least, give the solutions that have it, and go on above it.

The store's branch and bound goes first. If it takes long, an outside solver finds the least cost, and then
tells the store's search which of its branches have no solution. So the order of the solutions is the same.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from hclp.engine.codegen import Frame
from hclp.engine.control import Guard, call_goal
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine
from hclp.engine.order import identical
from hclp.engine.terms import Term, Var, deref, is_ground, make_list, new_var
from hclp.stores.finite.cells import Cell
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.infinity import INF, SUP
from hclp.stores.finite.labelling import Labelling, Strategy, cells_of
from hclp.stores.finite.normal_forms import scalars
from hclp.stores.finite.store import post_finite, restrict

if TYPE_CHECKING:
    from hclp.solvers.labelling.guide import Guide

# The store's effort that costs about as much as starting an outside solver, and as asking it a question.
EFFORT_ALONE = 20_000
EFFORT_UNGUIDED = 3_000
# After this many better solutions, each has to be better by twice as much as the last.
_PATIENCE = 200


class _Cost(NamedTuple):
    variable: Term
    objective: Term


def label_optimally(
    machine: Machine, strategy: Strategy, items: Term, workers: int | None, continuation: Frame
) -> Frame:
    cells, costs = cells_of(machine, items), [_Cost(new_var(), each) for each in strategy.objectives]
    if not all(post_finite(machine, ("#=", variable, ("+", objective, 0))) for variable, objective in costs):
        return machine.fail()
    return (
        _Optimal(machine, strategy, scalars(items), cells, costs, workers, continuation).in_order,
        0,
        None,
    )


class _Optimal(Guard):
    """`_values` are the best so far. They are the solution, not proven, if a stop comes before any."""

    def __init__(
        self,
        machine: Machine,
        strategy: Strategy,
        items: list[Term],
        cells: Sequence[Cell],
        costs: Sequence[_Cost],
        workers: int | None,
        continuation: Frame,
    ) -> None:
        super().__init__(machine)
        self._strategy, self._items, self._cells, self._costs = strategy, items, cells, costs
        self._workers, self._continuation = workers, continuation
        self._values: Term = None
        self._standing: list[float] = []
        self._has_answered, self._may_be_guided = False, True

    def _note(self, witness: dict[Var, Term]) -> None:
        """What the witness does not have is bound."""
        costs = (witness.get(own := deref(cost.variable), own) for cost in self._costs)
        standing = [cost if type(cost) is int else math.inf for cost in costs]
        if self._values is None or standing < self._standing:
            self._values = make_list([witness.get(own, own) for own in map(deref, self._items)])
            self._standing = standing

    def in_order(self, frame: Frame) -> Frame:
        """The costs before this position have their least values."""
        _, position, guide = frame
        machine = self.machine
        if position < len(self._costs):
            return self._optimise(
                _Descent(machine, self._strategy, self._costs[position].variable), position, guide
            )
        if guide is None:
            return (Labelling(machine, self._strategy).step, self._cells, 0, (self._answer, None, None))
        search = _Guided(machine, self._strategy, guide)
        if self._has_answered or not (self._workers or machine.task.limits.may_vary):
            return (search.step, self._cells, 0, (self._answer, search, None))
        # The solvers have raced, so any of the best may come first.
        machine.choices.append(
            (len(machine.trail), (search.step, self._cells, 0, (self._answer, search, self._values)))
        )
        return call_goal(machine, ("=", make_list(self._items), self._values), (self._answer, None, None))

    def _answer(self, frame: Frame) -> Frame:
        _, search, given = frame
        if search is not None:
            search.rest()
        if given is not None and identical(given, make_list(self._items)):
            return self.machine.fail()
        self._has_answered = True
        self.leave()
        return self._continuation

    def _optimise(self, search: _Descent, position: int, guide: Guide | None) -> Frame:
        machine = self.machine
        search.height = len(machine.choices) if self._may_be_guided else None
        machine.choices.append((len(machine.trail), (self._at_optimum, search, position, guide)))
        return (search.step, self._cells, 0, (self._improved, search, self._costs[position].objective))

    def _improved(self, frame: Frame) -> Frame:
        _, search, objective = frame
        if not is_ground(objective):
            raise PrologError(("error", "instantiation_error", ("open_objective", objective)))
        search.improve()
        self._note({})
        return self.machine.fail()

    def _at_optimum(self, frame: Frame) -> Frame:
        machine = self.machine
        _, search, position, guide = frame
        if search.is_tired:
            search.is_tired = False
            from hclp.solvers.labelling.guide import guide_for

            guide = guide or guide_for(
                machine, [*self._items, *(own for own, _ in self._costs)], self._workers
            )
            if guide is None:
                self._may_be_guided = False
                return self._optimise(search, position, None)
            if not guide.solve(cost := deref(search.cost), 1, lambda: self._note(guide.witness)):
                return machine.fail()
            search.best, search.stride = guide.witness.get(cost, cost), 1
        if search.best is None:
            return machine.fail()
        if search.stride > 1:
            # The last stride may have passed over the optimum.
            search.stride = 1
            return self._optimise(search, position, guide)
        worse = (self._within, search.cost, Domain.between(search.best + 1, SUP), position, guide)
        machine.choices.append((len(machine.trail), worse))
        return (self._within, search.cost, Domain.single(search.best), position + 1, guide)

    def _within(self, frame: Frame) -> Frame:
        _, cost, domain, *rest = frame
        return (self.in_order, *rest) if restrict(self.machine, cost, domain) else self.machine.fail()

    def recover(self, raised: Exception) -> Frame | None:
        limits = self.machine.task.limits
        if (
            not isinstance(raised, Stopped)
            or self._values is None
            or self._has_answered
            or limits.must_throw()
        ):
            return None
        limits.unproven = raised.reason
        return call_goal(self.machine, ("=", make_list(self._items), self._values), self._continuation)


class _Descent(Labelling):
    """Branch and bound: `cost` must be below `best` by `stride`. Neither is trailed.

    With a `height`, it fails back to the choice point there once it `is_tired`.
    """

    def __init__(self, machine: Machine, strategy: Strategy, cost: Term) -> None:
        super().__init__(machine, strategy)
        self.cost, self.stride, self.is_tired = cost, 1, False
        self.best: int | None = None
        self.height: int | None = None
        self._improvements, self._tired_at = 0, self._store.effort + EFFORT_ALONE

    def improve(self) -> None:
        self.best = deref(self.cost)
        self._improvements += 1
        if self._improvements > _PATIENCE:
            self.stride *= 2

    def step(self, frame: Frame) -> Frame:
        machine = self._machine
        if self.height is not None and self._store.effort > self._tired_at:
            self.is_tired = True
            del machine.choices[self.height + 1 :]
            return machine.fail()
        if self.best is not None and not restrict(
            machine, self.cost, Domain.between(INF, self.best - self.stride)
        ):
            return machine.fail()
        return super().step(frame)


class _Guided(Labelling):
    """When it has gone long without a solution, it takes only the branches that have one.

    `_firsts`, which is trailed, holds for some cells the first value that is in a solution.
    """

    def __init__(self, machine: Machine, strategy: Strategy, guide: Guide) -> None:
        super().__init__(machine, strategy)
        self._guide, self._sign = guide, 1 if strategy.order == "up" else -1
        self._firsts: dict[Cell, int] = {}
        self.rest()

    def rest(self) -> None:
        self._tired_at = self._store.effort + EFFORT_UNGUIDED

    def branch(self, frame: Frame) -> Frame:
        cell, machine, guide = frame[1], self._machine, self._guide
        if cell.value is not None or self._store.effort <= self._tired_at:
            return super().branch(frame)
        variable = deref(cell.variable)
        if self._strategy.branching == "bisect" or not cell.domain.is_integer or self.is_halved(cell):
            return super().branch(frame) if guide.is_witnessed or guide.solve() else machine.fail()
        value = cell.low if self._sign > 0 else cell.high
        if cell not in self._firsts or (self._firsts[cell] - value) * self._sign <= 0:
            if guide.is_witnessed and guide.witness.get(variable) == value:
                return super().branch(frame)
            if not guide.solve(variable, self._sign):
                return machine.fail()
            if (first := guide.witness.get(variable, value)) == value:
                return super().branch(frame)
            machine.assign(self, "_firsts", {**self._firsts, cell: first})
        again = (self.branch, *frame[1:]) if self._strategy.branching == "enum" else (self.step, *frame[2:])
        return again if self._store.change(cell.remove, value) else machine.fail()
