"""Whether items can all be enforced, and which are to blame when they cannot."""

from __future__ import annotations

from collections.abc import Sequence

from hclp.faults import first_of

from .budget import Budget, Poll
from .folding import peel
from .items import Choice, Item
from .maximal_graphs import MaximalGraphs
from .parts import split
from .sweep import SHORTEST_SWEEP, sweep

# Proving a set of culprits minimal takes a test for each member, which is quadratic.
_LARGEST_SET_MINIMISED = 200


def enforce_all(items: Sequence[Item], poll: Poll) -> Choice | None:
    """A method for every item, or None if there is no such graph. No budget cuts this short."""
    if poll is not None:
        poll()
    choice, rest = peel(items)
    if not rest:
        return choice
    if peel([item for item in rest if item.uniform])[1]:
        return None
    for part in split(rest):
        counted = {Item(item.rule, item.methods, True, 1): item for item in part}
        budget = Budget(poll=poll)
        found = sweep(list(counted), budget) if len(part) >= SHORTEST_SWEEP else None
        if found is None:
            found, _ = MaximalGraphs(counted).best(budget, floor=len(part) - 1)
        if found is None or len(found) < len(part):
            return None
        choice.update({counted[item]: method for item, method in found.items()})
    return choice


def culprits(items: Sequence[Item], poll: Poll) -> list[Item]:
    """A small subset that cannot be enforced, of items that cannot."""
    feasible, infeasible = 0, len(items)
    while infeasible - feasible > 1:
        middle = (feasible + infeasible) // 2
        if enforce_all(items[:middle], poll) is None:
            infeasible = middle
        else:
            feasible = middle
    last = items[infeasible - 1]
    blamed = first_of(part for part in split(peel(items[:infeasible])[1]) if last in part)
    if len(blamed) <= _LARGEST_SET_MINIMISED:
        blamed = _minimised(blamed, poll)
    return blamed


def _minimised(blamed: list[Item], poll: Poll) -> list[Item]:
    """Drop each item without which the others still cannot be enforced."""
    if len(blamed) >= SHORTEST_SWEEP or all(item.uniform for item in blamed):
        for item in list(blamed):
            others = [other for other in blamed if other is not item]
            if enforce_all(others, poll) is None:
                blamed = others
        return blamed
    # Each test would be a search, so one set of graphs is carried through them all.
    counted = {Item(item.rule, item.methods, True, 1): item for item in blamed}
    graphs = MaximalGraphs(counted)
    for item in list(counted):
        graphs.remove_constraint(item)
        if graphs.best(Budget(poll=poll), floor=len(counted) - 2)[0] is None:
            del counted[item]
        else:
            graphs.add_constraint(item)
    return list(counted.values())
