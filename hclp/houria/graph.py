"""Solution graphs, and the consistency of a method with one (the paper's definition 4)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .rules import Method, Rule

Step = tuple[Rule, Method]

# A set of methods, as the method that writes each determined variable. The keys are the paper's
# Cons and Int together; Ant is whatever else the methods read.
Writers = Mapping[Hashable, Method]


def conflict_consistent(writers: Writers, method: Method) -> bool:
    """No output of `method` is determined already."""
    return not any(variable in writers for variable in method.outputs)


def closing_path(writers: Writers, method: Method) -> list[Method]:
    """The methods on a shortest path from an output of `method` back to one of its inputs, if any."""
    outputs = set(method.outputs)
    reached_from = {method: method}
    frontier = [method]
    for reader in frontier:
        for variable in reader.inputs:
            if variable in outputs:
                path = []
                while reader is not method:
                    path.append(reader)
                    reader = reached_from[reader]
                return path
            writer = writers.get(variable)
            if writer is not None and writer not in reached_from:
                reached_from[writer] = reader
                frontier.append(writer)
    return []


def cycle_consistent(writers: Writers, method: Method) -> bool:
    """No input of `method` depends on one of its outputs."""
    return not closing_path(writers, method)


def consistent(writers: Writers, method: Method) -> bool:
    return conflict_consistent(writers, method) and cycle_consistent(writers, method)


class SolutionGraph:
    """Enforced rules with one method each, without conflict or cycle."""

    __slots__ = ("_ordered", "_steps")

    def __init__(self, steps: Iterable[Step]) -> None:
        self._steps = tuple(steps)
        self._ordered = len(self._steps) < 2

    @property
    def steps(self) -> tuple[Step, ...]:
        """The (rule, method) pairs, each after those that compute its inputs."""
        if not self._ordered:
            self._steps = _in_dependency_order(self._steps)
            self._ordered = True
        return self._steps

    def execute(self, values: dict[Any, Any]) -> None:
        """Run each method whose inputs all have values, and store its outputs in `values`."""
        for _, method in self.steps:
            try:
                arguments = [values[variable] for variable in method.inputs]
            except KeyError:
                continue
            values.update(zip(method.outputs, method.function(*arguments), strict=True))

    def __repr__(self) -> str:
        return f"SolutionGraph({[method for _, method in self.steps]})"


def _in_dependency_order(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    writer = {variable: index for index, (_, method) in enumerate(steps) for variable in method.outputs}
    readers: list[list[int]] = [[] for _ in steps]
    waiting = [0] * len(steps)
    ready = []
    for index, (_, method) in enumerate(steps):
        for variable in method.inputs:
            if variable in writer:
                readers[writer[variable]].append(index)
                waiting[index] += 1
        if not waiting[index]:
            ready.append(index)
    for index in ready:
        for reader in readers[index]:
            waiting[reader] -= 1
            if not waiting[reader]:
                ready.append(reader)
    assert len(ready) == len(steps), "a solution graph has no cycle"
    return tuple([steps[index] for index in ready])
