"""Splitting a network into parts that can be planned one by one."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from .items import Item


class DisjointSets:
    """Union-find over 0..size-1."""

    __slots__ = ("_parent",)

    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def find(self, member: int) -> int:
        parent = self._parent
        while parent[member] != member:
            parent[member] = parent[parent[member]]
            member = parent[member]
        return member

    def union(self, first: int, second: int) -> bool:
        """Join two sets; false if they were one already."""
        first, second = self.find(first), self.find(second)
        self._parent[max(first, second)] = min(first, second)
        return first != second


def split(items: Sequence[Item]) -> list[list[Item]]:
    """Partition `items` so that no conflict and no cycle can involve two parts.

    Items that can write the same variable form a group. Merely reading a variable ties two groups only
    if each depends on the other, so a scale factor that a thousand points read does not join them.
    """
    sets = DisjointSets(len(items))
    writer: dict[Hashable, int] = {}
    for index, item in enumerate(items):
        for method in item.methods:
            for variable in method.outputs:
                first = writer.setdefault(variable, index)
                if first != index:
                    sets.union(first, index)
    group = [sets.find(index) for index in range(len(items))]
    if not any(group):
        return [list(items)]
    reads: dict[int, list[int]] = {each: [] for each in group}
    for index, item in enumerate(items):
        for variable in item.scope:
            source = group[writer.get(variable, index)]
            if source != group[index]:
                reads[group[index]].append(source)
    component = _strong_components(reads)
    parts: dict[int, list[Item]] = {}
    for index, item in enumerate(items):
        parts.setdefault(component[group[index]], []).append(item)
    return list(parts.values())


def _strong_components(successors: dict[int, list[int]]) -> dict[int, int]:
    """Kosaraju's algorithm: a representative of each node's strongly connected component."""
    finished = []
    predecessors: dict[int, list[int]] = {node: [] for node in successors}
    seen = set()
    for root in successors:
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(successors[root]))]
        while stack:
            node, rest = stack[-1]
            for successor in rest:
                predecessors[successor].append(node)
                if successor not in seen:
                    seen.add(successor)
                    stack.append((successor, iter(successors[successor])))
                    break
            else:
                finished.append(stack.pop()[0])
    component: dict[int, int] = {}
    for root in reversed(finished):
        frontier = [root]
        for node in frontier:
            if node not in component:
                component[node] = root
                frontier.extend(predecessors[node])
    return component
