"""The required linear constraints of a query: Prolog's variables tied to a simplex."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any, NamedTuple

from hclp.engine.copying import resolve
from hclp.engine.machine import Machine
from hclp.engine.terms import AttVar, Term, Var, deref, is_number
from hclp.engine.trail import attribute
from hclp.stores.dates import days_of
from hclp.stores.expressions import current
from hclp.stores.fields import Fields, spelt
from hclp.stores.linear import EQUAL, Form, Linear, compares
from hclp.stores.rationals import ONE, Rational, rational
from hclp.stores.simplex import Simplex
from hclp.stores.suspensions import Suspensions


class Posted:
    """A constraint as it was given. Answers are made from these, which are sparser than the tableau."""

    __slots__ = ("_linear", "serial")

    def __init__(self, linear: Linear, serial: int) -> None:
        self._linear = linear
        self.serial = serial

    @property
    def is_equation(self) -> bool:
        return self._linear.relation == EQUAL

    def linear(self) -> Linear:
        """The constraint over the variables that are still unbound."""
        now = current(self._linear)
        assert now is not None, "the store lets its variables be bound to numbers only"
        return now


class _Column(NamedTuple):
    """`posted` is a tree of pairs, so that unifying two variables joins theirs in one step."""

    unknown: int
    posted: Any


class ArithmeticStore:
    """Always satisfiable, and every variable that it determines is bound, once pending calls are made."""

    holds_numbers = True

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._suspensions = machine.local(Suspensions)
        self._fields = machine.local(Fields)
        self._simplex = Simplex(machine.check_limits)
        self._variables: dict[int, Var] = {}
        self._serials = count()

    def is_numeric(self, term: Term) -> bool:
        """Whether a dereferenced term is a number or a variable of this store."""
        return is_number(term) or attribute(term, self) is not None

    def make_numeric(self, variable: Var) -> None:
        if attribute(variable, self) is None:
            self._begin()
            self._column(variable)

    def post(self, linear: Linear) -> bool:
        """Add a constraint whose variables are unbound."""
        if not linear.terms:
            return compares(linear.constant, linear.relation)
        if len(linear.terms) == 1 and linear.relation == EQUAL:
            ((variable, coefficient),) = linear.terms.items()
            self._bind(variable, -linear.constant / coefficient)
            return True
        self._begin()
        posted = Posted(linear, next(self._serials))
        terms = {}
        for variable, coefficient in linear.terms.items():
            column = self._column(variable)
            self._machine.put_attribute(variable, self, _Column(column.unknown, (posted, column.posted)))
            terms[column.unknown] = coefficient
        return self._add(linear._replace(terms=terms))

    def post_all(self, constraints: Iterable[Linear]) -> bool:
        """Add constraints whose variables may be bound. Short equations go first, as they bind the most."""
        for linear in sorted(constraints, key=lambda c: (c.relation != EQUAL, len(c.terms) > 1)):
            now = current(linear)
            if now is None or not self.post(now):
                return False
        return True

    def reduced(self, form: Form | Linear) -> Form:
        """`form` over independent unknowns, some of which are variables and some the tableau's own."""
        known, free = {}, {}
        for variable, coefficient in form.terms.items():
            column = attribute(variable, self)
            if column is None:
                free[variable] = coefficient
            else:
                known[column.unknown] = coefficient
        row = self._simplex.reduced(Form(known, form.constant))
        row.terms.update(free)
        return row

    def truth(self, linear: Linear) -> bool | None:
        """Whether a constraint holds for all the values that are allowed, or for none. It binds nothing."""
        columns = [attribute(variable, self) for variable in linear.terms]
        if not columns or None in columns:
            return None
        own = linear._replace(
            terms={c.unknown: k for c, k in zip(columns, linear.terms.values(), strict=True)}
        )
        may_hold, may_fail = self._simplex.allows(own), self._simplex.allows(own.negated())
        return None if may_hold and may_fail else may_hold

    def allows(self, linear: Linear) -> bool:
        mark = len(self._machine.trail)
        satisfiable = self.post(linear)
        if satisfiable and len(linear.terms) == 1 and linear.relation == EQUAL:
            satisfiable = self._machine.settle()
            self._machine.woken.clear()
        self._machine.undo(mark)
        return satisfiable

    def on_bind(self, variable: Var, column: _Column, value: Term) -> bool:
        self._suspensions.note_change()
        value = deref(value)
        if isinstance(value, Var):
            other = attribute(value, self)
            if other is None:
                self._attach(value, column)
                return True
            self._machine.put_attribute(value, self, _Column(other.unknown, (column.posted, other.posted)))
            equation = Form({column.unknown: ONE}).minus(Form({other.unknown: ONE}))
        elif is_number(value) and value - value == 0:  # neither infinite nor NaN
            equation = Form({column.unknown: ONE}, -rational(value))
        else:
            if type(value) is str and days_of(value) is not None:
                self._machine.warn_once(("date_too_late", value))
            elif any(posted.is_equation for posted in self.constraints(column)):
                self._machine.warn_once(("not_a_number", resolve(value)))
            return False
        self._begin()
        return self._add(equation.related(EQUAL))

    def constraints(self, column: _Column) -> list[Posted]:
        found, stack = [], [column.posted]
        while stack:
            node = stack.pop()
            if type(node) is tuple:
                stack += node
            elif node is not None:
                found.append(node)
        return found

    def _bind(self, variable: Var, value: Rational) -> None:
        self._machine.bind(variable, spelt(value, self._fields.of(variable)))

    def _begin(self) -> None:
        self._machine.trail.append((self._simplex.rollback, self._simplex.mark()))

    def _column(self, variable: Var) -> _Column:
        column: _Column | None = attribute(variable, self)
        if column is None:
            column = _Column(self._simplex.new_unknown(), None)
            self._variables[column.unknown] = variable
            self._machine.trail.append((self._variables.pop, column.unknown))
            self._attach(variable, column)
        return column

    def _attach(self, variable: Var, column: _Column) -> None:
        if type(variable) is AttVar:
            self._suspensions.on_numeric(variable)
        self._machine.put_attribute(variable, self, column)

    def _add(self, linear: Linear) -> bool:
        if not self._simplex.add(linear):
            return False
        for unknown, value in self._simplex.determined:
            # One that is bound already has a call pending, which compares the two values.
            variable = deref(self._variables.get(unknown))
            if isinstance(variable, Var):
                self._bind(variable, value)
        self._simplex.determined.clear()
        return True
