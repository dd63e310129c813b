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
from heapq import heappop, heappush, nsmallest

from hclp.stores.linear import ABOVE, EQUAL, UNEQUAL, Form, Linear, Terms, add_multiple, compares
from hclp.stores.rationals import ONE, ZERO, Rational
from hclp.stores.tableau import UNIT, Bound, Tableau, Value, is_constant, step

# After this many pivots in one search, Bland's rule takes over from the sparsity heuristic.
_FREE_PIVOTS = 50
# A repair that has come a long way by nudges starts nudging afresh, a few times, rather than pivot.
_LONG_WAY = 8
_ROUNDS = 4
# A long run of nudges leaves gaps this many times its first step, which absorb the steps that follow.
_SPARE = 4


class Simplex(Tableau):
    """`determined` collects ``(unknown, value)`` as values become known; the caller empties it."""

    def __init__(self, poll: Callable[[], None]) -> None:
        super().__init__()
        self.determined: list[tuple[int, Rational]] = []
        self._poll = poll
        self._nonzero: dict[int, bool] = {}

    def rollback(self, mark: int) -> None:
        super().rollback(mark)
        self.determined.clear()

    def reduced(self, form: Form | Linear) -> Form:
        """`form` over unknowns that are independent: two forms are equal here exactly when these are."""
        row = self.expanded(form)
        constant = row.pop(UNIT, ZERO)
        return Form(row, constant)

    def add(self, constraint: Linear) -> bool:
        """Whether the constraints are still satisfiable. If they are not, roll back before going on."""
        row = self.expanded(constraint)
        if is_constant(row):
            return compares(row.get(UNIT, ZERO), constraint.relation)
        if constraint.relation == EQUAL:
            return (
                self._equate(row, has_grown=len(row) > 2 * len(constraint.terms) + _LONG_WAY)
                and self._repair()
            )
        if constraint.relation == UNEQUAL:
            self.assign(self._nonzero, self.define(row), True)
            return True
        if len(row) == 1 + (UNIT in row):
            constant = row.pop(UNIT, ZERO)
        elif len(constraint.terms) == 1:
            row, constant = constraint.terms, constraint.constant
        else:
            row, constant = {self.define(row): ONE}, ZERO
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

    def maximize(self, form: Form) -> Rational | None:
        """The least upper bound of `form`, or None. The assignment comes as near to it as it may."""
        objective = self.define(self.expanded(form))
        pivots = 0
        while (entering := self._steepest(self.rows[objective], pivots)) is not None:
            self._poll()
            before = self.values[objective]
            if not self._advance(entering, 1 if self.rows[objective][entering] > 0 else -1):
                return None
            pivots = pivots + 1 if self.values[objective] == before else 0
        return self.values[objective][0]

    def _steepest(self, row: Terms, stalled: int) -> int | None:
        if stalled > _FREE_PIVOTS:
            return self._movable(row, 1, stalled)
        free = (u for u, k in row.items() if u and not self.is_blocked(u, 1 if k > 0 else -1))
        return max(free, key=lambda unknown: abs(row[unknown]), default=None)

    def _advance(self, entering: int, direction: int) -> bool:
        """Move an unknown as far as the bounds let it; False if nothing stops it."""
        stops = []
        for unknown in (entering, *self.uses[entering]):
            rate = direction * (ONE if unknown == entering else self.rows[unknown][entering])
            bound = self.bounds[1 if rate > 0 else -1].get(unknown)
            if bound is not None:
                stops.append((step(self.values[unknown], bound.inside, rate), unknown))
        if stops:
            (real, delta), leaving = min(stops)
            self.move(entering, (direction * real, direction * delta))
            if leaving != entering:
                self.pivot(leaving, entering)
        return bool(stops)

    def _tighten(self, unknown: int, direction: int, limit: Rational, strict: bool) -> bool:
        old, opposite = self.bounds[direction].get(unknown), self.bounds[-direction].get(unknown)
        if old is not None and (direction * old.inside[0], not old.strict) <= (direction * limit, not strict):
            return True
        if opposite is not None and direction * limit <= direction * opposite.inside[0]:
            return not strict and limit == opposite.inside[0] and self._fix(unknown, limit)
        bound = Bound((limit, -direction * ONE), strict)
        self.assign(self.bounds[direction], unknown, bound)
        if unknown in self.rows:
            heappush(self.suspects, unknown)
        elif self.excess(unknown, self.values[unknown]):
            self.move(unknown, step(self.values[unknown], bound.inside, ONE))
        return True

    def _fix(self, unknown: int, value: Rational) -> bool:
        row = self.expanded(Form({unknown: ONE}, -value))
        return not row if is_constant(row) else self._equate(row)

    def _equate(self, row: Terms, has_grown: bool = False) -> bool:
        """Make ``row = 0`` hold by solving it for the unknown whose removal disturbs least.

        If the row `has_grown`, that choice has been defining each total of a running sum by all the
        items before it. The next best defines an item by two totals, after which rows are short again.
        """
        lower, upper = self.bounds[-1], self.bounds[1]
        best = nsmallest(
            2, filter(None, row), key=lambda u: (len(self.uses[u]), u in lower or u in upper, -u)
        )
        unknown = best[-1] if has_grown and len(self.uses[best[-1]]) < _LONG_WAY else best[0]
        self.move(unknown, step(self.value_of(row), (ZERO, ZERO), row[unknown]))
        heappush(self.suspects, unknown)
        return all(map(self._settled, self.eliminate(unknown, row)))

    def _settled(self, basic: int) -> bool:
        """If a row has become a constant, check it against the true bounds and be done with them."""
        row = self.rows[basic]
        if not is_constant(row):
            return True
        value = row.get(UNIT, ZERO)
        for direction, bounds in self.bounds.items():
            bound = bounds.get(basic)
            if bound is not None:
                room = direction * (bound.inside[0] - value)
                if room < 0 or (bound.strict and not room):
                    return False
                self.assign(bounds, basic, None)
        self.determined.append((basic, value))
        return bool(value) or basic not in self._nonzero

    def _movable(self, row: Terms, direction: int, pivots: int) -> int | None:
        """An unknown that has room to move the row's value in `direction`."""
        free = (u for u, k in row.items() if u and not self.is_blocked(u, direction if k > 0 else -direction))
        return min(
            free, key=lambda u: (0, u) if pivots > _FREE_PIVOTS else (len(self.uses[u]), -u), default=None
        )

    def _repair(self) -> bool:
        """Bring every basic unknown within its bounds.

        Pivots fill the rows of a long chain of inequalities, so they come last. First a row is repaired
        by nudging one of its unknowns, which may pass the trouble on to the next row.
        """
        nudged: dict[int, int] = {}
        pivots = rounds = 0
        slack = ZERO
        while self.suspects:
            basic = heappop(self.suspects)
            excess = self.excess(basic, self.values[basic]) if basic in self.rows else 0
            if not excess:
                continue
            row, target = self.rows[basic], self.bounds[excess][basic].inside
            slack = slack or _SPARE * abs(target[0] - self.values[basic][0])
            roomy = (target[0] - excess * slack, target[1])
            is_roomy = not rounds and len(nudged) >= _LONG_WAY and not self.excess(basic, roomy)
            if not pivots and self._nudge(basic, roomy if is_roomy else target, nudged):
                continue
            self._poll()
            entering = self._movable(row, -excess, pivots)
            conflict = row if entering is None else self._conflict_behind(basic, -excess, nudged)
            if conflict is not None:
                # The row can reach its bound only in the limit, with each unknown exactly at its own.
                limits = [(unknown, self.values[unknown][0]) for unknown in conflict if unknown]
                if self.values[basic][0] != target[0] or not all(self._fix(*limit) for limit in limits):
                    return False
            elif len(nudged) >= _LONG_WAY and rounds < _ROUNDS:
                rounds += 1
                heappush(self.suspects, basic)
            else:
                assert entering is not None
                pivots += 1
                self.move(entering, step(self.values[basic], target, row[entering]))
                self.pivot(basic, entering)
                heappush(self.suspects, entering)
            nudged.clear()
        return True

    def _nudge(self, basic: int, target: Value, nudged: dict[int, int]) -> bool:
        """Repair a row by moving the unknown that upsets fewest others. `nudged` notes for which row."""
        row = self.rows[basic]
        if self._absorb(basic, target):
            return True
        best: tuple[int, int, Value] | None = None
        for unknown in sorted(
            filter(None, row.keys() - nudged.keys()), key=lambda u: (len(self.uses[u]), -u)
        ):
            distance = step(self.values[basic], target, row[unknown])
            if self.excess(unknown, self.after(unknown, unknown, distance)):
                continue
            upset = sum(
                bool(self.excess(other, self.after(other, unknown, distance))) for other in self.uses[unknown]
            )
            if best is None or upset < best[0]:
                best = (upset, unknown, distance)
            if not upset:
                break
        if best is not None:
            nudged[best[1]] = basic
            self.move(best[1], best[2])
        return best is not None

    def _absorb(self, basic: int, target: Value) -> bool:
        """Move the unknowns that no other row has, as far as their bounds allow; say if that was enough."""
        for unknown, coefficient in self.rows[basic].items():
            if unknown and len(self.uses[unknown]) == 1:
                distance = step(self.values[basic], target, coefficient)
                excess = self.excess(unknown, self.after(unknown, unknown, distance))
                if not excess:
                    self.move(unknown, distance)
                    return True
                self.move(unknown, step(self.values[unknown], self.bounds[excess][unknown].inside, ONE))
        return False

    def _conflict_behind(self, basic: int, direction: int, nudged: dict[int, int]) -> Terms | None:
        """The row that `basic` would have if the nudges had been pivots, if nothing in it can move."""
        row = dict(self.rows[basic])
        for unknown, repaired in reversed(nudged.items()):
            if unknown in row:
                factor = row[unknown] / self.rows[repaired][unknown]
                add_multiple(row, -factor, self.rows[repaired])
                add_multiple(row, factor, {repaired: ONE})
        return row if nudged and basic not in row and self._movable(row, direction, 0) is None else None
