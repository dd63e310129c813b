"""What the planner is given: methods, the rules that own them, and a criterion."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from enum import Enum
from typing import Any

REQUIRED = 0

# One entry a soft level, strongest first, so that tuple order is the order of graphs. An entry is a
# count, a pair (heaviest weight, how many of it) or a sum of weights, according to the criterion.
LabelWeight = tuple[Any, ...]


class Method:
    """One way to satisfy a constraint: `function(*input values)` returns a tuple of output values."""

    __slots__ = ("function", "inputs", "outputs", "variables")

    def __init__(
        self,
        inputs: tuple[Hashable, ...],
        outputs: tuple[Hashable, ...],
        function: Callable[..., tuple[Any, ...]],
    ) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.function = function
        # Each variable once. Empty for a method that reads its own output or writes one twice: that is
        # a cycle or a conflict by itself, and no graph holds it.
        variables = dict.fromkeys(inputs)
        expected = len(variables) + len(outputs)
        for variable in outputs:
            variables[variable] = None
        self.variables = tuple(variables) if len(variables) == expected else ()

    def __repr__(self) -> str:
        return f"Method({self.inputs!r} -> {self.outputs!r})"


def check_label(level: int, weight: Any) -> None:
    if level < 0:
        raise ValueError(f"a level is 0 (required) or more, not {level!r}")
    if not weight > 0:
        raise ValueError(f"a weight is positive, not {weight!r}")


class Rule:
    """A constraint as the planner sees it. Level 0 is required and 1 is the strongest soft level."""

    __slots__ = ("level", "methods", "weight")

    def __init__(self, methods: tuple[Method, ...], level: int, weight: Any = 1) -> None:
        check_label(level, weight)
        self.methods = methods
        self.level = level
        self.weight = weight

    def __repr__(self) -> str:
        return f"Rule({self.methods!r}, level={self.level}, weight={self.weight})"


class Criterion(Enum):
    """What makes a graph better at one level: the paper's criteria 1, 2 and 3."""

    SATISFIED_COUNT = 1
    SATISFIED_BEST_CASE = 2
    SATISFIED_WEIGHT = 3


class NoSolutionGraph(Exception):
    """The required rules in `rules` cannot all be enforced without a conflict or a cycle."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = tuple(rules)
        super().__init__(self.rules)

    @property
    def constraints(self) -> tuple[Any, ...]:
        """The same, in a `Planner`'s words."""
        return self.rules

    def __str__(self) -> str:
        return f"no solution graph enforces all of these required constraints: {list(self.rules)}"


def label_weight(labels: Iterable[tuple[int, Any]], criterion: Criterion, levels: int) -> LabelWeight:
    """Combine (level, weight) pairs with the paper's operator ⊕."""
    best_case = criterion is Criterion.SATISFIED_BEST_CASE
    counting = criterion is Criterion.SATISFIED_COUNT
    totals: list[Any] = [(0, 0) if best_case else 0] * (levels + 1)
    for level, weight in labels:
        if not best_case:
            totals[level] += 1 if counting else weight
        elif weight > totals[level][0]:
            totals[level] = (weight, 1)
        elif weight == totals[level][0]:
            totals[level] = (weight, totals[level][1] + 1)
    return tuple(totals[1:])
