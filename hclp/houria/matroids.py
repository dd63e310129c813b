"""Kernels whose enforceable sets form a matroid, or are bounded by one: there greedy choice is exact."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from .budget import Poll
from .folding import peel
from .items import Choice, Item, live_scopes
from .parts import DisjointSets


def best_forest(items: Sequence[Item]) -> Choice | None:
    """The optimum if every item is unary or two-way binary, else None.

    Such items are edges, the unary ones leading to a common ground, and a set of them can be enforced
    exactly when it is a forest. So this is Kruskal's algorithm.
    """
    vertex: dict[Hashable, int] = {}
    edges = []
    for item, scope in zip(items, live_scopes(items), strict=True):
        if not item.uniform or len(scope) > 2:
            return None
        if len({method.outputs for method in item.methods if len(method.outputs) == 1}) != len(scope):
            return None
        ends = [vertex.setdefault(variable, len(vertex) + 1) for variable in scope]
        edges.append((item, ends[0], ends[1] if len(ends) == 2 else 0))
    edges.sort(key=lambda edge: -edge[0].gain)
    sets = DisjointSets(len(vertex) + 1)
    return peel([item for item, first, second in edges if sets.union(first, second)])[0]


def best_matching(items: Sequence[Item], poll: Poll) -> list[Item]:
    """The items of greatest total gain that can each be given a variable of their own to write.

    Cycles and second outputs are ignored, so no graph gains more. This is the bound by the variables
    left to determine, applied to every subset at once (a transversal matroid).
    """
    owner: dict[Hashable, Item] = {}
    targets = {item: [method.outputs[0] for method in item.methods] for item in items}
    # Variables that a failed search has seen can never be freed, so no later search looks at them.
    saturated: set[Hashable] = set()
    held: dict[Item, Hashable] = {}
    for item in sorted(items, key=lambda each: -each.gain):
        if poll is not None:
            poll()
        wanted_by: dict[Hashable, Item] = {}
        frontier = [item]
        for claimant in frontier:
            free = [variable for variable in targets[claimant] if variable not in owner]
            if free:
                variable = free[0]
                while claimant is not item:
                    owner[variable] = claimant
                    held[claimant], variable = variable, held[claimant]
                    claimant = wanted_by[variable]
                owner[variable], held[item] = item, variable
                break
            for variable in targets[claimant]:
                if variable not in wanted_by and variable not in saturated:
                    wanted_by[variable] = claimant
                    frontier.append(owner[variable])
        else:
            saturated.update(wanted_by)
    return list(held)
