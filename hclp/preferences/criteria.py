"""The criteria of a derivation, their importance, and the definitions of Junker's preferred solutions.

Every order is turned into ranks, of which less is better.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple, TypeAlias

from hclp.engine.errors import PrologError, error
from hclp.engine.terms import Place, Term, make_list, subterms
from hclp.model.rankings import LAST, value_key
from hclp.model.statements import Balance, Importance, StatedCriterion, Statement
from hclp.preferences.partial_orders import strict_order
from hclp.stores.rationals import ONE, Rational

# The rank of a value that a list leaves out. It is finite so that ranks can be added.
UNLISTED = 2**30 * ONE
# That of an empty cell, which must be worse than any number in a catalogue.
_EMPTY = 2**1024 * ONE

# An entry for each criterion, or for each objective. Under a partial order it is the key of the value.
Vector: TypeAlias = tuple[Any, ...]


class Objective(NamedTuple):
    """The sum of the `size` worst ranks among some criteria. Most are one criterion's rank."""

    members: tuple[int, ...]
    size: int = 1

    def value(self, ranks: Sequence[Rational]) -> Rational:
        if len(self.members) == 1:
            return ranks[self.members[0]]
        return sum(sorted(ranks[member] for member in self.members)[-self.size :])


def min_max_translation(group: tuple[int, ...]) -> list[Objective]:
    """The objectives of a balanced group, the most important first.

    The paper minimises the k-th worst value, written as a minimum over all subsets. Once the worse
    ones are fixed, the sum of the k worst does the same, and it has a linear formulation.
    """
    return [Objective(group, size) for size in range(1, len(group) + 1)]


def rank_of(criterion: StatedCriterion, subjects: Term) -> Any:
    """That of a ground instance of the criterion's subjects."""
    if criterion.worse is not None:
        return value_key(subjects[1], criterion.listed)
    try:
        rank = criterion.ranking.rank(subjects)
    except PrologError as fault:
        raise PrologError(fault.term, criterion.place) from None
    if rank == LAST and criterion.ranking.sign:
        if criterion.sign and any(type(part) is str and not part for part in subterms(subjects[1])):
            return _EMPTY
        if criterion.sign:
            raise error(("evaluation_error", "undefined"), criterion.place)
        raise error(("no_order_given", criterion.name, make_list(subjects[2:])), criterion.place)
    return UNLISTED if rank == LAST else rank.real * ONE


def criteria_of(statements: Sequence[Statement]) -> list[StatedCriterion]:
    """By name, so that derivations may state them in any order."""
    return sorted(
        (s for s in statements if isinstance(s, StatedCriterion)), key=lambda criterion: criterion.name
    )


class Criteria:
    """What all the derivations must agree on. `above[n]` holds the objectives that matter more than n."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self.criteria = criteria_of(statements)
        self.names = [criterion.name for criterion in self.criteria]
        for first, second in pairwise(self.criteria):
            if first.name == second.name:
                raise error(("criterion_twice", first.name), second.place)
        groups = self._groups([s for s in statements if isinstance(s, Balance)])
        places = {
            (groups[self._number(less, s.place)], groups[self._number(more, s.place)]): s.place
            for s in statements
            if isinstance(s, Importance)
            for more, less in product(s.more, s.less)
        }
        written = {
            group: self.names[group[0]] if len(group) == 1 else ("balance", self._listed(group))
            for group in groups
        }
        for (less, more), place in places.items():
            if less == more and len(less) > 1:
                raise error(("preferred_in_balance", self._listed(less)), place)
        superior = strict_order(places, "prefer/2", written, places)
        self.objectives = [each for group in dict.fromkeys(groups) for each in min_max_translation(group)]
        self.above = [
            frozenset(
                number
                for number, other in enumerate(self.objectives)
                if other.members in superior.get(own.members, ())
                or (other.members == own.members and other.size < own.size)
            )
            for own in self.objectives
        ]
        self._worse = [self.criteria[objective.members[0]].worse for objective in self.objectives]
        self.partial = [number for number, worse in enumerate(self._worse) if worse is not None]

    def _number(self, name: str, place: Place | None) -> int:
        if name not in self.names:
            raise error(("unknown_criterion", name, make_list(self.names)), place)
        return self.names.index(name)

    def _listed(self, numbers: Sequence[int]) -> Term:
        return make_list(self.names[number] for number in numbers)

    def named(self, objectives: Sequence[int]) -> Term:
        return self._listed(sorted({member for n in objectives for member in self.objectives[n].members}))

    def _groups(self, balances: Sequence[Balance]) -> list[tuple[int, ...]]:
        """The group of each criterion."""
        groups: list[tuple[int, ...]] = [(number,) for number in range(len(self.names))]
        for balance in balances:
            group = tuple(sorted({self._number(name, balance.place) for name in balance.names}))
            for member in group if len(group) > 1 else ():
                criterion = self.criteria[member]
                if groups[member] not in ((member,), group):
                    raise error(("balanced_twice", criterion.name), balance.place)
                if criterion.worse is not None or criterion.scale != self.criteria[group[0]].scale:
                    raise error(("cannot_balance", self._listed(group)), balance.place)
                groups[member] = group
        return groups

    def check_same(self, other: Criteria) -> None:
        for odd in (*other.criteria, *self.criteria):
            if odd.name not in self.names or odd.name not in other.names:
                raise error(("criteria_differ", "name", odd.name), odd.place)
        for own, theirs in zip(self.criteria, other.criteria, strict=True):
            if own.scale != theirs.scale:
                raise error(("criteria_differ", "order", own.name), theirs.place)
        for number, objective in enumerate(self.objectives):
            if (objective, self.above[number]) != (other.objectives[number], other.above[number]):
                raise error(
                    ("criteria_differ", "importance", self.named([number])),
                    other.criteria[objective.members[0]].place,
                )

    def vector(self, ranks: Vector) -> Vector:
        return tuple(objective.value(ranks) for objective in self.objectives)

    def layers(self) -> list[list[int]]:
        """The finest split in which each objective matters more than all those of later layers."""
        ordered = sorted(range(len(self.objectives)), key=lambda number: len(self.above[number]))
        layers: list[list[int]] = []
        for position, number in enumerate(ordered):
            if not layers or all(self.above[later] >= {*ordered[:position]} for later in ordered[position:]):
                layers.append([])
            layers[-1].append(number)
        return layers

    def _is_better(self, number: int, first: Vector, second: Vector) -> bool:
        worse = self._worse[number]
        return (
            first[number] < second[number]
            if worse is None
            else second[number] in worse.get(first[number], ())
        )

    def g_dominates(self, first: Vector, second: Vector, among: Sequence[int]) -> bool:
        """Definition 5: better wherever they differ, unless they differ in something more important."""
        differing = {number for number in among if first[number] != second[number]}
        return bool(differing) and all(
            self._is_better(number, first, second) or differing & self.above[number] for number in differing
        )

    def is_b_preferred(self, vector: Vector, rivals: Sequence[Vector]) -> bool:
        """Definition 4. Taking an objective only removes rivals, so no choice has to be taken back."""
        unexplored = set(range(len(vector)))

        def is_better(rival: Vector, unit: Sequence[int]) -> bool:
            return next((self._is_better(n, rival, vector) for n in unit if rival[n] != vector[n]), False)

        while unexplored:
            for unit in self.next_units(unexplored):
                if not any(is_better(rival, unit) for rival in rivals):
                    break
            else:
                return False
            unexplored -= set(unit)
            rivals = [rival for rival in rivals if all(rival[n] == vector[n] for n in unit)]
        return True

    def next_units(self, unexplored: Collection[int]) -> list[tuple[int, ...]]:
        """What an order of importance may take next. A balanced group's objectives are taken together."""
        return [
            tuple(range(number, number + len(own.members)))
            for number, own in enumerate(self.objectives)
            if own.size == 1 and number in unexplored and self.above[number].isdisjoint(unexplored)
        ]
