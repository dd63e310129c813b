"""The values that variables have in some solution of the required constraints.

Each solution that is found vouches for one value of every variable, so few searches are needed. The stores
make them, preferring values that have not been seen, and an outside solver takes over if that is hard.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial

from hclp.engine.errors import instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, Var, deref, variables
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


def listed_values(machine: Machine, required: Snapshot, workers: int | None) -> list[list[Term]] | None:
    """For each argument of the snapshot's term, a constant or a variable. None if it has no solution."""
    found = {}
    for part in independent_parts(required, (), ()):
        menus = _Menus(Space(machine, Problem(part.required(), ())), workers)
        if not menus.space.domains.keys() >= menus.seen.keys():
            raise instantiation_error()
        if not menus.fill():
            return None
        for variable, keys in menus.seen.items():
            found[variable] = [
                value for value in menus.space.domains[variable].values() if key_of(value) in keys
            ]
    if not found.keys() >= set(variables(required.term)):
        raise instantiation_error()
    return [found[own] if isinstance(own, Var) else [own] for own in required.term[1:]]


def _note(seen: Mapping[Var, set[Key]], solutions: Sequence[Mapping[Var, Term]]) -> None:
    for variable, keys in seen.items():
        keys.update(map(key_of, {own[variable] for own in solutions}))


class Witnesses:
    """Solutions of what is posted, and the values that the `wanted` variables are `seen` to have in them.

    A search tries the `first` value of a variable first, and raises `OutOfEffort` when out of `patience`.
    """

    def __init__(
        self, machine: Machine, cells: Mapping[Var, Cell], wanted: Iterable[Var], patience: float
    ) -> None:
        self._machine, self._cells, self._patience = machine, cells, patience
        self.seen: dict[Var, set[Key]] = {variable: set() for variable in wanted}
        self.first: Mapping[Var, Key] = {}
        self.found: list[dict[Var, Term]] = []
        self.is_complete: Callable[[], bool] = lambda: True
        self._is_solvable = False

    def note_all(self, solutions: Sequence[Mapping[Var, Term]]) -> None:
        self._is_solvable |= bool(solutions)
        _note(self.seen, solutions)

    def values_of(self, variable: Var) -> list[Term]:
        if (cell := self._cells.get(variable)) is None:
            return [deref(variable)]
        return [value for value in cell.domain.values() if key_of(value) in self.seen[variable]]

    def find_all(self, refuted: Callable[[Cell, Key], object] = lambda cell, key: None) -> bool:
        """Whether there is any solution. `refuted` is told of the values that are in none."""
        if not (self._is_solvable or self.find_one()):
            return False
        for variable, seen in self.seen.items():
            for key in self._cells[variable].domain.members() if variable in self._cells else ():
                if key not in seen and self._cells[variable].domain.has(key):
                    with trial(self._machine):
                        any(self.find_one() for _ in self._given(variable, key))
                    if key not in seen:
                        refuted(self._cells[variable], key)
        return True

    def _given(self, variable: Var, key: Key) -> Iterator[bool]:
        return settled(self._machine, partial(self._machine.unify, variable, constant_of(key)))

    def find_one(self) -> bool:
        machine, cells, patience = self._machine, self._cells, self._patience
        stack = [(iter([True]), list(cells))]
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
                elif self.is_complete():
                    self.found.append({variable: deref(variable) for variable in self.seen})
                    self.note_all(self.found[-1:])
                    return True
        return False

    def _values(self, variable: Var, cell: Cell) -> Iterator[bool]:
        """True while a value is in place, and False once after each."""
        domain, seen, first = cell.domain, self.seen.get(variable, ()), self.first.get(variable)
        if first is not None and constant_of(first) in domain:
            yield from self._given(variable, first)
            yield False
        for is_seen in (False, True):
            for key in (own for own in domain.members() if (own in seen) == is_seen and own != first):
                yield from self._given(variable, key)
                yield False


class _Menus:
    def __init__(self, space: Space, workers: int | None) -> None:
        self.space, self._machine, self._workers = space, space.machine, workers
        self.seen: dict[Var, set[Key]] = {variable: set() for variable in space.problem.required.term[1:]}
        self._is_solved = False

    def fill(self) -> bool:
        """Whether there is a solution."""
        with suppress(OutOfEffort):
            return self._by_stores(MOST_FAILURES)
        self._is_solved |= any(self.seen.values())
        return self._by_outside_solver()

    def _by_stores(self, patience: float) -> bool:
        machine = self._machine
        with trial(machine):
            since = machine.local(Suspensions).uncertain
            for _ in settled(machine, partial(self.space.problem.required.impose, machine)):
                cells = {
                    own: cell for own in self.space.domains if (cell := cell_of(machine, own)) is not None
                }
                witnesses = Witnesses(machine, cells, (), patience)
                witnesses.seen, witnesses.is_complete = self.seen, partial(self._is_complete, since)
                self._is_solved |= witnesses.find_all()
        return self._is_solved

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
                self._is_solved = True
                _note(self.seen, [optimiser.checked(news.point)])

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
