"""What the searches need of a propagating state, and the bit sets that stand for its domains."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol


class Network(Protocol):
    """Domains that narrow and can be restored.

    Propagation may be as weak as it likes, since `accepts` has the last word. It must never remove
    a solution that `accepts` would pass, and the same calls must give the same domains.

    Three more members are used if they are there:

    - `neighbours(variable)`: a pair (other variable, share of tuples forbidden) for each variable of
      each of its constraints. Without it, FF2 is minimum domain.
    - `conflicts(variable, value)`: how many values of other variables this one rules out. Without it,
      minimum conflicts is the order of preference.
    - `checks`: a running count of constraint checks. Without it, the statistics count none.
    """

    @property
    def sizes(self) -> Sequence[int]:
        """How many values each variable has before any narrowing."""

    def domain(self, variable: int, /) -> int:
        """The values left, as a bit set."""

    def restrict(self, variable: int, mask: int, /) -> bool:
        """Keep only these values, and propagate. After False, the next call is `undo`."""

    def mark(self) -> Any:
        """The present state. It can be restored many times, until an earlier one is."""

    def undo(self, mark: Any, /) -> None:
        """Restore a marked state."""

    def accepts(self) -> bool:
        """Whether the assignment is a solution. Asked only when every domain is a single value."""


def lost_solution() -> RuntimeError:
    """The error for a network that breaks the promise above."""
    return RuntimeError("the network has lost a solution that it accepted")


def values_of(domain: int) -> list[int]:
    """The members of a bit set, in ascending order."""
    if domain.bit_count() > 24:
        # Taking bits off one at a time copies the integer each time.
        return [value for value, digit in enumerate(bin(domain)[:1:-1]) if digit == "1"]
    values = []
    while domain:
        value = domain.bit_length() - 1
        values.append(value)
        domain ^= 1 << value
    values.reverse()
    return values


def mask_of(values: Sequence[int]) -> int:
    """The bit set with these members."""
    if len(values) == 1:
        return 1 << values[0]
    octets = bytearray(max(values, default=0) // 8 + 1)
    for value in values:
        octets[value >> 3] |= 1 << (value & 7)
    return int.from_bytes(octets, "little")
