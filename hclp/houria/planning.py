"""Planning a whole set of rules at once: the entry points for an interpreter.

    >>> a_is_b = Rule(linear_methods({"a": 1, "b": -1}, 0), level=0)
    >>> b_is_2 = Rule(linear_methods({"b": 1}, -2), level=1)
    >>> values = {}
    >>> plan([a_is_b, b_is_2], Criterion.SATISFIED_COUNT).graph.execute(values)
    >>> values
    {'b': 2, 'a': 2}

A label-weight is a tuple with an entry for each level from 1 to the weakest among the rules; a greater
tuple is better. Under `SATISFIED_BEST_CASE` a graph ties with itself less its lighter rules: `plan`
adds those that fit, and the enumerations yield the smaller ties too.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count

from .budget import Budget, Poll
from .criteria import Outcome, graph_of, optimise
from .graph import SolutionGraph, Step
from .items import Choice, Item, items_of
from .linear import linear_methods
from .required import culprits
from .rules import Criterion, LabelWeight, Method, NoSolutionGraph, Rule
from .ties import tied_choices

__all__ = [
    "Criterion",
    "LabelWeight",
    "Method",
    "NoSolutionGraph",
    "Outcome",
    "Rule",
    "SolutionGraph",
    "best_accepted_graphs",
    "best_graphs",
    "linear_methods",
    "plan",
]


def plan(
    rules: Sequence[Rule], criterion: Criterion, *, effort: int | None = None, poll: Poll = None
) -> Outcome:
    """A best solution graph or, after `effort` steps of search, the best so far and a bound.

    `poll` is called often during search and may raise. Raises `NoSolutionGraph` if the required rules
    admit no graph; `effort` does not limit deciding that.
    """
    return best_choice(items_of(rules), criterion, Budget(effort, poll))[1]


def best_choice(items: list[Item], criterion: Criterion, budget: Budget) -> tuple[Choice, Outcome]:
    result = optimise(items, criterion, budget)
    if result is None:
        raise NoSolutionGraph(item.rule for item in culprits([i for i in items if i.forced], budget.poll))
    return result


def best_graphs(rules: Sequence[Rule], criterion: Criterion, *, poll: Poll = None) -> Iterator[SolutionGraph]:
    """Every best graph, each once, the one that `plan` returns first. May raise `NoSolutionGraph`."""
    items = items_of(rules)
    best, _ = best_choice(items, criterion, Budget(poll=poll))
    for choice in tied_choices(items, best, poll):
        yield graph_of(choice)


class _Region:
    """The graphs that some restricted items allow, with a best one. Better regions sort first."""

    __slots__ = ("best", "items", "label_weight", "serial")

    def __init__(self, items: list[Item], best: Choice, label_weight: LabelWeight, serial: int) -> None:
        self.items = items
        self.best = best
        self.label_weight = label_weight
        self.serial = serial

    def __lt__(self, other: _Region) -> bool:
        # Among equals the newest comes first, so that a run of vetoes is followed to its end.
        return (self.label_weight, self.serial) > (other.label_weight, other.serial)


def best_accepted_graphs(
    rules: Sequence[Rule],
    criterion: Criterion,
    check: Callable[[SolutionGraph], Collection[Step] | None],
    *,
    poll: Poll = None,
) -> Iterator[SolutionGraph]:
    """The best among the graphs, maximal or not, that `check` accepts; nothing if there is none.

    `check` returns None to accept a graph, or some of its steps that must never all occur together.
    It is not asked twice about a graph, nor about one that holds steps it has refused.
    """
    regions: list[_Region] = []
    serials = count()

    def consider(items: list[Item]) -> None:
        budget = Budget(poll=poll)
        budget.spend(1)
        result = optimise(items, criterion, budget)
        if result is not None:
            heappush(regions, _Region(items, result[0], result[1].label_weight, next(serials)))

    consider(items_of(rules))
    nogoods: list[dict[Step, None]] = []
    accepted: set[frozenset[Step]] = set()
    attained: LabelWeight | None = None
    while regions and (attained is None or regions[0].label_weight == attained):
        region = heappop(regions)
        for choice in tied_choices(region.items, region.best, poll):
            graph = graph_of(choice)
            steps = frozenset(graph.steps)
            if steps in accepted:
                continue
            nogood = next((each for each in nogoods if steps.issuperset(each)), None)
            if nogood is None:
                verdict = check(graph)
                if verdict is None:
                    accepted.add(steps)
                    attained = region.label_weight
                    yield graph
                    continue
                refused = set(verdict)
                if not refused <= steps:
                    raise ValueError("check refused steps that are not in the graph")
                nogood = {step: None for step in reversed(graph.steps) if step in refused}
                nogoods.append(nogood)
            for items in _avoiding(region.items, nogood):
                consider(items)
            break


def _avoiding(items: list[Item], nogood: Collection[Step]) -> Iterator[list[Item]]:
    """Partition the graphs that lack a step of `nogood` by the first step that they lack (Lawler)."""
    options = {item.rule: (item.methods, item.forced) for item in items}
    for rule, method in nogood:
        methods, forced = options[rule]
        others = [each for each in methods if each is not method]
        if others or not forced:
            options[rule] = (others, forced)
            yield [Item(each, *option) for each, option in options.items()]
        options[rule] = ((method,), True)
