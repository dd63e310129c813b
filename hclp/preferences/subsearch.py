"""Subproblems solved by branch and bound on the stores, guided by projected preferences."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from hclp.engine.terms import (
    Term,
    Var,
    deref,
    indicator_of,
    make_list,
    new_var,
    subterms,
    variables,
)
from hclp.model.problem import Region
from hclp.model.space import Space
from hclp.model.statements import StatedCriterion
from hclp.preferences.criteria import Criteria, Vector, rank_of
from hclp.preferences.projection import Projected, preference_projection
from hclp.preferences.subproblems import (
    Assignment,
    Bounds,
    Least,
    Limit,
    Narrowing,
    Progress,
    reached,
)
from hclp.stores.equal_numbers import constant_of
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.store import domain_of, post_finite, restrict
from hclp.stores.finite.vocabulary import TOTAL_FUNCTIONS
from hclp.stores.snapshots import Snapshot, instantiator
from hclp.stores.trials import OutOfEffort, in_batches, settled, trial


def _definition(space: Space, criterion: StatedCriterion, rank: Var) -> Term:
    """The constraint that gives a criterion's rank, or None if the store has none."""

    def is_whole(part: Term) -> bool:
        if isinstance(part, Var):
            return space.domains[part].is_integer
        return type(part) is int or (type(part) is tuple and indicator_of(part) in TOTAL_FUNCTIONS)

    if criterion.sign and all(map(is_whole, subterms(criterion.subjects[1]))):
        return ("#=", rank, ("*", criterion.sign, criterion.subjects[1]))
    if (scope := space.scope(criterion.subjects)) is None:
        return None
    rows = [(*row, rank_of(criterion, each)) for row, each in space.instances(criterion.subjects, scope)]
    if any(row[-1].denominator != 1 for row in rows):
        return None
    table = make_list(make_list([*row[:-1], int(row[-1])]) for row in rows)
    return ("tuples_in", make_list([make_list([*scope, rank])]), table)


def subsearch_of(
    space: Space, criteria: Criteria, own: Sequence[StatedCriterion], shown: Sequence[Var], progress: Progress
) -> Subsearch | None:
    """None unless the part has only finite variables, and nothing soft. `shown` tell answers apart."""
    problem, required = space.problem, space.problem.required
    unknowns = (variable for linear in required.linear for variable in linear.terms)
    every = variables(("", required.term, *unknowns, *(waiting.goal for waiting in required.waiting)))
    if problem.wishes or problem.rankings or not set(every) <= space.domains.keys():
        return None
    if any(waiting.kind.runs_goals for waiting in required.waiting):
        return None
    definitions = {(rank := new_var()): _definition(space, criterion, rank) for criterion in own}
    return None if None in definitions.values() else Subsearch(space, criteria, definitions, shown, progress)


class Subsearch:
    """`definitions` has a variable for each criterion's rank, with the constraint that gives it."""

    def __init__(
        self,
        space: Space,
        criteria: Criteria,
        definitions: Mapping[Var, Term],
        shown: Sequence[Var],
        progress: Progress,
    ) -> None:
        self._space, self._machine = space, space.machine
        self._criteria, self._shown, self._progress = criteria, shown, progress
        self._ranks, self._definitions = list(definitions), list(definitions.values())
        self._bounds: dict[int, Limit] = {}
        self._last_choice = math.inf

    @contextmanager
    def _posted(self, bounds: Bounds) -> Iterator[bool]:
        machine, required = self._machine, self._space.problem.required

        def post() -> bool:
            is_posted = required.impose(machine) and all(post_finite(machine, d) for d in self._definitions)
            return is_posted and self._bounded()

        with trial(machine):
            self._bounds = dict(bounds)
            yield next(settled(machine, post), False)

    def _domain(self, variable: Term) -> Domain:
        term = deref(variable)
        domain = domain_of(self._machine, term) if isinstance(term, Var) else Domain.of([term])
        assert domain is not None
        return domain

    def _bounded(self) -> bool:
        """Keep each rank within what its objectives' bounds leave it, given the least of the others."""
        for number, limit in self._bounds.items():
            members, size = self._criteria.objectives[number]
            most = math.floor(limit.value) if limit.is_inclusive else math.ceil(limit.value) - 1
            for member in members:
                others = sorted(self._domain(self._ranks[m]).edges[0] for m in members if m != member)
                room = int(most) - sum(others[len(others) + 1 - size :])
                low = self._domain(self._ranks[member]).edges[0]
                if not restrict(self._machine, self._ranks[member], Domain.between(low, room)):
                    return False
        return True

    def _vector(self) -> Vector:
        return self._criteria.vector(tuple(map(deref, self._ranks)))

    def _leaves(
        self, order: Sequence[Var], projected: Mapping[Var, Projected], start: Callable[[], bool]
    ) -> Iterator[None]:
        """Stop at each labelling of `order` within the bounds, which the caller may tighten meanwhile."""
        machine = self._machine
        stack = [settled(machine, lambda: start() and self._bounded())]
        while stack:
            machine.poll()
            if not next(stack[-1], False):
                stack.pop()
            elif (variable := next((v for v in order if isinstance(deref(v), Var)), None)) is not None:
                stack.append(self._branches(variable, projected.get(variable, 1)))
            elif self._bounded():
                yield None

    def _branches(self, variable: Var, order: Projected) -> Iterator[bool]:
        machine, domain = self._machine, self._domain(variable)
        if isinstance(order, int):
            key = domain.first() if order > 0 else domain.last()
        else:
            key = min(domain.members(), key=lambda key: order.get(key, math.inf))
        machine.task.limits.effort.nodes += 1
        if machine.task.limits.effort.nodes > self._last_choice:
            raise OutOfEffort
        yield from settled(machine, lambda: machine.unify(variable, constant_of(key)) and self._bounded())
        yield from settled(
            machine, lambda: restrict(machine, variable, domain.without(key)) and self._bounded()
        )

    def _region(self) -> Region:
        values = {variable: deref(variable) for variable in self._space.domains}
        return Region(Snapshot(instantiator(values)(self._space.problem.required.term)), frozenset())

    def least(self, objectives: Sequence[int], bounds: Bounds, choices: float = math.inf) -> Least | None:
        """Raises `OutOfEffort` if that takes more `choices`."""
        self._last_choice = self._machine.task.limits.effort.nodes + choices
        try:
            return self._branch_and_bound(objectives, dict(bounds))
        finally:
            self._last_choice = math.inf

    def _branch_and_bound(self, objectives: Sequence[int], bounds: dict[int, Limit]) -> Least | None:
        best = None
        for number in objectives:
            ranks = ("+", *(self._ranks[member] for member in self._criteria.objectives[number].members))
            projected = preference_projection(
                ranks, [*self._definitions, *(goal for goal, _ in self._space.finite)]
            )
            order = list(dict.fromkeys([*projected, *self._space.domains]))
            with self._posted(bounds) as is_consistent:
                if best is not None:
                    self._bounds[number] = Limit(best[number], False)
                for _ in self._leaves(order, projected, lambda: True) if is_consistent else ():
                    best = self._vector()
                    self._progress(best, partial(iter, [self._region()]))
                    self._bounds[number] = Limit(best[number], False)
            if best is None:
                return None
            bounds[number] = Limit(best[number], True)
        assert best is not None
        return reached(best, objectives)

    def _assign(self, values: Assignment) -> bool:
        return all(map(self._machine.unify, values, values.values()))

    def _completed(self) -> Region | None:
        with trial(self._machine):
            for _ in self._leaves(list(self._space.domains), {}, lambda: True):
                return self._region()
        return None

    def regions(self, bounds: Bounds, values: Assignment) -> Iterator[Region]:
        def explore(visit: Callable[[Region], bool]) -> bool:
            with self._posted(bounds) as is_consistent:
                leaves = self._leaves(self._shown, {}, partial(self._assign, values)) if is_consistent else ()
                return all(visit(region) for _ in leaves if (region := self._completed()) is not None)

        return in_batches(explore)

    @contextmanager
    def narrowing(self, bounds: Bounds, variables: Sequence[Var]) -> Iterator[Narrowing]:
        machine = self._machine
        # The last assignment stays on the trail, since the next one mostly starts in the same way.
        made: list[tuple[Var, Term, int]] = []

        def narrowed(values: Assignment, must_decide: bool) -> dict[Var, list[Term]] | None:
            wanted = list(values.items())
            while [entry[:2] for entry in made] != wanted[: len(made)]:
                machine.undo(made.pop()[2])
            for variable, value in wanted[len(made) :]:
                mark = len(machine.trail)
                if not next(settled(machine, partial(self._assign, {variable: value})), False):
                    return None
                made.append((variable, value, mark))
            if must_decide and self._completed() is None:
                return None
            return {variable: list(self._domain(variable).values()) for variable in variables}

        with self._posted(bounds) as is_consistent:
            yield narrowed if is_consistent else lambda *_: None
