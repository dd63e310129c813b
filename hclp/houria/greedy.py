"""A good graph in near-linear time, for a search to start from or to fall back on."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from heapq import heapify, heappop, heappush

from .graph import consistent
from .items import Choice, Item, total_gain, users_of


def greedy_choice(items: Sequence[Item]) -> Choice:
    """Build a graph from its last method backwards, each time giving up as little as possible.

    Placing a method last gives up every other item that touches its outputs.
    """
    users = users_of(items)
    load = {variable: total_gain(each) for variable, each in users.items()}
    moves = [(item, method) for item in items for method in item.methods]
    # Of the single-output moves on a variable only the heaviest item's can be the cheapest, so a
    # variable that many items share is not revalued for each of them.
    single: dict[Hashable, list[int]] = {variable: [] for variable in users}
    multiple: dict[Hashable, list[int]] = {variable: [] for variable in users}
    for index in sorted(range(len(moves)), key=lambda index: (moves[index][0].gain, -index)):
        outputs = moves[index][1].outputs
        for variable in outputs:
            (single if len(outputs) == 1 else multiple)[variable].append(index)

    def loss(index: int) -> int:
        item, method = moves[index]
        return sum([load[variable] - item.gain for variable in method.outputs])

    heap = [(loss(index), index) for index in range(len(moves))]
    heapify(heap)
    choice: Choice = {}
    gone: set[Item] = set()
    while heap:
        item, method = moves[heappop(heap)[1]]
        if item in gone:
            continue
        choice[item] = method
        touched: dict[Hashable, None] = {}
        for other in dict.fromkeys([item, *[each for v in method.outputs for each in users[v]]]):
            gone.add(other)
            for variable in other.scope:
                del users[variable][other]
                load[variable] -= other.gain
                touched[variable] = None
        for variable in touched:
            candidates = single[variable]
            while candidates and moves[candidates[-1]][0] in gone:
                candidates.pop()
            for index in candidates[-1:] + multiple[variable]:
                heappush(heap, (loss(index), index))
    return extended(choice, items)


def extended(choice: Choice, items: Sequence[Item]) -> Choice:
    """`choice` made maximal: with every further method of `items` that fits, greatest gain first."""
    choice = dict(choice)
    writers = {variable: method for method in choice.values() for variable in method.outputs}
    for item in sorted([item for item in items if item not in choice], key=lambda item: -item.gain):
        for method in item.methods:
            if consistent(writers, method):
                choice[item] = method
                writers.update(dict.fromkeys(method.outputs, method))
                break
    return choice
