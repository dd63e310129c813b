"""The layer of each node of a diagram, such that every method's arrows point forward.

Nodes are numbered with the variables first. Variables and constraints take alternate layers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from graphlib import TopologicalSorter
from statistics import median_low

from hclp.pictures.diagram import Diagram, State


def ranked_components(diagram: Diagram) -> Iterator[dict[int, int]]:
    """The layers, counted from 0, of the nodes of each connected component."""
    first = len(diagram.variables)
    nodes = range(first + len(diagram.constraints))
    before: list[list[int]] = [[] for _ in nodes]
    after: list[list[int]] = [[] for _ in nodes]
    neighbours: list[list[int]] = [[] for _ in nodes]
    for node, constraint in enumerate(diagram.constraints, first):
        for variable in constraint.variables:
            neighbours[node].append(variable)
            neighbours[variable].append(node)
            if constraint.state is State.ENFORCED:
                source, target = (node, variable) if variable in constraint.outputs else (variable, node)
                after[source].append(target)
                before[target].append(source)
    depths = _depths(before, after, first)
    seen: set[int] = set()
    # Starting from what has arrows lets the other constraints settle beside their variables.
    for start in sorted(nodes, key=lambda node: not after[node]):
        if start in seen:
            continue
        ranks: dict[int, int] = {}
        crowding: Counter[int] = Counter()
        queue = [start]
        for node in queue:
            if node in ranks:
                continue
            placed = [ranks[other] for other in neighbours[node] if other in ranks]
            middle = median_low(placed or [0])
            rank = min(
                (middle + 1, middle - 1), key=lambda own: (sum(abs(own - r) for r in placed), crowding[own])
            )
            for member in _joined_by_arrows(node, before, after):
                ranks[member] = rank + depths[member] - depths[node]
                crowding[ranks[member]] += 1
                queue += neighbours[member]
        seen.update(ranks)
        least = min(ranks.values())
        yield {node: rank - least for node, rank in ranks.items()}


def _depths(before: list[list[int]], after: list[list[int]], first_constraint: int) -> list[int]:
    """The longest path to each node; then a node moves up to its successors if that shortens more arrows."""
    order = list(TopologicalSorter(dict(enumerate(before))).static_order())
    depths = [0] * len(before)
    for node in order:
        depths[node] = max((depths[other] + 1 for other in before[node]), default=node < first_constraint)
    for node in reversed(order):
        if after[node] and len(before[node]) <= len(after[node]):
            depths[node] = min(depths[other] for other in after[node]) - 1
    return depths


def _joined_by_arrows(start: int, before: list[list[int]], after: list[list[int]]) -> list[int]:
    members, seen = [start], {start}
    for node in members:
        fresh = [other for other in (*before[node], *after[node]) if other not in seen]
        seen.update(fresh)
        members += fresh
    return members
