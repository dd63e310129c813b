"""Answers: one best region of each part, put together and projected on the query's variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_ground
from hclp.hierarchy.hierarchy import Notes
from hclp.hierarchy.solved import Solved
from hclp.model.distances import NONE
from hclp.model.options import Options
from hclp.model.problem import Region, Wish
from hclp.stores.combinations import conjuncts
from hclp.stores.posting import Unequal, holds, is_primitive
from hclp.stores.snapshots import Snapshot, instantiator

# Constraints in a hierarchy.
_SMALL = 20
_SECONDS_TO_PROJECT = 0.5
_PLAINLY = Options()


class Solution(NamedTuple):
    """`is_last` is set when it is known without further search that the hierarchy has no more."""

    valuations: Snapshot
    notes: tuple[Notes, ...]
    is_last: bool


class _Regions:
    """A part's regions, each found when it is first asked for."""

    def __init__(self, regions: Iterable[Region], only_first: bool) -> None:
        self.found: list[Region] = list(regions) if isinstance(regions, Sequence) else []
        self._rest = None if isinstance(regions, Sequence) else iter(regions)
        self._only_first = only_first

    def has(self, position: int) -> bool:
        if position == len(self.found) and self._rest is not None:
            region = next(self._rest, None)
            self.found += () if region is None else (region,)
            if region is None or self._only_first:
                self._rest = None
        return position < len(self.found)

    def ends_at(self, position: int) -> bool:
        return self._rest is None and position == len(self.found) - 1


def answers_of(machine: Machine, solved: Solved, options: Options = _PLAINLY) -> Iterator[Solution]:
    """Every combination of the parts' regions. The ties of a part that is not visible are one answer."""
    if solved.doubt is not None:
        raise solved.doubt
    regions = [_Regions(part.optimum.regions, only_first=not part.part.visible) for part in solved.parts]
    positions = [0] * len(regions)
    more = all(own.has(0) for own in regions)
    while more:
        chosen = [own.found[position] for own, position in zip(regions, positions, strict=True)]
        yield _answer(
            machine,
            solved,
            _as_asked(machine, chosen, options),
            all(map(_Regions.ends_at, regions, positions)),
        )
        machine.check_limits()
        more = False
        for part in reversed(range(len(regions))):
            more = regions[part].has(positions[part] + 1)
            positions[part] = positions[part] + 1 if more else 0
            if more:
                break


def _as_asked(machine: Machine, regions: list[Region], options: Options) -> list[Region]:
    if options.point != "true":
        return regions
    from hclp.hierarchy.points import point_of

    return [point_of(machine, region) for region in regions]


def hurried_answer(machine: Machine, solved: Solved, options: Options = _PLAINLY) -> Solution | None:
    """One answer, with no search and whatever the time. None if a part has nothing to show."""
    regions = [next(iter(part.optimum.sample or part.optimum.regions), None) for part in solved.parts]
    if None in regions:
        return None
    # A solver may be trying values on the hierarchy's variables.
    tried = [(variable, variable.ref) for part in solved.parts for variable in part.part.wanted]
    try:
        for variable, _ in tried:
            variable.ref = None
        with machine.task.limits.suspended():
            whole = _unprojected(
                machine, solved, _as_asked(machine, list(filter(None, regions)), options), True
            )
    finally:
        for variable, value in tried:
            variable.ref = value
    with suppress(Stopped), machine.task.limits.briefly(_SECONDS_TO_PROJECT):
        return whole._replace(valuations=whole.valuations.projected(machine.check_limits))
    return whole


def are_small(winners: Sequence[Solved]) -> bool:
    """Whether finding a further answer runs none of the program, and is likely to take next to no time."""
    hierarchies = [winner.initialized.hierarchy for winner in winners[: _SMALL**2 + 1]]
    return len(hierarchies) <= _SMALL**2 and all(
        len(own.soft) + len(own.required.linear) + len(own.required.waiting) <= _SMALL
        and all(is_primitive(part) for soft in own.soft for part in conjuncts(soft.constraint))
        and all(waiting.kind.needs_search or waiting.kind is Unequal for waiting in own.required.waiting)
        for own in hierarchies
    )


def with_last_marked(answers: Iterator[Solution]) -> Iterator[Solution]:
    """What goes wrong in looking ahead is raised only when that answer is asked for."""
    answer = next(answers, None)
    while answer is not None:
        try:
            following = None if answer.is_last else next(answers, None)
        except (PrologError, Stopped):
            yield answer
            raise
        yield answer._replace(is_last=following is None)
        answer = following


def _answer(machine: Machine, solved: Solved, regions: list[Region], is_last: bool) -> Solution:
    whole = _unprojected(machine, solved, regions, is_last)
    return whole._replace(valuations=whole.valuations.projected(machine.check_limits))


def _unprojected(machine: Machine, solved: Solved, regions: list[Region], is_last: bool) -> Solution:
    hierarchy = solved.initialized.hierarchy
    values: dict[Var, Term] = {}
    met = {id(soft) for soft, gap in solved.initialized.check if gap == NONE}
    for part, region in zip(solved.parts, regions, strict=True):
        values.update(zip(part.part.wanted, region.valuations.term[1:], strict=True))
        met.update(map(id, part.met(region.met)))
    instance = instantiator(values)
    violated = {id(soft) for soft, _ in solved.initialized.check}
    given_up = {}
    for position, soft in enumerate(hierarchy.soft):
        if id(soft) not in met and not soft.is_objective:
            constraint = instance(soft.constraint)
            if id(soft) in violated or not _holds_anyway(machine, soft._replace(constraint=constraint)):
                given_up[position] = constraint
    valuations = Snapshot(
        instance(hierarchy.required.term),
        tuple(linear for region in regions for linear in region.valuations.linear),
        tuple(waiting for region in regions for waiting in region.valuations.waiting),
    )
    is_planned = any(part.optimum.by_planner_alone for part in solved.parts)
    notes = Notes(
        hierarchy,
        solved.score,
        solved.key,
        values,
        regions,
        tuple(given_up),
        tuple(given_up.values()),
        is_planned,
    )
    return Solution(valuations.connected(), (*hierarchy.notes, notes), is_last)


def _holds_anyway(machine: Machine, soft: Wish) -> bool:
    """A constraint that a graph does not enforce, or a comparator does not count, may still be met."""
    try:
        return is_ground(soft.constraint) and holds(machine, soft.constraint)
    except PrologError as error:
        raise PrologError(error.term, error.place or soft.place) from None
