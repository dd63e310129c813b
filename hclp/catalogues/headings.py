"""Which column a name means."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_WORD = re.compile(r"[^\W_]+")
# Ever looser ways to compare a name with a heading, and what is first taken off the heading.
_SPELLINGS: tuple[tuple[Callable[[str], object], Callable[[str], str]], ...] = (
    (str, str),
    (lambda text: text.casefold().replace("_", " ").split(), str),
    (lambda text: _WORD.findall(text.casefold()) or text, str),
    (lambda text: _WORD.findall(text.casefold()) or text, lambda heading: _UNIT.sub("", heading)),
)


def positions_of(name: str | int, headings: Sequence[str | int]) -> list[int]:
    """Those, from 0, that match most closely. ``Weight (kg)`` is also ``weight_kg``, and ``weight``."""
    if isinstance(name, int):
        return [name - 1] if 1 <= name <= len(headings) else []
    for spelled, bare in _SPELLINGS:
        if found := [n for n, heading in enumerate(headings) if spelled(bare(str(heading))) == spelled(name)]:
            return found
    return []
