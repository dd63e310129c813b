"""Branch and bound over which uniform items to keep, leaving their methods open.

The paper's set holds a graph for each way of directing the same constraints. Uniform items need none
of that: a set of them can be enforced exactly when peeling empties it. What peeling leaves is the
*core*, and the search decides, item by item of the core, whether to give it up or to keep it.
Sets of items and of variables are integers used as bit sets.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from .budget import Budget
from .folding import peel
from .items import Choice, Item, live_scopes, total_gain


def members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class _Node(NamedTuple):
    alive: int  # The items not given up.
    kept: int  # Those that must stay. They can be enforced together.
    core: int  # Of the live items up to `tier`. The rest of these stay: no weaker items are worth one.
    tier: int
    weaker: int  # The gain of the live items after `tier`.
    loss: int  # The gain of the items given up.
    bound: int  # No set below this node loses less.


class CoreSearch:
    """Items are numbered by decreasing gain, and settled tier by tier (as a rule, level by level)."""

    def __init__(self, items: Sequence[Item]) -> None:
        self._items = items = sorted(items, key=lambda item: -item.gain)
        self._gains = [item.gain for item in items]
        number: dict[Hashable, int] = {}
        scopes = [[number.setdefault(v, len(number)) for v in scope] for scope in live_scopes(items)]
        users = [0] * len(number)
        for index, scope in enumerate(scopes):
            for variable in scope:
                users[variable] |= 1 << index
        self._users = users
        self._scopes = [sum([1 << variable for variable in scope]) for scope in scopes]
        self._neighbours = [[users[variable] for variable in scope] for scope in scopes]
        # For each method, the other items that touch its outputs: it can run last once they are gone.
        self._blockers: list[list[int]] = []
        for index, item in enumerate(items):
            blockers = []
            for method in item.methods:
                touching = 0
                for output in method.outputs:
                    touching |= users[number[output]]
                blockers.append(touching & ~(1 << index))
            self._blockers.append(blockers)
        self._fewest_inputs = min(len(scope) for scope in scopes) - 1
        # A tier ends where one item outweighs all that follow; `_tiers` holds the items up to each end.
        self._tiers = [0]
        following = total_gain(items)
        for index, gain in enumerate(self._gains):
            following -= gain
            if gain > following:
                self._tiers.append((2 << index) - 1)

    def _core(self, items: int, suspects: int) -> int:
        """What peeling leaves of `items`, given that at first only `suspects` might be peeled."""
        blockers = self._blockers
        suspects &= items
        while suspects:
            index = suspects.bit_length() - 1
            bit = 1 << index
            suspects ^= bit
            for others in blockers[index]:
                if not others & items:
                    items ^= bit
                    for users in self._neighbours[index]:
                        users &= items
                        if not users & (users - 1):
                            suspects |= users
                    break
        return items

    def _core_without(self, core: int, index: int) -> int:
        core ^= 1 << index
        suspects = 0
        for users in self._neighbours[index]:
            users &= core
            if not users & (users - 1):
                suspects |= users
        return self._core(core, suspects)

    def _gain(self, items: int) -> int:
        return sum([self._gains[index] for index in members(items)])

    def _least_loss(self, core: int, kept: int) -> int:
        """A lower bound on what must be given up to empty `core`.

        In a solution graph each item writes a variable that no earlier one touches. So their scopes are
        independent as vectors over GF(2), and they are fewer than their variables by at least the inputs
        of the first. Such sets form a matroid, in which greedy choice is optimal.
        """
        scopes, gains = self._scopes, self._gains
        room = len([users for users in self._users if users & core]) - self._fewest_inputs
        basis: dict[int, int] = {}
        loss = 0
        for items in (core & kept, core & ~kept):
            while items:
                bit = items & -items
                items ^= bit
                index = bit.bit_length() - 1
                row = scopes[index] if room else 0
                while row:
                    pivot = row.bit_length()
                    if pivot not in basis:
                        basis[pivot] = row
                        room -= 1
                        break
                    row ^= basis[pivot]
                else:
                    loss += gains[index]
        return max(loss, gains[(core & ~kept).bit_length() - 1])

    def _enter_tier(self, node: _Node) -> _Node:
        """With a tier settled, give up at once the items of the next that its survivors exclude."""
        alive, loss = node.alive, node.loss
        kept = alive & self._tiers[node.tier]
        tier = self._tiers[node.tier + 1]
        for index in members(alive & tier & ~kept):
            trial = kept | 1 << index
            if self._core(trial, trial):
                alive ^= 1 << index
                loss += self._gains[index]
        core = self._core(alive & tier, tier)
        return _Node(alive, kept, core, node.tier + 1, self._gain(alive & ~tier), loss, max(node.bound, loss))

    def _branches(self, node: _Node, bound: int) -> Iterator[_Node]:
        """Keep the lightest undecided item of the core, or (tried first) give it up."""
        alive, kept, core, tier, weaker, loss, _ = node
        index = (core & ~kept).bit_length() - 1
        gain = self._gains[index]
        smaller = self._core_without(core, index)
        # To give up an item that the loss of this one would free is no better than to give up this one,
        # unless the exchange could cost the weaker tiers more than it saves.
        keeping = kept | 1 << index
        for other in members(core & ~kept & ~smaller):
            if self._gains[other] - gain >= weaker:
                keeping |= 1 << other
        if not self._core(keeping & core, keeping):
            yield _Node(alive, keeping, core, tier, weaker, loss, bound)
        yield _Node(alive ^ 1 << index, kept, smaller, tier, weaker, loss + gain, bound)

    def best(self, budget: Budget, floor: int, ceiling: int, steps: float = inf) -> tuple[Choice | None, int]:
        """The best choice found that gains more than `floor`, if any, and a bound on the gain of all.

        `ceiling` is a bound that is known already. At most about `steps` of the budget are spent.
        """
        total = total_gain(self._items)
        least_loss, best = total - floor, None
        stack = [_Node((1 << len(self._items)) - 1, 0, 0, 0, total, 0, total - ceiling)]
        while stack:
            node = stack[-1]
            if node.bound < least_loss:
                cost = self._steps(node)
                steps -= cost
                if steps < 0 or not budget.spend(cost):
                    break
            stack.pop()
            if node.bound >= least_loss:
                continue
            if node.core:
                bound = max(node.bound, node.loss + self._least_loss(node.core, node.kept))
                if bound < least_loss:
                    stack += self._branches(node, bound)
            elif node.weaker:
                stack.append(self._enter_tier(node))
            else:
                least_loss, best = node.loss, node.alive
        bound = total - min([least_loss, *[node.bound for node in stack]])
        return None if best is None else peel([self._items[index] for index in members(best)])[0], bound

    def _steps(self, node: _Node) -> int:
        """What expanding `node` costs, roughly. Bit sets slow down as they widen."""
        size = node.alive.bit_count()
        work = node.core.bit_count() // 10 if node.core else size * size // 150
        return (1 + work) * (1 + size // 1000)
