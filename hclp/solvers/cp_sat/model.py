"""A CP-SAT model under construction: variables in two encodings, and exact linear forms over them.

A variable with few values gets a Boolean for each, which is what CP-SAT is best at; it gets an integer
as well only if arithmetic needs one. Anything that might not fit in 64 bits is `Unsupported`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from ortools.sat.python import cp_model

from hclp.engine.terms import Term, Var, is_number
from hclp.model.problem import Unsupported
from hclp.model.space import Space
from hclp.stores.finite.domains import Domain, key_of
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, Form, Linear, add_multiple, compares
from hclp.stores.projection import project
from hclp.stores.rationals import ONE, ZERO, Rational, rational

Literal: TypeAlias = Any
# A constraint holds whenever all of these literals do.
Enforcement: TypeAlias = Sequence[Literal]

_FEW_VALUES = 64
_LARGEST = 2**53
# CP-SAT 9.15's presolve adds coefficients in 32 bits in one of its rules, and then loses solutions.
_LARGEST_PRESOLVED = 2**30


class Model:
    """The unknowns of a `Form` are positions in `_integers`."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.cp: Any = cp_model.CpModel()
        self.can_presolve = True
        self.true = self.flag()
        self.clause([self.true])
        self._integers: list[tuple[Any, int, int]] = []
        self._forms: dict[Var, Form] = {}
        self._literals: dict[Var, dict[Any, Literal]] = {}
        self._definitions: dict[Var, Linear] = {}

    def define_reals(self, reals: Sequence[Var]) -> list[Linear]:
        """Note the equations that give `reals`; return the rest, with any other real variable eliminated."""
        linear = list(self.space.problem.required.linear)
        if any(unknown not in self.space.domains for c in linear for unknown in c.terms):
            linear = project(linear, [*reals, *self.space.domains], self.space.machine.check_limits)
            self._definitions = {
                next(iter(c.terms)): c for c in linear if c.relation == EQUAL and next(iter(c.terms)) in reals
            }
            if len(self._definitions) < len(reals):
                raise Unsupported
        return [c for c in linear if c is not self._definitions.get(next(iter(c.terms)))]

    def flag(self) -> Literal:
        return self.cp.new_bool_var("")

    def clause(self, literals: Iterable[Literal], given: Enforcement = ()) -> None:
        self.cp.add_bool_or([*literals, *(~literal for literal in given)])

    def is_small(self, term: Term) -> bool:
        return not isinstance(term, Var) or (
            term in self.space.domains and self.space.domains[term].size <= _FEW_VALUES
        )

    def values(self, scalar: Term) -> list[Term]:
        return list(self._domain(scalar).values()) if isinstance(scalar, Var) else [scalar]

    def _domain(self, variable: Var) -> Domain:
        if variable not in self.space.domains:
            raise Unsupported
        return self.space.domains[variable]

    def equals(self, scalar: Term, value: Term) -> Literal:
        """The literal that is true exactly when a variable or constant is this value."""
        if not isinstance(scalar, Var):
            return self.true if key_of(scalar) == key_of(value) else ~self.true
        domain = self._domain(scalar)
        if value not in domain:
            return ~self.true
        literals = self._literals.setdefault(scalar, {})
        if not literals and (self.is_small(scalar) or not domain.is_integer):
            literals.update((key, self.flag()) for key in domain.members())
            self.cp.add_exactly_one(literals.values())
            if scalar in self._forms:
                self._link(scalar, literals)
        elif key_of(value) not in literals:
            literals[value] = self.flag()
            self.form(scalar)
            self._link(scalar, {value: literals[value]})
        return literals[key_of(value)]

    def _link(self, variable: Var, literals: dict[int, Literal]) -> None:
        integer = self.integer(self._forms[variable])
        for value, literal in literals.items():
            self.cp.add(integer == value).only_enforce_if(literal)
            self.cp.add(integer != value).only_enforce_if(~literal)

    def counted(self, literal: Literal) -> Form:
        """1 if the literal is true, else 0."""
        self._integers.append((literal, 0, 1))
        return Form({len(self._integers) - 1: ONE})

    def unknown(self, low: Rational, high: Rational) -> Form:
        """A new integer between two bounds."""
        return self._unknown_in([(math.floor(low), math.ceil(high))])

    def _unknown_in(self, intervals: Sequence[tuple[Any, Any]]) -> Form:
        runs = [[int(first), int(last)] for first, last in intervals]
        if max(-runs[0][0], runs[-1][1]) > _LARGEST:
            raise Unsupported
        self.can_presolve &= max(-runs[0][0], runs[-1][1]) < _LARGEST_PRESOLVED
        integer = self.cp.new_int_var_from_domain(cp_model.Domain.from_intervals(runs), "")
        self._integers.append((integer, runs[0][0], runs[-1][1]))
        return Form({len(self._integers) - 1: ONE})

    def form(self, scalar: Term) -> Form:
        """The value of a number or of a variable that is one."""
        if not isinstance(scalar, Var):
            if not is_number(scalar):
                raise Unsupported
            return Form({}, rational(scalar))
        if scalar in self._definitions:
            equation = self._definitions[scalar]
            rest = Form({u: k for u, k in equation.terms.items() if u is not scalar}, equation.constant)
            return self.translated(rest, {}).times(-1 / equation.terms[scalar])
        domain = self._domain(scalar)
        if not domain.is_integer:
            return total(
                self.counted(self.equals(scalar, v)).times(self.form(v).constant) for v in domain.values()
            )
        if scalar not in self._forms:
            self._forms[scalar] = self._unknown_in(domain.intervals())
            self._link(scalar, self._literals.get(scalar, {}))
        return self._forms[scalar]

    def translated(self, form: Form | Linear, known: dict[Any, Form]) -> Form:
        """A form over the problem's variables, and unknowns that are `known`, as one over the model's."""
        parts = ((known[u] if u in known else self.form(u)).times(k * ONE) for u, k in form.terms.items())
        return total([Form({}, form.constant * ONE), *parts])

    def bounds(self, form: Form) -> tuple[Rational, Rational]:
        ends = [sorted((k * self._integers[u][1], k * self._integers[u][2])) for u, k in form.terms.items()]
        return form.constant + sum(low for low, _ in ends), form.constant + sum(high for _, high in ends)

    def expression(self, form: Form) -> Any:
        """A form with whole coefficients, for CP-SAT."""
        size = abs(form.constant) + sum(
            abs(k) * max(map(abs, self._integers[u][1:])) for u, k in form.terms.items()
        )
        if size > _LARGEST or any(abs(k) > _LARGEST for k in form.terms.values()) or denominator(form) != 1:
            raise Unsupported
        self.can_presolve &= bool(size < _LARGEST_PRESOLVED)
        integers = [self._integers[unknown][0] for unknown in form.terms]
        return cp_model.LinearExpr.weighted_sum(integers, list(map(int, form.terms.values()))) + int(
            form.constant
        )

    def integer(self, form: Form) -> Any:
        """One CP-SAT variable that has the value of a whole form."""
        if form.constant or list(form.terms.values()) != [1]:
            named = self.unknown(*self.bounds(form))
            self.relate(named.minus(form), EQUAL)
            form = named
        return self._integers[next(iter(form.terms))][0]

    def relate(self, form: Form, relation: str, given: Enforcement = ()) -> None:
        """``form relation 0``."""
        if not form.terms:
            self.clause([self.true] * compares(form.constant, relation), given)
            return
        whole = self.expression(form.times(denominator(form) * ONE))
        if relation in (AT_LEAST, ABOVE):
            stated = whole >= int(relation == ABOVE)
        else:
            stated = whole == 0 if relation == EQUAL else whole != 0
        self.cp.add(stated).only_enforce_if(list(given))

    def maximum(self, forms: Sequence[Form]) -> Form:
        scale = math.lcm(*map(denominator, forms)) * ONE
        scaled = [form.times(scale) for form in forms]
        lows, highs = zip(*map(self.bounds, scaled), strict=True)
        result = self.unknown(max(lows), max(highs))
        self.cp.add_max_equality(self.integer(result), list(map(self.expression, scaled)))
        return result.times(1 / scale)

    def product(self, first: Form, second: Form) -> Form:
        scales = [denominator(first) * ONE, denominator(second) * ONE]
        first, second = first.times(scales[0]), second.times(scales[1])
        ends = [a * b for a in self.bounds(first) for b in self.bounds(second)]
        result = self.unknown(min(ends), max(ends))
        factors = (
            [self.integer(first)] * 2 if first == second else [self.integer(first), self.integer(second)]
        )
        self.cp.add_multiplication_equality(self.integer(result), factors)
        return result.times(1 / (scales[0] * scales[1]))

    def mention_all(self) -> None:
        for variable, domain in self.space.domains.items():
            if variable not in self._forms:
                self.equals(variable, next(domain.values()))

    def value(self, solution: Any, form: Form) -> Rational:
        return form.constant + sum(k * solution.value(self._integers[u][0]) for u, k in form.terms.items())

    def valuation(self, solution: Any, variables: Iterable[Var]) -> dict[Var, Term]:
        def value(variable: Var) -> Term:
            if variable in self._forms:
                return solution.value(self.integer(self._forms[variable]))
            return next(v for v in self.values(variable) if solution.boolean_value(self.equals(variable, v)))

        return {variable: value(variable) for variable in variables}


def total(forms: Iterable[Form]) -> Form:
    terms: dict[Any, Rational] = {}
    constant = ZERO
    for form in forms:
        add_multiple(terms, ONE, form.terms)
        constant += form.constant
    return Form(terms, constant)


def denominator(form: Form) -> int:
    return math.lcm(*(int(k.denominator) for k in (form.constant, *form.terms.values())))
