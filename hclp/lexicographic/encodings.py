"""A lexicographic order as soft constraints, in the three ways of the paper's section 3.1.

Each encoding has a `valuation` of complete assignments, of which less is better, and all three order
them as their keys do. The hard constraints are the same in every formalism, and are not repeated here.

>>> preferences = [Preference(0, [0, 1, 2]), Preference(1, [0, 1, 2])]
>>> as_constraint_hierarchy([3, 3], preferences).valuation((0, 2))
(0, 2)
>>> as_weighted_csp([3, 3], preferences).valuation((0, 2))
6
>>> as_lex_vcsp([3, 3], preferences).valuation((0, 2))
(Fraction(2, 3), Fraction(1, 2))
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from .preferences import Preference

if TYPE_CHECKING:
    from fractions import Fraction


class CostTable(NamedTuple):
    """A cost for each tuple of values of the scope, which is a preference's parents and then its variable."""

    scope: tuple[int, ...]
    costs: Mapping[tuple[int, ...], int]

    def cost(self, assignment: Sequence[int]) -> int:
        return self.costs[tuple(assignment[variable] for variable in self.scope)]


class ConstraintHierarchy(NamedTuple):
    """The levels below the required one, strongest first. Each is one constraint, whose cost is its error."""

    levels: tuple[CostTable, ...]

    def valuation(self, assignment: Sequence[int]) -> tuple[int, ...]:
        return tuple(level.cost(assignment) for level in self.levels)


class WeightedCSP(NamedTuple):
    constraints: tuple[CostTable, ...]

    def valuation(self, assignment: Sequence[int]) -> int:
        return sum(constraint.cost(assignment) for constraint in self.constraints)


class Nogood(NamedTuple):
    """A soft constraint that the scope does not have these values, and what it costs to violate it."""

    scope: tuple[int, ...]
    values: tuple[int, ...]
    evaluation: Fraction


class LexVCSP(NamedTuple):
    constraints: tuple[Nogood, ...]

    def valuation(self, assignment: Sequence[int]) -> tuple[Fraction, ...]:
        """The multiset of the violated constraints' evaluations, largest first."""
        violated = [
            evaluation
            for scope, values, evaluation in self.constraints
            if values == tuple(assignment[variable] for variable in scope)
        ]
        return tuple(sorted(violated, reverse=True))


def as_constraint_hierarchy(sizes: Sequence[int], preferences: Sequence[Preference]) -> ConstraintHierarchy:
    """One level for each preference, with the rank as its error."""
    levels = []
    for preference in preferences:
        errors = {
            (*given, value): rank
            for given in product(*(range(sizes[parent]) for parent in preference.parents))
            for value, rank in enumerate(preference.ranks_given(given))
        }
        levels.append(CostTable((*preference.parents, preference.variable), errors))
    return ConstraintHierarchy(tuple(levels))


def as_weighted_csp(sizes: Sequence[int], preferences: Sequence[Preference]) -> WeightedCSP:
    """The kth best rank of the ith of n preferences weighs k * b ** (n - i)."""
    tables, base = _places(sizes, preferences)
    return WeightedCSP(
        tuple(
            CostTable(scope, {values: k * base ** (len(tables) - i) for values, k in places.items()})
            for i, (scope, places) in enumerate(tables, 1)
        )
    )


def as_lex_vcsp(sizes: Sequence[int], preferences: Sequence[Preference]) -> LexVCSP:
    """The kth best rank of the ith of n preferences violates a constraint of ((n - i) * b + k) / (n * b)."""
    # `fractions` loads `decimal` and `re`, which no search needs.
    from fractions import Fraction

    tables, base = _places(sizes, preferences)
    n = len(tables)
    return LexVCSP(
        tuple(
            Nogood(scope, values, Fraction((n - i) * base + k, n * base))
            for i, (scope, places) in enumerate(tables, 1)
            for values, k in places.items()
        )
    )


def _places(sizes: Sequence[int], preferences: Sequence[Preference]) -> tuple[list[CostTable], int]:
    """Each preference with its ranks renumbered 1, 2, ..., and the largest such number, the paper's b.

    Ranks under different values of the parents are compared with each other, so they are numbered together.
    """
    tables, base = [], 1
    for scope, errors in as_constraint_hierarchy(sizes, preferences).levels:
        places = {rank: k for k, rank in enumerate(sorted(set(errors.values())), 1)}
        tables.append(CostTable(scope, {values: places[rank] for values, rank in errors.items()}))
        base = max(base, len(places))
    return tables, base
