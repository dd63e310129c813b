"""A model's variables and functions as the unknowns of a flat model.

A variable gets a literal for a value when a constraint asks about that value, and a number when arithmetic
needs one. `link` ties the two together once it is known which there are.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from hclp.engine.terms import Term, Var, is_number
from hclp.faults import first_of
from hclp.model.evaluation import Applied, Listed, Model, Tallied
from hclp.model.flat import (
    FALSE,
    TRUE,
    Flat,
    Literal,
    Point,
    constant,
    counted,
    difference,
    is_true,
    scaled,
    total,
    value_of,
    weighted,
)
from hclp.model.formulas import Formula, Values
from hclp.model.products import divided, product, quotient
from hclp.stores.equal_numbers import Key, constant_of, key_of
from hclp.stores.finite.domains import Domain
from hclp.stores.linear import EQUAL, UNEQUAL, Form, Linear
from hclp.stores.rationals import number, rational

# A domain of up to this many integers costs little as a literal for each.
FEW_VALUES = 64


class Encoding:
    def __init__(self, model: Model, flat: Flat, most_repeats: int) -> None:
        """A count that is in more than `most_repeats` linear forms gets a number. Others are written out."""
        self._most_repeats = most_repeats
        self.model, self.flat = model, flat
        self._literals: dict[Var, dict[Key, Literal]] = {}
        self._forms: dict[Var, Form] = {}
        # For a variable that is not an integer: the position of its value in its domain.
        self._codes: dict[Var, Form] = {}

    def domain(self, scalar: Term) -> Domain:
        return self.model.domains[scalar] if isinstance(scalar, Var) else Domain.single(key_of(scalar))

    def is_spelt(self, variable: Var) -> bool:
        """Whether it has, or must have, a literal for every value."""
        domain = self.model.domains.get(variable)
        if domain is None:
            return False
        return (
            not domain.is_integer or domain.size <= 2 or len(self._literals.get(variable, ())) == domain.size
        )

    def has_number(self, variable: Var) -> bool:
        return variable in self._forms

    def literals(self, scalar: Term) -> Mapping[Key, Literal]:
        """One for each value of a finite domain."""
        if not isinstance(scalar, Var):
            return {key_of(scalar): TRUE}
        domain, own = self.model.domains[scalar], self._literals.setdefault(scalar, {})
        if not own and domain.size <= 2:
            flag = self.flat.flag() if domain.size == 2 else TRUE
            own.update({domain.first(): ~flag, domain.last(): flag})
        elif len(own) < domain.size:
            own.update({key: own.pop(key, 0) or self.flat.flag() for key in domain.members()})
        return own

    def equals(self, scalar: Term, key: Key) -> Literal:
        """The literal that is true exactly when a scalar has this key."""
        if not self.domain(scalar).has(key):
            return FALSE
        if not isinstance(scalar, Var) or self.is_spelt(scalar):
            return self.literals(scalar)[key]
        own = self._literals.setdefault(scalar, {})
        if key not in own:
            own[int(key)] = self.flat.flag()
        return own[key]

    def define(self, variable: Var, literals: Sequence[Literal]) -> None:
        """An integer variable is the number of these that are true."""
        domain, count = self.model.domains[variable], total(map(counted, literals))
        if domain.edges == (0, 2):
            self.flat.exactly_one([~self.equals(variable, 1), *literals])
        elif (
            variable in self._forms
            or self.is_spelt(variable)
            or self.model.mentions[variable] > self._most_repeats
        ):
            self.flat.relate(difference(self.form(variable), count), EQUAL)
        else:
            self._forms[variable] = count
            self.flat.within(count, domain.intervals())

    def translated(self, form: Form | Linear) -> Form:
        forms = self._forms
        return weighted([(k, forms.get(v) or self.form(v)) for v, k in form.terms.items()], form.constant)

    def form(self, scalar: Term) -> Form:
        """The value of a number, or of a variable or function that is one."""
        if not isinstance(scalar, Var):
            return constant(scalar)
        functions, unread = self.model.functions, [scalar]
        while unread:
            function = functions.get(variable := unread[-1])
            operands = function.operands if isinstance(function, Applied) else ()
            if missing := [v for each in operands for v in each.terms if v not in self._forms]:
                unread += missing
            elif unread.pop() not in self._forms:
                self._forms[variable] = self._number(variable) if function is None else self._result(function)
        return self._forms[scalar]

    def _number(self, variable: Var) -> Form:
        if variable in self.model.reals:
            return self.flat.unknown(*self.model.reals[variable], is_real=True)
        domain = self.model.domains[variable]
        if domain.is_integer and domain.size > 2:
            return self.flat.unknown_in(domain.intervals())
        return self.by_value(variable, {key: _exact(constant_of(key)) for key in domain.members()})

    def by_value(self, variable: Var, amounts: Mapping[Key, Term]) -> Form:
        """A function of one variable. Keys that are not listed give 0."""
        return weighted((own, counted(self.equals(variable, key))) for key, own in amounts.items() if own)

    def _result(self, function: Applied | Listed | Tallied) -> Form:
        if isinstance(function, Tallied):
            return total(map(counted, map(self.truth, function.formulas)))
        if isinstance(function, Listed):
            return self._listed(function)
        operands = list(map(self.translated, function.operands))
        if function.name in ("=", "max"):
            return self.flat.maximum(operands)
        if function.name == "*":
            return product(self.flat, *operands)
        if function.name == "/":
            return quotient(self.flat, *operands)
        whole, remainder = divided(self.flat, *operands, truncates=function.name in ("//", "rem"))
        return whole if function.name in ("//", "div") else remainder

    def truth(self, formula: Formula) -> Literal:
        raise NotImplementedError

    def _listed(self, function: Listed) -> Form:
        scope, amounts = function
        if len(scope) == 1:
            self.literals(scope[0])
            return self.by_value(scope[0], {key: own for (key,), own in amounts.items()})
        scale = math.lcm(*(int(own.denominator) for own in amounts.values()))
        result = self.flat.unknown(min(amounts.values()) * scale, max(amounts.values()) * scale)
        for row, own in amounts.items():
            given = list(map(self.equals, scope, row))
            self.flat.relate(difference(result, constant(own * scale)), EQUAL, given)
        return scaled(result, rational(1) / scale)

    def code(self, variable: Var) -> tuple[Form, Mapping[Key, int] | None]:
        """An integer that tells a variable's values apart and, unless that is its value, each key's."""
        domain = self.model.domains[variable]
        if domain.is_integer:
            return self.form(variable), None
        if variable not in self._codes:
            self._codes[variable] = self.flat.unknown(0, domain.size - 1)
        return self._codes[variable], {key: code for code, key in enumerate(domain.members())}

    def link(self) -> None:
        """No literal or number can be asked for after this."""
        flat = self.flat
        for variable, domain in self.model.domains.items():
            if domain.is_integer and domain.size > FEW_VALUES and not self.is_spelt(variable):
                self.form(variable)
            elif variable not in self._forms or self.is_spelt(variable):
                self.literals(variable)
            own = self._literals.get(variable, {})
            if len(own) == domain.size > 2:
                flat.exactly_one(own.values())
            if variable in self._codes:
                self._tie(self._codes[variable], enumerate(own.values()))
            elif variable in self._forms and domain.is_integer and domain.size > 2:
                self._tie(self._forms[variable], own.items())
        for variable in self.model.reals:
            self.form(variable)

    def _tie(self, form: Form, literals: Iterable[tuple[int, Literal]]) -> None:
        for value, literal in literals:
            gap = Form(form.terms, form.constant - value)
            self.flat.relate(gap, EQUAL, [literal])
            self.flat.relate(gap, UNEQUAL, [~literal])

    def has_value(self, flat: Flat, variable: Var, value: Term) -> Literal:
        """As `equals`, once all is linked, for a fork of the flat model."""
        own, key = self._literals.get(variable, {}), key_of(value)
        if key in own or not self.model.domains[variable].has(key):
            return own.get(key, FALSE)
        return flat.truth(difference(self._forms[variable], constant(value)), EQUAL)

    def unknowns(self, variables: Iterable[Var]) -> list[int]:
        """Those that tell the values of these variables, once all is linked."""
        found = {}
        for variable in variables:
            own = self._literals.get(variable, {})
            is_spelt = len(own) == self.model.domains[variable].size
            found.update(
                dict.fromkeys([max(x, ~x) for x in own.values()] if is_spelt else self._forms[variable].terms)
            )
        return list(found)

    def values(self, point: Point) -> Values:
        """Those of all the model's variables and functions."""
        values: dict[Var, Term] = {}
        for variable, domain in self.model.domains.items():
            own = self._literals.get(variable, {})
            if len(own) == domain.size:
                values[variable] = constant_of(first_of(key for key, x in own.items() if is_true(x, point)))
            else:
                values[variable] = int(value_of(self._forms[variable], point))
        for variable in self.model.reals:
            values[variable] = number(rational(value_of(self._forms[variable], point)))
        return self.model.completed(values)


def _exact(value: Term) -> Term:
    assert is_number(value), "the reader lets no other constant into arithmetic"
    return value if type(value) is int else rational(value)
