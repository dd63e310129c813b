"""Minimal sets of switches that cannot all be on in a flat model. This runs in the worker.

z3 keeps what it learns from one set to the next, and its cores skip most of the checks. A conflict that
takes counting is beyond it, and goes to CP-SAT, whose linear relaxation can count.
"""

from __future__ import annotations

import pickle
from collections.abc import Collection, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from hclp.model.flat import Flat
from hclp.solvers.cp_sat.switches import Switches, switches_of
from hclp.solvers.mixed.smt import GaveUp, Prover
from hclp.solvers.worker import Tell

# In z3's units, for each unknown and clause: before CP-SAT is asked, and if there is only z3.
_EFFORT, _LONG_EFFORT = 60, 20_000


class Board(NamedTuple):
    """A switch among the `last_resorts` is blamed only if those before it will not do.

    An integer that has no bound may be taken to lie within `box` of 0, if that is not None.
    """

    flat: Flat
    switches: Sequence[int]
    last_resorts: Collection[int]
    box: int | None


class Outcome(Enum):
    MINIMAL = auto()
    NOT_PROVEN_MINIMAL = auto()
    ALL_HOLD = auto()
    UNKNOWN = auto()


class _Judge:
    def __init__(self, board: Board) -> None:
        self._board, self._prover = board, Prover(board.flat)
        self._size = 500 + len(board.flat.bounds) + len(board.flat.clauses)
        self.is_hard = False
        # The switches of the conflicts that took counting. The next such conflict is likely to be alike.
        self.counted: set[int] = set()

    @cached_property
    def _counter(self) -> Switches | None:
        board = self._board
        return None if board.box is None else switches_of(board.flat, board.switches, board.box)

    def core(self, switches: Sequence[int]) -> Collection[int] | None:
        """Some that cannot all be on; None if all can. Raises `GaveUp`."""
        found = None
        if not self.is_hard:
            try:
                found = self._prover.core(switches, self._size * _EFFORT)
            except GaveUp:
                if self._counter is None:
                    found = self._prover.core(switches, self._size * _LONG_EFFORT)
                self.is_hard = self._counter is not None
        if self.is_hard and self._counter is not None:
            if (verdict := self._counter.can_be_on(switches)) is None:
                raise GaveUp
            return None if verdict else set(switches)
        return found if found is None or found.isdisjoint(self._board.last_resorts) else set(switches)


@lru_cache(maxsize=1)
def _judge(board: bytes) -> _Judge:
    return _Judge(pickle.loads(board)[1])


def narrow(tell: Tell, board: bytes, given: list[int], attempts: Sequence[list[int]]) -> Outcome:
    """Tell ever smaller parts of the first attempt that cannot be on with the `given`."""
    judge, outcome = _judge(board), Outcome.ALL_HOLD
    judge.is_hard = False
    for before, attempt in pairwise([[], *attempts]):
        try:
            core, outcome = judge.core(given + attempt), Outcome.ALL_HOLD
        except GaveUp:
            core, outcome = None, Outcome.UNKNOWN
        if core is not None:
            likely = [own for own in attempt if own in judge.counted or own in before]
            with suppress(GaveUp):
                if judge.is_hard and judge.counted and judge.core(given + likely) is not None:
                    core = likely
            return _by_deletion(tell, judge, given, [own for own in attempt if own in core])
    return outcome


def _by_deletion(tell: Tell, judge: _Judge, given: list[int], untried: list[int]) -> Outcome:
    """From the last to the first, in runs that double while they can go and halve when they cannot."""
    needed, count, outcome = list[int](), 1, Outcome.MINIMAL
    tell(untried)
    while untried:
        count = min(count, len(untried))
        try:
            core = judge.core(given + untried[:-count] + needed)
        except GaveUp:
            core, outcome = None, Outcome.NOT_PROVEN_MINIMAL if count == 1 else outcome
        if core is not None:
            untried, count = [own for own in untried[:-count] if own in core], 2 * count
            tell(untried + needed)
        elif count == 1:
            untried, needed = untried[:-1], [untried[-1], *needed]
        else:
            count //= 2
    judge.counted.update(needed if judge.is_hard else ())
    return outcome
