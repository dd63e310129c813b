"""What the searches over criteria and utilities ask of the solutions that tie on everything stronger."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol, TypeAlias

from hclp.engine.terms import Term, Var
from hclp.model.distances import Distance
from hclp.model.problem import Region
from hclp.preferences.criteria import Vector
from hclp.stores.rationals import Rational


class Limit(NamedTuple):
    """An upper bound. A tighter one compares less."""

    value: Rational
    is_inclusive: bool

    def admits(self, value: Rational) -> bool:
        return bool(value <= self.value if self.is_inclusive else value < self.value)


# By the number of the objective. Nothing else is ever posted: fixing a least value is bounding it.
Bounds: TypeAlias = Mapping[int, Limit]
Assignment: TypeAlias = Mapping[Var, Term]
# The values left to some variables under an assignment, or None if it is known to have no solution.
# If the flag is set, that must be decided.
Narrowing: TypeAlias = Callable[[Assignment, bool], Mapping[Var, Sequence[Term]] | None]


def is_within(vector: Vector, bounds: Bounds) -> bool:
    return all(limit.admits(vector[number]) for number, limit in bounds.items())


class Least(NamedTuple):
    """The least `values` of some objectives, in turn, and the `vector` of a solution that has them.

    There is no such solution if the last of the values is only approached.
    """

    values: tuple[Distance, ...]
    vector: Vector | None


def reached(vector: Vector, objectives: Sequence[int]) -> Least:
    return Least(tuple(Distance(vector[number]) for number in objectives), vector)


# Told of each solution on the way, with a way to get its regions, in case the search is stopped.
Progress: TypeAlias = Callable[[Vector, Callable[[], Iterator[Region]]], None]


class Minimisable(Protocol):
    def least(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        """None if no solution is within the bounds."""


class Subproblem(Minimisable, Protocol):
    """Some of the solutions of one derivation."""

    def regions(self, bounds: Bounds, values: Assignment) -> Iterator[Region]:
        """All the solutions within bounds that leave each objective a single value."""

    def narrowing(self, bounds: Bounds, variables: Sequence[Var]) -> AbstractContextManager[Narrowing]:
        """It may hold the trail until it is left."""
