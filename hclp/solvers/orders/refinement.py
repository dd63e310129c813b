"""The lexicographically best of some regions, whatever their constraints. Faster ways are in `finite`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, is_ground, new_var
from hclp.model.distances import Distance, unreached
from hclp.model.problem import Optimum, Problem, Region, no_best
from hclp.model.rankings import LAST, UNBOUNDED, Order, Ranking
from hclp.solvers.store_search.cases import instance_in, is_value, where
from hclp.solvers.store_search.inquiries import least_value
from hclp.stores.expressions import check_operands
from hclp.stores.rationals import number
from hclp.stores.snapshots import Snapshot


class _Ranked(NamedTuple):
    """The valuations with a rank. There are none if it is only approached."""

    rank: Distance
    valuations: list[Snapshot]


def refined(machine: Machine, problem: Problem, optimum: Optimum) -> Optimum:
    """Keep of an optimum's regions only what is best by the problem's rankings."""
    if optimum.doubt is not None:
        return replace(optimum, key=[UNBOUNDED] * len(problem.rankings))
    best: list[Distance] | None = None
    kept: list[Region] = []
    stopped = optimum.stopped
    try:
        for region in optimum.regions:
            key, valuations = _Refinement(machine, problem, region).best()
            if best is None or key < best:
                best, kept = key, []
            if key == best:
                kept += (region._replace(valuations=each) for each in valuations)
            if kept:
                machine.task.limits.stop_now()
    except Stopped as stop:
        if not kept:
            raise
        stopped = stop.reason
    return replace(
        optimum, regions=kept, key=best, doubt=None if kept else no_best(), stopped=stopped, sample=None
    )


class _Refinement:
    """A state's term holds the wanted values, and then the subjects of each ranking."""

    def __init__(self, machine: Machine, problem: Problem, region: Region) -> None:
        self._machine = machine
        self._rankings = problem.rankings
        self._place: Place | None = None
        # The region is an instance of the problem's term, in which the subjects' variables all occur.
        wanted = problem.required.term
        pattern = ("", wanted, *(ranking.subjects for ranking in problem.rankings))
        self._start = region.valuations._replace(term=instance_in(machine, region, wanted, pattern))

    def best(self) -> tuple[list[Distance], list[Snapshot]]:
        key, states = [], [self._start]
        for position, ranking in enumerate(self._rankings):
            self._place = ranking.place
            try:
                found = [
                    ranked
                    for state in states
                    for ranked in self._ranked(ranking, state, state.term[position + 2])
                ]
            except PrologError as error:
                raise PrologError(error.term, error.place or ranking.place) from None
            key.append(min((ranked.rank for ranked in found), default=LAST))
            states = [state for ranked in found if ranked.rank == key[-1] for state in ranked.valuations]
        return key, [state._replace(term=state.term[1]) for state in states]

    def _ranked(self, ranking: Ranking, state: Snapshot, subjects: Term) -> Iterator[_Ranked]:
        """The best of a state under each row of the ranking, and under none."""
        if is_ground(subjects):
            yield _Ranked(ranking.rank(subjects), [state])
            return
        parents = subjects[2:]
        for values, order in ranking.rows:
            given = [is_value(parent, value) for parent, value in zip(parents, values, strict=True)]
            yield from self._by_order(order, state, subjects[1], given)
        if parents:
            unlisted = [("\\=", ("", *parents), ("", *values)) for values, _ in ranking.rows]
            if found := self._where(state, unlisted):
                yield _Ranked(LAST, found)

    def _by_order(self, order: Order, state: Snapshot, subject: Term, given: list[Term]) -> Iterator[_Ranked]:
        if order.sign:
            yield from self._least(state, ("*", order.sign, subject), given)
            return
        for rank, group in enumerate(order.groups):
            if found := [
                each for value in group for each in self._where(state, [*given, is_value(subject, value)])
            ]:
                yield _Ranked(Distance(rank), found)
                return
        if found := self._where(state, given):
            yield _Ranked(LAST, found)

    def _least(self, state: Snapshot, expression: Term, given: list[Term]) -> Iterator[_Ranked]:
        value = new_var()
        check_operands(("=:=", value, expression))
        for case in self._where(
            state._replace(term=("", state.term, value)), [*given, ("=:=", value, expression)]
        ):
            least = least_value(self._machine, case, case.term[2])
            if least is None:
                yield _Ranked(UNBOUNDED, [])
            else:
                found = self._where(case._replace(term=case.term[1]), [("=:=", case.term[2], number(least))])
                yield _Ranked(Distance(least) if found else unreached(least), found)

    def _where(self, state: Snapshot, constraints: Sequence[Term]) -> list[Snapshot]:
        return where(self._machine, state, constraints, self._place)
