"""Search by the order in which methods run, for dense kernels whose levels count items.

With equal weights a level has a multitude of best sets, and `core_search` must visit them all for the
sake of the weaker levels. But uniform items can be enforced in just those orders in which each writes
variables that no earlier one touched, so all that matters about a graph is which variables it leaves
untouched. Each further item uses up at least one, which in a dense kernel cuts off nearly everything.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence

from .budget import Budget
from .folding import peel
from .greedy import extended
from .items import Choice, Item, live_scopes, total_gain, writable

_MOST_VARIABLES = 128
_MOST_STATES = 100_000

# The items enforced so far, the last one first.
_Trail = tuple[Item, "_Trail"] | None


def counts_by_level(items: Sequence[Item]) -> bool:
    """Whether the items are uniform and each gains more than all that gain less put together."""
    weaker = 0
    for gain, count in sorted(Counter([item.gain for item in items]).items()):
        if gain <= weaker:
            return False
        weaker += gain * count
    return all(item.uniform for item in items)


def order_search(items: Sequence[Item], choice: Choice, budget: Budget) -> tuple[Choice, int]:
    """Improve `choice` level by level. Returns it with a bound, which it meets unless the search gave up."""
    if len(writable(items)) > _MOST_VARIABLES:
        return choice, total_gain(items)
    for gain in sorted({item.gain for item in items}, reverse=True):
        stronger = [item for item in items if item.gain >= gain]
        # What can be peeled at the first level fits with any graph for the rest of that level.
        shell, core = peel(stronger) if all(item.gain == gain for item in stronger) else ({}, stronger)
        search = _Search(core, [item for item in core if item in choice])
        finished = search.run(budget)
        found = extended(peel([*shell, *search.best])[0], items)
        choice = max(choice, found, key=total_gain)
        if not finished:
            settled = [item for item in choice if item.gain > gain]
            return choice, total_gain(settled) + total_gain([item for item in items if item.gain <= gain])
    return choice, total_gain(choice)


class _Search:
    """Looks for more items of the least gain than `best` has; the others in it are known to be optimal."""

    def __init__(self, items: Sequence[Item], best: list[Item]) -> None:
        self.best = best
        items = sorted(items, key=lambda item: -item.gain)
        self._gains = list(dict.fromkeys([item.gain for item in items]))
        bit: dict[Hashable, int] = {}
        # For each level, its items with their scopes and their methods' outputs, as bit sets.
        self._levels: list[list[tuple[Item, int, list[int]]]] = [[] for _ in self._gains]
        self._strongest: dict[int, list[tuple[Item, int]]] = {}  # By a variable that they touch.
        for item, variables in zip(items, live_scopes(items), strict=True):
            scope = sum([bit.setdefault(variable, 1 << len(bit)) for variable in variables])
            outputs = [sum([bit[variable] for variable in method.outputs]) for method in item.methods]
            self._levels[self._gains.index(item.gain)].append((item, scope, outputs))
            if item.gain == self._gains[0]:
                for variable in variables:
                    self._strongest.setdefault(bit[variable], []).append((item, scope))
        self._outputs = {item: outputs for level in self._levels for item, _, outputs in level}
        self._variables = len(bit)

    def run(self, budget: Budget) -> bool:
        """Whether the search came to its end."""
        if not self._gains:
            return True
        best_gain = total_gain(self.best)
        seen: dict[int, int] = {}
        stack: list[tuple[int, int, _Trail]] = [(0, (1 << self._variables) - 1, None)]
        while stack:
            gain, untouched, trail = stack.pop()
            if gain > best_gain:
                best_gain, self.best = gain, _items_on(trail)
            if gain < seen.get(untouched, 0):
                continue
            if len(seen) > _MOST_STATES or not budget.spend(1 + len(self._outputs) // 20):
                return False
            following = []
            for item, scope in self._moves(untouched, gain, best_gain):
                state = self._with_safe_moves(gain + item.gain, untouched ^ scope, (item, trail), scope)
                if state[0] > seen.get(state[1], 0):
                    seen[state[1]] = state[0]
                    following.append(state)
            # First the states that have wasted least: most gained, for the variables used up.
            following.sort(key=lambda state: (state[0] // self._gains[0] + state[1].bit_count(), state[0]))
            stack += following
        return True

    def _moves(self, untouched: int, gain: int, best_gain: int) -> list[tuple[Item, int]]:
        """The items, with the variables that they use up, that could come next in a better graph."""
        missing = []
        for unit in self._gains:
            wanted, best_gain = divmod(best_gain, unit)
            wanted += unit == self._gains[-1]
            got, gain = divmod(gain, unit)
            if got > wanted and unit != self._gains[-1]:
                return []  # Only a graph that gives up stronger items has so many.
            missing.append(max(0, wanted - got))
        spare = untouched.bit_count() - sum(missing)
        if spare < 0:
            return []
        moves: dict[int, Item] = {}
        for level, needed in zip(self._levels, missing, strict=True):
            if not needed and level is not self._levels[-1]:
                continue
            for item, scope, outputs in level:
                for written in outputs:
                    if written & untouched == written:
                        needed -= 1
                        if (scope & untouched).bit_count() - 1 <= spare:
                            moves.setdefault(scope & untouched, item)
                        break
            if needed > 0:
                return []
        return [(item, scope) for scope, item in moves.items()]

    def _with_safe_moves(
        self, gain: int, untouched: int, trail: _Trail, used: int
    ) -> tuple[int, int, _Trail]:
        """Enforce each strongest item that uses up a single variable: it displaces one item at most."""
        while used:
            variable = used & -used
            used ^= variable
            for item, scope in self._strongest.get(variable, ()):
                scope &= untouched
                if scope and not scope & (scope - 1) and scope in self._outputs[item]:
                    gain, untouched, trail = gain + item.gain, untouched ^ scope, (item, trail)
                    used |= scope
        return gain, untouched, trail


def _items_on(trail: _Trail) -> list[Item]:
    items = []
    while trail is not None:
        item, trail = trail
        items.append(item)
    return items
