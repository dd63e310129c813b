"""The linear statements of an alternative, kept at their optimum.

An equation that brings a new variable defines it, and takes no row: a chain of positions is only a plan,
which is run when one of them is read. The others become costs in the simplex.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from typing import Any

from hclp.engine.terms import Term, Var, is_number
from hclp.live.simplex import Column, Cost, LiveSimplex
from hclp.live.statements import Setting, Statement
from hclp.stores.linear import EQUAL, Form, Linear, Terms, add_multiple
from hclp.stores.rationals import ONE, ZERO, Rational, number, rational


class LinearRegion:
    """`values` are those last committed, which it updates; `parameters` are the present ones."""

    def __init__(self, setting: Setting, values: dict[Var, Term], parameters: Mapping[Var, Term]) -> None:
        self._setting, self._values, self._parameters = setting, values, parameters
        self._begin()

    def _begin(self) -> None:
        machine = self._setting.machine
        self.simplex = LiveSimplex(len(self._setting.levels) + 1, machine.check_limits)
        self._columns: dict[Var, Column] = {}
        self._variables: dict[Column, Var] = {}
        self._sums: dict[Hashable, Column] = {}
        self._keys: dict[Column, Hashable] = {}
        # Each has its place in the order, and only variables that come before it.
        self.definitions: dict[Var, tuple[int, Form]] = {}
        # None for a definition.
        self.placed: dict[Statement, Column | None] = {}
        self._uses = Counter[Var]()
        # How many of the definitions have yet to be run on the committed values.
        self._unread = 0

    def exchange(self, entering: list[Statement], leaving: list[Statement]) -> None:
        if False in list(map(self._remove, leaving)):
            self.flush()
            entering = [*self.placed, *entering]
            self._begin()
        known = len(self._columns)
        wanted = Counter(own.unknowns[0] for own in entering if len(own.unknowns) == 1)
        for statement in sorted(entering, key=lambda own: not _is_equation(own)):
            self._add(statement, wanted)
        for variable in list(self._columns)[known:] if len(self._columns) > known else ():
            if variable not in self._values:
                self.simplex.start_well(self._columns[variable])

    def _add(self, statement: Statement, wanted: Counter[Var]) -> None:
        linear = statement.linear
        assert linear is not None
        new = [own for own in linear.terms if not self._uses[own] and own not in self._parameters]
        self._uses.update(linear.terms.keys())
        if new and len(linear.terms) > 1 and _is_equation(statement):
            defined = min(new, key=wanted.__getitem__)
            rest = Form({own: k for own, k in linear.terms.items() if own is not defined}, linear.constant)
            for own in rest.terms:
                if own not in self.definitions:
                    self._column(own)
            self.definitions[defined] = len(self.definitions), rest.times(-1 / linear.terms[defined])
            self.placed[statement] = None
            return
        form = self._expanded(linear.form)
        scale = form.terms[min(form.terms, key=lambda own: own.number)] if form.terms else ONE
        column = self.placed[statement] = self._sum({own: k / scale for own, k in form.terms.items()})
        self.simplex.charge(column, statement, _cost(statement, linear, scale, -form.constant / scale))

    def _remove(self, statement: Statement) -> bool:
        """False if the simplex is better made anew."""
        column = self.placed.pop(statement)
        if column is None or statement.linear is None:
            return False
        self.simplex.charge(column, statement, None)
        if not column.costs and column in self._keys and self.simplex.discard(column):
            del self._sums[self._keys.pop(column)]
        self._uses.subtract(statement.linear.terms.keys())
        return all(self._uses[own] for own in statement.linear.terms)

    def _column(self, variable: Var) -> Column:
        if variable not in self._columns:
            last: Term = self._values.get(variable)
            column = self.simplex.unknown(
                rational(last) if is_number(last) else ZERO, is_fixed=variable in self._parameters
            )
            self._columns[variable], self._variables[column] = column, variable
            if column.is_fixed:
                self.set(variable)
        return self._columns[variable]

    def _sum(self, terms: Terms) -> Column:
        if len(terms) == 1:
            (column,) = terms
            return column  # type: ignore[no-any-return]
        if (key := frozenset(terms.items())) not in self._sums:
            self._sums[key] = self.simplex.sum_of(terms)
            self._keys[self._sums[key]] = key
        return self._sums[key]

    def _expanded(self, form: Form) -> Form:
        """Over columns. The latest definition goes first, so that each is put in once."""
        terms, constant, definitions = dict(form.terms), form.constant, self.definitions
        queue: list[Any] = sorted((-definitions[own][0], own) for own in terms if own in definitions)
        seen = set(terms)
        while queue:
            if factor := terms.pop(variable := heapq.heappop(queue)[1], ZERO):
                inner = definitions[variable][1]
                add_multiple(terms, factor, inner.terms)
                constant += factor * inner.constant
                for own in inner.terms:
                    if own in definitions and own not in seen:
                        seen.add(own)
                        heapq.heappush(queue, (-definitions[own][0], own))
        return Form({self._column(own): k for own, k in terms.items()}, constant)

    def set(self, parameter: Var) -> None:
        if (column := self._columns.get(parameter)) is not None and is_number(self._parameters[parameter]):
            self.simplex.put(column, rational(self._parameters[parameter]))

    def now(self, variable: Var) -> Term:
        """Its value, committed or not. None if it is not of this region."""
        if not self._uses[variable]:
            return None
        form = self._expanded(Form({variable: ONE}))
        return number(sum((k * own.value for own, k in form.terms.items()), form.constant))

    def commit(self) -> None:
        variables, values = self._variables, self._values
        for column in self.simplex.changed:
            if column in variables and not column.is_fixed:
                values[variables[column]] = number(column.value)
        self.simplex.commit()
        self._unread = len(self.definitions)

    def flush(self) -> None:
        """Give the defined variables their values."""
        known: dict[Var, Rational] = {}
        for _, (variable, (_, form)) in zip(range(self._unread), self.definitions.items(), strict=False):
            total = form.constant
            for own, k in form.terms.items():
                total += k * (known[own] if own in known else self._columns[own].anchor)
            known[variable], self._values[variable] = total, number(total)
        self._unread = 0

    def defines_any(self, variables: Collection[Var]) -> bool:
        return not self.definitions.keys().isdisjoint(variables)


def _is_equation(statement: Statement) -> bool:
    return statement.wish is None and statement.linear is not None and statement.linear.relation == EQUAL


def _cost(statement: Statement, linear: Linear, scale: Rational, point: Rational) -> Cost:
    """The statement is about ``scale * (column - point)``."""
    wish = statement.wish
    level, rate = (0, abs(scale)) if wish is None else (wish.level + 1, wish.weight * abs(scale))
    if linear.relation == EQUAL:
        return Cost(level, point, -rate, rate)
    slope = -rate if scale > 0 else rate
    if wish is not None and wish.is_objective:
        return Cost(level, point, slope, slope)
    return Cost(level, point, min(slope, ZERO), max(slope, ZERO))
