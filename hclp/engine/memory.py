"""How much memory a query has taken, which is what the stack_limit flag bounds."""

from __future__ import annotations

import mmap
import sys

# A term or a frame takes one of Python's small blocks.
_BYTES_PER_BLOCK = 64


def resident(process: int | str = "self") -> int:
    """The size of a process, where the system tells it cheaply; else 0."""
    try:
        with open(f"/proc/{process}/statm", "rb") as file:
            return int(file.read().split()[1]) * mmap.PAGESIZE
    except (OSError, ValueError, IndexError):
        return 0


class Gauge:
    """Growth since the least reading. Counting blocks misses large texts and numbers; the size of the
    process misses what goes into memory that was freed earlier. So the larger of the two counts.
    """

    def __init__(self) -> None:
        self._least: tuple[int, int] | None = None
        self._earlier = self._last = 0

    def used(self) -> int:
        now = (sys.getallocatedblocks() * _BYTES_PER_BLOCK, resident())
        least = self._least or now
        self._least = least = (min(least[0], now[0]), min(least[1], now[1]))
        self._last = self._earlier + max(now[0] - least[0], now[1] - least[1])
        return self._last

    def pause(self) -> None:
        """What is allocated before the next reading may be the host's, or another query's."""
        self._least, self._earlier = None, self._last

    def restart(self) -> None:
        """The process may stay large after the memory has been freed."""
        self._least, self._earlier, self._last = None, 0, 0
