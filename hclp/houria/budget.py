"""How long a search may go on."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

Poll = Callable[[], None] | None


class Budget:
    """A number of steps of about 10 µs, or a deadline, and a caller to keep informed."""

    __slots__ = ("_deadline", "_steps", "poll", "spent")

    def __init__(
        self,
        effort: int | None = None,
        poll: Poll = None,
        time_limit: float | None = None,
    ) -> None:
        self._steps = effort
        self._deadline = None if time_limit is None else monotonic() + time_limit
        self.poll = poll
        self.spent = False

    def spend(self, steps: int) -> bool:
        """Pay for work about to be done; false when the search must stop instead."""
        if self.poll is not None:
            self.poll()
        if self._steps is not None:
            self._steps -= steps
            if self._steps < 0:
                self.spent = True
        if self._deadline is not None and monotonic() >= self._deadline:
            self.spent = True
        return not self.spent
