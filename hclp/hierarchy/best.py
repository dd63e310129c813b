"""The search behind best/1,2 and every query: it runs a goal's derivations and gives their best answers.

The modules that solve hierarchies are imported when the first one turns up, so that plain Prolog
does not load them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from hclp.engine.codegen import Frame
from hclp.engine.control import Guard, call_goal
from hclp.engine.errors import PrologError, Stopped, resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, conjunction
from hclp.goals.modes import is_open
from hclp.hierarchy.giving import Giver
from hclp.hierarchy.trace import Trace
from hclp.model.options import COUNTING_WHAT_IS_MET, LOCAL, MOST_REMEMBERED, Options
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.suspensions import Suspension, Suspensions, newest_first

if TYPE_CHECKING:
    from hclp.hierarchy.answers import Solution
    from hclp.hierarchy.best_desirable import Competition
    from hclp.hierarchy.branch_and_bound import Bound
    from hclp.hierarchy.either_or import EitherOr
    from hclp.hierarchy.hierarchy import Floor, Hierarchy
    from hclp.hierarchy.interim import Interim
    from hclp.hierarchy.mistakes import Values
    from hclp.hierarchy.replaying import Replaying
    from hclp.hierarchy.restless import Restless
    from hclp.hierarchy.shortcuts import Shortcuts
    from hclp.hierarchy.solved import Solved
    from hclp.syntax.operators import Operators

# The derivations whose wishes are checked for values that their domains lack.
_MOST_CHECKED = 1000
_UNRECORDED = nullcontext()


class Searches:
    """What the searches of one query share. `current` and `notes`, a linked list, are trailed."""

    def __init__(self, machine: Machine) -> None:
        self.options: Options = machine.task.options or Options()
        self.trace = Trace()
        self.current: BestSearch | None = None
        self.notes: Any = None
        # The query's own answer, if it was solved for: there is no need to post it and project it again.
        self.answer: Snapshot | None = None
        self.query: BestSearch | None = None
        # For progress: the hierarchies of all the searches so far, and the search that met the latest.
        self.hierarchies = 0
        self.latest: BestSearch | None = None
        # Told of each better solution of the query's own search.
        self.on_improvement: Callable[[Solution], None] | None = None


class BestSearch(Guard):
    """`template` is a compound of the variables that tell one answer from another."""

    def __init__(
        self,
        machine: Machine,
        goal: Term,
        template: Term,
        options: Options,
        operators: Operators,
        continuation: Frame,
    ) -> None:
        super().__init__(machine)
        self._has_labels, self.levels = operators.has_labels, operators.levels
        self._goal, self.template, self._continuation = goal, template, continuation
        self.options = options
        self._horizon = None
        if operators.has_objectives:
            from hclp.goals.objectives import Objectives

            self._horizon = machine.shared(Objectives).strongest_level(goal, self.levels)
        self._counts_violations = options.comparator_name not in COUNTING_WHAT_IS_MET
        self._searches = machine.local(Searches)
        self._suspensions = machine.local(Suspensions)
        self._limits = limits = machine.task.limits
        # The state to go back to on leaving.
        self._outer, self._outer_notes = self._searches.current, self._searches.notes
        self._outer_recorded, self._outer_uncertain = machine.recorded, self._suspensions.uncertain
        self._outer_deadline = limits.deadline
        self._deadline = min(limits.deadline, limits.clock() + (options.time_limit or math.inf))
        self.end: Frame = (_derived, self, [continuation])
        self.derivations = 0
        self._competition: Competition | None = None
        self._has_answered = self._is_concluding = False
        self._giver = Giver(machine, template, options)
        self._has_split = self._has_given_plain = False
        # These belong to folding. `later` give the ties that it has not replayed.
        self.restless: Restless | None = None
        self.replaying: Replaying | None = None
        self.later: list[Callable[[object], Frame]] = []
        self.has_plain = False
        self._shortcuts: Shortcuts | None = None
        # Both belong to the explanations, and are None unless the query is to be explained.
        self._journal: Any = machine.task.journal
        self.standings: Any = self._new_standings()

    def _new_standings(self) -> Any:
        return self._journal and self._journal.standings(self.options, self._goal, self.template)

    def solving(self) -> AbstractContextManager[None]:
        return _UNRECORDED if self._journal is None else self._journal.paused()

    @property
    def _is_query(self) -> bool:
        return self is self._searches.query

    @property
    def ranks_all(self) -> bool:
        return self._journal is not None and self._journal.ranks_all

    def start(self) -> Frame:
        is_traced = type(self._searches.trace) is not Trace
        if (
            self._has_labels
            and self.options.comparator_name not in LOCAL
            and self.options.solver != "houria"
            and not is_traced
        ):
            from hclp.hierarchy.restless import Restless

            self.restless = Restless(self.machine, self)
        self.reenter()
        if self.restless is None:
            return call_goal(self.machine, self._goal, self.end)
        return self.restless.start(self._goal, self.end)

    def reenter(self) -> None:
        machine, restless = self.machine, None if self.replaying else self.restless
        machine.assign(self._searches, "current", self)
        machine.assign(self._limits, "deadline", self._deadline)
        self._listen(restless)

    def _listen(self, restless: Restless | None) -> None:
        task = self.machine.task
        if restless is not None or task.on_statement is not None:
            self.machine.assign(task, "on_burst", restless and restless.note_burst)
            self.machine.assign(task, "on_statement", restless and restless.note_statement)

    def copy_of(self, goal: Term) -> Snapshot | None:
        """With the template, and a goal that states the wishes so far. None if it cannot be had."""
        wishes: Term = "true"
        if self.machine.recorded is not self._outer_recorded:
            from hclp.hierarchy.recording import restated

            wishes = restated(self.machine, self._outer_recorded)
        undecided = self._suspensions.undecided(self._outer_uncertain)
        return None if wishes is None else snapshot(("", goal, self.template, wishes), undecided)

    @property
    def may_fold(self) -> bool:
        is_busy = self.replaying is not None or self._is_concluding or self._limits.reached()
        return self._searches.current is self and not is_busy and not self._has_given_plain

    def fold(self, continuation: Frame) -> Frame:
        from hclp.hierarchy.replaying import look

        return look(self, continuation)

    def forget_since(self, number: int, replaying: Replaying | None) -> list[Solved]:
        """These derivations will be met again. Gives the best among them, if any, which a stop may need."""
        for winner in (forgotten := self.competition.forget_since(number)[:1]):
            self._interim.keep(winner)
        self.replaying, self._searches.latest, self._shortcuts = replaying, self, None
        if self._journal is not None and replaying is not None:
            self._journal.left_out = True
        if number == 1 and not self._has_answered:
            self.derivations = 0
            self.standings = self.competition.standings = self._new_standings()
        return forgotten

    @property
    def hears_improvements(self) -> bool:
        return self._is_query and self._searches.on_improvement is not None

    def tell_aside(self, floor: Floor | None) -> None:
        """A derivation has been replayed while its folding is still being solved."""
        from hclp.hierarchy.best_desirable import Competition

        aside = Competition(self.machine, self.options, self.competition.comparator, Trace())
        hear, undecided = self._searches.on_improvement, self._suspensions.undecided(self._outer_uncertain)
        if (solved := aside.alone(self._hierarchy(undecided))) is not None:
            assert hear is not None
            aside.note_stop("time_limit", floor)
            self._interim.tell(hear, aside, solved)

    @property
    def competition(self) -> Competition:
        if self._competition is None:
            from hclp.hierarchy.podium import competition_for

            self._competition = competition_for(
                self.machine, self.options, self._searches.trace, self.standings, self._horizon
            )
            if self._is_query and (hear := self._searches.on_improvement) is not None:
                self._competition.watch(partial(self._interim.tell, hear, self._competition))
            if self._has_answered:
                self._competition.concede_perfection(len(self.levels))
        return self._competition

    @property
    def leading(self) -> Solved | None:
        """The best so far. Another thread may ask."""
        replaying = self.replaying
        competitions = filter(None, (replaying.solving if replaying else None, self._competition))
        known = filter(None, (competition.leading for competition in competitions))
        return min(known, key=lambda solved: (solved.score, solved.key), default=None)

    @cached_property
    def bound(self) -> Bound | None:
        from hclp.hierarchy.branch_and_bound import Bound

        if not self._counts_violations or self.competition.comparator.is_local:
            return None
        return Bound(
            self.machine,
            self.competition,
            self.levels,
            self._goal,
            self.end,
            self._searches.trace,
            self.ranks_all,
        )

    @cached_property
    def _values(self) -> Values:
        from hclp.hierarchy.mistakes import Values

        return Values(self.machine, is_metric=self.competition.comparator.is_metric)

    @cached_property
    def _interim(self) -> Interim:
        from hclp.hierarchy.interim import Interim

        return Interim(self.machine, self._goal, self._signed)

    @cached_property
    def either_or(self) -> EitherOr:
        from hclp.hierarchy.either_or import EitherOr

        return EitherOr(self.machine, self._goal, self.end)

    def instead_of_splitting(
        self, disjunction: Term, place: Place | None, continuation: Frame
    ) -> Frame | None:
        """What to do about a required disjunction, if not to try each of its alternatives."""
        machine, self._has_split = self.machine, True
        if self.options.comparator_name in LOCAL and self.options.solver != "houria":
            return continuation if self.either_or.keeps_whole(disjunction, place, continuation) else None
        if self.either_or.defers(disjunction, place, continuation):
            return continuation
        has_wishes = machine.recorded is not self._outer_recorded or self._competition is not None
        if not has_wishes or self._has_answered or self._is_concluding or self._limits.reached():
            return None
        if self.options.solver == "houria":
            return None
        if not self.either_or.should_start_again(continuation):
            return None
        machine.undo(machine.choices[self.height][0])
        del machine.choices[self.height :]
        return self._again()

    def _again(self) -> Frame:
        """Forget the derivations so far, but for the best answer among them, which a stop may need."""
        for winner in self.competition.winners[:1]:
            self._interim.keep(winner)
        self.derivations, self._competition, self._is_concluding = 0, None, False
        vars(self).pop("bound", None)
        self._shortcuts = None
        self.standings = self._new_standings()
        self.push()
        return self.start()

    @property
    def _streams(self) -> bool:
        """Whether nothing can beat a derivation that has nothing to solve."""
        horizon = self._horizon if self._competition is None else self._competition.horizon
        return self._counts_violations and horizon is None and not self.options.top

    @property
    def _is_looking_on(self) -> bool:
        return self._competition is not None and self._interim.is_looking_on

    def derived(self) -> Frame:
        """The goal has succeeded."""
        if self.restless is not None:
            self.restless.end()
        if self._is_looking_on:
            self._limits.stop_now()
        if self._suspensions.is_weakened:
            self.machine.assign(self._suspensions, "is_weakened", False)
            if self.machine.recorded is self._outer_recorded:
                # With nothing to choose by, each alternative is an answer.
                raise resource_error("solver")
        if self.machine.recorded is not self._outer_recorded:
            is_settled = self._suspensions.uncertain is self._outer_uncertain
            sifting = self._shortcuts and self._shortcuts.sifting
            if sifting and is_settled and sifting.is_beaten(self.machine.recorded, self._outer_recorded):
                self.derivations += 1
                self._searches.hierarchies += 1
                if self.restless is not None:
                    self.restless.note_solving()
                return self.machine.fail()
            from hclp.hierarchy.recording import closing_goals

            if goals := closing_goals(self.machine, self._outer_recorded):
                return call_goal(self.machine, conjunction(goals), (_closed, self))
        return self.closed()

    def closed(self) -> Frame:
        """All the derivation's required constraints are posted."""
        machine = self.machine
        self.derivations += 1
        if self._has_answered:
            machine.check_limits()
        undecided = self._suspensions.undecided(self._outer_uncertain)
        is_plain = machine.recorded is self._outer_recorded and not undecided
        if is_plain and self._streams and not (self.options.point == "true" and is_open(self.template)):
            return self._give_plain()
        from hclp.hierarchy.recording import live_wishes

        if self._suspensions.uncertain is not None and self.derivations <= _MOST_CHECKED:
            self._values.check(live_wishes(machine, self._outer_recorded))
        if self.restless is not None:
            self.restless.note_solving()
        self._searches.hierarchies += 1
        self._searches.latest = self
        if (hierarchy := self._unless_postponed(undecided)) is None:
            return machine.fail()
        with self.solving():
            unbeatable = self.competition.enter(hierarchy, is_last=len(machine.choices) == self.height + 1)
            if self.standings is not None and self.ranks_all:
                self.standings.solve_waiting(machine)
        if unbeatable is None:
            if self.competition.is_settled:
                del machine.choices[self.height + 1 :]
            if self._limits.reached() and not self._interim.may_look_on(self.competition):
                self._limits.stop_now()
            return machine.fail()
        self._note_if_last()
        self._interim.keep(unbeatable)
        # The answers carry what became of these.
        for suspension in undecided:
            machine.assign(suspension, "done", True)
        return self.give_next(self._best_answers([unbeatable]))

    def _unless_postponed(self, undecided: list[Suspension]) -> Hierarchy | None:
        """Unless each is to be shown, the derivations after the first few need not all be copied whole."""
        competition, start = self.competition, self._outer_recorded
        is_shown = self.standings is not None or type(self._searches.trace) is not Trace
        if is_shown or competition.comparator.is_local or self.replaying is not None:
            return self._hierarchy(undecided)
        if self._shortcuts is None:
            from hclp.hierarchy.shortcuts import Shortcuts

            self._shortcuts = Shortcuts(self.machine, self.options, competition, self.levels, self.template)
        has_more = len(self.machine.choices) > self.height + 1
        copy = partial(self._hierarchy, undecided)
        return self._shortcuts.unless_postponed(self.derivations, copy, start, has_more=has_more)

    def _hierarchy(self, undecided: list[Suspension], template: Term = None, start: Any = None) -> Hierarchy:
        from hclp.hierarchy.recording import hierarchy_of

        notes = tuple(newest_first(self._searches.notes, self._outer_notes))[::-1]
        template, start = template or self.template, start or self._outer_recorded
        return hierarchy_of(self.machine, self.derivations, self.levels, template, start, undecided, notes)

    def _note_if_last(self) -> None:
        if (
            self.standings is not None
            and len(self.machine.choices) == self.height + 1
            and not self._is_holding
        ):
            self.standings.is_concluded = True

    @property
    def _is_holding(self) -> bool:
        """Whether earlier derivations may still have answers to give, once the others have run out."""
        return self._competition is not None and self._competition.is_holding and not self._is_concluding

    def _give_plain(self) -> Frame:
        """A derivation with nothing to solve is its own answer, and may repeat another of its kind."""
        self._has_answered = self._has_given_plain = self.has_plain = True
        if self._competition is not None:
            self._competition.concede_perfection(len(self.levels))
        if self.standings is not None:
            self.standings.add_plain()
            self._note_if_last()
        machine = self.machine
        has_more = len(machine.choices) > self.height + 1 or self._is_holding
        if not self._giver.admits_plain(remembers=has_more and self.derivations <= MOST_REMEMBERED):
            return machine.fail()
        self._leave()
        return self._continuation

    def _signed(self, answer: Solution) -> Solution:
        *inner, own = answer.notes
        own = own._replace(options=self.options, is_inner=not self._is_query, standings=self.standings)
        own = own._replace(obstacle=self._limits.effort.obstacle)
        return answer._replace(notes=(*inner, own))

    def _best_answers(self, winners: list[Solved]) -> Iterator[Solution]:
        """For a small problem the query looks one answer ahead, so that the last is known to be the last."""
        from hclp.hierarchy.answers import are_small, with_last_marked

        answers = map(self._signed, self._giver.answers(self.competition, winners))
        return with_last_marked(answers) if self._is_query and are_small(winners) else answers

    def give_next(self, answers: Iterator[Solution]) -> Frame:
        machine = self.machine
        with self.solving():
            answer = next(answers, None)
        if answer is None:
            return machine.fail()
        self._has_answered = True
        self._values.warn()
        if not answer.is_last:
            machine.choices.append((len(machine.trail), (_resume, self, answers)))
        self._leave()
        notes = self._outer_notes
        for note in answer.notes:
            notes = (note, notes)
        machine.assign(self._searches, "notes", notes)
        if self._is_query:
            machine.assign(self._searches, "answer", answer.valuations)
            return self._continuation
        return self._continuation if self._giver.take(answer.valuations.renamed()) else machine.fail()

    def _leave(self) -> None:
        machine = self.machine
        if self._is_holding:
            machine.assign(self, "active", False)
        else:
            self.leave()
        if self._has_split:
            self.either_or.leave()
        machine.assign(self._searches, "current", self._outer)
        self._listen(None if self._outer is None or self._outer.replaying else self._outer.restless)
        machine.assign(self._limits, "deadline", self._outer_deadline)
        if machine.recorded is not self._outer_recorded:
            machine.assign(machine, "recorded", self._outer_recorded)
        if self._limits.reached() is None:
            self._limits.grace_ends = None

    def on_failure(self) -> Frame:
        """Every derivation has been seen."""
        if self._competition is not None:
            self._competition.is_complete = True
            self._interim.stop_looking()
        if self.standings is not None and self._competition is None:
            self.standings.is_concluded = True
        if self._competition is None or self._is_concluding:
            return self.machine.fail()
        return self._concluding((_conclude, self))

    def _concluding(self, frame: Frame) -> Frame:
        """Stand guard again while the answers that were held are given."""
        self._is_concluding = True
        self.push()
        return frame

    def conclude(self) -> Frame:
        competition = self.competition
        self.machine.assign(self._limits, "deadline", self._deadline)
        with self.solving():
            competition.best_desirable_solution()
            competition.solve_postponed()
        if competition.stopped is not None:
            raise Stopped(competition.stopped)
        if self.standings is not None:
            self.standings.is_concluded = True
        for winner in competition.winners[: 1 if self.options.top else None]:
            if winner.doubt is not None:
                raise winner.doubt
        for resume in reversed(self.later) if competition.winners else ():
            best = competition.winners[0].score, competition.winners[0].key
            self.machine.choices.append(
                (len(self.machine.trail), (lambda frame: frame[1](frame[2]), resume, best))
            )
        return self.give_next(self._best_answers(list(competition.winners)))

    def recover(self, raised: Exception) -> Frame | None:
        """When told to stop, give the best answer so far."""
        limits = self._limits
        if self._is_looking_on:
            self._interim.stop_looking()
            raised = Stopped(limits.reached() or "time_limit")
        elif (
            isinstance(raised, PrologError)
            and self._has_split
            and not self._has_answered
            and self.either_or.gives_up()
        ):
            return self._again()
        if not isinstance(raised, Stopped) or limits.must_throw():
            return None
        is_own_limit = self._outer is None or limits.reached() is None
        if not is_own_limit and limits.out_of_grace():
            return None
        with self.solving():
            has_none = self._has_answered or (self._competition is None and not self._has_split)
            answers = (
                [] if has_none else self._interim.best_so_far(self.competition, self._deadline, is_own_limit)
            )
        if not answers and (self._outer is None or not (is_own_limit and self._has_answered)):
            return None
        limits.unproven = raised.reason
        if is_own_limit:
            limits.grace_ends = None
        return self._concluding((_resume, self, iter(answers)))


def _derived(frame: Frame) -> Frame:
    search: BestSearch = frame[1]
    return search.derived()


def _closed(frame: Frame) -> Frame:
    search: BestSearch = frame[1]
    return search.closed()


def _conclude(frame: Frame) -> Frame:
    search: BestSearch = frame[1]
    return search.conclude()


def _resume(frame: Frame) -> Frame:
    search: BestSearch = frame[1]
    return search.give_next(frame[2])
