"""The state of a simplex: rows, bounds and an assignment, with a log that can undo every change."""

from __future__ import annotations

from heapq import heappush
from typing import Any, NamedTuple, TypeAlias

from hclp.stores.linear import Form, Linear, Terms, add_multiple
from hclp.stores.rationals import ONE, ZERO, Rational

# (r, d) is r + d*delta for a positive infinitesimal delta; tuples compare accordingly.
Value: TypeAlias = tuple[Rational, Rational]

# The column whose value is always 1: its coefficient in a row is the row's constant.
UNIT = 0


class Bound(NamedTuple):
    """`inside` is the limit moved inwards by delta."""

    inside: Value
    strict: bool


def step(start: Value, target: Value, rate: Rational) -> Value:
    """How far to move something that changes `start` at this rate, for it to reach `target`."""
    return (target[0] - start[0]) / rate, (target[1] - start[1]) / rate


def is_constant(row: Terms) -> bool:
    return len(row) == (UNIT in row)


class Tableau:
    """Unknowns are the positive integers that `new_unknown` gives.

    A *basic* unknown has a row, which defines it over those that are not; `uses` is the reverse index.
    `values` always satisfies the rows, and the bounds of every unknown that is not among `suspects`,
    a heap. `bounds[1]` holds upper bounds and `bounds[-1]` lower ones.
    Rows are never changed in place, so the log can keep the old ones.
    """

    def __init__(self) -> None:
        self.rows: dict[int, Terms] = {}
        self.uses: dict[int, set[int]] = {}
        self.values: dict[int, Value] = {UNIT: (ONE, ZERO)}
        self.bounds: dict[int, dict[int, Bound]] = {1: {}, -1: {}}
        self.suspects: list[int] = []
        self._log: list[tuple[dict[int, Any], int, Any]] = []

    def mark(self) -> int:
        return len(self._log)

    def rollback(self, mark: int) -> None:
        log = self._log
        while len(log) > mark:
            table, key, old = log.pop()
            if table is self.rows:
                self._index(key, table.get(key), old)
            if old is None:
                del table[key]
            else:
                table[key] = old
        self.suspects.clear()

    def assign(self, table: dict[int, Any], key: int, value: Any) -> None:
        """Set an entry of any table until a rollback; None removes it."""
        old = table.get(key)
        self._log.append((table, key, old))
        if table is self.rows:
            self._index(key, old, value)
        if value is None:
            del table[key]
        else:
            table[key] = value

    def _index(self, basic: int, old: Terms | None, new: Terms | None) -> None:
        for unknown in old or ():
            if unknown:
                self.uses[unknown].discard(basic)
        for unknown in new or ():
            if unknown:
                self.uses[unknown].add(basic)

    def new_unknown(self) -> int:
        unknown = len(self.values)
        self.assign(self.values, unknown, (ZERO, ZERO))
        self.uses[unknown] = set()
        return unknown

    def define(self, row: Terms) -> int:
        """A new basic unknown."""
        slack = self.new_unknown()
        self.assign(self.rows, slack, row)
        self.values[slack] = self.value_of(row)
        return slack

    def expanded(self, form: Form | Linear) -> Terms:
        """`form` as a row."""
        row = {UNIT: form.constant} if form.constant else {}
        for unknown, coefficient in form.terms.items():
            add_multiple(row, coefficient, self.rows.get(unknown, {unknown: ONE}))
        return row

    def value_of(self, row: Terms) -> Value:
        real = delta = ZERO
        for unknown, coefficient in row.items():
            value = self.values[unknown]
            real += coefficient * value[0]
            delta += coefficient * value[1]
        return real, delta

    def after(self, unknown: int, mover: int, distance: Value) -> Value:
        """The value of `unknown` if `mover`, which it is or depends on, moves."""
        real, delta = self.values[unknown]
        if unknown == mover:
            return real + distance[0], delta + distance[1]
        rate = self.rows[unknown][mover]
        return real + rate * distance[0], delta + rate * distance[1]

    def move(self, mover: int, distance: Value) -> None:
        """Change the value of an unknown that is not basic."""
        if distance[0] or distance[1]:
            for unknown in (mover, *self.uses[mover]):
                self._log.append((self.values, unknown, self.values[unknown]))
                self.values[unknown] = value = self.after(unknown, mover, distance)
                if unknown != mover and self.excess(unknown, value):
                    heappush(self.suspects, unknown)

    def excess(self, unknown: int, value: Value) -> int:
        """The direction in which a value is outside an unknown's bounds, or 0."""
        upper, lower = self.bounds[1].get(unknown), self.bounds[-1].get(unknown)
        if upper is not None and value > upper.inside:
            return 1
        return -1 if lower is not None and value < lower.inside else 0

    def is_blocked(self, unknown: int, direction: int) -> bool:
        """Whether an unknown stands at its bound on this side."""
        bound = self.bounds[direction].get(unknown)
        return bound is not None and bound.inside == self.values[unknown]

    def eliminate(self, unknown: int, row: Terms) -> list[int]:
        """Make `unknown` basic by ``row = 0``; return the unknowns whose rows have changed."""
        factor = -1 / row[unknown]
        definition = {other: factor * coefficient for other, coefficient in row.items() if other != unknown}
        changed = sorted(self.uses[unknown])
        for basic in changed:
            updated = dict(self.rows[basic])
            add_multiple(updated, updated.pop(unknown), definition)
            self.assign(self.rows, basic, updated)
        self.assign(self.rows, unknown, definition)
        return [unknown, *changed]

    def pivot(self, leaving: int, entering: int) -> None:
        row = {**self.rows[leaving], leaving: -ONE}
        self.assign(self.rows, leaving, None)
        self.eliminate(entering, row)
