"""The answers of a search that has not finished: each improvement, and the best so far after a stop."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from hclp.engine.errors import PrologError, Stopped
from hclp.engine.limits import GRACE
from hclp.engine.machine import Machine
from hclp.engine.terms import Term
from hclp.hierarchy.answers import Solution, hurried_answer
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.solved import Solved

_SECONDS_TO_LOOK_ON = 0.25


class Interim:
    """`sign` puts the search's own notes on an answer."""

    def __init__(self, machine: Machine, goal: Term, sign: Callable[[Solution], Solution]) -> None:
        self._machine, self._goal, self._sign = machine, goal, sign
        self._limits = machine.task.limits
        # The best that is no longer among a competition's winners, and the best that has been told.
        self._kept: Solved | None = None
        self._told: Solved | None = None
        # While further derivations are looked for after a stop: when the grace ends.
        self._grace_ends: float | None = None

    def keep(self, solved: Solved) -> None:
        if solved.doubt is None and _is_better(solved, self._kept):
            self._kept = solved

    def _answer(self, competition: Competition, solved: Solved) -> Solution | None:
        if (answer := hurried_answer(self._machine, solved, competition.options)) is None:
            return None
        *inner, own = answer.notes
        return self._sign(answer._replace(notes=(*inner, own._replace(floor=competition.floor(solved)))))

    def tell(self, hear: Callable[[Solution], None], competition: Competition, solved: Solved) -> None:
        """Pass on a solution that is better than all before it."""
        if (
            solved.doubt is None
            and _is_better(solved, self._told)
            and (answer := self._answer(competition, solved))
        ):
            self._told = solved
            self.keep(solved)
            hear(answer)

    @property
    def is_looking_on(self) -> bool:
        return self._grace_ends is not None

    def may_look_on(self, competition: Competition) -> bool:
        """After a stop, a bound needs to know that no derivation is left. Most choice points fail at once."""
        from hclp.goals.purity import Purity

        limits = self._limits
        if competition.is_complete or not competition.winners:
            return competition.is_complete and not competition.is_waiting
        self._grace_ends = limits.grace_ends or limits.clock() + GRACE
        limits.grace_ends = limits.clock() + _SECONDS_TO_LOOK_ON
        return self._machine.shared(Purity).is_harmless(self._goal, self._machine.poll)

    def stop_looking(self) -> None:
        if self._grace_ends is not None:
            self._limits.grace_ends, self._grace_ends = self._grace_ends, None

    def best_so_far(self, competition: Competition, deadline: float, is_own_limit: bool) -> list[Solution]:
        """One answer, or as many as top asks for, or none."""
        machine, mark = self._machine, len(self._machine.trail)
        try:
            machine.assign(self._limits, "deadline", deadline)
            if competition.best is None and self._kept is None and not competition.winners:
                with suppress(Stopped):
                    competition.best_desirable_solution()
            machine.undo(mark)
            # What is left takes no search, and is not given up unless the user insists.
            self._limits.interrupted &= not is_own_limit
            sure = competition.in_order(winner for winner in competition.winners if winner.doubt is None)
            if self._kept is not None and all(_is_better(self._kept, winner) for winner in sure):
                sure = [self._kept]
            answers = (
                self._answer(competition, winner) for winner in competition.chosen(sure, is_hurried=True)
            )
            found = list(islice(filter(None, answers), competition.options.top or 1))
            return [answer._replace(is_last=answer is found[-1]) for answer in found]
        except (Stopped, PrologError):
            machine.undo(mark)
            return []


def _is_better(solved: Solved, other: Solved | None) -> bool:
    return other is None or (solved.score, solved.key) < (other.score, other.key)
