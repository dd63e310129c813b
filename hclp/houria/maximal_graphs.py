"""The paper's algorithm (sections 3.3.2 and 3.3.3): the set S of maximal solution graphs.

It assumes nothing about methods, so it is the general case. S is divided into subsets of equal
label-weight, each with a queue of constraints that it has yet to see, and only the subset with the
highest potential label-weight is ever worked on. Label-weights are gains (see `items`).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from heapq import heappop, heappush

from .budget import Budget
from .graph import closing_path
from .items import Choice, Item
from .rules import Method

# The numbers of its methods, in `MaximalGraphs._methods`.
_Graph = frozenset[int]


class _Antichain:
    """Graphs that have seen the same constraints, indexed to tell whether one contains a new graph."""

    __slots__ = ("_holders", "_size")

    def __init__(self) -> None:
        self._holders: dict[int, int] = {}  # For each method, a bit for each graph that has it.
        self._size = 0

    def admit(self, graph: _Graph) -> bool:
        """Record `graph` unless a graph recorded before contains it."""
        holders = self._holders
        containing = (1 << self._size) - 1
        for method in graph:
            containing &= holders.get(method, 0)
        if containing:
            return False
        bit = 1 << self._size
        self._size += 1
        for method in graph:
            holders[method] = holders.get(method, 0) | bit
        return True


class MaximalGraphs:
    """The set S, under additions and removals.

    All queues are tails of one list of constraints, so a subset is named by how many constraints it
    has seen and by its current label-weight. Invariant: for any solution graph, some graph in S
    contains all its methods among the constraints that this graph has seen.
    """

    def __init__(self, constraints: Iterable[Item] = ()) -> None:
        self.constraints: list[Item] = []
        self._methods: list[tuple[Item, Method]] = []
        self._numbers: dict[Item, range] = {}
        self._gain_before = [0]  # Of the first k constraints together.
        self._subsets: dict[tuple[int, int], list[_Graph]] = {}
        self._order: list[tuple[int, int, int]] = []
        self._generated: dict[int, _Antichain] = {}
        self._keep_if_maximal(frozenset(), 0)
        for constraint in constraints:
            self.add_constraint(constraint)

    def add_constraint(self, constraint: Item) -> None:
        """Put `constraint` in every queue. All potentials rise alike, so the order of subsets stands."""
        first = len(self._methods)
        self._methods += [(constraint, method) for method in constraint.methods]
        self._numbers[constraint] = range(first, len(self._methods))
        self.constraints.append(constraint)
        self._gain_before.append(self._gain_before[-1] + constraint.gain)

    def remove_constraint(self, constraint: Item) -> None:
        """Take `constraint` out of the queues that hold it, and its methods out of all other graphs."""
        position = self.constraints.index(constraint)
        del self.constraints[position]
        self._gain_before[position + 1 :] = [
            gain - constraint.gain for gain in self._gain_before[position + 2 :]
        ]
        numbers = self._numbers.pop(constraint)
        graphs = [
            (graph.difference(numbers), seen - (seen > position))
            for (seen, _), subset in self._subsets.items()
            for graph in subset
        ]
        self._subsets, self._order, self._generated = {}, [], {}
        # Larger graphs first, so that those which the removal left inside another are dropped.
        for graph, seen in sorted(graphs, key=lambda entry: -len(entry[0])):
            self._keep_if_maximal(graph, seen)

    def potential_label_weight(self, seen: int, current_label_weight: int) -> int:
        """What a subset would weigh if its whole queue could be added."""
        return current_label_weight + self._gain_before[-1] - self._gain_before[seen]

    def best(self, budget: Budget, floor: int = -1) -> tuple[Choice | None, int]:
        """A best graph and its label-weight.

        If the budget runs out, or no graph can weigh more than `floor`: None and an upper bound.
        """
        while True:
            _, negated, seen = self._order[0]
            subset = self._subsets[seen, -negated]
            potential = self.potential_label_weight(seen, -negated)
            if potential <= floor:
                return None, potential
            if seen == len(self.constraints):
                return dict([self._methods[number] for number in sorted(subset[0])]), potential
            grown = self._with_constraint(subset[-1], self.constraints[seen], budget)
            if budget.spent:
                return None, potential
            subset.pop()
            if not subset:
                del self._subsets[seen, -negated]
                heappop(self._order)
            for graph in sorted(grown, key=len, reverse=True):
                self._keep_if_maximal(graph, seen + 1)

    def _with_constraint(self, graph: _Graph, constraint: Item, budget: Budget) -> list[_Graph]:
        """`graph`, and each method of `constraint` joined to the parts of it that are consistent with it."""
        grown = [graph]
        for number in self._numbers[constraint]:
            for part in self._consistent_parts(graph, self._methods[number][1], budget):
                grown.append(part | {number})
        return grown

    def _consistent_parts(self, graph: _Graph, method: Method, budget: Budget) -> Iterator[_Graph]:
        """The paper's extraction of S': drop what conflicts, then cut each cycle in every way."""
        outputs = set(method.outputs)
        start = frozenset([n for n in graph if outputs.isdisjoint(self._methods[n][1].outputs)])
        pending: list[tuple[_Graph, _Graph]] = [(start, frozenset())]
        while pending and budget.spend(1 + len(graph) // 8):
            part, kept = pending.pop()
            number_of = {self._methods[number][1]: number for number in part}
            writers: dict[Hashable, Method] = {v: each for each in number_of for v in each.outputs}
            path = closing_path(writers, method)
            if not path:
                yield part
            for each in path:
                number = number_of[each]
                if number not in kept:
                    pending.append((part - {number}, kept))
                    kept = kept | {number}

    def _keep_if_maximal(self, graph: _Graph, seen: int) -> None:
        if seen not in self._generated:
            self._generated[seen] = _Antichain()
        if not self._generated[seen].admit(graph):
            return
        current = sum([self._methods[number][0].gain for number in graph])
        if (seen, current) not in self._subsets:
            self._subsets[seen, current] = []
            # Least weight lost is highest potential. The tie heuristic: then highest current weight.
            heappush(self._order, (self._gain_before[seen] - current, -current, seen))
        self._subsets[seen, current].append(graph)
