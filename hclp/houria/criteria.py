"""The three criteria, each as one or more problems of greatest gain."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .budget import Budget
from .graph import SolutionGraph
from .items import Choice, Item, Scale, total_gain
from .rules import REQUIRED, Criterion, LabelWeight, label_weight
from .solving import solve


class Outcome:
    """A graph and its label-weight. No graph is better than `bound`; `proven` says this one reaches it."""

    __slots__ = ("bound", "graph", "label_weight", "proven")

    def __init__(self, graph: SolutionGraph, label_weight: LabelWeight, bound: LabelWeight) -> None:
        self.graph = graph
        self.label_weight = label_weight
        self.bound = bound
        self.proven = label_weight == bound

    def __repr__(self) -> str:
        return f"Outcome(label_weight={self.label_weight}, bound={self.bound}, proven={self.proven})"


def graph_of(choice: Choice) -> SolutionGraph:
    return SolutionGraph([(item.rule, method) for item, method in choice.items()])


def _weigh(items: Sequence[Item] | Choice, criterion: Criterion, levels: int) -> LabelWeight:
    return label_weight([(item.rule.level, item.rule.weight) for item in items], criterion, levels)


def optimise(items: Sequence[Item], criterion: Criterion, budget: Budget) -> tuple[Choice, Outcome] | None:
    """The best graph found for `items`; None if the forced ones admit none.

    Sets the gains of `items`. Under an unlimited budget, the best graphs are exactly those that gain as
    much as this one.
    """
    levels = max([item.rule.level for item in items], default=0)
    if criterion is Criterion.SATISFIED_BEST_CASE:
        return _BestCase(items, levels, budget).optimise()
    counting = criterion is Criterion.SATISFIED_COUNT
    scale = Scale(items, [1 if counting else item.rule.weight for item in items])
    solved = solve(items, budget)
    if solved is None:
        return None
    choice, gap = solved
    weight = _weigh(choice, criterion, levels)
    bound = scale.label_weight(total_gain(choice) + gap, levels) if gap else weight
    return choice, Outcome(graph_of(choice), weight, bound)


class _BestCase:
    """Criterion 2. Once the heaviest attainable weight of a level is known, it counts rules of that weight.

    Counting the rules of at least some weight tells whether any of them is attainable without loss at
    the stronger levels, so each level's heaviest weight is found by bisection.
    """

    def __init__(self, items: Sequence[Item], levels: int, budget: Budget) -> None:
        self._items = items
        self._levels = levels
        self._budget = budget
        self._found: list[Choice] = []
        weights: dict[int, set[Any]] = {}
        for item in items:
            if item.rule.level != REQUIRED and item.methods:
                weights.setdefault(item.rule.level, set()).add(item.rule.weight)
        self._weights = {level: sorted(weights[level], reverse=True) for level in sorted(weights)}

    def optimise(self) -> tuple[Choice, Outcome] | None:
        # Most often every level attains its heaviest weight, and one count settles them all.
        choice = self._count({level: weights[0] for level, weights in self._weights.items()})
        if not self._found:
            return None
        if choice is not None and all(
            len(weights) == 1 or _heaviest(choice, level) == weights[0]
            for level, weights in self._weights.items()
        ):
            settled = self._levels
        else:
            settled = self._settle_levels()
        best = _completed(max(self._found, key=self._weigh), self._items, self._budget)
        weight = self._weigh(best)
        potential = self._weigh([item for item in self._items if item.methods])
        return best, Outcome(graph_of(best), weight, weight[:settled] + potential[settled:])

    def _weigh(self, items: Sequence[Item] | Choice) -> LabelWeight:
        return _weigh(items, Criterion.SATISFIED_BEST_CASE, self._levels)

    def _count(self, least: dict[int, Any]) -> Choice | None:
        """The most rules of at least these weights, level by level; None unless that is proven."""
        rules = [item.rule for item in self._items]
        Scale(self._items, [int(rule.level in least and rule.weight >= least[rule.level]) for rule in rules])
        solved = solve(self._items, self._budget)
        if solved is None:
            return None
        self._found.append(solved[0])
        return None if solved[1] else solved[0]

    def _settle_levels(self) -> int:
        """The level down to which an optimum has been found. The last count leaves the gains for it."""
        least: dict[int, Any] = {}
        for level, weights in self._weights.items():
            low, high, probe = 0, len(weights), 0  # The heaviest attainable is among weights[low : high + 1].
            while True:
                least[level] = weights[probe]
                choice = self._count(least)
                if choice is None:
                    return level - 1
                reached = _heaviest(choice, level)
                if reached >= weights[probe]:
                    high = weights.index(reached)
                else:
                    low = probe + 1
                if low == len(weights) or low == high == probe:
                    break
                probe = (low + high) // 2
        return self._levels


def _heaviest(choice: Choice, level: int) -> Any:
    return max([item.rule.weight for item in choice if item.rule.level == level], default=0)


def _completed(choice: Choice, items: Sequence[Item], budget: Budget) -> Choice:
    """`choice` and, without search, more rules: under criterion 2 the lighter ones neither help nor harm."""
    if len(choice) == len(items):
        return choice
    copies = {
        Item(
            item.rule, item.methods if item.uniform or item not in choice else (choice[item],), item in choice
        ): item
        for item in items
    }
    Scale(list(copies), [copy.rule.weight for copy in copies])
    solved = solve(list(copies), Budget(0, budget.poll))
    assert solved is not None, "the forced items come from a graph"
    return {copies[copy]: method for copy, method in solved[0].items()}
