"""Preferences, and the reasoning about one preference's rank in a network."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, product
from operator import eq, le, lt
from typing import NamedTuple

from .network import Network, mask_of, values_of

Ranks = Sequence[int]
Comparison = Callable[[int, int], bool]

# A conditional preference is propagated once its parents have at most this many assignments left.
PARENT_ASSIGNMENTS = 64
REMEMBERED = 4096


class Preference(NamedTuple):
    """A rank for each value of a variable. Less is better, and equal ranks are indifference.

    With `parents`, `ranks` is a function from the tuple of their values to the ranks. It may be asked
    about any values of their domains, also those of no solution.
    """

    variable: int
    ranks: Ranks | Callable[[tuple[int, ...]], Ranks]
    parents: Sequence[int] = ()

    def ranks_given(self, parent_values: tuple[int, ...]) -> Ranks:
        return self.ranks(parent_values) if callable(self.ranks) else self.ranks


def key_of(preferences: Sequence[Preference], solution: Sequence[int]) -> tuple[int, ...]:
    """The solution's ranks, most important first. The best solutions have the least key."""
    return tuple(
        preference.ranks_given(tuple(solution[parent] for parent in preference.parents))[
            solution[preference.variable]
        ]
        for preference in preferences
    )


class Ranking:
    """A preference over the current domains of a network.

    Its answers are exact once the parents are fixed, and until then err on the side of keeping values.
    """

    def __init__(self, network: Network, preference: Preference) -> None:
        self.variable = preference.variable
        self.parents = tuple(preference.parents)
        for variable in (self.variable, *self.parents):
            if not 0 <= variable < len(network.sizes):
                raise ValueError(
                    f"there are {len(network.sizes)} variables, but a preference names {variable}"
                )
        self._network = network
        self._preference = preference
        self._ranks: dict[tuple[int, ...], Ranks] = {}
        self._masks: dict[tuple[tuple[int, ...], Comparison, int], int] = {}
        if not self.parents:
            self.ranks(())

    def ranks(self, given: tuple[int, ...]) -> Ranks:
        ranks = self._ranks.get(given)
        if ranks is None:
            ranks, size = self._preference.ranks_given(given), self._network.sizes[self.variable]
            if len(ranks) != size:
                raise ValueError(f"variable {self.variable} has {size} values, but {len(ranks)} ranks")
            if len(self._ranks) >= REMEMBERED:
                self._ranks.clear()
            self._ranks[given] = ranks
        return ranks

    def rank_in(self, solution: Sequence[int]) -> int:
        return self.ranks(tuple([solution[parent] for parent in self.parents]))[solution[self.variable]]

    def open_parent(self) -> int | None:
        """A parent that has more than one value left, if there is one."""
        for parent in self.parents:
            if self._network.domain(parent).bit_count() > 1:
                return parent
        return None

    def current_ranks(self) -> Ranks:
        """The ranks under the parents' values, which must be fixed."""
        return self.ranks(tuple([self._network.domain(parent).bit_length() - 1 for parent in self.parents]))

    def classes(self) -> Iterator[int]:
        """The domain as sets of equally good values, best first. The parents must be fixed."""
        rank = self.current_ranks().__getitem__
        values = sorted(values_of(self._network.domain(self.variable)), key=rank)
        return (mask_of(list(equals)) for _, equals in groupby(values, rank))

    def is_decided(self) -> bool:
        """Whether the values left all have one rank. The parents must be fixed."""
        domain = self._network.domain(self.variable)
        if not domain & (domain - 1):
            return True
        ranks = self.current_ranks()
        return len({ranks[value] for value in values_of(domain)}) == 1

    def may_beat(self, rank: int) -> bool:
        """False if no assignment within the domains has a rank less than this."""
        domain = self._network.domain(self.variable)
        if not self.parents:
            return bool(domain & self.mask((), lt, rank))
        assignments = self._parent_assignments()
        return assignments is None or any(domain & self.mask(given, lt, rank) for given in assignments)

    def at_most(self, rank: int) -> bool:
        return self._require(le, rank)

    def below(self, rank: int) -> bool:
        return self._require(lt, rank)

    def exactly(self, rank: int) -> bool:
        return self._require(eq, rank)

    def mask(self, given: tuple[int, ...], compare: Comparison, rank: int) -> int:
        """The values whose rank compares in this way with `rank`, under these values of the parents."""
        mask = self._masks.get((given, compare, rank))
        if mask is None:
            if len(self._masks) >= REMEMBERED:
                self._masks.clear()
            mask = mask_of([value for value, own in enumerate(self.ranks(given)) if compare(own, rank)])
            self._masks[given, compare, rank] = mask
        return mask

    def _require(self, compare: Comparison, rank: int) -> bool:
        """Remove the values of the variable and its parents that cannot have such a rank."""
        domain = self._network.domain(self.variable)
        if not self.parents:
            return self._keep(self.variable, self.mask((), compare, rank))
        assignments = self._parent_assignments()
        if assignments is None:
            return True
        kept, kept_parents = 0, [0] * len(self.parents)
        for given in assignments:
            if values := domain & self.mask(given, compare, rank):
                kept |= values
                for position, value in enumerate(given):
                    kept_parents[position] |= 1 << value
        return self._keep(self.variable, kept) and all(map(self._keep, self.parents, kept_parents))

    def _keep(self, variable: int, mask: int) -> bool:
        domain = self._network.domain(variable)
        kept = domain & mask
        return kept == domain or (kept != 0 and self._network.restrict(variable, kept))

    def _parent_assignments(self) -> Iterator[tuple[int, ...]] | None:
        domains, count = [self._network.domain(parent) for parent in self.parents], 1
        for domain in domains:
            count *= domain.bit_count()
            if count > PARENT_ASSIGNMENTS:
                return None
        return product(*map(values_of, domains))
