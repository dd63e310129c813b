"""Running methods. Whatever they raise, every variable is left with the value that it had."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from operator import is_, length_hint
from typing import Any

from .constraints import Constraint, Method, Variable
from .live_graph import downstream
from .recipes import Recipe

# A long run has this many methods in a row. With a tuple for each method, extracting a large plan would set
# off a garbage collection of the whole network.
_ROW_WIDTH = 8
_LONG_RUN = 200


def propagate(unsatisfied: Sequence[Constraint]) -> list[tuple[Variable, Any]]:
    """Run the methods of `unsatisfied` and all that depend on them, once. Returns the old values."""
    old_values: list[tuple[Variable, Any]] = []
    try:
        for method in _methods_from(unsatisfied):
            recipe = method._how()
            if recipe is not None:
                results = recipe.function(
                    *method._constants, *[variable._value for variable in method.inputs]
                )
                for variable, value in zip(method.outputs, results, strict=True):
                    old_values.append((variable, variable._value))
                    variable._value = value
    except BaseException:
        restore(old_values)
        raise
    return old_values


def restore(old_values: Iterable[tuple[Variable, Any]]) -> None:
    for variable, value in old_values:
        variable._value = value


def _methods_from(roots: Iterable[Constraint]) -> list[Method]:
    order = downstream(roots)
    assert order is not None, "a solution graph has no cycle"
    return [constraint._method for constraint in order if constraint._method is not None]


def _dealt(items: list[Any], piles: int) -> list[list[Any]]:
    return [items[n::piles] for n in range(piles)]


class _Run:
    """Consecutive methods with the same recipe, as the rows of one loop, `width` to a row."""

    __slots__ = ("constants", "inputs", "loop", "outputs", "rows")

    def __init__(self, recipe: Recipe, methods: list[Method], width: int) -> None:
        constants = len(methods[0]._constants)
        arguments: list[Any] = []
        written: list[Variable] = []
        for method in methods:
            arguments += method._constants
            arguments += method.inputs
            written += method.outputs
        columns = _dealt(arguments, len(arguments) // len(methods))
        # An input of every method is written by none of them, so it can be read once.
        shared = tuple([all(map(is_, column, repeat(column[0]))) for column in columns])
        self.loop: Callable[..., None] = recipe.loop(constants, shared, width)
        self.constants = [columns[n][0] for n in range(constants) if shared[n]]
        self.inputs: list[Variable] = [columns[n][0] for n in range(constants, len(columns)) if shared[n]]
        outputs = _dealt(written, len(methods[0].outputs))
        self.outputs = len(outputs) * width
        varying = [column for column, same in zip(columns, shared, strict=True) if not same]
        parts = [part for column in (*outputs, *varying) for part in _dealt(column, width)]
        self.rows = list(zip(*parts, strict=True))

    def undo(self, rows: int) -> None:
        for row in self.rows[:rows]:
            for variable in row[: self.outputs]:
                variable._value = variable._saved


class Plan:
    """The methods downstream of some edit constraints, arranged to be run many times."""

    __slots__ = ("_runs",)

    def __init__(self, edits: Iterable[Constraint]) -> None:
        # Methods at the same depth are independent, so like ones can be brought together.
        depth: dict[Variable, int] = {}
        runs: list[tuple[Recipe, list[Method]]] = []
        present_depth = 0
        present_runs: dict[Recipe, list[Method]] = {}  # Those that a method at this depth may join.
        for method in _methods_from(edits):
            recipe = method._how()
            if recipe is None:
                continue
            deepest = 0
            for variable in method.variables:
                if variable in depth and depth[variable] > deepest:
                    deepest = depth[variable]
            if deepest > present_depth:
                present_depth = deepest
                if len(present_runs) > 1:
                    present_runs = dict(runs[-1:])
            for variable in method.outputs:
                depth[variable] = present_depth + 1
            if recipe not in present_runs:
                present_runs[recipe] = []
                runs.append((recipe, present_runs[recipe]))
            present_runs[recipe].append(method)
        self._runs: list[_Run] = []
        for recipe, methods in runs:
            in_wide_rows = len(methods) - len(methods) % _ROW_WIDTH if len(methods) >= _LONG_RUN else 0
            if in_wide_rows:
                self._runs.append(_Run(recipe, methods[:in_wide_rows], _ROW_WIDTH))
            if in_wide_rows < len(methods):
                self._runs.append(_Run(recipe, methods[in_wide_rows:], 1))

    def execute(self) -> None:
        started = []
        try:
            for run in self._runs:
                rows = iter(run.rows)
                started.append((run, rows))
                run.loop(rows, *run.constants, *[variable._value for variable in run.inputs])
        except BaseException:
            for run, rows in started:
                run.undo(len(run.rows) - length_hint(rows))
            raise
