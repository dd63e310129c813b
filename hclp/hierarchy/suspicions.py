"""Warnings about what is ordinary in Prolog, and a trap only in a query that has labels or wishes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable

from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term

# How often one suspect is looked into.
_MOST_CHECKS = 8

Check = Callable[[], Term]


class Suspicions:
    """One query's. A check gives a warning or None, and waits until the query has shown what it needs."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.has_labels = self.has_wishes = False
        self._counts = Counter[Hashable]()
        self._waiting: list[tuple[Check, Place | None, bool]] = []

    def is_settled(self, suspect: Hashable) -> bool:
        return self._counts[suspect] >= _MOST_CHECKS

    def takes(self, suspect: Hashable) -> bool:
        """Whether to look into it once more."""
        self._counts[suspect] += 1
        return self._counts[suspect] <= _MOST_CHECKS

    def note(
        self, suspect: Hashable, check: Check, place: Place | None, *, needs_wishes: bool = False
    ) -> None:
        if self.takes(suspect):
            self._waiting.append((check, place, needs_wishes))
            self._check()

    def note_label(self, *, is_wish: bool) -> None:
        if not self.has_labels or (is_wish and not self.has_wishes):
            self.has_labels, self.has_wishes = True, is_wish
            self._check()

    def _check(self) -> None:
        if self.has_labels:
            due = [each for each in self._waiting if self.has_wishes or not each[2]]
            self._waiting = [each for each in self._waiting if each not in due]
            for check, place, _ in due:
                if (warning := check()) is not None:
                    self._machine.warn_once(warning, place)
