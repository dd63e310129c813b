"""An incremental, exact simplex that also finds every implied equality.

The tableau is Dutertre and de Moura's: unknowns with bounds, some of them *basic*, that is, defined
by a row over the others. Its assignment is kept strictly inside every bound, by an infinitesimal
where need be. When that is impossible, the row in conflict shows either that the constraints are
unsatisfiable or that its bounds are all equalities, which are then substituted away. So what is
left always has full dimension: an unknown is determined exactly when its row is a constant, and a
disequation can fail only then.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from typing import Any, NamedTuple, TypeAlias

from hclp.stores.linear import ABOVE, EQUAL, UNEQUAL, Form, Linear, Terms, add_multiple, compares
from hclp.stores.rationals import ONE, ZERO, Rational

# (r, d) is r + d*delta for a positive infinitesimal delta; tuples compare accordingly.
Value: TypeAlias = tuple[Rational, Rational]

# The column whose value is always 1: its coefficient in a row is the row's constant.
UNIT = 0
# After this many pivots in one search, Bland's rule takes over from the sparsity heuristic.
_FREE_PIVOTS = 50


class _Bound(NamedTuple):
    """`inside` is the limit moved inwards by delta."""

    inside: Value
    strict: bool


class Simplex:
    """Unknowns are the positive integers that `new_unknown` gives.

    `determined` collects ``(unknown, value)`` as values become known; the caller empties it.
    Rows are never changed in place, so the log can keep the old ones.
    """

    def __init__(self, poll: Callable[[], None]) -> None:
        self.determined: list[tuple[int, Rational]] = []
        self._poll = poll
        self._rows: dict[int, Terms] = {}
        self._uses: dict[int, set[int]] = {}
        self._values: dict[int, Value] = {UNIT: (ONE, ZERO)}
        # Indexed by direction: 1 for upper bounds and -1 for lower ones.
        self._bounds: dict[int, dict[int, _Bound]] = {1: {}, -1: {}}
        self._nonzero: dict[int, bool] = {}
        self._log: list[tuple[dict[int, Any], int, Any]] = []
        # A heap of the basic unknowns that may be outside their bounds.
        self._suspects: list[int] = []

    def mark(self) -> int:
        return len(self._log)

    def rollback(self, mark: int) -> None:
        log = self._log
        while len(log) > mark:
            table, key, old = log.pop()
            if table is self._rows:
                self._index_row(key, table.get(key), old)
            if old is None:
                del table[key]
            else:
                table[key] = old
        self._suspects.clear()
        self.determined.clear()

    def new_unknown(self) -> int:
        unknown = len(self._values)
        self._set(self._values, unknown, (ZERO, ZERO))
        self._uses[unknown] = set()
        return unknown

    def reduced(self, form: Form | Linear) -> Form:
        """`form` over unknowns that are independent: two forms are equal here exactly when these are."""
        row = self._expanded(form)
        constant = row.pop(UNIT, ZERO)
        return Form(row, constant)

    def add(self, constraint: Linear) -> bool:
        """Whether the constraints are still satisfiable. If they are not, roll back before going on."""
        row = self._expanded(constraint)
        if len(row) == (UNIT in row):
            return compares(row.get(UNIT, ZERO), constraint.relation)
        if constraint.relation == EQUAL:
            return self._equate(row) and self._repair()
        if constraint.relation == UNEQUAL:
            self._set(self._nonzero, self._define(row), True)
            return True
        if len(row) == 1 + (UNIT in row):
            constant = row.pop(UNIT, ZERO)
        elif len(constraint.terms) == 1:
            row, constant = constraint.terms, constraint.constant
        else:
            row, constant = {self._define(row): ONE}, ZERO
        ((unknown, coefficient),) = row.items()
        direction = -1 if coefficient > 0 else 1
        strict = constraint.relation == ABOVE
        return self._tighten(unknown, direction, -constant / coefficient, strict) and self._repair()

    def add_all(self, constraints: Iterable[Linear]) -> bool:
        """Equations go first: they leave fewer unknowns for the inequalities to push about."""
        return all(map(self.add, sorted(constraints, key=lambda constraint: constraint.relation != EQUAL)))

    def allows(self, constraint: Linear) -> bool:
        mark = self.mark()
        satisfiable = self.add(constraint)
        self.rollback(mark)
        return satisfiable

    def supremum(self, form: Form) -> Rational | None:
        """The least upper bound of `form`, which it may not reach; None if there is none."""
        mark = self.mark()
        objective = self._define(self._expanded(form))
        pivots = 0
        bounded = True
        while bounded and (entering := self._movable(objective, 1, pivots > _FREE_PIVOTS)) is not None:
            self._poll()
            pivots += 1
            bounded = self._advance(entering, 1 if self._rows[objective][entering] > 0 else -1)
        best = self._values[objective][0]
        self.rollback(mark)
        return best if bounded else None

    def _advance(self, entering: int, direction: int) -> bool:
        """Move an unknown as far as the bounds let it; False if nothing stops it."""
        stops = []
        for unknown in (entering, *self._uses[entering]):
            rate = direction * (ONE if unknown == entering else self._rows[unknown][entering])
            bound = self._bounds[1 if rate > 0 else -1].get(unknown)
            if bound is not None:
                stops.append((_step(self._values[unknown], bound.inside, rate), unknown))
        if stops:
            (real, delta), leaving = min(stops)
            self._move(entering, (direction * real, direction * delta))
            if leaving != entering:
                self._pivot(leaving, entering)
        return bool(stops)

    def _set(self, table: dict[int, Any], key: int, value: Any) -> None:
        old = table.get(key)
        if value is None and old is None:
            return
        self._log.append((table, key, old))
        if table is self._rows:
            self._index_row(key, old, value)
        if value is None:
            del table[key]
        else:
            table[key] = value

    def _index_row(self, basic: int, old: Terms | None, new: Terms | None) -> None:
        for unknown in old or ():
            if unknown:
                self._uses[unknown].discard(basic)
        for unknown in new or ():
            if unknown:
                self._uses[unknown].add(basic)

    def _expanded(self, form: Form | Linear) -> Terms:
        row = {UNIT: form.constant} if form.constant else {}
        for unknown, coefficient in form.terms.items():
            add_multiple(row, coefficient, self._rows.get(unknown, {unknown: ONE}))
        return row

    def _value_of(self, row: Terms) -> Value:
        real = delta = ZERO
        for unknown, coefficient in row.items():
            value = self._values[unknown]
            real += coefficient * value[0]
            delta += coefficient * value[1]
        return real, delta

    def _define(self, row: Terms) -> int:
        slack = self.new_unknown()
        self._set(self._rows, slack, row)
        self._set(self._values, slack, self._value_of(row))
        return slack

    def _move(self, unknown: int, step: Value) -> None:
        """Add `step` to a non-basic unknown."""
        real, delta = step
        if not real and not delta:
            return
        values, log = self._values, self._log
        for moved in (unknown, *self._uses[unknown]):
            rate = ONE if moved == unknown else self._rows[moved][unknown]
            old = values[moved]
            log.append((values, moved, old))
            values[moved] = (old[0] + rate * real, old[1] + rate * delta)
            if moved != unknown and self._excess(moved):
                heappush(self._suspects, moved)

    def _excess(self, unknown: int) -> int:
        """The direction in which an unknown is out of bounds, or 0."""
        upper, lower = self._bounds[1].get(unknown), self._bounds[-1].get(unknown)
        if upper is not None and self._values[unknown] > upper.inside:
            return 1
        return -1 if lower is not None and self._values[unknown] < lower.inside else 0

    def _tighten(self, unknown: int, direction: int, limit: Rational, strict: bool) -> bool:
        old, opposite = self._bounds[direction].get(unknown), self._bounds[-direction].get(unknown)
        if old is not None and (direction * old.inside[0], not old.strict) <= (direction * limit, not strict):
            return True
        if opposite is not None and direction * limit <= direction * opposite.inside[0]:
            if strict or limit != opposite.inside[0]:
                return False
            return self._equate(self._expanded(Form({unknown: ONE}, -limit)))
        bound = _Bound((limit, -direction * ONE), strict)
        self._set(self._bounds[direction], unknown, bound)
        if unknown in self._rows:
            heappush(self._suspects, unknown)
        elif self._excess(unknown):
            self._move(unknown, _step(self._values[unknown], bound.inside, ONE))
        return True

    def _equate(self, row: Terms) -> bool:
        """Make ``row = 0`` hold by solving it for the unknown whose removal disturbs least."""
        lower, upper = self._bounds[-1], self._bounds[1]
        unknown = min(filter(None, row), key=lambda u: (len(self._uses[u]), u in lower or u in upper, -u))
        self._move(unknown, _step(self._value_of(row), (ZERO, ZERO), row[unknown]))
        heappush(self._suspects, unknown)
        return all(map(self._settled, self._eliminate(unknown, row)))

    def _eliminate(self, unknown: int, row: Terms) -> list[int]:
        """Make `unknown` basic by ``row = 0``; return the unknowns whose rows have changed."""
        factor = -1 / row[unknown]
        definition = {other: factor * coefficient for other, coefficient in row.items() if other != unknown}
        changed = sorted(self._uses[unknown])
        for basic in changed:
            updated = dict(self._rows[basic])
            add_multiple(updated, updated.pop(unknown), definition)
            self._set(self._rows, basic, updated)
        self._set(self._rows, unknown, definition)
        return [unknown, *changed]

    def _settled(self, basic: int) -> bool:
        """If a row has become a constant, check it against the true bounds and be done with them."""
        row = self._rows[basic]
        if len(row) > (UNIT in row):
            return True
        value = row.get(UNIT, ZERO)
        for direction, bounds in self._bounds.items():
            bound = bounds.get(basic)
            if bound is not None:
                room = direction * (bound.inside[0] - value)
                if room < 0 or (bound.strict and not room):
                    return False
                self._set(bounds, basic, None)
        self.determined.append((basic, value))
        return bool(value) or basic not in self._nonzero

    def _pivot(self, leaving: int, entering: int) -> None:
        row = {**self._rows[leaving], leaving: -ONE}
        self._set(self._rows, leaving, None)
        self._eliminate(entering, row)

    def _movable(self, basic: int, direction: int, bland: bool) -> int | None:
        """An unknown of the row that has room to move `basic` in `direction`."""
        candidates = []
        for unknown, coefficient in self._rows[basic].items():
            if unknown:
                bound = self._bounds[direction if coefficient > 0 else -direction].get(unknown)
                if bound is None or bound.inside != self._values[unknown]:
                    candidates.append(unknown)
        return min(candidates, key=lambda u: (0, u) if bland else (len(self._uses[u]), -u), default=None)

    def _repair(self) -> bool:
        """Bring every basic unknown within its bounds."""
        moved: set[int] = set()
        pivots = 0
        while self._suspects:
            basic = heappop(self._suspects)
            excess = self._excess(basic) if basic in self._rows else 0
            if not excess:
                continue
            row, target = self._rows[basic], self._bounds[excess][basic].inside
            if self._nudge(basic, target, moved):
                continue
            self._poll()
            entering = self._movable(basic, -excess, pivots > _FREE_PIVOTS)
            if entering is not None:
                pivots += 1
                self._move(entering, _step(self._values[basic], target, row[entering]))
                self._pivot(basic, entering)
                heappush(self._suspects, entering)
            elif self._values[basic][0] != target[0] or not self._fix_at_bounds(row):
                return False
        return True

    def _nudge(self, basic: int, target: Value, moved: set[int]) -> bool:
        """Repair a row by moving one unknown, with no pivot. That keeps a chain of inequalities sparse.

        Each unknown is nudged once in a repair, so this cannot go round in circles.
        """
        row = self._rows[basic]
        for unknown in sorted(filter(None, row.keys() - moved), key=lambda u: (len(self._uses[u]), -u)):
            step = _step(self._values[basic], target, row[unknown])
            value = self._values[unknown]
            after = (value[0] + step[0], value[1] + step[1])
            upper, lower = self._bounds[1].get(unknown), self._bounds[-1].get(unknown)
            if (upper is None or after <= upper.inside) and (lower is None or after >= lower.inside):
                moved.add(unknown)
                self._move(unknown, step)
                return True
        return False

    def _fix_at_bounds(self, row: Terms) -> bool:
        """The row meets its bound only with each of its unknowns exactly at the bound where it stands."""
        limits = [(unknown, self._values[unknown][0]) for unknown in row if unknown]
        return all(self._equate(self._expanded(Form({unknown: ONE}, -limit))) for unknown, limit in limits)


def _step(start: Value, target: Value, rate: Rational) -> Value:
    """How far to move something that changes `start` at this rate, for it to reach `target`."""
    return (target[0] - start[0]) / rate, (target[1] - start[1]) / rate
