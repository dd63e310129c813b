"""Subproblems for regions as any solver gives them, with real variables or none."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import reduce
from operator import itemgetter
from typing import Any, NamedTuple

from hclp.engine.errors import error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_ground, new_var
from hclp.model.distances import Distance, unreached
from hclp.model.problem import Region
from hclp.model.rankings import UNBOUNDED
from hclp.model.statements import StatedCriterion
from hclp.preferences.criteria import UNLISTED, Criteria, Objective, Vector, rank_of
from hclp.preferences.subproblems import Assignment, Bounds, Least, is_within, reached
from hclp.solvers.store_search.cases import is_not_value, is_value, where
from hclp.solvers.store_search.inquiries import least_value
from hclp.stores.expressions import check_operands
from hclp.stores.rationals import number
from hclp.stores.snapshots import Snapshot


class Point:
    """Solutions that all have one vector. `subjects` are the instances of the utilities' subjects."""

    def __init__(self, region: Region, vector: Vector, subjects: Term) -> None:
        self.vector, self.subjects = vector, subjects
        self._region = region

    def least(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        return reached(self.vector, objectives) if is_within(self.vector, bounds) else None

    def regions(self, bounds: Bounds, values: Assignment) -> Iterator[Region]:
        return iter([self._region] * is_within(self.vector, bounds))

    def narrowing(self, bounds: Bounds, variables: Sequence[Var]) -> Any:
        return nullcontext(lambda *_: {} if is_within(self.vector, bounds) else None)


class Points(NamedTuple):
    """The vectors of many points, minimised over together."""

    vectors: list[Vector]

    def least(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        within = self.vectors
        for n, (value, is_inclusive) in bounds.items():
            within = [own for own in within if own[n] < value or (is_inclusive and own[n] == value)]
        return reached(min(within, key=itemgetter(*objectives)), objectives) if within else None


class Cell:
    """A convex set of solutions. The term of its state holds the wanted values, and then the objectives.

    `vector` has the values under partial orders, which are the same throughout, and None for the rest.
    """

    def __init__(
        self, machine: Machine, state: Snapshot, region: Region, vector: Vector, subjects: Term
    ) -> None:
        self.vector, self.subjects = vector, subjects
        self._machine, self._state, self._region = machine, state, region

    def _within(self, bounds: Bounds) -> list[Snapshot]:
        relations = [
            ("=<" if limit.is_inclusive else "<", self._state.term[2 + n], number(limit.value))
            for n, limit in bounds.items()
        ]
        return where(self._machine, self._state, relations)

    def least(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        """In an objective that is neither asked for nor fixed, the vector is within no bound."""
        states, values, vector = self._within(bounds), list[Distance](), list(self.vector)
        if not states:
            return None
        for n in objectives:
            limits = [least_value(self._machine, state, state.term[2 + n]) for state in states]
            if None in limits:
                return Least((*values, UNBOUNDED), None)
            vector[n] = least = min(limit for limit in limits if limit is not None)
            states = [
                case
                for state in states
                for case in where(self._machine, state, [("=:=", state.term[2 + n], number(least))])
            ]
            if not states:
                return Least((*values, unreached(least)), None)
            values.append(Distance(least))
        # An objective that is fixed has the value of its bound.
        for n, limit in bounds.items():
            vector[n] = limit.value if vector[n] is None else vector[n]
        return Least(tuple(values), tuple(math.inf if value is None else value for value in vector))

    def regions(self, bounds: Bounds, values: Assignment) -> Iterator[Region]:
        return (
            self._region._replace(valuations=state._replace(term=state.term[1]))
            for state in self._within(bounds)
        )

    def narrowing(self, bounds: Bounds, variables: Sequence[Var]) -> Any:
        return nullcontext(lambda *_: {} if self._within(bounds) else None)


def cells_of(
    machine: Machine, criteria: Criteria, own: Sequence[StatedCriterion], region: Region, subjects: Term
) -> Iterator[Point | Cell]:
    """`subjects` holds those of the utilities and then those of each criterion, as they are in the region."""
    if all(map(is_ground, subjects[2:])):
        yield Point(region, criteria.vector(tuple(map(rank_of, own, subjects[2:]))), subjects[1])
        return
    vector: list[Any] = [None] * len(criteria.objectives)
    for n in criteria.partial:
        (member,) = criteria.objectives[n].members
        if not is_ground(subjects[2 + member]):
            raise error(("needs_value", ("criterion", own[member].name)), own[member].place)
        vector[n] = rank_of(own[member], subjects[2 + member])
    ranks = [new_var() for _ in own]
    values, definitions = zip(*(_defined(each, ranks) for each in criteria.objectives), strict=True)
    term = ("", ("", region.valuations.term, *values), ("", *ranks), subjects)
    states = where(machine, region.valuations._replace(term=term), [c for cs in definitions for c in cs])
    for position, criterion in enumerate(own):
        states = [
            case
            for state in states
            for given in _ranked(criterion, state.term[3][2 + position], state.term[2][1 + position])
            for case in where(machine, state, given)
        ]
    for state in states:
        yield Cell(machine, state._replace(term=state.term[1]), region, tuple(vector), state.term[3][1])


def _defined(objective: Objective, ranks: Sequence[Var]) -> tuple[Term, list[Term]]:
    """The sum of the k worst is the least, over all t, of k*t and what each rank has over t."""
    if len(objective.members) == 1:
        return ranks[objective.members[0]], []
    threshold, excesses = new_var(), {ranks[member]: new_var() for member in objective.members}
    relations: list[Term] = [(">=", excess, 0) for excess in excesses.values()]
    relations += ((">=", excess, ("-", rank, threshold)) for rank, excess in excesses.items())
    start: Term = ("*", objective.size, threshold)
    return reduce(lambda total, excess: ("+", total, excess), excesses.values(), start), relations


def _ranked(criterion: StatedCriterion, subjects: Term, rank: Term) -> Iterator[list[Term]]:
    """For each case, the constraints that make `rank` the criterion's."""
    if criterion.worse is not None:
        yield []
        return
    if is_ground(subjects):
        yield [("=:=", rank, number(rank_of(criterion, subjects)))]
        return
    subject, parents, rows = subjects[1], subjects[2:], criterion.ranking.rows
    last = ("=:=", rank, number(UNLISTED))
    for values, order in rows:
        given = [is_value(parent, value) for parent, value in zip(parents, values, strict=True)]
        if order.sign:
            check_operands(definition := ("=:=", rank, ("*", order.sign, subject)))
            yield [*given, definition]
            continue
        for position, group in enumerate(order.groups):
            yield from ([*given, is_value(subject, value), ("=:=", rank, position)] for value in group)
        yield [*given, *(is_not_value(subject, value) for group in order.groups for value in group), last]
    if parents:
        if not is_ground(("", *parents)) and any(order.sign for _, order in rows):
            raise error(("needs_value", ("criterion", criterion.name)))
        yield [*(("\\=", ("", *parents), ("", *values)) for values, _ in rows), last]
