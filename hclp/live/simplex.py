"""An incremental primal simplex whose unknowns have convex, piecewise linear costs, compared by level.

A bound is a cost at level 0, so every basis can be started from. After all the levels comes the distance
from the `anchor`s, which are the values last committed. The method is Fourer's (1985): a kink takes no row.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeAlias

from hclp.stores.linear import Terms, add_multiple
from hclp.stores.rationals import ONE, ZERO, Rational

# After so many steps of no length, Bland's rule takes over, which cannot cycle.
_MOST_STALLED = 30

Rates: TypeAlias = tuple[Rational, ...]


class Unbounded(Exception):
    """Some cost falls without end."""


class Cost(NamedTuple):
    """It is 0 at `point`, and has these slopes on its two sides."""

    level: int
    point: Rational
    below: Rational
    above: Rational

    def at(self, value: Rational) -> Rational:
        return (value - self.point) * (self.above if value > self.point else self.below)


class Column:
    """A basic one has a `row`, and at a kink takes its `rates` from one `side`. A fixed one is a parameter.

    `slopes` has the rates between the `points`. `users` are the basic columns whose rows have this one.
    """

    def __init__(self, number: int, value: Rational, anchor: Rational | None, depth: int) -> None:
        self.number, self.value, self.anchor = number, value, anchor
        self.is_fixed, self.side = False, 1
        self.row: Terms | None = None
        self.users: dict[Column, None] = {}
        self.costs: dict[Hashable, Cost] = {}
        self.bounds: list[Cost] = []
        self.points: list[Rational] = []
        self.rates: Rates = (0,) * depth
        self.slopes = [self.rates]
        self.moves = (_Move(self, 1, self.rates), _Move(self, -1, self.rates))

    def slope(self, side: int) -> Rates:
        return self.slopes[(bisect_right if side > 0 else bisect_left)(self.points, self.value)]

    def drift(self, side: int) -> int:
        """The slope of the distance from its anchor."""
        if self.anchor is None:
            return 0
        return side if self.value == self.anchor else 1 if self.value > self.anchor else -1

    def refresh(self) -> None:
        self.rates = self.slope(self.side)
        self.moves[0].rates, self.moves[1].rates = self.slope(1), tuple([-own for own in self.slope(-1)])

    def reshape(self) -> None:
        """After its costs have changed."""
        rates, jumps = [ZERO] * len(self.rates), dict[Rational, list[Cost]]()
        for cost in self.costs.values():
            rates[cost.level] += cost.below
            if cost.above != cost.below:
                jumps.setdefault(cost.point, []).append(cost)
        self.bounds = [own for own in self.costs.values() if not own.level]
        self.points, self.slopes = sorted(jumps), [_plain(rates)]
        for point in self.points:
            for cost in jumps[point]:
                rates[cost.level] += cost.above - cost.below
            self.slopes.append(_plain(rates))
        self.refresh()


def _plain(rates: list[Rational]) -> Rates:
    """Pricing compares many of these, and Python's integers compare fastest."""
    return tuple([int(own) if own.denominator == 1 else own for own in rates])


class _Move:
    """A column's going up or down, and what that does to its own costs."""

    __slots__ = ("column", "rates", "sign")

    def __init__(self, column: Column, sign: int, rates: Rates) -> None:
        self.column, self.sign, self.rates = column, sign, rates


class LiveSimplex:
    """`changed` has the columns whose values or costs have changed since the last commit."""

    def __init__(self, depth: int, poll: Callable[[], None]) -> None:
        self._depth, self._poll, self._count = depth, poll, 0
        self._basic: dict[Column, None] = {}
        self._moves: dict[_Move, None] = {}
        self._used = [False] * depth
        # The moves that change no level's cost. None until it is known that no move lowers one.
        self._tied: list[_Move] | None = None
        self.changed: dict[Column, None] = {}
        self._totals, self._uncounted = [ZERO] * depth, dict[Column, None]()
        self._counted: dict[Column, list[tuple[int, Rational]]] = {}

    def _new(self, value: Rational, anchor: Rational | None) -> Column:
        self._count += 1
        column = Column(self._count, value, anchor, self._depth)
        self.changed[column] = None
        return column

    def unknown(self, anchor: Rational, *, is_fixed: bool = False) -> Column:
        column = self._new(anchor, anchor)
        column.is_fixed = is_fixed
        if not is_fixed:
            self._moves.update(dict.fromkeys(column.moves))
            self._tied = None
        return column

    def sum_of(self, terms: Terms) -> Column:
        column = self._new(sum((k * own.value for own, k in terms.items()), ZERO), None)
        row: Terms = {}
        for own, k in terms.items():
            add_multiple(row, k, {own: ONE} if own.row is None else own.row)
        self._make_basic(column, row)
        return column

    def _make_basic(self, column: Column, row: Terms) -> None:
        column.row, self._basic[column] = row, None
        for own in row:
            own.users[column] = None

    def discard(self, column: Column) -> bool:
        """Forget a sum that has no cost, if that takes no pivot."""
        if column.row is None:
            return False
        for own in column.row:
            del own.users[column]
        del self._basic[column]
        return True

    def charge(self, column: Column, key: Hashable, cost: Cost | None) -> None:
        """Give a column a cost, or take that away."""
        if cost is None:
            del column.costs[key]
        else:
            column.costs[key], self._used[cost.level] = cost, True
        column.reshape()
        self.changed[column], self._tied = None, None

    def start_well(self, column: Column) -> None:
        """Put a new unknown where its own costs are least, which saves the steps to there."""
        level = (ZERO,) * self._depth
        if column.row is None and not column.is_fixed:
            points = [
                point for point, after in zip(column.points, column.slopes[1:], strict=True) if after >= level
            ]
            if points and min(own.rates for own in column.moves) < level:
                self.put(column, points[0])

    def put(self, column: Column, value: Rational) -> None:
        """Move a column that is not basic. The basis stays the best unless a basic one passes a kink."""
        step, column.value, changed = value - column.value, value, self.changed
        changed[column] = None
        if not column.is_fixed:
            column.refresh()
        for basic in column.users:
            basic.value += step * basic.row[column]  # type: ignore[index]
            changed[basic] = None
            if basic.slope(basic.side) is not basic.rates:
                basic.side = -basic.side
                if (rates := basic.slope(basic.side)) is not basic.rates:
                    basic.rates, self._tied = rates, None

    def solve(self) -> bool:
        """Whether all the bounds can be kept."""
        stalled = 0
        while (move := self._best_move(stalled > _MOST_STALLED)) is not None:
            self._poll()
            stalled = 0 if self._follow(move, stalled > _MOST_STALLED) else stalled + 1
        # What has not changed was within its bounds when it was committed.
        return not any(bound.at(own.value) for own in self.changed for bound in own.bounds)

    def totals(self) -> list[Rational]:
        for column in {**self._uncounted, **self.changed}:
            for level, amount in self._counted.pop(column, ()):
                self._totals[level] -= amount
            if column.costs:
                self._counted[column] = [(own.level, own.at(column.value)) for own in column.costs.values()]
                for level, amount in self._counted[column]:
                    self._totals[level] += amount
        self._uncounted.clear()
        return self._totals

    def commit(self) -> None:
        for column in self.changed:
            if column.anchor is not None:
                column.anchor = column.value
            if column.costs or column in self._counted:
                self._uncounted[column] = None
            else:
                self._uncounted.pop(column, None)
        self.changed = {}

    def _best_move(self, is_careful: bool) -> _Move | None:
        if self._tied is None:
            moves, gaining = list(self._moves), list[_Move]()
            for level in (level for level, is_used in enumerate(self._used) if is_used):
                if not moves or (gaining and len(moves) == 1 and not is_careful):
                    break
                rates = self._rates(moves, level)
                if is_careful:
                    gaining += (own for own, rate in zip(moves, rates, strict=True) if rate < 0)
                least = min(rates) if gaining and not is_careful else 0 if is_careful else min(0, *rates)
                moves = [own for own, rate in zip(moves, rates, strict=True) if rate == least]
                if not is_careful and (gaining or least < 0):
                    gaining = moves
            if gaining:
                return min(gaining, key=_number)
            self._tied = moves
        return min((own for own in self._tied if _drift(own) < 0), key=_number, default=None)

    def _rates(self, moves: list[_Move], level: int) -> list[Rational]:
        """What each move does to the total of a level."""
        sloped = [(own.rates[level], own.row) for own in self._basic if own.rates[level] and own.row]
        if not sloped:
            return [own.rates[level] for own in moves]
        factor, prices = sloped[0] if len(sloped) == 1 else (ONE, {})
        for rate, row in sloped if len(sloped) > 1 else ():
            add_multiple(prices, rate, row)
        signed, price = (None, factor, -factor), prices.get
        return [
            own.rates[level] + k * signed[own.sign] if (k := price(own.column)) else own.rates[level]
            for own in moves
        ]

    def _follow(self, move: _Move, is_careful: bool) -> Rational:
        """Go as far as pays, or with care to the first kink. The result is how far that is."""
        entering = move.column
        entering.side = move.sign
        speeds = {entering: ONE * move.sign}
        for basic in entering.users:
            speeds[basic] = basic.row[entering] * move.sign  # type: ignore[index]
        rates = [*_level_rates(move), _drift(move)]
        passed: dict[Column, Rational] = {}
        flat = [ZERO] * len(rates)
        for length, _, column, point in sorted(_kinks(speeds)):  # noqa: B007
            at, speed = bisect_left(column.points, point), abs(speeds[column])
            if at < len(column.points) and column.points[at] == point:
                for level, (before, after) in enumerate(zip(*column.slopes[at : at + 2], strict=True)):
                    rates[level] += speed * (after - before)
            if point == column.anchor:
                rates[-1] += 2 * speed
            if is_careful or rates >= flat:
                break
            passed[column] = point
        else:
            raise Unbounded
        for moved, speed in speeds.items():
            moved.value += speed * length
            if passed.get(moved) == moved.value:
                moved.side = 1 if speed > 0 else -1
            elif length:
                moved.side = -1 if speed > 0 else 1
            moved.refresh()
            self.changed[moved] = None
        if column is not entering:
            self._pivot(entering, column)
        if self._tied is not None:
            # A move that costs nothing leaves the prices as they were.
            others = [own for own in self._tied if own.column is not entering]
            self._tied = others + [own for own in column.moves if not any(_level_rates(own))]
        return length

    def _pivot(self, entering: Column, leaving: Column) -> None:
        old = leaving.row
        assert old is not None
        self.discard(leaving)
        factor = -1 / old.pop(entering)
        row = {own: factor * k for own, k in old.items()}
        row[leaving], leaving.row = -factor, None
        for basic in entering.users:
            own_row = basic.row
            assert own_row is not None
            add_multiple(own_row, own_row.pop(entering), row)
            for own in row:
                if own in own_row:
                    own.users[basic] = None
                else:
                    del own.users[basic]
        entering.users = {}
        self._make_basic(entering, row)
        for move in entering.moves:
            del self._moves[move]
        self._moves.update(dict.fromkeys(leaving.moves))


def _number(move: _Move) -> int:
    return move.column.number


def _level_rates(move: _Move) -> list[Rational]:
    rates = list(move.rates)
    for basic in move.column.users:
        speed = basic.row[move.column] * move.sign  # type: ignore[index]
        for level, rate in enumerate(basic.rates):
            if rate:
                rates[level] += speed * rate
    return rates


def _drift(move: _Move) -> Rational:
    """What a move does to the distance from the anchors."""
    column = move.column
    total = column.drift(move.sign)
    for basic in column.users:
        total += basic.row[column] * basic.drift(basic.side)  # type: ignore[index]
    return total * move.sign


def _kinks(speeds: dict[Column, Rational]) -> list[tuple[Rational, int, Column, Rational]]:
    """Those that the columns will meet, each after how long."""
    found = []
    for column, speed in speeds.items():
        is_behind = (speed > 0) != (column.side > 0)
        for point in column.points if column.anchor is None else {*column.points, column.anchor}:
            if (length := (point - column.value) / speed) > 0 or (not length and is_behind):
                found.append((length, column.number, column, point))
    return found
