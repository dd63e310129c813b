"""Choosing the undominated utilities among all that the criteria leave, across derivations."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from hclp.engine.machine import Machine
from hclp.hierarchy.solved import Solved
from hclp.hierarchy.sources import Source
from hclp.model.options import Options
from hclp.model.problem import Region
from hclp.preferences.best_first import DynamicProblem, best_first
from hclp.preferences.magnitudes import Counts, Scale
from hclp.preferences.subproblems import Assignment, Bounds, Subproblem
from hclp.stores.trials import OutOfEffort

if TYPE_CHECKING:
    from hclp.model.flat import Point
    from hclp.preferences.by_model import CriteriaModel

# This many nodes of best-first search take about as long as importing CP-SAT.
_MOST_NODES = 500


class ByUtility:
    """`note` is told of the best solution so far, in case the search is stopped."""

    def __init__(
        self,
        machine: Machine,
        options: Options,
        note: Callable[[Solved, Callable[[], Iterator[Region]]], None],
    ) -> None:
        self._machine, self._options, self._note = machine, options, note

    def chosen(
        self, preferred: Sequence[tuple[Source, Bounds]], scale: Scale
    ) -> list[tuple[Source, Bounds, Assignment]]:
        found: dict[Counts, list[tuple[Source, Bounds, Assignment]]] = {}
        for source, bounds in preferred:
            problem = DynamicProblem(source.statements, source.domains, scale)
            for utility, subproblem, values in self._best_utilities(source, bounds, problem, list(found)):
                if utility not in found:
                    if any(scale.is_below(utility, rival) for rival in found):
                        continue
                    found = {own: kept for own, kept in found.items() if not scale.is_below(own, utility)}
                if not found:
                    regions = partial(subproblem.regions, bounds, values)
                    self._note(source.winner, regions)
                found.setdefault(utility, []).append((source._replace(subproblem=subproblem), bounds, values))
        return [each for tied in found.values() for each in tied]

    def _best_utilities(
        self, source: Source, bounds: Bounds, problem: DynamicProblem, rivals: Sequence[Counts]
    ) -> Iterator[tuple[Counts, Subproblem, Assignment]]:
        """By best-first search. If that is not asked for and takes long, CP-SAT starts again."""
        options, subproblem = self._options, source.subproblem

        def searched(most_nodes: float) -> Iterator[tuple[Counts, Subproblem, Assignment]]:
            with subproblem.narrowing(bounds, list(problem.domains)) as narrowed:
                found = best_first(self._machine, problem, narrowed, options.consistency, rivals, most_nodes)
                while True:
                    started = time.perf_counter()
                    try:
                        best = next(found, None)
                    finally:
                        self._machine.task.limits.effort.seconds += time.perf_counter() - started
                    if best is None:
                        return
                    yield best[0], subproblem, best[1]

        if options.search != "best_first" and source.domains:
            with suppress(OutOfEffort):
                return iter(list(searched(_MOST_NODES)))
            if (model := source.model()) is not None:
                return iter(self._by_model(source.winner, model, bounds, problem, rivals))
        return searched(math.inf)

    def _by_model(
        self,
        winner: Solved,
        model: CriteriaModel,
        bounds: Bounds,
        problem: DynamicProblem,
        rivals: Sequence[Counts],
    ) -> list[tuple[Counts, Subproblem, Assignment]]:
        from hclp.preferences.by_model import ModelledSubproblem
        from hclp.preferences.undominated import undominated

        found: list[tuple[Counts, Subproblem, Assignment]] = []

        def met(point: Point) -> None:
            if not found and not rivals:
                self._note(winner, partial(model.regions_at, point))

        for utility, tied in undominated(model, bounds, problem, met):
            found.append((utility, ModelledSubproblem(model, tied, lambda *_: None, has_ties=True), {}))
        return found
