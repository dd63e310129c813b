"""Propagators for a sum of cells times coefficients, compared with zero.

The cells of one sum are distinct and hold integers, and no coefficient is zero.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd
from typing import TypeAlias

from hclp.stores.finite.cells import ON_BOUNDS, ON_DOMAIN, ON_VALUE, Cell, Condition, Propagator, Wipeout
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.infinity import INF, SUP, Bound

Terms: TypeAlias = Sequence[tuple[int, Cell]]

OPPOSITES = {"#=": "#\\=", "#<": "#>=", "#>": "#=<"}
OPPOSITES |= {opposite: relation for relation, opposite in OPPOSITES.items()}


def collected(terms: Iterable[tuple[int, Cell]], constant: int) -> tuple[Terms, int]:
    """The same sum with each cell once, and without those that have values."""
    coefficients: dict[Cell, int] = {}
    for coefficient, cell in terms:
        if cell.value is None:
            coefficients[cell] = coefficients.get(cell, 0) + coefficient
        else:
            constant += coefficient * cell.value
    return [(coefficient, cell) for cell, coefficient in coefficients.items() if coefficient], constant


def comparison(terms: Iterable[tuple[int, Cell]], relation: str, constant: int = 0) -> Condition:
    """The propagator for ``terms + constant Relation 0``."""
    terms, constant = collected(terms, constant)
    if relation == "#=":
        return Equation(terms, constant)
    if relation == "#\\=":
        return Disequation(terms, constant)
    if relation in ("#>", "#>="):
        terms, constant = _negated(terms), -constant
    return AtMost(terms, constant + (relation in ("#<", "#>")))


def _negated(terms: Terms) -> Terms:
    return [(-coefficient, cell) for coefficient, cell in terms]


def _moved(domain: Domain, sign: int, offset: int) -> Domain:
    return (domain if sign > 0 else domain.negated()).shifted(offset)


def _span(terms: Terms, constant: int) -> tuple[Bound, Bound]:
    low = high = constant
    for coefficient, cell in terms:
        if coefficient > 0:
            low += coefficient * cell.low
            high += coefficient * cell.high
        else:
            low += coefficient * cell.high
            high += coefficient * cell.low
    return low, high


def _press(terms: Terms, constant: int, least: Bound) -> None:
    """Keep the sum, which is at least `least`, from passing zero."""
    if least is INF:
        endless = [(k, cell) for k, cell in terms if (cell.low is INF if k > 0 else cell.high is SUP)]
        if len(endless) == 1:
            coefficient, cell = endless[0]
            room = -_span([term for term in terms if term[1] is not cell], constant)[0]
            if coefficient > 0:
                cell.confine(INF, room // coefficient)
            else:
                cell.confine(-(room // -coefficient), SUP)
        return
    if least > 0:
        raise Wipeout
    slack = -least
    for coefficient, cell in terms:
        if cell.value is None:
            if coefficient > 0:
                limit = cell.low + slack // coefficient
                if limit < cell.high:
                    cell.confine(INF, limit)
            else:
                limit = cell.high - slack // -coefficient
                if limit > cell.low:
                    cell.confine(limit, SUP)


class _Sum(Condition):
    def __init__(self, terms: Terms, constant: int) -> None:
        super().__init__([cell for _, cell in terms])
        self._terms, self._constant = terms, constant

    def _unknowns(self) -> tuple[Terms, int]:
        unknowns, constant = [], self._constant
        for term in self._terms:
            if term[1].value is None:
                unknowns.append(term)
            else:
                constant += term[0] * term[1].value
        return unknowns, constant

    def _is_zero(self) -> bool | None:
        unknowns, constant = self._unknowns()
        if not unknowns:
            return not constant
        if constant % gcd(*[coefficient for coefficient, _ in unknowns]):
            return False
        if len(unknowns) == 1:
            return None if unknowns[0][1].domain.has(-constant // unknowns[0][0]) else False
        low, high = _span(unknowns, constant)
        return None if low <= 0 <= high else False


class AtMost(_Sum):
    event = ON_BOUNDS
    is_idempotent = True

    def propagate(self) -> bool:
        low, high = _span(self._terms, self._constant)
        if high <= 0:
            return True
        _press(self._terms, self._constant, low)
        return bool(_span(self._terms, self._constant)[1] <= 0)

    def truth(self) -> bool | None:
        low, high = _span(self._terms, self._constant)
        return True if high <= 0 else False if low > 0 else None


class Equation(_Sum):
    """Bounds, and also holes once a short equation says that one cell is another plus a constant."""

    def __init__(self, terms: Terms, constant: int, defined: Cell | None = None) -> None:
        """`defined` is an auxiliary cell, with coefficient -1, that the equation gives its meaning."""
        super().__init__(terms, constant)
        self._defined = defined
        is_short = len(terms) <= 3 and all(abs(coefficient) == 1 for coefficient, _ in terms)
        self.event = ON_DOMAIN if is_short else ON_BOUNDS

    def propagate(self) -> bool:
        unknowns, constant = self._unknowns()
        if not unknowns:
            if constant:
                raise Wipeout
            return True
        if constant % gcd(*[coefficient for coefficient, _ in unknowns]):
            raise Wipeout
        if len(unknowns) == 1:
            unknowns[0][1].fix(-constant // unknowns[0][0])
            return True
        if len(unknowns) == 2 and self.event == ON_DOMAIN:
            for (own, cell), (other, source) in (unknowns, unknowns[::-1]):
                cell.keep(_moved(source.domain, -own * other, -own * constant))
            return False
        _press(unknowns, constant, _span(unknowns, constant)[0])
        _press(_negated(unknowns), -constant, -_span(unknowns, constant)[1])
        return False

    def truth(self) -> bool | None:
        return self._is_zero()

    def is_vacuous(self) -> bool:
        defined = self._defined
        if defined is None or defined.value is not None:
            return False
        unknowns, constant = self._unknowns()
        operands = [term for term in unknowns if term[1] is not defined]
        if len(operands) == 1 and abs(operands[0][0]) == 1:
            return _moved(operands[0][1].domain, operands[0][0], constant) <= defined.domain
        return defined.covers(*_span(operands, constant))


class Disequation(_Sum):
    event = ON_VALUE

    def propagate(self) -> bool:
        unknowns, constant = self._unknowns()
        if len(unknowns) > 1:
            return False
        if not unknowns and not constant:
            raise Wipeout
        if unknowns and not constant % unknowns[0][0]:
            unknowns[0][1].remove(-constant // unknowns[0][0])
        return True

    def truth(self) -> bool | None:
        is_zero = self._is_zero()
        return None if is_zero is None else not is_zero

    def is_vacuous(self) -> bool:
        return self.truth() is True


class Apart(Propagator):
    """The first cell less the second is none of `gaps`: the disequations of most puzzles, made quick."""

    event = ON_VALUE
    is_idempotent = True

    def __init__(self, left: Cell, right: Cell, gaps: Sequence[int]) -> None:
        super().__init__((left, right))
        self._gaps = gaps

    def propagate(self) -> bool:
        left, right = self.cells
        if left.value is not None:
            for gap in self._gaps:
                right.remove(left.value - gap)
        elif right.value is not None:
            for gap in self._gaps:
                left.remove(right.value + gap)
        else:
            return False
        return True

    def is_vacuous(self) -> bool:
        left, right = self.cells
        return not any((left.domain & right.domain.shifted(gap)).size for gap in self._gaps)


def avoiding(terms: Iterable[tuple[int, Cell]], constant: int, values: Sequence[int]) -> list[Propagator]:
    """The propagators that keep a sum from each of `values`."""
    terms, constant = collected(terms, constant)
    if len(terms) == 2 and terms[0][0] * terms[1][0] == -1:
        (_, left), (_, right) = terms if terms[0][0] == 1 else terms[::-1]
        return [Apart(left, right, [value - constant for value in values])]
    return [Disequation(terms, constant - value) for value in values]
