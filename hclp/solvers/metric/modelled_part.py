"""A part that an outside solver takes, among those that `worst_case` solves level by level."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from hclp.model.distances import Distance
from hclp.model.flat import Flat
from hclp.model.problem import Least, Optimum, Problem, Report
from hclp.solvers.back_end import Request, Verdict
from hclp.solvers.metric.by_distance import Outcome
from hclp.solvers.metric.worst_case import Caps, Part
from hclp.solvers.outside.by_model import ByModel
from hclp.solvers.outside.optimiser import Optimiser


class ModelledPart(ByModel, Part):
    """`exactly` makes a part of what is left when the finite-domain variables have values."""

    def __init__(
        self, optimiser: Optimiser, exactly: Callable[[Problem], Part] | None, report: Report
    ) -> None:
        super().__init__(
            optimiser, None if exactly is None else lambda rest: exactly(rest).within(self._caps), report
        )
        self.ranks = set(optimiser.levels)
        self._caps: Caps = {}
        self._level: int | None = None

    def _capped(self, caps: Caps, level: int | None) -> Flat:
        flat = self._optimiser.flat.fork()
        for own, most in caps.items():
            self._optimiser.costs.cap(flat, own, most)
        self._caps, self._level, self._floor = dict(caps), level, []
        return flat

    def _least(self) -> Least:
        own = {} if self._level is None or not self._floor else {self._level: Distance(*self._floor)}
        return Least({**self._caps, **own})

    def least(self, caps: Caps, rank: int) -> Outcome | None:
        optimiser = self._optimiser
        result = optimiser.search(
            Request(self._capped(caps, rank), optimiser.levels[rank], self._point), self._hear
        )
        if result.verdict is Verdict.INFEASIBLE:
            return None
        self._take(result.points[0], is_proven=True)
        assert self._best is not None and self._best.costs is not None
        return Outcome({rank: self._best.costs[rank]}, None, frozenset())

    def within(self, caps: Caps) -> Optimum | None:
        self._flat, self._objectives = self._capped(caps, None), self._optimiser.ranks
        self._verdict = Verdict.UNFINISHED if self._objectives else Verdict.PROVEN
        return self.optimum()

    def so_far(self, caps: Caps, stopped: str) -> Optimum:
        optimum = self.stopped(stopped)
        return replace(optimum, least=Least({**optimum.least.costs, **caps}))
