"""Constraints on what comes before what: tasks, rectangles, rows and comparisons."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from hclp.stores.equal_numbers import Key
from hclp.stores.finite.cells import ON_BOUNDS, Cell, Condition, Propagator, Wipeout
from hclp.stores.finite.infinity import INF, SUP


class AnyOf(Propagator):
    """At least one of some inequalities holds."""

    event = ON_BOUNDS

    def __init__(self, options: Sequence[Condition]) -> None:
        super().__init__(list({cell: None for option in options for cell in option.cells}))
        self._options = options

    def propagate(self) -> bool:
        possible = []
        for option in self._options:
            truth = option.truth()
            if truth:
                return True
            if truth is None:
                possible.append(option)
        if not possible:
            raise Wipeout
        return len(possible) == 1 and possible[0].propagate()


class Selected(Propagator):
    """The value of `choice` names the one of several exclusive conditions that holds."""

    def __init__(self, choice: Cell, options: Mapping[Key, Condition]) -> None:
        super().__init__([choice, *{cell: None for option in options.values() for cell in option.cells}])
        self._choice, self._options = choice, options

    def propagate(self) -> bool:
        for key, option in self._options.items():
            if option.truth() is False:
                self._choice.remove(key)
        return self._choice.value is not None and self._options[self._choice.value].propagate()


class LexicallyAtMost(Propagator):
    event = ON_BOUNDS

    def __init__(self, left: Sequence[Cell], right: Sequence[Cell]) -> None:
        super().__init__([*left, *right])
        self._pairs = [(x, y) for x, y in zip(left, right, strict=True) if x is not y]

    def propagate(self) -> bool:
        for at, (x, y) in enumerate(self._pairs):
            if x.value is None or x.value != y.value:
                gap = int(self._is_greater_after(at))
                x.confine(INF, y.high - gap)
                y.confine(x.low + gap, SUP)
                return self._is_sure_from(at)
        return True

    def _is_greater_after(self, at: int) -> bool:
        return next((x.low > y.high for x, y in self._pairs[at + 1 :] if x.low != y.high), False)

    def _is_sure_from(self, at: int) -> bool:
        return next((x.high < y.low for x, y in self._pairs[at:] if x.high != y.low), True)


class Activity(NamedTuple):
    start: Cell
    duration: Cell
    end: Cell
    use: Cell


class Cumulative(Propagator):
    """Time-tabling: a task surely runs from its latest start to its earliest end, and others avoid that.

    Durations are positive, uses are within the limit, and an equation ties each end to its start.
    """

    event = ON_BOUNDS
    is_costly = True

    def __init__(self, tasks: Sequence[Activity], limit: int) -> None:
        super().__init__([cell for task in tasks for cell in task])
        self._tasks, self._limit = tasks, limit

    def propagate(self) -> bool:
        was_fixed = all(cell.value is not None for cell in self.cells)
        sure_parts = [(task.start.high, task.end.low, task.use.low) for task in self._tasks]
        profile = _profile(sure_parts)
        if any(height > self._limit for _, _, height in profile):
            raise Wipeout
        self._check_energy()
        for (start, duration, end, use), (sure_from, sure_to, own) in zip(
            self._tasks, sure_parts, strict=True
        ):
            crowded = []
            for since, until, height in profile:
                if sure_from <= since and until <= sure_to:
                    use.confine(INF, self._limit - height + own)
                elif height + own > self._limit:
                    crowded.append((since, until))
            for since, until in crowded:
                if start.low < until and since < max(end.low, start.low + duration.low):
                    start.confine(until, SUP)
            for since, until in reversed(crowded):
                if since < end.high and min(start.high, end.high - duration.low) < until:
                    end.confine(INF, since)
        return was_fixed

    def _check_energy(self) -> None:
        """The tasks that must end by some time need room between their earliest start and then."""
        energy, earliest = 0, SUP
        for task in sorted(self._tasks, key=lambda task: task.end.high):
            energy += task.duration.low * task.use.low
            earliest = min(earliest, task.start.low)
            if energy > self._limit * (task.end.high - earliest):
                raise Wipeout

    def is_vacuous(self) -> bool:
        widest = [(task.start.low, task.end.high, task.use.high) for task in self._tasks]
        return all(height <= self._limit for _, _, height in _profile(widest))


def _profile(parts: Sequence[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """The total use over time, in stretches that no part starts or ends inside, of parts (from, to, use)."""
    changes: Counter[int] = Counter()
    for since, until, use in parts:
        if since < until and use:
            changes[since] += use
            changes[until] -= use
    stretches, height = [], 0
    for since, until in pairwise(sorted(changes)):
        height += changes[since]
        if height:
            stretches.append((since, until, height))
    return stretches
