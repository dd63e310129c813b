"""Arithmetic terms as linear forms over a model's variables and the results of its functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from hclp.engine.terms import Term, Var, is_number, new_var, variables
from hclp.model.evaluation import Applied, Model, Tallied
from hclp.model.formulas import Formula, Relation
from hclp.model.problem import Untranslatable
from hclp.stores.equal_numbers import constant_of
from hclp.stores.expressions import RELATIONS, Linearizer, NotLinear
from hclp.stores.finite import normal_forms
from hclp.stores.finite.domains import INTEGERS
from hclp.stores.linear import AT_LEAST, EQUAL, UNEQUAL, Form, Linear
from hclp.stores.rationals import ONE

# Each as the sign of ``left - right``, what is taken from that, and its relation to 0.
INTEGER_RELATIONS = {
    "#=": (1, 0, EQUAL),
    "#\\=": (1, 0, UNEQUAL),
    "#>=": (1, 0, AT_LEAST),
    "#>": (1, 1, AT_LEAST),
    "#=<": (-1, 0, AT_LEAST),
    "#<": (-1, 1, AT_LEAST),
}
_DIVISIONS = ("//", "div", "mod", "rem")
_HIGHEST_POWER = 8


def plain(form: Any) -> Form:
    """Without zeros, and with Python's integers where they will do, since they are much quicker."""
    terms = {v: int(k) if k.denominator == 1 else k for v, k in form.terms.items() if k}
    return Form(terms, int(form.constant) if form.constant.denominator == 1 else form.constant)


class Arithmetic(Linearizer):
    """`conditions` gathers what must hold for the functions that have been read to have values.

    While `is_required` is set, a variable with no domain that has to be an integer is taken as one.
    """

    def __init__(self, model: Model, can_be_listed: Callable[[Term], bool]) -> None:
        super().__init__()
        self.conditions: list[Formula] = []
        self.is_required = False
        self._model, self._can_be_listed = model, can_be_listed
        self._relation: Term = None
        self._whole: set[Var] = set()
        self._results: dict[Any, Var] = {}

    def integer(self, scalar: Term) -> Term:
        domains = self._model.domains
        if isinstance(scalar, Var):
            if scalar not in domains and self.is_required:
                domains[scalar] = INTEGERS
            elif scalar in domains and domains[scalar].others and domains[scalar].as_integers().is_integer:
                domains[scalar] = domains[scalar].as_integers()
            if scalar not in domains or not domains[scalar].is_integer:
                raise Untranslatable("it takes a variable that is not known to be an integer")
        return scalar

    def is_numeric(self, variable: Var) -> bool:
        """One that has no domain is taken to be real."""
        domain = self._model.domains.get(variable)
        return domain is None or all(is_number(constant_of(key)) for key in domain.others)

    def linear(self, relation: Term) -> Linear:
        """One of `INTEGER_RELATIONS` or an arithmetic relation."""
        name, left, right = self._relation = relation
        if name in INTEGER_RELATIONS:
            sign, margin, comparison = INTEGER_RELATIONS[name]
            difference = ("-", left, right) if sign > 0 else ("-", right, left)
            terms, constant = self._integers(normal_forms.linear_form(difference, self._integer_function))
            return Linear(terms, constant - margin, comparison)
        sign, comparison = RELATIONS[name]
        return self.real(("-", left, right) if sign > 0 else ("-", right, left)).related(comparison)

    def real(self, expression: Term) -> Form:
        for variable in variables(expression):
            self.declare(variable)
        try:
            return self.noted(self.form(expression))
        except NotLinear:
            raise Untranslatable("it compares a date with a variable") from None

    def declare(self, variable: Var) -> None:
        """It has to be a number."""
        if not self.is_numeric(variable):
            raise Untranslatable("it compares numbers with other constants")
        if variable not in self._model.domains and variable not in self._model.functions:
            self._model.reals.setdefault(variable, (None, None))

    def noted(self, form: Any) -> Form:
        self._model.mentions.update(form.terms.keys())
        return plain(form)

    def tally(self, formulas: Sequence[Formula]) -> Var:
        self._model.functions[result := new_var()] = Tallied(formulas)
        self._whole.add(result)
        return result

    def _integers(self, form: normal_forms.LinearForm) -> Form:
        for variable in form.terms:
            if variable not in self._whole:
                self.integer(variable)
        return self.noted(form)

    def _integer_function(self, name: str, operands: list[normal_forms.LinearForm]) -> Var:
        return self._function(name, list(map(self._integers, operands)))

    def _applied_to_variables(self, name: str, left: Form, right: Form) -> Form:
        if name == "float" or (name in ("*", "/") and not right.terms) or (name == "*" and not left.terms):
            return super()._applied_to_variables(name, left, right)
        return Form({self._function(name, [self.noted(left), self.noted(right)]): ONE})

    def _is_whole(self, form: Form) -> bool:
        domains = self._model.domains
        return all(k.denominator == 1 for k in (form.constant, *form.terms.values())) and all(
            v in self._whole or (v in domains and domains[v].is_integer) for v in form.terms
        )

    def _function(self, name: str, operands: Sequence[Form]) -> Var:
        first, last = operands[0], operands[-1]
        if name in ("abs", "max"):
            return self._result("max", first, last if name == "max" else plain(first.times(-1)))
        if name == "min":
            most = self._result("max", plain(first.times(-1)), plain(last.times(-1)))
            return self._result("=", Form({most: -1}, 0))
        if name in ("^", "**") and not last.terms and last.constant in range(_HIGHEST_POWER + 1):
            power = first if last.constant else Form({}, 1)
            for _ in range(last.constant - 1):
                power = Form({self._result("*", power, first): 1}, 0)
            return self._result("=", power)
        # A quotient is a real, which would keep the whole model from CP-SAT.
        is_quotient = name == "/" and not self._can_be_listed(self._relation)
        if is_quotient or (name in _DIVISIONS and all(map(self._is_whole, operands))):
            if last.terms or not last.constant:
                self.conditions.append(Relation(last.related(UNEQUAL)))
        elif name != "*":
            raise Untranslatable("its function has no translation, and too many values to list")
        return self._result(name, first, last)

    def _result(self, name: str, *operands: Form) -> Var:
        """An expression that is repeated has one result."""
        key = (name, *((frozenset(form.terms.items()), form.constant) for form in operands))
        if key not in self._results:
            self._results[key] = result = new_var()
            self._model.functions[result] = Applied(name, operands)
            if name != "/" and all(map(self._is_whole, operands)):
                self._whole.add(result)
        return self._results[key]
