"""When a query has to stop, and how much it has done."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from hclp.engine.errors import Stopped

# Seconds allowed, once a query is told to stop, for turning the work so far into an answer.
GRACE = 1.5


class Limits:
    """`poll` raises once when the limit is reached, and then not again until the grace has run out.

    `unproven` names the stop, if any, that made a search settle for what it had. Backtracking
    does not clear it: whatever the query concludes afterwards may rest on that answer.
    """

    def __init__(self) -> None:
        self.deadline = math.inf
        # When call_with_time_limit/2 has promised an exception, and not the best answer so far.
        self.throws_at = math.inf
        self.interrupted = False
        self.grace_ends: float | None = None
        self.unproven: str | None = None
        # Seconds spent waiting to be asked for the next answer, which do not count.
        self.idle = 0.0
        self.effort = Effort()
        # What the memory limit leaves for an outside solver.
        self.spare_bytes = 1 << 30
        # Set where a time limit is only a safeguard, and the answers must be those of a run without one.
        self.is_repeatable = False
        # What racing solvers have proven, so that a run which explains this one gets the same solutions.
        self.recalled: dict[bytes, Any] = {}
        self._is_suspended = False

    @property
    def may_vary(self) -> bool:
        """Under a time limit the answer depends on the clock anyway, so the solvers may race."""
        return self.deadline != math.inf and not self.is_repeatable

    @contextmanager
    def suspended(self) -> Iterator[None]:
        """For turning a solution into an answer, which takes no search and must not be lost to a stop."""
        before, started, self._is_suspended = self._is_suspended, self.clock(), True
        try:
            yield
        finally:
            self._is_suspended = before
            if self.grace_ends is not None:
                self.grace_ends += self.clock() - started

    @contextmanager
    def briefly(self, seconds: float) -> Iterator[None]:
        """After a stop, allow some work that the answer could do without."""
        before, self.grace_ends = self.grace_ends, self.clock() + seconds
        try:
            yield
        finally:
            self.grace_ends = before

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """For an attempt that has another way after it, so it takes no more than half of the time left."""
        before, now = (self.deadline, self.grace_ends, self.unproven), self.clock()
        self.deadline = now + min(seconds, (self.deadline - now) / 2)
        try:
            yield
        finally:
            self.deadline, self.grace_ends, self.unproven = before

    def clock(self) -> float:
        return time.monotonic() - self.idle

    def reached(self) -> str | None:
        """Why the work should end now, if it should."""
        if self._is_suspended:
            return None
        if self.interrupted:
            return "interrupt"
        return "time_limit" if self.deadline != math.inf and self.clock() >= self.deadline else None

    def must_throw(self) -> bool:
        return self.clock() >= self.throws_at

    def out_of_grace(self) -> bool:
        return self.grace_ends is not None and self.clock() >= self.grace_ends

    def poll(self) -> None:
        if self.grace_ends is None or self.out_of_grace():
            self.stop_now()

    def stop_now(self) -> None:
        """Raise if the limit is reached, grace or no grace: for work that already has a result to show."""
        reason = self.reached()
        if reason is not None:
            if self.grace_ends is None:
                self.grace_ends = self.clock() + GRACE
            raise Stopped(reason)


@dataclass
class Effort:
    """What the searches over finite domains have done for one query, and how many parts each solver took."""

    nodes: int = 0
    checks: int = 0
    seconds: float = 0.0
    choices: Counter[str] = field(default_factory=Counter)
    # A bound on the derivations that were folded, and what has kept others from it.
    folded: int = 0
    obstacle: str | None = None
