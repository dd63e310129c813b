"""A region of finite domains, whose goal's constraints stay posted from one change to the next.

So do the conflicts that have been found among the other statements. The cheapest wishes to give up that
break every known conflict are a lower bound, and the optimum as soon as the rest can hold together.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from hclp.engine.machine import Task
from hclp.engine.terms import Term, Var, deref, new_var, variables
from hclp.houria.core_search import members
from hclp.live.hitting import cheapest_hitting_set
from hclp.live.statements import Result, Setting, Statement, values_key
from hclp.model.distances import NONE, UNIT
from hclp.solvers.possible import MOST_FAILURES, Witnesses
from hclp.stores.equal_numbers import Key, key_of
from hclp.stores.expressions import is_relation
from hclp.stores.finite.cells import Cell
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.store import FiniteStore, cell_of
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.methods import read_only_variables
from hclp.stores.posting import holds, post
from hclp.stores.rationals import ZERO, Rational
from hclp.stores.snapshots import Snapshot, Waiting, instance
from hclp.stores.trials import OutOfEffort, quickxplain, settled, trial

MOST_STATEMENTS = 200
_MOST_CORES, _MOST_SOLUTIONS, _MOST_MENUS = 5000, 2000, 200

# A statement with a key for the values of its parameters.
Fact = tuple[Statement, Hashable]


def base_of(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    return tuple(
        own
        for own in statements
        if own.is_base
        and not own.parameters
        and isinstance(own.stated, Waiting)
        and own.stated.kind.needs_search
    )


class FiniteRegion:
    """`last` is the committed solution, whichever solver found it. Its methods may raise `OutOfEffort`."""

    def __init__(self, setting: Setting, base: Sequence[Statement]) -> None:
        self._setting, self._machine, self._task = setting, setting.machine, Task()
        self._base = set(base)
        self._copies = {variable: new_var() for own in base for variable in own.unknowns}
        self._cores: list[frozenset[Fact]] = []
        # Any of these that meets the required additions vouches for its values.
        self._solutions = deque[dict[Var, Term]](maxlen=_MOST_SOLUTIONS)
        self._menus = deque[tuple[frozenset[Fact], dict[Var, list[Term]]]](maxlen=_MOST_MENUS)
        self._terms: dict[Fact, Term] = {}
        self.last: Mapping[Var, Term] | None = None
        # How many changes in a row have had to go to the other solvers.
        self.overruns = 0
        waiting = (own.stated for own in base if isinstance(own.stated, Waiting))
        required = Snapshot(
            "", (), tuple(own._replace(goal=instance(own.goal, self._copies)) for own in waiting)
        )
        with self._inside():
            is_posted = next(settled(self._machine, partial(required.impose, self._machine)), False)
            cells = {own: cell_of(self._machine, own) for own in self._copies.values()}
        self._cells = {own: cell for own, cell in cells.items() if cell is not None}
        self._is_finite = is_posted and all(
            not isinstance(deref(own), Var) if cell is None else cell.domain.size < math.inf
            for own, cell in cells.items()
        )

    @contextmanager
    def _inside(self) -> Iterator[None]:
        self._task.limits = self._machine.task.limits
        outer = self._machine.switch(self._task)
        try:
            yield
        finally:
            self._machine.switch(outer)

    def has_any(self, variables: Iterable[Var]) -> bool:
        return not self._copies.keys().isdisjoint(variables)

    def takes(self, statements: Iterable[Statement]) -> bool:
        others = [own for own in statements if own not in self._base]
        return self._is_finite and len(others) <= MOST_STATEMENTS and all(map(self._takes, others))

    def _takes(self, statement: Statement) -> bool:
        wish, constraint = statement.wish, statement.constraint
        return (
            (is_relation(constraint) or is_finite_constraint(constraint))
            and not (wish is not None and self._setting.comparator.measures(wish))
            and not read_only_variables(constraint)
            and all(own in self._copies for own in statement.unknowns)
        )

    def _facts(self, statements: Iterable[Statement], parameters: Mapping[Var, Term]) -> list[Fact]:
        others = (own for own in statements if own not in self._base)
        facts: list[Fact] = [(own, values_key(own.parameters, parameters)) for own in others]
        given = {**self._copies, **parameters}
        self._terms = {fact: instance(fact[0].constraint, given) for fact in facts}
        return facts

    def _add(self, facts: Iterable[Fact]) -> bool:
        """They stay posted, until an enclosing trial ends. After a failure nothing has changed."""
        machine = self._machine
        machine.check_limits()
        terms = map(self._terms.__getitem__, facts)
        return next(settled(machine, lambda: all(post(machine, own, None, True) for own in terms)), False)

    def _solution(self, near: Mapping[Var, Term]) -> dict[Var, Term] | None:
        witnesses = Witnesses(self._machine, self._cells, self._copies.values(), MOST_FAILURES)
        witnesses.first = {own: key_of(near[each]) for each, own in self._copies.items() if each in near}
        if not witnesses.find_one():
            return None
        self._solutions += witnesses.found
        return {each: witnesses.found[0][own] for each, own in self._copies.items()}

    def possible(
        self, statements: Iterable[Statement], parameters: Mapping[Var, Term]
    ) -> dict[Var, list[Term]] | None:
        required = self._facts((own for own in statements if own.wish is None), parameters)
        asked = frozenset(required)
        # Further choices only shorten the menus, so those of fewer choices are a start.
        given, menus = max(
            (own for own in self._menus if own[0] <= asked), key=lambda own: len(own[0]), default=(None, {})
        )
        if given != asked:
            with self._inside(), trial(self._machine):
                witnesses = Witnesses(self._machine, self._cells, self._copies.values(), MOST_FAILURES)
                witnesses.note_all(self._solutions_of(required))
                if not (self._keep_only(menus) and self._add(required) and witnesses.find_all(self._remove)):
                    return None
                menus = {each: witnesses.values_of(own) for each, own in self._copies.items()}
            self._solutions += witnesses.found
            self._menus.append((asked, menus))
            if not asked:
                # What the goal alone rules out stays out, which strengthens every later propagation.
                with self._inside():
                    self._keep_only(menus)
        return menus

    def _keep_only(self, menus: Mapping[Var, Sequence[Term]]) -> bool:
        def narrow() -> None:
            for each, values in menus.items():
                if (cell := self._cells.get(self._copies[each])) is not None and len(
                    values
                ) < cell.domain.size:
                    cell.keep(Domain.of_keys(map(key_of, values)))

        return self._narrowed(narrow)

    def _remove(self, cell: Cell, key: Key) -> None:
        self._narrowed(partial(cell.remove, key))

    def _narrowed(self, action: Callable[[], None]) -> bool:
        machine, mark = self._machine, len(self._machine.trail)
        try:
            return next(settled(machine, partial(machine.local(FiniteStore).change, action)), False)
        except BaseException:
            machine.undo(mark)
            raise

    def _solutions_of(self, facts: Iterable[Fact]) -> list[dict[Var, Term]]:
        """Among those that are known. A fact is judged once for each tuple of values that it is about."""
        known = list(self._solutions)
        for term in map(self._terms.__getitem__, facts):
            scope = variables(term)
            rows = [tuple([own[variable] for variable in scope]) for own in known]
            true = {
                row
                for row in set(rows)
                if holds(self._machine, instance(term, dict(zip(scope, row, strict=True))))
            }
            known = [own for own, row in zip(known, rows, strict=True) if row in true]
        return known

    def solve(
        self, statements: Iterable[Statement], parameters: Mapping[Var, Term], near: Mapping[Var, Term]
    ) -> Result | None:
        facts = self._facts(statements, parameters)
        self._cores = [core for core in self._cores[-_MOST_CORES:] if core <= self._terms.keys()]
        costs = self._costs(facts)
        required, soft = (
            [own for own in facts if own not in costs],
            sorted(costs, key=lambda own: -costs[own]),
        )
        bits = {own: 1 << position for position, own in enumerate(soft)}
        best: tuple[Rational, Mapping[Var, Term] | None, list[Fact]] = (math.inf, None, [])
        found = self.last
        with self._inside():
            while True:
                if found is not None:
                    given = {**found, **parameters}
                    unmet = [
                        own for own in facts if not holds(self._machine, instance(own[0].constraint, given))
                    ]
                    if (cost := sum(costs.get(own, math.inf) for own in unmet)) < best[0]:
                        best = cost, found, unmet
                masks = [sum(bits.get(own, 0) for own in core) for core in self._cores]
                skipped = cheapest_hitting_set(
                    masks, [costs[own] for own in soft], best[0], self._machine.poll
                )
                if skipped is None:
                    break
                kept = [soft[position] for position in members((1 << len(soft)) - 1 & ~skipped)]
                found = self._attempt(required, kept, near)
        if best[1] is None:
            return None
        judged = (
            (wish, UNIT if own in best[2] else NONE) for own in soft if (wish := own[0].wish) is not None
        )
        score = self._setting.comparator.score((NONE,) * len(self._setting.levels), judged)
        return Result(best[1], frozenset(own[0] for own in best[2]), score)

    def _costs(self, facts: Sequence[Fact]) -> dict[Fact, Rational]:
        """Whole numbers, of which each outweighs all those of the weaker levels."""
        wishes = {own: wish for own in facts if (wish := own[0].wish) is not None}
        weights = {own: self._setting.comparator.weight(wish) for own, wish in wishes.items()}
        scale, costs = math.lcm(*(int(own.denominator) for own in weights.values())), dict[Fact, Rational]()
        for level in reversed(range(len(self._setting.levels))):
            unit = scale * (sum(costs.values(), ZERO) + 1)
            costs |= {own: int(weights[own] * unit) for own, wish in wishes.items() if wish.level == level}
        return costs

    def _attempt(
        self, required: list[Fact], soft: list[Fact], near: Mapping[Var, Term]
    ) -> dict[Var, Term] | None:
        """A solution with as many of them as come easily. Each that does not shows a new conflict."""
        accepted, refused = list[Fact](), list[tuple[Fact, int]]()
        with trial(self._machine):
            for fact in (*required, *soft):
                if self._add([fact]):
                    accepted.append(fact)
                else:
                    refused.append((fact, len(accepted)))
            found = self._solution(near)
        for fact, count in refused:
            with trial(self._machine):
                others = self._conflict(accepted[:count], lambda: True) if self._add([fact]) else []
            self._cores.append(frozenset([fact, *others]))
        if found is None:
            self._cores.append(frozenset(self._conflict(accepted, lambda: self._solution(near) is not None)))
        return found

    def _conflict(self, facts: list[Fact], is_solvable: Callable[[], bool]) -> list[Fact]:
        """A minimal part of some facts that cannot hold with what is posted."""
        are_posted = [True]

        @contextmanager
        def assuming(more: list[Fact]) -> Iterator[None]:
            with trial(self._machine):
                are_posted.append(are_posted[-1] and self._add(more))
                yield
                are_posted.pop()

        core = quickxplain(facts, assuming, lambda: not (are_posted[-1] and is_solvable()))
        # The order of posting can matter to propagation, though hardly ever.
        with trial(self._machine):
            if self._add(core) and self._solution({}) is not None:
                raise OutOfEffort
        return core
