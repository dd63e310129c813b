"""From a model's formulas to clauses and rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations, product

from hclp.engine.terms import Var
from hclp.model import formulas, tables
from hclp.model import globals as global_constraints
from hclp.model.encoding import FEW_VALUES, Encoding
from hclp.model.evaluation import Applied, Model, Tallied
from hclp.model.flat import FALSE, TRUE, Flat, Given, Literal, counted
from hclp.model.formulas import AllOf, AnyOf, Equivalent, Formula, Member, Not, Relation, Same, Table, amount
from hclp.model.problem import Untranslatable
from hclp.stores.equal_numbers import constant_of
from hclp.stores.finite.domains import INTEGERS, Domain
from hclp.stores.linear import EQUAL, UNEQUAL, Form, Linear, compares
from hclp.stores.rationals import ONE

# An equation between variables that have literals becomes a table of up to this many rows.
_MOST_CHANNELLED = 2000
# Under a linear objective the relaxation does the counting. Otherwise a search has to branch on the counts.
_MOST_REPEATS = 6


class Flattener(Encoding):
    """Making one states the model's required constraints. `link` has to come after the objectives."""

    def __init__(self, model: Model, *, has_natives: bool, is_linear: bool, poll: Callable[[], None]) -> None:
        super().__init__(
            model, Flat(has_natives=has_natives), _MOST_REPEATS if has_natives and is_linear else -1
        )
        self.poll = poll
        required = list(_conjuncts(model.required))
        # Global constraints decide which variables have literals, and equations which are counts of those.
        for formula in sorted(required, key=_turn):
            poll()
            if not (_turn(formula) == 1 and self._is_stated_by_literals(formula)):
                self.require(formula)

    def _is_stated_by_literals(self, equation: Formula) -> bool:
        assert isinstance(equation, Relation)
        return self._is_count(equation.linear) or self._is_channel(equation.linear)

    def _is_count(self, linear: Linear) -> bool:
        """State an equation that makes one variable the number of some others that are 1."""
        domains, terms = self.model.domains, linear.terms
        for tally, count in permutations(terms) if len(terms) == 2 and linear.is_copy else ():
            if isinstance(function := self.model.functions.get(tally), Tallied) and count in domains:
                self.define(count, list(map(self.truth, function.formulas)))
                return True
        if (
            linear.constant
            or len(terms) < 3
            or not all(v in domains and domains[v].is_integer for v in terms)
        ):
            return False
        for sign in (1, -1):
            flags = [v for v, k in terms.items() if k == sign and domains[v].edges == (0, 2)]
            if len(flags) == len(terms) - 1 and (rest := [v for v, k in terms.items() if k == -sign]):
                self.define(rest[0], [self.equals(flag, 1) for flag in flags])
                return True
        return False

    def _is_channel(self, linear: Linear) -> bool:
        """State as a table an equation that computes a variable with literals from one or two others."""
        domains, functions = self.model.domains, self.model.functions
        results = [v for v in linear.terms if v in functions] if len(linear.terms) <= 3 else None
        spelt = [
            v for v in linear.terms if self.is_spelt(v) and domains[v].is_integer and domains[v].size > 2
        ]
        if results is None or not spelt or not all(isinstance(functions[v], Applied) for v in results):
            return False
        computed = max(spelt, key=lambda variable: domains[variable].size)
        applied = [function for result in results if isinstance(function := functions[result], Applied)]
        operands = [v for function in applied for form in function.operands for v in form.terms]
        inputs = list(dict.fromkeys(v for v in (*linear.terms, *operands) if v not in (*results, computed)))
        if computed in operands or not 0 < len(inputs) < 3 or not all(v in domains for v in inputs):
            return False
        if math.prod(domains[variable].size for variable in inputs) > _MOST_CHANNELLED:
            return False
        rows = []
        for keys in product(*(domains[variable].members() for variable in inputs)):
            values = {computed: 0, **dict(zip(inputs, map(constant_of, keys), strict=True))}
            values.update({result: functions[result].value(values) for result in results})
            value, rest = divmod(-amount(linear, values), linear.terms[computed])
            if not rest and domains[computed].has(int(value)):
                rows.append((*keys, int(value)))
        tables.by_supports(self, Table([*inputs, computed], rows))
        return True

    def require(self, formula: Formula, given: Given = (), is_met: bool = True) -> None:
        """A formula holds, or fails unless it `is_met`."""
        flat = self.flat
        if FALSE in given:
            return
        given = [literal for literal in given if literal != TRUE]
        formula = self._simplified(formula)
        if isinstance(formula, Not):
            self.require(formula.operand, given, not is_met)
        elif isinstance(formula, Relation):
            linear = self.translated(formula.linear).related(formula.linear.relation)
            linear = linear if is_met else linear.negated()
            flat.relate(linear.form, linear.relation, given)
        elif isinstance(formula, Member):
            self._require_member(formula.variable, formula.domain if is_met else ~formula.domain, given)
        elif isinstance(formula, AllOf | AnyOf):
            self._require_junction(formula, given, is_met)
        elif isinstance(formula, Equivalent):
            left, right = (
                self.truth(formula.left),
                self.truth(formula.right if is_met else Not(formula.right)),
            )
            flat.clause([left, ~right], given)
            flat.clause([~left, right], given)
        elif isinstance(formula, Same):
            for key, literal in self.literals(formula.left).items():
                other = self.equals(formula.right, key)
                flat.clause([~literal, other if is_met else ~other], given)
        elif isinstance(formula, Table):
            tables.require_table(self, formula, given, is_met)
        elif is_met:
            global_constraints.RULES[type(formula)](self, formula, given, self.require)
        elif isinstance(formula, formulas.AllDifferent):
            self.require(AnyOf([formulas.equal(*pair) for pair in combinations(formula.items, 2)]), given)
        else:
            raise Untranslatable("a global constraint has to be false")

    def _require_junction(self, formula: AllOf | AnyOf, given: Given, is_met: bool) -> None:
        if isinstance(formula, AllOf) == is_met:
            for operand in formula.operands:
                self.require(operand, given, is_met)
            return
        literals = [self._at_hand(operand) for operand in formula.operands]
        known = [literal if is_met else ~literal for literal in literals if literal is not None]
        others = [operand for operand, x in zip(formula.operands, literals, strict=True) if x is None]
        if len(others) == 1:
            self.require(others[0], [*given, *(~literal for literal in known)], is_met)
            return
        flags = [self.flat.flag() for _ in others]
        if len(flags) == 2 and not known and not given:
            flags[1] = ~flags[0]
        for flag, operand in zip(flags, others, strict=True):
            self.require(operand, [flag], is_met)
        self.flat.clause([*known, *flags], given)

    def _require_member(self, variable: Var, wanted: Domain, given: Given) -> None:
        own = self.model.domains[variable]
        inside, outside = own & wanted, own & ~wanted
        if inside.size == 1 and given:
            self.flat.clause([self.equals(variable, inside.first())], given)
        elif outside.size <= 1 or (self.is_spelt(variable) and outside.size < inside.size and not given):
            for key in outside.members():
                self.flat.clause([~self.equals(variable, key)], given)
        elif self.is_spelt(variable):
            self.flat.clause([self.equals(variable, key) for key in inside.members()], given)
        else:
            self.flat.within(self.form(variable), (wanted & INTEGERS).intervals(), given)

    def _simplified(self, formula: Formula) -> Formula:
        """A comparison of variables that have literals is about those; one of numbers is a relation."""
        domains = self.model.domains
        if isinstance(formula, Same):
            left, right = sorted((formula.left, formula.right), key=lambda variable: domains[variable].size)
            if domains[left].is_integer and domains[right].is_integer and not self._are_spelt(left, right):
                return formulas.related(EQUAL, (1, left), (-1, right))
            return Same(left, right)
        if not isinstance(formula, Relation) or not 0 < len(formula.linear.terms) < 3:
            return formula
        terms, rest, relation = formula.linear
        if not all(variable in domains and domains[variable].is_integer for variable in terms):
            return formula
        if len(terms) == 2:
            if (
                relation in (EQUAL, UNEQUAL)
                and formula.linear._replace(relation=EQUAL).is_copy
                and self._are_spelt(*terms)
            ):
                return Same(*terms) if relation == EQUAL else Not(Same(*terms))
            return formula
        [(variable, k)] = terms.items()
        if relation in (EQUAL, UNEQUAL) and not self.has_number(variable):
            value = -rest * ONE / k
            only = Member(variable, Domain.of([int(value)] if value.denominator == 1 else []))
            return only if relation == EQUAL else Not(only)
        if self.is_spelt(variable):
            return Member(
                variable,
                Domain.of(x for x in domains[variable].members() if compares(k * x + rest, relation)),
            )
        return formula

    def _are_spelt(self, *variables: Var) -> bool:
        """Whether each has literals, or few values and no number."""
        return all(
            self.is_spelt(v) or (self.model.domains[v].size <= FEW_VALUES and not self.has_number(v))
            for v in variables
        )

    def _at_hand(self, formula: Formula) -> Literal | None:
        """The formula's truth, if that is just a variable's having a value or not."""
        formula = self._simplified(formula)
        if isinstance(formula, Not):
            literal = self._at_hand(formula.operand)
            return None if literal is None else ~literal
        if isinstance(formula, AllOf | AnyOf) and not formula.operands:
            return TRUE if isinstance(formula, AllOf) else FALSE
        if isinstance(formula, Table) and len(formula.scope) == 1:
            formula = Member(formula.scope[0], Domain.of_keys(key for (key,) in formula.rows))
        if isinstance(formula, Member) and formula.domain.size == 1:
            return self.equals(formula.variable, formula.domain.first())
        if isinstance(formula, Member):
            for wanted, flip in ((formula.domain, 0), (~formula.domain, -1)):
                if (inside := self.model.domains[formula.variable] & wanted).size < 2:
                    return flip ^ (self.equals(formula.variable, inside.first()) if inside.size else FALSE)
        return None

    def truth(self, formula: Formula) -> Literal:
        """The literal that is true exactly when a formula is."""
        if (literal := self._at_hand(formula)) is not None:
            return literal
        formula = self._simplified(formula)
        if isinstance(formula, Not):
            return ~self.truth(formula.operand)
        if isinstance(formula, Relation):
            return self.flat.truth(self.translated(formula.linear), formula.linear.relation)
        if isinstance(formula, AnyOf):
            return self.flat.any_of([self.truth(operand) for operand in formula.operands])
        if isinstance(formula, AllOf):
            return ~self.flat.any_of([~self.truth(operand) for operand in formula.operands])
        flag = self.flat.flag()
        self.require(formula, [flag])
        self.require(formula, [~flag], is_met=False)
        return flag

    def failure(self, formula: Formula) -> Form:
        """A form that is 1 if the formula fails, and can be 0 if it holds."""
        if (literal := self._at_hand(formula)) is None:
            self.require(formula, [literal := self.flat.flag()])
        return counted(~literal)


def _conjuncts(required: Sequence[Formula]) -> Iterator[Formula]:
    for formula in required:
        yield from _conjuncts(formula.operands) if isinstance(formula, AllOf) else (formula,)


def _turn(formula: Formula) -> int:
    if isinstance(formula, Relation):
        return 1 if formula.linear.relation == EQUAL else 2
    return 0 if type(formula) in global_constraints.RULES or isinstance(formula, Table) else 3
