"""Dynamic programming along a narrow network: a row of boxes, a ladder, a ring.

Items are taken in an order that keeps the *frontier* small: the variables shared between the items seen
and those to come. Two graphs that agree on which frontier variables are written, and on the paths
between them, are consistent with the same further methods (the paper's definition 4 looks at nothing
else), so only the better one is kept. Time is linear in the length and exponential in the width.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from heapq import heappop, heappush

from .budget import Budget
from .items import Choice, Item, live_scopes
from .rules import Method

SHORTEST_SWEEP = 16  # With fewer items, a search costs less than a table of states.
_WIDEST_FRONTIER = 10
_MOST_STATES = 10_000

# The methods chosen so far, the last one first.
_Trail = tuple[Item, Method, "_Trail"] | None


def sweep(items: Sequence[Item], budget: Budget) -> Choice | None:
    """The optimum, or None if the network is too wide or the budget too small."""
    scopes = live_scopes(items)
    users: dict[Hashable, list[int]] = {}
    for index, scope in enumerate(scopes):
        for variable in scope:
            users.setdefault(variable, []).append(index)
    start = _far_end(scopes, users)
    width, order = min(_narrow_order(scopes, users, start, age) for age in (1, -1))
    if width > _WIDEST_FRONTIER:
        return None

    last_use = {variable: index for index in order for variable in scopes[index]}
    last_write = {v: index for index in order for method in items[index].methods for v in method.outputs}
    # Each variable has a slot while it is in use. A state is a square of bits: in the row of a variable
    # that is still open to a writer, itself and all that depend on it; in any other row, nothing.
    size = width + max(map(len, scopes))
    row = (1 << size) - 1
    column = sum([1 << size * slot for slot in range(size)])
    vacant = list(range(size))
    slot_of: dict[Hashable, int] = {}
    states: dict[int, tuple[int, _Trail]] = {0: (0, None)}
    for index in order:
        item = items[index]
        if len(states) > _MOST_STATES or not budget.spend(1 + len(states) * (1 + len(item.methods)) // 10):
            return None
        opened, remembered = 0, -1
        for variable in scopes[index]:
            if variable not in slot_of:
                slot_of[variable] = heappop(vacant)
                opened |= 1 << (size + 1) * slot_of[variable]
            if last_write[variable] == index:
                remembered &= ~(row << size * slot_of[variable])
            if last_use[variable] == index:
                remembered &= ~(column << slot_of[variable])
        moves = [
            (
                method,
                [slot_of[variable] for variable in method.inputs if variable in slot_of],
                [size * slot_of[variable] for variable in method.outputs],
            )
            for method in item.methods
        ]
        following: dict[int, tuple[int, _Trail]] = {}
        for state, (gain, trail) in states.items():
            state |= opened
            if following.get(state & remembered, (-1,))[0] < gain:
                following[state & remembered] = (gain, trail)
            gain += item.gain
            for method, inputs, output_rows in moves:
                upstream = 0  # The lowest bit of each row that reaches an input.
                for slot in inputs:
                    upstream |= state >> slot & column
                downstream, after = 0, state
                for shift in output_rows:
                    reached = state >> shift & row
                    if not reached or upstream >> shift & 1:  # A conflict, or a cycle.
                        break
                    downstream |= reached
                    after ^= reached << shift
                else:
                    after = (after | upstream * downstream) & remembered
                    if following.get(after, (-1,))[0] < gain:
                        following[after] = (gain, (item, method, trail))
        states = following
        for variable in scopes[index]:
            if last_use[variable] == index:
                heappush(vacant, slot_of.pop(variable))

    choice: Choice = {}
    trail = states[0][1]
    while trail is not None:
        item, choice[item], trail = trail
    return choice


def _far_end(scopes: list[list[Hashable]], users: dict[Hashable, list[int]]) -> int:
    """An item as far as can be from the first."""
    unvisited = dict(users)
    reached = [0]
    seen = {0}
    for index in reached:
        for variable in scopes[index]:
            fresh = [other for other in unvisited.pop(variable, ()) if other not in seen]
            seen.update(fresh)
            reached += fresh
    return reached[-1]


def _narrow_order(
    scopes: list[list[Hashable]], users: dict[Hashable, list[int]], start: int, age: int
) -> tuple[int, list[int]]:
    """The widest frontier and the order, when each item taken is the neighbour that widens it least.

    Ties go to the neighbour that has waited longest if `age` is 1, and shortest if it is -1.
    """
    waiting = {variable: len(each) for variable, each in users.items()}
    frontier: set[Hashable] = set()
    order: dict[int, None] = {}
    width = 0
    heap = [(0, 0, start)]
    while heap and width <= _WIDEST_FRONTIER:
        index = heappop(heap)[2]
        if index in order:
            continue
        order[index] = None
        changed = []
        for variable in scopes[index]:
            waiting[variable] -= 1
            if variable not in frontier or waiting[variable] == 1:
                changed += users[variable]
            if waiting[variable]:
                frontier.add(variable)
            else:
                frontier.discard(variable)
        width = max(width, len(frontier))
        for other in changed:
            if other not in order:
                growth = sum([(waiting[v] > 1) - (v in frontier) for v in scopes[other]])
                heappush(heap, (growth, age * len(order), other))
    assert width > _WIDEST_FRONTIER or len(order) == len(scopes), "the items of a part are connected"
    return width, list(order)
