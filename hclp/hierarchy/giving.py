"""From the winners of a search to its answers, each given once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, subterms
from hclp.model.options import Options
from hclp.stores.snapshots import Snapshot, snapshot

if TYPE_CHECKING:
    from hclp.hierarchy.answers import Solution
    from hclp.hierarchy.best_desirable import Competition
    from hclp.hierarchy.distinct import Distinct
    from hclp.hierarchy.solved import Solved

_LARGEST_REMEMBERED = 200


class Giver:
    def __init__(self, machine: Machine, template: Term, options: Options) -> None:
        self._machine, self._template, self._options = machine, template, options
        self._journal = machine.task.journal
        self._plain_keys: set[Hashable] = set()
        self._has_given_soft = False

    @cached_property
    def _distinct(self) -> Distinct:
        from hclp.hierarchy.distinct import Distinct

        return Distinct(self._machine, self._plain_keys)

    def admits_plain(self, *, remembers: bool) -> bool:
        """Whether the values of a derivation that has nothing to solve are still to be given."""
        template = self._template
        if self._has_given_soft:
            answer = snapshot(template).projected(self._machine.check_limits)
            return self._distinct.admits(answer, is_plain=True)
        if (
            remembers
            # A large answer is not worth copying on the chance that a soft derivation gives it again.
            and len(list(islice(subterms(template), _LARGEST_REMEMBERED))) < _LARGEST_REMEMBERED
            and not (answer := snapshot(template)).linear
        ):
            self._plain_keys.add(answer.key())
        return True

    def answers(self, competition: Competition, winners: Iterable[Solved]) -> Iterator[Solution]:
        from hclp.hierarchy.answers import answers_of

        standings = competition.standings
        winners = competition.in_order(winners)
        is_compared = any(winner.initialized.hierarchy.trade_offs for winner in winners)
        last = winners[-1] if winners and not is_compared else None
        for winner in competition.chosen(winners, is_hurried=False):
            if standings is not None and is_compared:
                standings.chosen.add(winner.initialized.hierarchy.number)
            is_plain = winner.initialized.hierarchy.is_plain
            own_keys: set[Hashable] = set()
            for answer in answers_of(self._machine, winner, self._options):
                key = answer.valuations.key()
                if key not in own_keys and (
                    self._options.top or self._distinct.admits(answer.valuations, is_plain)
                ):
                    own_keys.add(key)
                    self._has_given_soft |= not is_plain
                    yield answer._replace(is_last=answer.is_last and winner is last)
        if standings is not None and is_compared:
            standings.has_chosen = True

    def take(self, valuations: Snapshot) -> bool:
        """Give the goal's variables the values and the constraints of an answer."""
        journal, template = self._journal, self._template
        if journal is not None:
            journal.watch(template)
        if not self._machine.unify(template, valuations.term):
            return False
        if journal is not None:
            journal.note_values("chosen value")
            for goal in valuations.residual_goals():
                journal.required(goal, None, "chosen")
        return valuations.impose(self._machine)
