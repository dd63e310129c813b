"""Which column a name means."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_WORD = re.compile(r"[^\W_]+")


def _folded(text: str) -> list[str]:
    return text.casefold().replace("_", " ").split()


def positions_of(name: str | int, headings: Sequence[str | int]) -> list[int]:
    """Those, from 0, that match most closely. ``Weight (kg)`` is also ``weight_kg``, and ``weight``.

    Punctuation may be left out of a name, but not changed: ``Price ($)`` is not ``Price (£)``.
    """
    if isinstance(name, int):
        return [name - 1] if 1 <= name <= len(headings) else []
    words = _folded(name)
    tests: tuple[Callable[[str], bool], ...] = (
        lambda heading: heading == name,
        lambda heading: _folded(heading) == words,
        lambda heading: _WORD.findall(heading.casefold()) == words,
        lambda heading: _WORD.findall(_UNIT.sub("", heading).casefold()) == words,
    )
    for test in tests if words else ():
        if found := [n for n, heading in enumerate(headings) if test(str(heading))]:
            return found
    return []
