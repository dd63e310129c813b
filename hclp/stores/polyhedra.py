"""Sets described by linear constraints, apart from the engine: testing, subtracting and joining them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear, tightest
from hclp.stores.rationals import ONE, Rational
from hclp.stores.simplex import Simplex


class Polyhedron:
    """Constraints over any hashable unknowns. If it `is_empty`, nothing else may be asked of it."""

    def __init__(self, constraints: Iterable[Linear], poll: Callable[[], None]) -> None:
        self.constraints = tightest(constraints)
        self._simplex = Simplex(poll)
        self._columns: dict[Any, int] = {}
        self.is_empty = not self._simplex.add_all([self._inner(c) for c in self.constraints])

    def _inner(self, constraint: Linear) -> Linear:
        return Linear(self._terms(constraint), constraint.constant, constraint.relation)

    def _terms(self, form: Form | Linear) -> dict[int, Rational]:
        columns = self._columns
        for unknown in form.terms:
            if unknown not in columns:
                columns[unknown] = self._simplex.new_unknown()
        return {columns[unknown]: coefficient for unknown, coefficient in form.terms.items()}

    def mark(self) -> tuple[int, int, int]:
        return self._simplex.mark(), len(self.constraints), len(self._columns)

    def rollback(self, mark: tuple[int, int, int]) -> None:
        self._simplex.rollback(mark[0])
        del self.constraints[mark[1] :]
        while len(self._columns) > mark[2]:
            self._columns.popitem()

    def add(self, *constraints: Linear) -> bool:
        """Add constraints if that leaves some point; if not, change nothing."""
        mark = self.mark()
        self.constraints += constraints
        if self._simplex.add_all([self._inner(constraint) for constraint in constraints]):
            return True
        self.rollback(mark)
        return False

    def allows(self, *constraints: Linear) -> bool:
        mark = self.mark()
        satisfiable = self.add(*constraints)
        self.rollback(mark)
        return satisfiable

    def implies(self, constraint: Linear) -> bool:
        return not self.allows(constraint.negated())

    def reduced(self, form: Form | Linear) -> Form:
        """The same value over independent unknowns of its own: with no terms if it has one value here."""
        return self._simplex.reduced(Form(self._terms(form), form.constant))

    def determined(self) -> dict[Any, Rational]:
        forms = {unknown: self.reduced(Form({unknown: ONE})) for unknown in self._columns}
        return {unknown: form.constant for unknown, form in forms.items() if not form.terms}

    def point(self) -> dict[Any, Rational]:
        """Some point of the closure."""
        return {unknown: self._simplex.values[column][0] for unknown, column in self._columns.items()}

    def member(self) -> dict[Any, Rational]:
        """Some point that meets the strict inequalities too. There are no disequations."""
        point = self.point()
        if all(value_at(c, point) for c in self.constraints if c.relation == ABOVE):
            return point
        inwards = {unknown: self._simplex.values[column][1] for unknown, column in self._columns.items()}
        rates = ((value_at(c, point), value_at(c, inwards) - c.constant) for c in self.constraints)
        share = min((room / -rate for room, rate in rates if rate < 0), default=ONE) / 2
        return {unknown: value + share * inwards[unknown] for unknown, value in point.items()}

    def highest(self, form: Form) -> dict[Any, Rational] | None:
        """A point of the closure at which `form` is greatest; None if it has no upper bound."""
        objective = Form(self._terms(form), form.constant)
        mark = self._simplex.mark()
        point = self.point() if self._simplex.maximize(objective) is not None else None
        self._simplex.rollback(mark)
        return point


def value_at(form: Form | Linear, point: dict[Any, Rational]) -> Rational:
    return sum((k * point.get(unknown, 0) for unknown, k in form.terms.items()), form.constant)


def closure(constraints: Iterable[Linear]) -> list[Linear]:
    """The closure of a set that is not empty."""
    return [
        c.form.related(AT_LEAST) if c.relation == ABOVE else c for c in constraints if c.relation != UNEQUAL
    ]


def _halves(constraints: Iterable[Linear]) -> list[Linear]:
    """The same, with each equation as two inequalities."""
    return [
        half
        for c in constraints
        for half in (
            (c.form.related(AT_LEAST), c.form.times(-ONE).related(AT_LEAST)) if c.relation == EQUAL else (c,)
        )
    ]


def difference(
    kept: Sequence[Linear], removed: Sequence[Linear], poll: Callable[[], None]
) -> list[list[Linear]]:
    """Disjoint pieces that make up the first set without the second."""
    inside = Polyhedron(kept, poll)
    if not inside.allows(*removed):
        return [list(kept)]
    pieces = []
    for constraint in _halves(removed):
        if inside.allows(constraint.negated()):
            pieces.append([*inside.constraints, constraint.negated()])
            inside.add(constraint)
    return pieces


def joined(pieces: Iterable[Sequence[Linear]], poll: Callable[[], None]) -> list[list[Linear]]:
    """The same union, with any two pieces whose union is convex made one."""
    done: list[Polyhedron] = []
    for piece in pieces:
        growing, position = Polyhedron(_halves(piece), poll), len(done)
        while found := next(((i, u) for i, d in enumerate(done) if (u := _union(d, growing, poll))), None):
            growing, position = found[1], min(position, found[0])
            del done[found[0]]
        done.insert(position, growing)
    return [piece.constraints for piece in done]


def _union(first: Polyhedron, second: Polyhedron, poll: Callable[[], None]) -> Polyhedron | None:
    """The constraints that hold for both describe their union, if anything does."""
    poll()
    common = [c for c in first.constraints if second.implies(c)] + [
        c for c in second.constraints if first.implies(c)
    ]
    unique: dict[Hashable, Linear] = {(frozenset(c.terms.items()), *c[1:]): c for c in common}
    for piece in difference(list(unique.values()), first.constraints, poll):
        if not all(map(Polyhedron(piece, poll).implies, second.constraints)):
            return None
    return Polyhedron(unique.values(), poll)
