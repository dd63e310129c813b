"""When a query has to stop, and how much it has done."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

from hclp.engine.errors import Stopped

# Seconds allowed, once a query is told to stop, for turning the work so far into an answer.
GRACE = 2.0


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

    def clock(self) -> float:
        return time.monotonic() - self.idle

    def reached(self) -> str | None:
        """Why the work should end now, if it should."""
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
    """What the searches over finite domains have done for one query."""

    nodes: int = 0
    checks: int = 0
    seconds: float = 0.0
