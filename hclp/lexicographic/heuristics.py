"""Which variable to try next, and its values in which order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import expm1, inf, log, log1p

from .network import Network, values_of
from .preferences import Ranking

VARIABLE_ORDERS = ("minimum_domain", "ff2", "weighted_degree")
VALUE_ORDERS = ("preference", "minimum_conflicts")

# From a variable and the size of its domain to a score. The least score is tried first.
VariableOrder = Callable[[int, int], float]
ValueOrder = Callable[[int], list[int]]


class Heuristics:
    """The orders over one network. Each order in the tuples above is the method of that name."""

    def __init__(self, network: Network, rankings: Sequence[Ranking]) -> None:
        self._domain = network.domain
        self._sizes = network.sizes
        self._neighbours: Callable[[int], Sequence[tuple[int, float]]] | None
        self._neighbours = getattr(network, "neighbours", None)
        self._conflicts: Callable[[int, int], int] | None = getattr(network, "conflicts", None)
        # Each variable's most important preference.
        self._rankings = {ranking.variable: ranking for ranking in reversed(rankings)}
        count = len(network.sizes)
        # Ties between scores go to the variable with the least place: the more important one.
        self.places = [0] * count
        for place, variable in enumerate(dict.fromkeys([*(r.variable for r in rankings), *range(count)])):
            self.places[variable] = place
        # How many dead ends each variable's values have led to at once.
        self.failures = [0] * count
        self._degrees = [1 + len(self._neighbours(v)) if self._neighbours else 1 for v in range(count)]

    def minimum_domain(self, variable: int, size: int) -> float:
        return size

    def ff2(self, variable: int, size: int) -> float:
        """Smith and Grant's FF2: first the variable most likely to have all its values fail.

        A value fails if some future neighbour has no support for it. The chance of that is estimated
        from the tightness of each constraint and the neighbour's original number of values.
        """
        if self._neighbours is None:
            return size
        log_survival = 0.0
        for other, tightness in self._neighbours(variable):
            if self._domain(other).bit_count() > 1:
                # A tightness can round to 1, which has no logarithm here.
                log_survival += log1p(-min(tightness ** self._sizes[other], 0.999))
        return -size * log(-expm1(log_survival)) if log_survival else inf

    def weighted_degree(self, variable: int, size: int) -> float:
        """Small domains first, but sooner those with many constraints or many dead ends behind them."""
        return size / (self._degrees[variable] + self.failures[variable])

    def preference(self, variable: int) -> list[int]:
        """Best first, as far as that is known before the parents are fixed."""
        values = values_of(self._domain(variable))
        ranking = self._rankings.get(variable)
        if ranking is not None and ranking.open_parent() is None:
            values.sort(key=ranking.current_ranks().__getitem__)
        return values

    def worst_first(self, variable: int) -> list[int]:
        return self.preference(variable)[::-1]

    def minimum_conflicts(self, variable: int) -> list[int]:
        """First the value that rules out the fewest values of other variables; then by preference."""
        values, conflicts = self.preference(variable), self._conflicts
        if conflicts is not None:
            values.sort(key=lambda value: conflicts(variable, value))
        return values
