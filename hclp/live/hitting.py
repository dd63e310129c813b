"""The cheapest way to give up a member of each conflict. A set is a mask of bits."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from hclp.houria.core_search import members
from hclp.stores.rationals import Rational


def cheapest_hitting_set(
    cores: Sequence[int], costs: Sequence[Rational], below: Rational, poll: Callable[[], None]
) -> int | None:
    """None if none costs less than `below`. The costs fall from the first member to the last."""
    best, stack = None, [(0, 0, sorted(set(cores), key=int.bit_count))]
    while stack:
        poll()
        chosen, spent, rest = stack.pop()
        if (rest and not rest[0]) or spent + _least(rest, costs) >= below:
            continue
        if not rest:
            best, below = chosen, spent
            continue
        # Of the smallest conflict, the cheapest member is tried first, and a dearer one without those.
        for member in members(core := rest[0]):
            core ^= (bit := 1 << member)
            left = sorted({own & ~core for own in rest if not own & bit}, key=int.bit_count)
            stack.append((chosen | bit, spent + costs[member], left))
    return best


def _least(cores: Sequence[int], costs: Sequence[Rational]) -> Rational:
    """A lower bound: each conflict in turn takes what its members have left to give."""
    left, total, spent = list(costs), 0, 0
    for core in cores:
        if not core & spent:
            total += (share := min(left[own] for own in members(core)))
            for own in members(core):
                left[own] -= share
                spent |= (not left[own]) << own
    return total
