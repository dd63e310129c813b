"""One program's random numbers."""

from __future__ import annotations

import math
from typing import Any

_WORD = 64
_MANTISSA = 53


class Generator:
    """GMP's Mersenne Twister, drawn from as SWI-Prolog draws, so a seed gives the same numbers in both.

    It starts from a fixed seed, since the same program must give the same output.
    """

    def __init__(self) -> None:
        self.seed(0)

    def seed(self, seed: int) -> None:
        self._seed = seed if seed >= 0 else seed % (1 << _WORD)
        self._state: Any = None

    def below(self, limit: int) -> int:
        import gmpy2

        if self._state is None:
            self._state = gmpy2.random_state(self._seed)
        return int(gmpy2.mpz_random(self._state, limit))

    def fraction(self) -> float:
        """A float strictly between 0 and 1."""
        while not (bits := self.below(1 << _WORD)):
            pass
        excess = max(0, bits.bit_length() - _MANTISSA)
        return math.ldexp(bits >> excess, excess - _WORD)
