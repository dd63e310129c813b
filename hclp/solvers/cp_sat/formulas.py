"""Relations and their combinations in a CP-SAT model. What has no translation of its own becomes a table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from hclp.engine.terms import Indicator, Term, indicator_of, is_compound, operands, variables
from hclp.model.problem import Unsupported
from hclp.solvers.cp_sat.model import Enforcement, Literal, Model
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.expressions import NotLinear, Undefined, is_arithmetic_relation, piecewise
from hclp.stores.finite import normal_forms
from hclp.stores.finite.domains import key_of, parse_domain
from hclp.stores.finite.reification import TRUTH_TABLES
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear
from hclp.stores.rationals import ONE, ZERO

_INTEGER_RELATIONS = {
    "#=": (1, 0, EQUAL),
    "#\\=": (1, 0, UNEQUAL),
    "#>=": (1, 0, AT_LEAST),
    "#>": (1, 1, AT_LEAST),
    "#=<": (-1, 0, AT_LEAST),
    "#<": (-1, 1, AT_LEAST),
}


class Formulas:
    """`rules` translates the global constraints."""

    def __init__(self, model: Model, rules: dict[Indicator, Callable[..., None]]) -> None:
        self.model = model
        self._rules = rules

    def require(self, constraint: Term, given: Enforcement = ()) -> None:
        for part in conjuncts(constraint):
            self.model.space.machine.check_limits()
            if is_compound(part, ":", 2) and is_compound(part[2], "dif", 2):
                part = ("#\\=", *part[2][1:]) if self._are_small_scalars(part[2]) else part
            if self.model.space.machine.database.is_overridden(part) or self._is_unary(part):
                self._tabulate(part, given)
                continue
            try:
                self._translate(part, given)
            except (Unsupported, NotLinear, Undefined):
                # Whatever was added before that follows from the constraint, and does no harm.
                self._tabulate(part, given)

    def _is_unary(self, constraint: Term) -> bool:
        found = variables(constraint)
        return len(found) < 2 and all(map(self.model.is_small, found))

    def _are_small_scalars(self, relation: Term) -> bool:
        return all(type(side) is not tuple and self.model.is_small(side) for side in relation[1:])

    def _translate(self, constraint: Term, given: Enforcement) -> None:
        indicator = indicator_of(constraint)
        if is_disjunction(constraint):
            self.any_of([[part] for part in operands(constraint, ";")], given)
        elif indicator in (("=", 2), ("\\=", 2)) and self._are_small_scalars(constraint):
            self._tabulate(constraint, given)
        elif indicator in (("#=", 2), ("#\\=", 2)) and self._are_small_scalars(constraint):
            self._compare_values(constraint, indicator[0] == "#=", given)
        elif indicator in self._rules:
            self._rules[indicator](self, given, *constraint[1:])
        elif indicator in TRUTH_TABLES or indicator == ("in", 2):
            self.model.clause([self.truth(constraint, given)], given)
        else:
            linear = self.linear(constraint)
            self.model.relate(linear.form, linear.relation, given)

    def any_of(self, alternatives: Sequence[Sequence[Term]], given: Enforcement) -> None:
        flags = [self.model.flag() for _ in alternatives]
        for flag, constraints in zip(flags, alternatives, strict=True):
            for constraint in constraints:
                self.require(constraint, [flag])
        self.model.clause(flags, given)

    def _compare_values(self, relation: Term, is_equal: bool, given: Enforcement) -> None:
        model, (_, left, right) = self.model, relation
        for value in model.values(left):
            same = model.equals(right, value)
            model.clause([~model.equals(left, value), same if is_equal else ~same], given)

    def _tabulate(self, constraint: Term, given: Enforcement) -> None:
        space = self.model.space
        scope = space.scope(constraint)
        self.table(
            scope,
            [values for values, instance in space.instances(constraint, scope) if space.holds(instance)],
            given,
        )

    def table(self, scalars: Sequence[Term], rows: Sequence[Sequence[Term]], given: Enforcement) -> None:
        """A flag for each row; or, for two columns with few pairs forbidden, a clause for each of those."""
        model = self.model
        if len(scalars) == 2 and all(map(model.is_small, scalars)):
            allowed = {tuple(map(key_of, row)) for row in rows}
            pairs = list(product(*map(model.values, scalars)))
            forbidden = [pair for pair in pairs if tuple(map(key_of, pair)) not in allowed]
            if len(forbidden) <= sum(len(model.values(scalar)) for scalar in scalars):
                for pair in forbidden:
                    model.clause([~literal for literal in map(model.equals, scalars, pair)], given)
                return
        flags = [model.equals(scalars[0], row[0]) if len(scalars) == 1 else model.flag() for row in rows]
        model.clause(flags, given)
        for at, scalar in enumerate(scalars if len(scalars) > 1 else ()):
            supports: dict[Any, list[Literal]] = {}
            for flag, row in zip(flags, rows, strict=True):
                model.clause([model.equals(scalar, row[at])], [flag])
                supports.setdefault(key_of(row[at]), []).append(flag)
            for value in model.values(scalar) if model.is_small(scalar) else ():
                model.clause([~model.equals(scalar, value), *supports.get(key_of(value), ())], given)

    def truth(self, formula: Term, given: Enforcement) -> Literal:
        """The literal that is true exactly when a reifiable formula is. A truth value must be 0 or 1."""
        model = self.model
        if type(formula) is not tuple:
            model.clause([model.equals(formula, 0), model.equals(formula, 1)], given)
            return model.equals(formula, 1)
        indicator, flag = indicator_of(formula), model.flag()
        if indicator in TRUTH_TABLES:
            inputs = [self.truth(part, given) for part in formula[1:]]
            for *row, result in TRUTH_TABLES[indicator]:
                met = [literal if value else ~literal for literal, value in zip(inputs, row, strict=True)]
                model.clause([flag if result else ~flag], met)
        elif all(map(model.is_small, found := variables(formula))) and len(found) < 3:
            self._tabulate(formula, [flag])
            self._tabulate(("#\\", formula), [~flag])
        elif indicator == ("in", 2):
            self._membership(formula[1], formula[2], flag)
        elif formula[0] in _INTEGER_RELATIONS:
            linear = self.linear(formula)
            model.relate(linear.form, linear.relation, [flag])
            model.relate(linear.negated().form, linear.negated().relation, [~flag])
        else:
            raise Unsupported
        return flag

    def _membership(self, variable: Term, written: Term, flag: Literal) -> None:
        model, value = self.model, self.model.form(variable)
        runs = []
        for low, high in parse_domain(written).intervals():
            sides = [("#>=", variable, low)] * (low is not None) + [("#=<", variable, high)] * (
                high is not None
            )
            runs.append(model.flag())
            inside = [model.flag() for _ in sides]
            for literal, side in zip(inside, sides, strict=True):
                gap = value.minus(Form({}, side[2] * ONE)).times(ONE if side[0] == "#>=" else -ONE)
                model.relate(gap, AT_LEAST, [literal])
                model.relate(gap.times(-ONE), ABOVE, [~literal])
                model.clause([literal], [runs[-1]])
            model.clause([runs[-1]], inside)
            model.clause([flag], [runs[-1]])
        model.clause(runs, [flag])

    def linear(self, relation: Term) -> Linear:
        """A relation over the integers or the rationals, as one over the model's unknowns."""
        if type(relation) is tuple and len(relation) == 3 and relation[0] in _INTEGER_RELATIONS:
            sign, margin, name = _INTEGER_RELATIONS[relation[0]]
            gap = self.integer_form(("-", *relation[1:])).times(sign * ONE)
            return gap.minus(Form({}, margin * ONE)).related(name)
        if not is_arithmetic_relation(relation):
            raise Unsupported
        linear, maxima = piecewise(relation)
        known: dict[Any, Form] = {}
        for result, *forms in maxima:
            known[result] = self.model.maximum([self.model.translated(form, known) for form in forms])
        for variable in variables(relation):
            self.model.form(variable)  # It must be a number even where its terms cancel.
        return self.model.translated(linear, known).related(linear.relation)

    def integer_form(self, expression: Term) -> Form:
        model, known = self.model, dict[Any, Form]()
        if not all(
            v in model.space.domains and model.space.domains[v].is_integer for v in variables(expression)
        ):
            raise Unsupported

        def define(name: str, operands: list[Any]) -> int:
            known[len(known)] = self._function(name, [model.translated(each, known) for each in operands])
            return len(known) - 1

        return model.translated(normal_forms.linear_form(expression, define), known)  # type: ignore[arg-type]

    def _function(self, name: str, forms: list[Form]) -> Form:
        model, first, last = self.model, forms[0], forms[-1]
        if name in ("abs", "max"):
            return model.maximum([first, last if name == "max" else first.times(-ONE)])
        if name == "min":
            return model.maximum([first.times(-ONE), last.times(-ONE)]).times(-ONE)
        if name == "*" or (name == "^" and last == Form({}, 2 * ONE)):
            return model.product(first, last if name == "*" else first)
        if name not in ("//", "div", "mod", "rem") or model.bounds(last)[0] <= 0:
            raise Unsupported
        # dividend = quotient * divisor + remainder, where the two kinds of division differ in its sign.
        most, divisor = max(map(abs, model.bounds(first))), model.bounds(last)[1]
        truncates = name in ("//", "rem")
        quotient, remainder = (
            model.unknown(-most, most),
            model.unknown(-divisor if truncates else ZERO, divisor),
        )
        whole = model.product(quotient, last) if last.terms else quotient.times(last.constant)
        model.relate(whole.plus(remainder).minus(first), EQUAL)
        model.relate(last.minus(remainder), ABOVE)
        if truncates:
            is_negative = model.flag()
            model.relate(last.plus(remainder), ABOVE)
            for form, relation in ((first, ABOVE), (remainder, AT_LEAST)):
                model.relate(form.times(-ONE), relation, [is_negative])
                model.relate(form, AT_LEAST, [~is_negative])
        return quotient if name in ("//", "div") else remainder
