"""The values that variables have in some solution of the required constraints.

Each solution that is found vouches for one value of every variable, so few searches are needed. The stores
make them, preferring values that have not been seen, and an outside solver takes over if that is hard.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial

from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, Var, deref
from hclp.model.comparators import BY_NAME
from hclp.model.flat import TRUE, counted, weighted
from hclp.model.flattening import Flattener
from hclp.model.parts import independent_parts
from hclp.model.problem import Problem
from hclp.model.space import Space
from hclp.solvers.back_end import Floor, Found, Request, Verdict
from hclp.stores.deciding import completing_goal, still_open
from hclp.stores.equal_numbers import Key, constant_of, key_of
from hclp.stores.finite.cells import Cell
from hclp.stores.finite.store import cell_of
from hclp.stores.linear import Form
from hclp.stores.snapshots import Snapshot
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import OutOfEffort, settled, trial

# The dead ends that the stores may meet in one search.
MOST_FAILURES = 300


def possible_values(
    machine: Machine, required: Snapshot, workers: int | None
) -> dict[Var, list[Term]] | None:
    """For the variables of the snapshot's term, which have finite domains. None if it has no solution."""
    found = {}
    for part in independent_parts(required, (), ()):
        menus = _Menus(Space(machine, Problem(part.required(), ())), workers)
        if not menus.fill():
            return None
        for variable, keys in menus.seen.items():
            found[variable] = [
                value for value in menus.space.domains[variable].values() if key_of(value) in keys
            ]
    return found


class _Menus:
    def __init__(self, space: Space, workers: int | None) -> None:
        self.space, self._machine, self._workers = space, space.machine, workers
        self.seen: dict[Var, set[Key]] = {variable: set() for variable in space.problem.required.term[1:]}
        self._is_solved = False

    def fill(self) -> bool:
        """Whether there is a solution."""
        with suppress(OutOfEffort):
            return self._by_stores(MOST_FAILURES)
        return self._by_outside_solver()

    def _by_stores(self, patience: float) -> bool:
        machine = self._machine
        with trial(machine):
            since = machine.local(Suspensions).uncertain
            for _ in settled(machine, partial(self.space.problem.required.impose, machine)):
                cells = {
                    own: cell for own in self.space.domains if (cell := cell_of(machine, own)) is not None
                }
                if not self._search(cells, since, patience):
                    continue
                for variable in (own for own in self.seen if own in cells):
                    for key in (
                        own for own in cells[variable].domain.members() if own not in self.seen[variable]
                    ):
                        with trial(machine):
                            any(self._search(cells, since, patience) for _ in self._given(variable, key))
        return self._is_solved

    def _given(self, variable: Var, key: Key) -> Iterator[bool]:
        return settled(self._machine, partial(self._machine.unify, variable, constant_of(key)))

    def _search(self, cells: dict[Var, Cell], since: object, patience: float) -> bool:
        """For one solution, whose values are noted. Raises `OutOfEffort`."""
        machine, stack = self._machine, [(iter([True]), list(cells))]
        with trial(machine):
            while stack:
                machine.check_limits()
                if (fits := next(stack[-1][0], None)) is None:
                    stack.pop()
                elif not fits:
                    if (patience := patience - 1) < 0:
                        raise OutOfEffort
                elif unvalued := [own for own in stack[-1][1] if cells[own].value is None]:
                    variable = min(unvalued, key=lambda own: cells[own].domain.size)
                    stack.append((self._values(variable, cells[variable]), unvalued))
                elif self._is_complete(since):
                    self._note({variable: deref(variable) for variable in self.seen})
                    return True
        return False

    def _values(self, variable: Var, cell: Cell) -> Iterator[bool]:
        """True while a value is in place, and False once after each."""
        domain, seen = cell.domain, self.seen.get(variable, ())
        for is_seen in (False, True):
            for key in (own for own in domain.members() if (own in seen) == is_seen):
                yield from self._given(variable, key)
                yield False

    def _is_complete(self, since: object) -> bool:
        """Whether the constraints that are not over finite domains can hold too."""
        machine, doubt = self._machine, None
        if not (self.space.others or self.space.has_unbounded):
            return True
        for _ in settled(machine, lambda: machine.schedule(completing_goal(machine, since, NIL))):
            if (doubt := still_open(machine, since)) is None:
                return True
        if doubt is not None:
            raise doubt
        return False

    def _note(self, values: Mapping[Var, Term]) -> None:
        self._is_solved = True
        for variable, keys in self.seen.items():
            keys.add(key_of(values[variable]))

    def _by_outside_solver(self) -> bool:
        from hclp.solvers.outside.modelling import Modelled

        def spelt(flattener: Flattener) -> list[Form]:
            for variable in self.seen:
                flattener.literals(variable)
            return []

        modelled = Modelled(
            self.space, BY_NAME["unsatisfied_weight"], self._workers, (), lambda reader: spelt
        )
        if (optimiser := modelled.taken) is None:
            modelled.warn()
            return self._by_stores(math.inf)
        self._machine.task.limits.effort.choices[f"{optimiser.back_end.name}, as its values took long"] += 1

        def hear(news: Found | Floor) -> None:
            if isinstance(news, Found):
                self._note(optimiser.checked(news.point))

        while True:
            pairs = ((v, pair) for v in self.seen for pair in optimiser.encoding.literals(v).items())
            unseen = [literal for variable, (key, literal) in pairs if key not in self.seen[variable]]
            if self._is_solved and not unseen:
                return True
            flat = optimiser.flat.fork()
            flat.clause(unseen if self._is_solved else [TRUE])
            request = Request(flat, [weighted((-1, counted(own)) for own in unseen)], wants_first=True)
            result = optimiser.search(request, hear)
            for point in result.points:
                hear(Found(point))
            if result.verdict is Verdict.INFEASIBLE:
                return self._is_solved
            optimiser.is_easy = True
