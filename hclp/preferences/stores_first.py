"""Parts with large catalogues, on which the stores are mostly quicker than CP-SAT, and so go first."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress

from hclp.engine.terms import (
    Var,
    is_compound,
)
from hclp.model.problem import Region
from hclp.model.space import Space
from hclp.preferences.subproblems import (
    Assignment,
    Bounds,
    Least,
    Narrowing,
    Subproblem,
)
from hclp.preferences.subsearch import Subsearch
from hclp.stores.finite import normal_forms
from hclp.stores.trials import OutOfEffort


def table_rows(space: Space) -> int:
    """The rows of a part's catalogues."""
    tables = (normal_forms.table(*c[1:]) for c, _ in space.finite if is_compound(c, "tuples_in", 2))
    columns = {c[1]: len(normal_forms.scalars(c[2])) for c, _ in space.finite if is_compound(c, "element", 3)}
    return sum(len(table.tuples) * len(table.rows) for table in tables) + sum(columns.values())


class StoresFirst:
    """The subsearch, until a subproblem takes it too many `choices`; from then on the `other` solver."""

    def __init__(self, subsearch: Subsearch, choices: int, other: Callable[[], Subproblem | None]) -> None:
        self._subsearch, self._choices, self._other = subsearch, choices, other
        self._settled: Subproblem | None = None

    def least(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        if self._settled is None:
            with suppress(OutOfEffort):
                return self._subsearch.least(objectives, bounds, self._choices)
            self._settled = self._other() or self._subsearch
        return self._settled.least(objectives, bounds)

    def regions(self, bounds: Bounds, values: Assignment) -> Iterator[Region]:
        return (self._settled or self._subsearch).regions(bounds, values)

    def narrowing(self, bounds: Bounds, variables: Sequence[Var]) -> AbstractContextManager[Narrowing]:
        return (self._settled or self._subsearch).narrowing(bounds, variables)
