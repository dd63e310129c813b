"""Propagators for the functions that are not linear: one table of rules, and two ways to apply them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from hclp.stores.finite.cells import Cell, Propagator, Wipeout
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.functions import FUNCTIONS
from hclp.stores.finite.infinity import (
    INF,
    SUP,
    Bound,
    ceiling_quotient,
    floor_quotient,
    truncated_quotient,
)

Span: TypeAlias = tuple[Bound, Bound]
Quotient: TypeAlias = Callable[[Bound, Bound], Bound]

# The last unknown operand is tried value by value when it has no more than this many.
_MOST_TRIED = 128
# A bound longer than this is not worth calculating.
_MOST_BOUND_BITS = 1 << 14


class Rule(NamedTuple):
    """`image` bounds the result, given the operands; `narrow` prunes, given the operands and the result.

    `is_total` says whether every choice of operands has a result; None if that is always so.
    """

    image: Callable[..., Span]
    narrow: Callable[..., None]
    is_total: Callable[..., bool] | None = None


def _largest(cell: Cell) -> Bound:
    return max(-cell.low, cell.high)


def _smallest(cell: Cell) -> Bound:
    return max(cell.low, -cell.high, 0)


def _product(x: Cell, y: Cell) -> Span:
    corners = (x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high)
    return min(corners), max(corners)


def _quotients(x: Cell, y: Cell, rounded: Quotient) -> list[Bound]:
    """The extremes of x/y are among these: the divisor's ends on each side of zero."""
    divisors = [y.low, min(y.high, -1)] if y.low < 0 else []
    divisors += [max(y.low, 1), y.high] if y.high > 0 else []
    return [rounded(dividend, divisor) for dividend in (x.low, x.high) for divisor in divisors]


def _narrow_product(x: Cell, y: Cell, z: Cell) -> None:
    if not z.domain.has(0):
        x.remove(0)
        y.remove(0)
    for factor, other in ((x, y), (y, x)):
        if not other.domain.has(0):
            low, high = min(_quotients(z, other, ceiling_quotient)), max(_quotients(z, other, floor_quotient))
            factor.confine(low, high)


def _has_divisor(x: Cell, y: Cell) -> bool:
    return not y.domain.has(0)


def _quotient_image(rounded: Quotient) -> Callable[[Cell, Cell], Span]:
    def image(x: Cell, y: Cell) -> Span:
        corners = _quotients(x, y, rounded)
        if not corners:
            raise Wipeout
        return min(corners), max(corners)

    return image


def _narrow_floored(x: Cell, y: Cell, z: Cell) -> None:
    y.remove(0)
    low, high = _product(y, z)
    x.confine(low + min(0, y.low + 1), high + max(0, y.high - 1))


def _narrow_truncated(x: Cell, y: Cell, z: Cell) -> None:
    y.remove(0)
    (low, high), rest = _product(y, z), _largest(y) - 1
    x.confine(low if low > 0 else low - rest, high if high < 0 else high + rest)
    if _smallest(z):
        limit = floor_quotient(_largest(x), _smallest(z))
        y.confine(-limit, limit)


def _modulo(x: Cell, y: Cell) -> Span:
    high = max(0, y.high - 1)
    return min(0, y.low + 1), min(high, x.high) if x.low >= 0 else high


def _remainder(x: Cell, y: Cell) -> Span:
    rest = _largest(y) - 1
    return max(-rest, min(0, x.low)), min(rest, max(0, x.high))


def _align(x: Cell, y: Cell, z: Cell) -> None:
    """Move the bounds of x to integers that leave z when divided by y."""
    y.remove(0)
    if y.value is not None and z.value is not None:
        step = abs(y.value)
        x.confine(
            INF if x.low is INF else x.low + (z.value - x.low) % step,
            SUP if x.high is SUP else x.high - (x.high - z.value) % step,
        )


def _narrow_modulo(x: Cell, y: Cell, z: Cell) -> None:
    y.confine(z.low + 1 if z.low > 0 else INF, z.high - 1 if z.high < 0 else SUP)
    _align(x, y, z)


def _narrow_remainder(x: Cell, y: Cell, z: Cell) -> None:
    x.confine(z.low if z.low > 0 else INF, z.high if z.high < 0 else SUP)
    _align(x, y, z)


def _narrow_absolute(x: Cell, z: Cell) -> None:
    x.keep(Domain.union([z.domain, z.domain.negated()]))
    z.keep(Domain.union([x.domain, x.domain.negated()]))


def _narrow_maximum(x: Cell, y: Cell, z: Cell) -> None:
    for own, other in ((x, y), (y, x)):
        own.confine(z.low if other.high < z.low else INF, z.high)


def _narrow_minimum(x: Cell, y: Cell, z: Cell) -> None:
    for own, other in ((x, y), (y, x)):
        own.confine(z.low, z.high if other.low > z.high else SUP)


def _power_above(base: Bound, exponent: Bound) -> Bound:
    """At least the power, for a base and an exponent that are not negative."""
    if not exponent or base <= 1:
        return base if exponent else 1
    if base is SUP or exponent * base.bit_length() > _MOST_BOUND_BITS:
        return SUP
    return base**exponent


def _power_below(base: int, exponent: int) -> Bound:
    power = _power_above(base, exponent)
    return base if power is SUP else power


def _power(x: Cell, y: Cell) -> Span:
    least, most = max(y.low, 0), max(y.high, 0)
    if y.value is not None and y.value > 0 and y.value % 2:
        return (
            _power_below(x.low, most) if x.low >= 0 else -_power_above(-x.low, most),
            _power_above(x.high, most) if x.high >= 0 else -_power_below(-x.high, most),
        )
    high = max(1, _power_above(_largest(x), most))
    if x.low > 0 or (y.value is not None and not y.value % 2):
        return _power_below(_smallest(x), least), high
    return 0 if x.low == 0 else -high, high


def _root(value: Bound, degree: int) -> Bound:
    """The largest integer whose power is at most `value`, which is not negative."""
    if value is SUP or value < 2:
        return value
    if degree >= value.bit_length():
        return 1
    root = 1 << -(-value.bit_length() // degree)
    while (closer := ((degree - 1) * root + value // root ** (degree - 1)) // degree) < root:
        root = closer
    return root


def _logarithm(value: int, base: int) -> int:
    """The largest exponent at which `base` is at most `value`, or 0."""
    low, high = 0, value.bit_length() // (base.bit_length() - 1)
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if base**middle <= value else (low, middle - 1)
    return low


def _narrow_power(x: Cell, y: Cell, z: Cell) -> None:
    if not x.domain.has(1) and not x.domain.has(-1):
        y.confine(0, SUP)
    if y.high < 0:
        x.keep(Domain.of([-1, 1]))
    if y.low > 0:
        limit = _root(_largest(z), y.low)
        x.confine(-limit, limit)
    if y.value is not None and y.value > 0:
        if _smallest(z):
            short = _root(_smallest(z) - 1, y.value)
            x.keep(~Domain.between(-short, short))
        if y.value % 2:
            x.confine(0 if z.low >= 0 else INF, 0 if z.high <= 0 else SUP)
    if _smallest(x) > 1:
        if _largest(z) is not SUP:
            y.confine(INF, _logarithm(_largest(z), _smallest(x)))
        if _largest(x) is not SUP and _smallest(z) > 1:
            y.confine(_logarithm(_smallest(z) - 1, _largest(x)) + 1, SUP)


RULES = {
    "*": Rule(_product, _narrow_product),
    "//": Rule(_quotient_image(truncated_quotient), _narrow_truncated, _has_divisor),
    "div": Rule(_quotient_image(floor_quotient), _narrow_floored, _has_divisor),
    "mod": Rule(_modulo, _narrow_modulo, _has_divisor),
    "rem": Rule(_remainder, _narrow_remainder, _has_divisor),
    "^": Rule(_power, _narrow_power, lambda x, y: y.low >= 0),
    "abs": Rule(lambda x: (_smallest(x), _largest(x)), _narrow_absolute),
    "min": Rule(lambda x, y: (min(x.low, y.low), min(x.high, y.high)), _narrow_minimum),
    "max": Rule(lambda x, y: (max(x.low, y.low), max(x.high, y.high)), _narrow_maximum),
}
# The functions on bits wait for their operands.
_WAITING = Rule(lambda *operands: (INF, SUP), lambda *cells: None)


class Function(Propagator):
    """The auxiliary cell `result` is the value of a function, which must have one."""

    def __init__(self, name: str, operands: Sequence[Cell], result: Cell) -> None:
        super().__init__([*operands, result])
        self.operands, self.result = operands, result
        self.apply, self._rule = FUNCTIONS[name, len(operands)], RULES.get(name, _WAITING)

    def is_total(self) -> bool:
        return self._rule.is_total is None or self._rule.is_total(*self.operands)

    def propagate(self) -> bool:
        operands, result = self.operands, self.result
        unknowns = {cell for cell in operands if cell.value is None}
        if not unknowns:
            value = self.apply(*[cell.value for cell in operands])
            if value is None:
                raise Wipeout
            result.fix(value)
            return True
        low, high = self._rule.image(*operands)
        result.confine(low, high)
        self._rule.narrow(*operands, result)
        if len(unknowns) > 1 or not _is_worth_trying(unknown := unknowns.pop(), low, high):
            return False
        results = self._results(unknown)
        unknown.keep(Domain.of_keys(results))
        result.keep(Domain.of_keys(results.values()))
        return result.value is not None

    def _results(self, unknown: Cell) -> dict[int, int]:
        """The result for each value of the one unknown operand, where it is allowed."""
        allowed, results = self.result.domain, {}
        for value in unknown.domain.members():
            outcome = self.apply(*[value if cell is unknown else cell.value for cell in self.operands])
            if outcome is not None and allowed.has(outcome):
                results[value] = outcome
        return results

    def is_vacuous(self) -> bool:
        low, high = self._rule.image(*self.operands)
        unknowns = {cell for cell in self.operands if cell.value is None}
        if len(unknowns) == 1 and _is_worth_trying(unknown := unknowns.pop(), low, high):
            return bool(len(self._results(unknown)) == unknown.domain.size)
        return self.is_total() and self.result.covers(low, high)


def _is_worth_trying(unknown: Cell, low: Bound, high: Bound) -> bool:
    """A result without bounds may be a power too large to calculate."""
    return unknown.domain.size <= _MOST_TRIED and low is not INF and high is not SUP


class PartialFunction(Propagator):
    """A function inside a reified constraint, which is false, not impossible, where there is no value.

    `is_defined` is 1 where there is one. Elsewhere the result is 0, so that it is always determined.
    """

    def __init__(self, function: Function, is_defined: Cell) -> None:
        super().__init__([*function.cells, is_defined])
        self._function, self._is_defined = function, is_defined

    def propagate(self) -> bool:
        function, is_defined = self._function, self._is_defined
        if function.is_total():
            is_defined.fix(1)
        if is_defined.value == 1:
            return function.propagate()
        values = [cell.value for cell in function.operands]
        if None in values:
            return False
        value = function.apply(*values)
        is_defined.fix(int(value is not None))
        function.result.fix(value or 0)
        return True

    def is_vacuous(self) -> bool:
        if self._is_defined.value is None:
            return self._function.result.covers(INF, SUP)
        return self._is_defined.value == 1 and self._function.is_vacuous()
