"""Giving up backtracking for a folding: solve it, and replay the derivations that its answers name."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine, Proof, is_proof_start
from hclp.engine.tables import OpenTables
from hclp.engine.terms import Term, Var, conjunction
from hclp.folding.conditions import TooLarge, Unfoldable
from hclp.goals.reach import Reaches
from hclp.hierarchy.answers import answers_of, hurried_answer
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.folded import Fold, Replay
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.podium import Podium
from hclp.hierarchy.ranked import ranked
from hclp.hierarchy.restless import Point, Restless
from hclp.hierarchy.solved import Solved
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import BY_NAME
from hclp.stores.trials import trial

# So few derivations are tried sooner than an outside solver starts.
FEW = 500
# Up to this many, ties come in the order of their derivations, and branch and bound has until `PATIENCE`.
ORDERED = 10**6
PATIENCE = 1200
# Backtracking takes over if there are more ties, each of which costs as much as so many derivations.
_MOST_SORTED, _DERIVATIONS_A_TIE = 2000, 40
# The count takes little notice of what fails, so up to this one the ties are put in order if they are few.
_PERHAPS_ORDERED = 10**20
# Few is this many over the number of constraints. Past the largest, listing ties costs more than solving.
_SORTING_EFFORT, _LARGEST_SORTED = 50_000, 1500
# So are those of a search with so few open choices that its count is likely to be far too high.
_SHALLOW, _SORTED_IF_SHALLOW = 20, 100
_READERS = ("b_getval", "nb_getval", "nb_current")
_LEAST_EFFORT, _EFFORT_A_UNREST = 20_000, 10
_MOST_FAILURES = 200


def look(search: Any, continuation: Frame) -> Frame:
    """Fold from the oldest point that allows it, or go on as before."""
    machine: Machine = search.machine
    restless: Restless = search.restless
    points = restless.points()
    is_nested = any(is_proof_start(frame) for _, frame in machine.choices[search.height :])
    if is_nested or machine.local(OpenTables).running is not None or not search.may_fold:
        restless.look_at = restless.unrest + 1
        return continuation
    for point in points:
        if point.look_at <= restless.unrest and (fold := _fold_of(search, point)) is not None:
            machine.task.limits.effort.obstacle = None
            return Replaying(search, point, fold).start()
    restless.look_at = min((point.look_at for point in points), default=math.inf)
    return continuation


def _fold_of(search: Any, point: Point) -> Fold | None:
    machine, unrest = search.machine, search.restless.unrest
    effort, point.look_at = max(_LEAST_EFFORT, int(_EFFORT_A_UNREST * unrest)), math.inf
    try:
        if point.start is None or point.changes != machine.database.changes + machine.database.erasures:
            return None
        if machine.makes_cells:
            raise Unfoldable("may change terms in place", "setarg/3")
        _, goal, _, wishes = point.start.term
        if machine.task.has_own_globals and machine.shared(Reaches).of(("", goal, wishes)).mentions(_READERS):
            raise Unfoldable("reads a value of b_setval/2")
        prelude = conjunction([*point.start.residual_goals(), wishes])
        comparator = search.competition.comparator
        fold: Fold = point.fold or Fold(
            machine, prelude, goal, search.levels, comparator, effort, search.options
        )
    except Unfoldable as refusal:
        machine.task.limits.effort.obstacle = str(refusal)
        if isinstance(refusal, TooLarge):
            point.look_at = 4 * effort / _EFFORT_A_UNREST
        return None
    if fold.hierarchy is not None and (fold.hierarchy.is_plain or fold.count <= FEW):
        return None
    point.is_shallow = len(machine.choices) - point.height <= _SHALLOW
    if (fold.count <= ORDERED or point.is_shallow) and point.fold is None and PATIENCE:
        point.fold, point.look_at = fold, unrest + PATIENCE
        return None
    return fold


class _GiveUp(Exception):
    """Backtracking has to start again. The folding has shown that nothing can tell."""


class Replaying:
    """`solving` is the competition of the folded hierarchy alone."""

    def __init__(self, search: Any, point: Point, fold: Fold) -> None:
        self._search, self._point, self._fold = search, point, fold
        self._machine: Machine = search.machine
        self._competition: Competition = search.competition
        self.solving: Competition | None = None
        self._failures, self._is_last = 0, False
        self._forgotten: list[Solved] = []
        assert point.start is not None
        self._start = point.start
        self._link: Term = ("=", point.start.term[1], point.goal)

    def start(self) -> Frame:
        machine, search, height = self._machine, self._search, self._point.height
        machine.undo(machine.choices[height][0])
        del machine.choices[max(height, search.height + 1) :]
        self._forgotten = search.forget_since(self._point.first, self)
        self._is_last = len(machine.choices) == search.height + 1 and not self._competition.is_holding
        machine.task.limits.effort.folded += self._fold.count
        return self._next((None, self._replays()))

    def _next(self, frame: Frame) -> Frame:
        machine, search = self._machine, self._search
        search.reenter()
        try:
            with search.solving():
                replay = next(frame[1], None)
        except _GiveUp as reason:
            self._competition.expect(None)
            effort = machine.task.limits.effort
            effort.folded, effort.obstacle = effort.folded - self._fold.count, str(reason) or None
            search.forget_since(self._point.first, None)
            return call_goal(machine, self._point.goal, search.end)
        if replay is None:
            self._competition.expect(None)
            search.replaying = None
            return machine.fail()
        if self._competition.stopped is None:
            machine.choices.append((len(machine.trail), (self._next, frame[1])))
        return call_goal(machine, (",", self._link, replay.goal), search.end)

    def _solved(self, hierarchy: Hierarchy | None) -> Solved | None:
        machine, search = self._machine, self._search
        if hierarchy is None:
            return None
        self.solving = solving = Competition(machine, search.options, self._competition.comparator, Trace())
        if search.hears_improvements:
            solving.watch(self._tell)
        warn, machine.warn, warned = machine.warn, _refuse_enumeration, set(machine.task.warnings)
        try:
            solved = solving.alone(hierarchy)
        finally:
            machine.warn, machine.task.warnings = warn, warned
        if solved is not None and solved.doubt is not None:
            raise solved.doubt
        return solved

    def _checked(self, solved: Solved | None) -> Solved | None:
        """The first optimum can be no worse than a derivation that backtracking has already met."""
        forgotten, self._forgotten = self._forgotten, []
        for known in forgotten:
            if solved is None or (
                solved.stopped is None and not self._fold.is_rounded and solved.score > known.score
            ):
                raise _GiveUp
        return solved

    def _check_weights(self) -> None:
        """A negative weight is an error, which only backtracking would raise."""
        if (hierarchy := self._fold.in_error) is not None:
            options = self._search.options.with_option(("comparator", "unsatisfied_weight"))
            checking = Competition(self._machine, options, BY_NAME[options.comparator_name], Trace())
            solved = checking.alone(hierarchy)
            if solved is not None and (solved.doubt is not None or not any(solved.score)):
                raise _GiveUp("some derivation has a negative weight")

    def _replays(self) -> Iterator[Replay]:
        """Best derivations, until some replay has had the score that was promised."""
        competition, is_second = self._competition, False
        try:
            self._check_weights()
            if isinstance(competition, Podium):
                yield from self._from_best_to_worst(competition)
                return
            while (solved := self._checked(self._solved(self._fold.hierarchy))) is not None:
                if solved.stopped is not None:
                    yield from self._stopped(solved, solved.stopped)
                    return
                if self._search.standings is not None and not (is_second or self._search.ranks_all):
                    self._search.standings.pass_over(solved.score)
                    self._search.standings.is_concluded |= self._is_last
                if (
                    competition.best is not None
                    and solved.score > competition.best
                    and not self._search.ranks_all
                ):
                    return
                tried: list[Replay] = []
                is_reached = yield from self._ties(solved, tried, only_one=is_second)
                if is_reached and (
                    is_second or not self._search.ranks_all or solved.initialized.hierarchy.trade_offs
                ):
                    return
                # The next best: for an explanation, or because floats have rounded the other way.
                is_second |= is_reached
                self._fold.exclude(tried)
        except PrologError:
            raise _GiveUp("the solvers cannot take its choices as one problem") from None

    def _from_best_to_worst(self, podium: Podium) -> Iterator[Replay]:
        """Derivations, for as long as the next may get a place."""
        fold, given = self._fold, set[tuple[Var, ...]]()
        if fold.hierarchy is None:
            return
        for solved, answer in ranked(
            self._machine, podium.options, podium.comparator, fold.hierarchy, self._solved
        ):
            if answer is None:
                yield from self._stopped(solved, solved.stopped or "time_limit")
                return
            if self._is_too_late(podium, solved):
                return
            if (flags := tuple((replay := fold.replay(answer.valuations.term)).flags)) not in given:
                given.add(flags)
                yield replay
            if self._is_too_late(podium, solved):
                return

    def _is_too_late(self, podium: Podium, solved: Solved) -> bool:
        if podium.leader is None or podium.has_room_for(solved):
            return False
        return not (self._fold.is_rounded and self._is_as_promised(podium.leader, solved))

    def _ties(self, solved: Solved, tried: list[Replay], *, only_one: bool) -> Any:
        fold, competition, is_reached = self._fold, self._competition, False
        ties, are_all = self._each_tie(solved), False
        try:
            ties, are_all = (ties, False) if only_one else self._in_order(ties)
        except Stopped as stop:
            yield from self._stopped(solved, stop.reason)
            return True
        # Criteria give their answers in an order of their own.
        is_gathered = (
            fold.is_rounded or self._search.ranks_all or (are_all and solved.initialized.hierarchy.trade_offs)
        )
        is_streamed = self._is_last and not is_gathered
        competition.expect(solved, is_assured=is_streamed)
        for replay in ties:
            competition.latest = None
            self._search.has_plain = False
            tried.append(replay)
            yield replay
            if self._has_reached(solved):
                is_reached = True
            elif (failures := self._failures + 1) > _MOST_FAILURES:
                raise _GiveUp("its floats round against too many of the best choices")
            else:
                self._failures = failures
            is_held = not (
                is_streamed or are_all or self._search.ranks_all or solved.initialized.hierarchy.trade_offs
            )
            if is_reached and (
                only_one or (is_held and any(own is competition.latest for own in competition.winners[-1:]))
            ):
                self._search.later += [partial(self._later, solved, ties)] * (not only_one)
                break
        return is_reached

    def _has_reached(self, promised: Solved) -> bool:
        """Whether the last replay leaves nothing to look for at this score."""
        search, replayed = self._search, self._competition.latest
        if search.has_plain:
            return True
        if replayed is not None:
            return self._is_as_promised(replayed, promised)
        # One that is beaten is solved only for the standings.
        second = search.standings.runner_up if search.ranks_all else None
        return second is not None and (second.score, second.key) <= (promised.score, promised.key)

    def _is_as_promised(self, replayed: Solved, promised: Solved) -> bool:
        own, other = ((*each.score, *each.key) for each in (replayed, promised))
        if self._fold.is_rounded:
            return all(
                math.isclose(a.real, b.real, rel_tol=1e-12, abs_tol=1e-9)
                for a, b in zip(own, other, strict=True)
            )
        if own < other:
            raise _GiveUp
        return own == other

    def _each_tie(self, solved: Solved) -> Iterator[Replay]:
        assert self.solving is not None
        for chosen in self.solving.chosen([solved], is_hurried=False):
            for answer in answers_of(self._machine, chosen):
                yield self._fold.replay(answer.valuations.term)

    def _in_order(self, ties: Iterator[Replay]) -> tuple[Iterator[Replay], bool]:
        """And whether they are known to be few."""
        fold = self._fold
        needs_all = fold.count <= ORDERED or fold.is_rounded
        assert fold.hierarchy is not None
        size = 1 + len(fold.hierarchy.required.waiting)
        is_worth_it = fold.count <= _PERHAPS_ORDERED and size <= _LARGEST_SORTED
        most = min(_MOST_SORTED, _SORTING_EFFORT // size) if is_worth_it else 0
        if needs_all:
            most = min(_MOST_SORTED, _DERIVATIONS_A_TIE + fold.count // _DERIVATIONS_A_TIE)
        elif self._point.is_shallow:
            most = max(most, _SORTED_IF_SHALLOW)
        first = list(islice(ties, most))
        if len(first) < most:
            return iter(sorted(first, key=lambda replay: replay.order)), True
        if needs_all:
            raise _GiveUp
        return chain(first, ties), False

    def _later(self, solved: Solved, ties: Iterator[Replay], best: object) -> Frame:
        """The ties that were not held, once the search has ended and they are known to be best."""
        if best != (solved.score, solved.key):
            return self._machine.fail()
        self._competition.winners.clear()
        self._competition.expect(solved, is_assured=True)
        _, _, template, wishes = self._start.term
        self._link = conjunction(
            [("=", template, self._search.template), *self._start.residual_goals(), wishes]
        )
        self._search.replaying = self
        return self._next((None, ties))

    def _stopped(self, solved: Solved, reason: str) -> Iterable[Replay]:
        assert self.solving is not None
        self._competition.note_stop(reason, self.solving.floor(solved))
        answer = hurried_answer(self._machine, solved)
        return [] if answer is None else [self._fold.replay(answer.valuations.term)]

    def _tell(self, solved: Solved) -> None:
        """Replay an improvement on the side."""
        machine = self._machine
        if solved.doubt is None and (answer := hurried_answer(machine, solved)) is not None:
            with trial(machine), machine.task.limits.suspended():
                if Proof(
                    machine, (",", self._link, self._fold.replay(answer.valuations.term).goal)
                ).advance():
                    assert self.solving is not None
                    self._search.tell_aside(self.solving.floor(solved))


def _refuse_enumeration(warning: Term) -> None:
    """Any other warning is given by the replay."""
    if warning[0] == "enumerating":
        raise _GiveUp(f"no solver takes one of its constraints, as {warning[2].text}")
