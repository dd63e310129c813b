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

    Sets the gains of `items`. If the budget was not spent, the best graphs are exactly those that gain
    as much as this one.
    """
    levels = max([item.rule.level for item in items], default=0)
    if criterion is Criterion.SATISFIED_BEST_CASE:
        return _optimise_best_case(items, levels, budget)
    counting = criterion is Criterion.SATISFIED_COUNT
    scale = Scale(items, [1 if counting else item.rule.weight for item in items])
    solved = solve(items, budget)
    if solved is None:
        return None
    choice, gap = solved
    weight = _weigh(choice, criterion, levels)
    bound = scale.label_weight(total_gain(choice) + gap, levels) if gap else weight
    return choice, Outcome(graph_of(choice), weight, bound)


def _optimise_best_case(items: Sequence[Item], levels: int, budget: Budget) -> tuple[Choice, Outcome] | None:
    """Criterion 2. Once the heaviest attainable weight of a level is known, it counts rules of that weight.

    Counting the rules of at least some weight tells whether any of them is attainable without loss at
    the stronger levels, so each level's heaviest weight is found by bisection.
    """
    criterion = Criterion.SATISFIED_BEST_CASE
    weights: dict[int, set[Any]] = {}
    for item in items:
        if item.rule.level != REQUIRED and item.methods:
            weights.setdefault(item.rule.level, set()).add(item.rule.weight)
    least: dict[int, Any] = {}  # The lightest weight that counts at each level so far.
    found: list[Choice] = []
    solutions: dict[tuple[Any, ...], tuple[Choice, int] | None] = {}

    def count() -> tuple[Choice, int] | None:
        rules = [item.rule for item in items]
        Scale(items, [int(rule.level in least and rule.weight >= least[rule.level]) for rule in rules])
        key = tuple(least.items())
        if key not in solutions:
            solutions[key] = solved = solve(items, budget)
            if solved is not None:
                found.append(solved[0])
        return solutions[key]

    settled = 0  # Levels up to this one have their proven optimum in `best`.
    best: Choice | None = None
    for level in sorted(weights):
        candidates = sorted(weights[level], reverse=True)
        low, high, probe = 0, len(candidates), 0
        while low < high:
            least[level] = candidates[probe]
            if (solved := count()) is None:
                return None
            if solved[1]:
                break
            reached = max([item.rule.weight for item in solved[0] if item.rule.level == level], default=0)
            low, high = (low, candidates.index(reached)) if reached >= least[level] else (probe + 1, high)
            probe = (low + high) // 2
        if low < high:
            break
        least[level] = candidates[min(low, len(candidates) - 1)]
        if (solved := count()) is None or solved[1]:
            break
        best, settled = solved[0], level
    else:
        if (solved := count()) is None:
            return None
        best, settled = solved[0], levels

    choice = _completed(max(found, key=lambda each: _weigh(each, criterion, levels)), items, budget)
    potential = _weigh([item for item in items if item.methods], criterion, levels)
    bound = _weigh(best or {}, criterion, levels)[:settled] + potential[settled:]
    return choice, Outcome(graph_of(choice), _weigh(choice, criterion, levels), bound)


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
