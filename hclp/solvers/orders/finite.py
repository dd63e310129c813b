"""Lexicographic CSPs: a part with finite domains, rankings, and no soft constraint."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import chain

from hclp import lexicographic
from hclp.engine.errors import Stopped
from hclp.engine.terms import Term, Var, make_list, new_var, variables
from hclp.faults import first_of
from hclp.lexicographic import Network, Preference, Statistics, Table, TableNetwork
from hclp.model.problem import Incumbent, Later, Optimum, Problem, Region, Wish
from hclp.model.rankings import UNBOUNDED, Ranking
from hclp.model.space import Space
from hclp.solvers.orders.store_network import StoreNetwork
from hclp.stores.equal_numbers import key_of
from hclp.stores.expressions import linear_term
from hclp.stores.finite import normal_forms
from hclp.stores.finite.store import FiniteConstraint, FiniteDomain
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot, Waiting, instantiator
from hclp.stores.trials import in_batches, trial

# Larger domains are not worth a bit for each value.
_LARGEST_DOMAIN = 5000
# Trying combinations to make tables of other constraints stops at this many in all.
_MOST_TRIED = 20_000


def refusal(space: Space) -> str | None:
    """Why the lexicographic searches cannot take a part, if they cannot."""
    problem = space.problem
    if not problem.rankings or problem.wishes:
        return "it is not an order alone"
    if any(domain.size > _LARGEST_DOMAIN for domain in space.domains.values()):
        return "a domain is too large"
    if any(space.scope(ranking.subjects) is None for ranking in problem.rankings):
        return "an order has too many values to list"
    has_goals = any(waiting.kind.runs_goals for waiting in problem.required.waiting)
    return "a goal waits" if has_goals and not is_tabular(space) else None


def _constraints(space: Space) -> list[Term]:
    linear = map(linear_term, space.problem.required.linear)
    relations = [("=:=" if name == "=" else name, left, right) for name, left, right in linear]
    return [*(goal for goal, _ in (*space.finite, *space.others)), *relations]


def is_tabular(space: Space) -> bool:
    """Whether all its constraints are tables, or can be made so at little cost."""
    tried, shown = 0, ("", space.problem.required.term)
    for constraint in [*_constraints(space), shown]:
        if not set(variables(constraint)) <= space.domains.keys():
            return False
        if constraint[0] != "tuples_in" and constraint is not shown:
            scope = space.scope(constraint)
            if (
                scope is None
                or (tried := tried + math.prod(space.domains[v].size for v in scope)) > _MOST_TRIED
            ):
                return False
    return not space.unbounded


class LexicographicCSP:
    """The variables and their values numbered, as `hclp.lexicographic` wants them."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._variables = list(space.domains)
        self._numbers = {variable: number for number, variable in enumerate(self._variables)}
        self._values = [list(domain.values()) for domain in space.domains.values()]
        self._indexes = [{key_of(value): n for n, value in enumerate(values)} for values in self._values]
        self.sizes = list(map(len, self._values))
        self.preferences = list(map(self._preference, space.problem.rankings))

    def _preference(self, ranking: Ranking) -> Preference:
        """An expression is ranked as its first variable, given its others."""
        scope = variables(ranking.subjects)
        ranks = {
            self._row(scope, values): ranking.rank(instance)
            for values, instance in self._space.instances(ranking.subjects, scope)
        }
        places = {rank: place for place, rank in enumerate(sorted(set(ranks.values())))}
        variable, *parents = (self._numbers[each] for each in scope)

        @cache
        def given(parent_values: tuple[int, ...]) -> list[int]:
            return [places[ranks[(value, *parent_values)]] for value in range(self.sizes[variable])]

        return Preference(variable, given, parents) if parents else Preference(variable, given(()))

    def _row(self, scope: Sequence[Var], values: Sequence[Term]) -> tuple[int, ...]:
        return tuple(
            self._indexes[self._numbers[v]][key_of(value)] for v, value in zip(scope, values, strict=True)
        )

    def tables(self) -> list[Table]:
        """Every required constraint of a part that `is_tabular`."""
        tables: list[Table] = []
        for constraint in _constraints(self._space):
            if constraint[0] == "tuples_in":
                table = normal_forms.table(*constraint[1:])
                tables += (self._table(scalars, table.rows) for scalars in table.tuples)
                continue
            scope = variables(constraint)
            rows = [self._row(scope, values) for values in self._space.solutions(constraint, scope)]
            tables.append((tuple(self._numbers[variable] for variable in scope), rows))
        return tables

    def _table(self, scalars: Sequence[Term], rows: Sequence[Sequence[Term]]) -> Table:
        """A constant in a tuple is like a variable that has only that value."""
        indexes = [self._indexes[self._numbers[s]] if isinstance(s, Var) else {key_of(s): 0} for s in scalars]
        columns = [[index.get(key_of(row[at])) for row in rows] for at, index in enumerate(indexes)]
        open_columns = [at for at, scalar in enumerate(scalars) if isinstance(scalar, Var)]
        allowed = [row for row in zip(*columns, strict=True) if None not in row]
        if len(open_columns) < len(scalars):
            allowed = [tuple(row[at] for at in open_columns) for row in allowed]
        return tuple(self._numbers[scalars[at]] for at in open_columns), allowed

    def valuation(self, solution: Sequence[int]) -> dict[Var, Term]:
        return {variable: self._values[n][solution[n]] for n, variable in enumerate(self._variables)}

    def as_hierarchy(self) -> Problem:
        """The paper's section 3.1: a level for each ranking, with the rank as its error."""
        problem = self._space.problem
        waiting, wishes = list(problem.required.waiting), []
        for level, (scope, errors) in enumerate(
            lexicographic.as_constraint_hierarchy(self.sizes, self.preferences).levels
        ):
            error = new_var()
            rows = [
                [*(self._values[n][value] for n, value in zip(scope, row, strict=True)), e]
                for row, e in errors.items()
            ]
            linked = make_list([make_list([*(self._variables[n] for n in scope), error])])
            waiting.append(Waiting(FiniteDomain, ("in", error, ("..", 0, max(errors.values()))), None))
            waiting.append(
                Waiting(FiniteConstraint, ("tuples_in", linked, make_list(map(make_list, rows))), None)
            )
            wishes.append(Wish(("=", error, 0), level, ONE, None))
        return problem._replace(
            required=problem.required._replace(waiting=tuple(waiting)), wishes=wishes, rankings=()
        )

    def decoded(self, optimum: Optimum) -> Optimum:
        """The optimum of `as_hierarchy` as one of the problem itself."""
        regions = (Region(region.valuations, frozenset()) for region in optimum.regions)
        first = next(regions, None)
        if first is None:
            return replace(optimum, costs=None, key=[UNBOUNDED] * len(self.preferences))
        problem = self._space.problem
        instance = instantiator(dict(zip(problem.required.term[1:], first.valuations.term[1:], strict=True)))
        key = [ranking.rank(instance(ranking.subjects)) for ranking in problem.rankings]
        return Optimum(
            frozenset(), chain([first], regions), optimum.doubt, optimum.stopped, key=key, sample=[first]
        )

    def optimum(
        self,
        tables: list[Table] | None,
        search: str,
        consistency: str,
        complete: Callable[[Problem], Optimum | None],
    ) -> Optimum | None:
        """Without `tables`, the search runs on the engine's stores, and `complete` finishes each solution."""
        machine, space = self._space.machine, self._space
        network = (
            StoreNetwork(space, self._values)
            if tables is None
            else TableNetwork(self.sizes, tables, consistency)
        )
        found: list[tuple[tuple[int, ...], tuple[int, ...]]] = []
        statistics, report = Statistics(), machine.local(Incumbent).report
        rankings, term = space.problem.rankings, space.problem.required.term

        def regions_of(solution: Sequence[int]) -> Iterable[Region]:
            if tables is not None:
                return [Region(Snapshot(instantiator(self.valuation(solution))(term)), frozenset())]
            completed = complete(space.at(self.valuation(solution))._replace(rankings=()))
            if completed is not None and completed.doubt is not None:
                raise completed.doubt
            return () if completed is None else completed.regions

        def optimum_at(solution: Sequence[int]) -> Optimum:
            instance = instantiator(self.valuation(solution))
            region = Later(lambda: first_of(regions_of(solution)))
            return Optimum(
                frozenset(), region, key=[r.rank(instance(r.subjects)) for r in rankings], sample=region
            )

        def improved(solution: tuple[int, ...], key: tuple[int, ...]) -> None:
            found.append((solution, key))
            report(optimum_at(solution))

        def poll() -> None:
            machine.task.limits.stop_now() if found else machine.poll()

        try:
            with self._active(network, statistics):
                lexicographic.optimum(
                    network, self.preferences, search, poll, statistics, on_improvement=improved
                )
        except Stopped as stop:
            if not found:
                raise
            return replace(optimum_at(found[-1][0]), stopped=stop.reason)
        if not found:
            return None
        first, key = found[-1]

        def ties(visit: Callable[[tuple[int, ...]], bool]) -> bool:
            with self._active(network, statistics):
                return all(
                    map(
                        visit,
                        lexicographic.solutions_with_key(
                            network, self.preferences, key, machine.poll, statistics
                        ),
                    )
                )

        others = (solution for solution in in_batches(ties) if solution != first)
        regions = (region for solution in chain([first], others) for region in regions_of(solution))
        return replace(optimum_at(first), regions=regions)

    @contextmanager
    def _active(self, network: Network, statistics: Statistics) -> Iterator[None]:
        effort = self._space.machine.task.limits.effort
        statistics.nodes, statistics.checks, statistics.seconds = effort.nodes, effort.checks, effort.seconds
        with trial(self._space.machine):
            try:
                if isinstance(network, StoreNetwork):
                    network.start()
                yield
            finally:
                effort.nodes, effort.checks, effort.seconds = (
                    statistics.nodes,
                    statistics.checks,
                    statistics.seconds,
                )
