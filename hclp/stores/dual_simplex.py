"""A linear program that is kept at its optimum while limits are put on some forms, by the dual simplex.

The store's own simplex also tracks strict bounds and implied equations, and can undo. Branch and bound needs
none of that, and is several times as fast on a dictionary that is simply copied.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy

from hclp.stores.linear import EQUAL, Form, Linear, Terms, add_multiple
from hclp.stores.rationals import ONE, ZERO, Rational
from hclp.stores.tableau import UNIT

# After this many pivots, Bland's rule takes over from the steepest, since that cannot cycle.
_FREE_PIVOTS = 50

# By the position of a form and a sign: the least that their product may be.
Limits = dict[tuple[int, int], int]


def _row(form: Form | Linear) -> Terms:
    return {**form.terms, UNIT: form.constant} if form.constant else dict(form.terms)


class LinearProgram:
    """Each inequality is a *slack*, a number other than `UNIT`, that may not be negative.

    `_rows` defines some slacks by the others, which are 0, and by any of the caller's unknowns that no
    constraint has tied down. `_watched` has the cost and then the forms. No row is changed in place.
    """

    def __init__(
        self, constraints: Iterable[Linear], cost: Form, forms: list[Form], poll: Callable[[], None]
    ) -> None:
        """The constraints are satisfiable, and are equations and inequalities that are not strict."""
        self._poll = poll
        self._watched = [_row(form) for form in (cost, *forms)]
        self.limits: Limits = {}
        ordered = sorted(constraints, key=lambda each: (each.relation != EQUAL, len(each.terms)))
        self._rows = {slack: _row(each) for slack, each in enumerate(ordered, 1)}
        for slack, each in enumerate(ordered, 1):
            self._tie_down(slack, is_zero=each.relation == EQUAL)

    def values(self) -> list[Rational]:
        """Of the cost, and then of the forms."""
        return [row.get(UNIT, ZERO) for row in self._watched]

    def minimise(self) -> bool:
        """Find the first optimum. False if the cost has no lower bound."""
        self._make_feasible(heeds_cost=False)
        if any(type(unknown) is not int for unknown in self._watched[0]):
            return False
        pivots = 0
        while gains := [(k, slack) for slack, k in self._watched[0].items() if k < 0 and slack != UNIT]:
            pivots += 1
            entering = min(gains)[1] if pivots < _FREE_PIVOTS else min(slack for _, slack in gains)
            stops = [
                (row.get(UNIT, ZERO) / -row[entering], slack)
                for slack, row in self._rows.items()
                if entering in row and row[entering] < 0
            ]
            if not stops:
                return False
            self._pivot(min(stops)[1], entering)
        return True

    def within(self, limits: Limits) -> LinearProgram | None:
        """A copy at its optimum within some tighter limits; None if they leave no point."""
        own = copy(self)
        own._rows, own._watched, own.limits = dict(self._rows), list(self._watched), dict(self.limits)
        for (position, sign), limit in limits.items():
            own._limit(position, sign, limit)
        return own if own._make_feasible(heeds_cost=True) else None

    def _limit(self, position: int, sign: int, limit: int) -> None:
        """A later limit on the same side moves the earlier one, so a deep search has no more rows."""
        slack = -1 - 2 * position - (sign > 0)
        earlier, self.limits[position, sign] = self.limits.get((position, sign)), limit
        if earlier is None:
            self._rows[slack] = _shifted(
                {u: sign * k for u, k in self._watched[1 + position].items()}, -limit
            )
            self._tie_down(slack, is_zero=False)
        elif slack in self._rows:
            self._rows[slack] = _shifted(self._rows[slack], earlier - limit)
        else:
            self._substitute(slack, _shifted({slack: ONE}, limit - earlier))

    def _tie_down(self, slack: int, is_zero: bool) -> None:
        """Put the slack in the place of one of the caller's unknowns, if its row has one."""
        unknown = next((unknown for unknown in self._rows[slack] if type(unknown) is not int), None)
        if unknown is not None:
            self._substitute(unknown, self._solved(slack, unknown, is_zero))

    def _make_feasible(self, heeds_cost: bool) -> bool:
        pivots = 0
        while short := [
            (row[UNIT], slack) for slack, row in self._rows.items() if UNIT in row and row[UNIT] < 0
        ]:
            pivots += 1
            leaving = min(short)[1] if pivots < _FREE_PIVOTS else min(slack for _, slack in short)
            cost = self._watched[0] if heeds_cost else {}
            ways = [(cost.get(slack, ZERO) / k, slack) for slack, k in self._rows[leaving].items() if k > 0]
            if not ways:
                return False
            self._pivot(leaving, min(ways)[1])
        return True

    def _pivot(self, leaving: int, entering: int) -> None:
        self._poll()
        definition = self._solved(leaving, entering, is_zero=False)
        self._substitute(entering, definition)
        self._rows[entering] = definition

    def _solved(self, slack: int, unknown: object, is_zero: bool) -> Terms:
        """Takes the slack's row away, and gives what it makes of the unknown."""
        row = self._rows.pop(slack)
        factor = -1 / row[unknown]
        definition = {other: factor * k for other, k in row.items() if other != unknown}
        return definition if is_zero else {**definition, slack: -factor}

    def _substitute(self, unknown: object, definition: Terms) -> None:
        for slack, row in self._rows.items():
            if unknown in row:
                self._rows[slack] = row = dict(row)
                add_multiple(row, row.pop(unknown), definition)
        for position, row in enumerate(self._watched):
            if unknown in row:
                self._watched[position] = row = dict(row)
                add_multiple(row, row.pop(unknown), definition)


def _shifted(row: Terms, amount: int) -> Terms:
    shifted = dict(row)
    if amount:
        add_multiple(shifted, amount * ONE, {UNIT: ONE})
    return shifted
