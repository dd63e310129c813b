"""The best solution so far, and the one step that every search is made of: look for a better one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf

from .heuristics import ValueOrder, VariableOrder
from .network import lost_solution
from .preferences import Ranking
from .tree import Context, Tree

OnImprovement = Callable[[tuple[int, ...], tuple[int, ...]], object]


class Optimiser:
    """A search in progress.

    The first `settled` ranks of `key` are proven best, and the network may be narrowed to the solutions
    that share them.
    """

    def __init__(
        self,
        context: Context,
        rankings: Sequence[Ranking],
        variable_order: VariableOrder,
        value_order: ValueOrder,
        on_improvement: OnImprovement | None,
    ) -> None:
        self.context = context
        self.network = context.network
        self.rankings = rankings
        self.variable_order = variable_order
        self.value_order = value_order
        self._on_improvement = on_improvement
        self.solution: tuple[int, ...] | None = None
        self.key: tuple[int, ...] | None = None
        self.settled = 0
        # The settled conditional preferences. No domain can express their ranks, so each node checks them.
        self._held: list[tuple[Ranking, int]] = []

    def improve(
        self,
        horizon: int,
        *,
        lead: bool = False,
        first_only: bool = False,
        bounded: bool = True,
        patience: float = inf,
        within: Sequence[tuple[int, int]] = (),
        value_order: ValueOrder | None = None,
    ) -> bool:
        """Look for solutions that are better on the first `horizon` preferences, and leave the network as is.

        `within` narrows variables to masks for this search alone. The result is True if nothing better is
        left within them, and False if the search stopped before it knew: at a solution if `first_only`,
        or after `patience` dead ends. With `lead`, it branches on the unsettled preferences first.
        """
        network = self.network
        mark = network.mark()
        try:
            if not all(network.restrict(variable, mask) for variable, mask in within):
                return True
            tree = Tree(
                self.context,
                self.rankings[self.settled : horizon] if lead else (),
                self.variable_order,
                value_order or self.value_order,
                lambda: not bounded or self._bounds_check(horizon),
                lambda solution: self.key is None or self._key_of(solution)[:horizon] < self.key[:horizon],
            )
            tree.patience = patience
            while (solution := tree.next_solution()) is not None:
                self.solution, self.key = solution, self._key_of(solution)
                if self._on_improvement is not None:
                    self._on_improvement(solution, self.key)
                if horizon == self.settled or (lead and tree.is_in_order):
                    return True
                if first_only:
                    return False
                tree.tighten()
                # A long run of small improvements is no better than a run of dead ends.
                tree.patience -= 1
            return tree.is_exhausted
        finally:
            network.undo(mark)

    def may_improve(self) -> bool:
        """False if the domains show that the first unsettled preference already has its best rank."""
        return self.key is None or self.rankings[self.settled].may_beat(self.key[self.settled])

    def settle(self) -> None:
        """Keep the first unsettled rank, which is proven best, for the rest of the search."""
        assert self.key is not None
        ranking, rank = self.rankings[self.settled], self.key[self.settled]
        if not ranking.exactly(rank):
            raise lost_solution()
        if ranking.open_parent() is not None:
            self._held.append((ranking, rank))
        self.settled += 1

    def _key_of(self, solution: tuple[int, ...]) -> tuple[int, ...]:
        return tuple([ranking.rank_in(solution) for ranking in self.rankings])

    def _bounds_check(self, horizon: int) -> bool:
        """Whether the domains may hold a better solution. Values that would make a worse one are removed."""
        key = self.key
        if key is None:
            return True
        for ranking, rank in self._held:
            if not ranking.exactly(rank):
                return False
        for position in range(self.settled, horizon):
            # No earlier rank can be beaten, so this one must not be worse, and the last must be better.
            ranking, rank = self.rankings[position], key[position]
            if position == horizon - 1:
                return ranking.below(rank)
            if not ranking.at_most(rank):
                return False
            if ranking.may_beat(rank):
                return True
        return False
