"""What the branches have stated, as one problem: each statement holds only where its branch is taken."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from hclp.engine.copying import resolve, substitute
from hclp.engine.terms import Term, Var, is_ground, new_var, subterms, variables
from hclp.faults import first_of
from hclp.folding.arithmetic import EXACT, NoForm
from hclp.folding.conditions import (
    Branch,
    Condition,
    Unfoldable,
    all_of,
    any_of,
    negated,
    related,
)
from hclp.folding.folder import Folder
from hclp.folding.scope import Scope
from hclp.folding.stating import PREFERENCE, Statement
from hclp.model.comparators import Comparator
from hclp.model.flat import denominator
from hclp.model.ground import has_distance
from hclp.model.groups import linear_of
from hclp.model.kinds import Kind, has_value
from hclp.model.problem import Wish
from hclp.stores.combinations import conjuncts
from hclp.stores.equal_numbers import canonical_constant
from hclp.stores.expressions import Linearizer, form_term, is_arithmetic_relation, is_relation
from hclp.stores.finite.domains import INTEGERS, Domain, parse_domain
from hclp.stores.finite.store import FiniteConstraint, FiniteDomain
from hclp.stores.finite.vocabulary import RELATIONS, is_finite_constraint
from hclp.stores.linear import Form, Linear
from hclp.stores.measurable import as_one_relation, measurable, over_rationals
from hclp.stores.posting import Either, is_primitive
from hclp.stores.rationals import ONE, Rational
from hclp.stores.snapshots import Waiting
from hclp.syntax.operators import REQUIRED

# What makes a strict relation hold where its two sides are 0.
_MARGINS = {">": 1, "=\\=": 1, "\\=": 1, "<": -1}
_ORDERS = ("lexicographic", "criterion", "prefer", "balance")


class Folded(NamedTuple):
    """`preferences` are goals. `rounded` has the levels and preferences that rank by a rounded number."""

    linear: list[Linear]
    waiting: list[Waiting]
    wishes: list[Wish]
    preferences: list[Term]
    rounded: set[str]
    bad_weights: list[Condition]


def flag_of(branch: Branch) -> Condition:
    return first_of(own.flag for own in branch.ancestors() if not own.is_sure)


class Translation:
    """The folder's definitions are bound while it works."""

    def __init__(self, scope: Scope, folder: Folder, comparator: Comparator, levels: tuple[str, ...]) -> None:
        self._scope, self._symbols, self._unknowns = scope, scope.symbols, scope.unknowns
        self._stating, self._comparator, self._levels = folder.stepping.stating, comparator, levels
        self._statements = [each for each in folder.statements if not each.is_used]
        self._folded = Folded([], [], [], [], set(), [])
        self._domains: dict[Var, Domain] = {}
        self._variables: dict[tuple[Var, Condition], Term] = {}

    def folded(self) -> Folded:
        for statement in self._statements:
            statement.call = statement.call.of(resolve(statement.call.goal))
        self._check_spellings()
        self._declare()
        for statement in self._statements:
            self._scope.spend()
            try:
                self._translate(statement)
            except Unfoldable as refusal:
                place = statement.call.place
                refusal.goal, refusal.place = getattr(place, "text", "a constraint"), place
                raise
        bounds = ((own, ("..", *ends)) for own, ends in self._unknowns.bounds.items())
        domains = (*bounds, *((own, domain.term()) for own, domain in self._domains.items()))
        self._folded.waiting.extend(Waiting(FiniteDomain, ("in", *each), None) for each in domains)
        self._folded.waiting.extend(
            Waiting(FiniteConstraint, own, None) for own in self._unknowns.constraints
        )
        return self._folded

    def _check_spellings(self) -> None:
        """To the solvers equal numbers are one value, but not always to dif/2."""
        if not (difs := [each for each in self._statements if each.is_dif]):
            return
        equalities = (each for each in self._statements if each.level == REQUIRED and each.may_bind)
        parts = (part for each in (*difs, *equalities) for part in subterms(each.call.goal))
        if self._symbols.has_odd_numbers or any(canonical_constant(part) is not part for part in parts):
            raise Unfoldable("may meet two spellings of one number", "dif/2", difs[0].call.place)

    def _declare(self) -> None:
        """A variable has a domain if every derivation that uses it gives it one."""
        uses: dict[Var, list[Statement]] = {}
        declared: dict[Var, dict[Branch, Domain]] = {}
        for statement in self._statements:
            assert statement.branch is not None
            for variable in variables(statement.call.goal):
                uses.setdefault(variable, []).append(statement)
            for variable, domain in (
                self._declarations(statement.call.goal) if statement.level == REQUIRED else ()
            ):
                own = declared.setdefault(variable, {})
                own[statement.branch] = own.get(statement.branch, domain) & domain
        for variable, own in declared.items():
            finite = {branch: domain for branch, domain in own.items() if domain.is_finite}
            branches = [statement.branch for statement in uses[variable] if statement.branch is not None]
            if covering := next(
                (each for each in (finite, own) if all(_covers(each, b) for b in branches)), None
            ):
                self._domains[variable] = covering.get(self._scope.root) or Domain.union(covering.values())
            elif any(is_finite_constraint(statement.call.goal) for statement in uses[variable]):
                place = uses[variable][0].call.place
                raise Unfoldable(
                    "has a variable that has a domain in only some derivations", "a constraint", place
                )

    def _declarations(self, constraint: Term) -> Iterator[tuple[Var, Domain]]:
        symbols, name = self._symbols, constraint[0]
        unbound = [variable for variable in variables(constraint) if variable not in symbols]
        if name in ("in", "ins") and is_ground(constraint[2]):
            yield from ((variable, parse_domain(constraint[2])) for variable in unbound)
        elif name == "=" and unbound == [constraint[1]] and type(value := constraint[2]) is not tuple:
            if not isinstance(value, Var):
                yield unbound[0], Domain.of([value])
            elif value in symbols and symbols[value].has_constants:
                yield unbound[0], Domain.of(each for each, _ in symbols.cases(value))
            elif (
                value in symbols and symbols[value].is_numeric and (number := symbols.number(value)).is_whole
            ):
                yield unbound[0], Domain.between(int(number.low), int(number.high))
        elif as_one_relation(constraint)[0] in RELATIONS and (
            name not in ("#=", "#\\=") or tuple in map(type, constraint[1:])
        ):
            yield from ((variable, INTEGERS) for variable in unbound)

    def _translate(self, statement: Statement) -> None:
        assert statement.branch is not None
        flag, goal = flag_of(statement.branch), statement.call.goal
        if statement.level == PREFERENCE:
            if flag != 1 or goal[0] not in _ORDERS:
                raise Unfoldable("is a preference that only some derivations have, or a utility")
            if goal[0] == "criterion" and not self._symbols.is_closed(goal):
                raise Unfoldable("is a criterion on a constrained variable")
            self._folded.preferences.append(self._materialised(goal, 1, str(goal[0])))
        elif statement.level == REQUIRED:
            for instance, given in self._instances(goal, flag):
                self._require(statement, instance, given)
        elif self._comparator.refuses(statement.kind) or isinstance(goal, Var):
            raise Unfoldable("is not known yet, or needs another comparator")
        else:
            for weight, weighed in self._weights(statement, flag):
                for instance, given in self._instances(goal, weighed):
                    self._wish(statement, instance, given, weight)

    def _instances(self, constraint: Term, flag: Condition) -> Iterator[tuple[Term, Condition]]:
        """A constraint for each shape, and for each date or other atom that arithmetic would be given."""
        symbols = self._symbols
        computed = {own for part in subterms(constraint) if _is_sum(part) for own in symbols.among(part)}
        is_whole = symbols.is_closed(constraint) or not any(
            symbols[own].has_shapes or (own in computed and not symbols[own].is_numeric)
            for own in symbols.among(constraint)
        )
        for instance, condition in [(constraint, 1)] if is_whole else symbols.instances(constraint):
            yield instance, self._unknowns.named(all_of([flag, condition]))

    def _weights(self, statement: Statement, flag: Condition) -> Iterator[tuple[Rational, Condition]]:
        """A weight that the choices compute is the sum of its binary digits, where weights add up."""
        symbols, weight = self._symbols, resolve(statement.weight)
        if not symbols.is_closed(weight):
            raise Unfoldable("has a weight that the solvers decide")
        is_summed = self._comparator.is_weighted and self._comparator.has_total
        if is_summed and not all(symbols[own].has_constants for own in symbols.among(weight)):
            with suppress(NoForm):
                number = self._scope.arithmetic.number(weight, EXACT)
                if number.high > 0 and not number.is_rounded:
                    if number.low < 0:
                        self._folded.bad_weights.append(all_of([flag, related(number.form, "#<")]))
                        flag = self._unknowns.named(all_of([flag, related(number.form, "#>=")]))
                    unit = ONE / denominator(number.form)
                    digits = {
                        self._unknowns.integer(0, 1): unit * 2**n
                        for n in range(int(number.high / unit).bit_length())
                    }
                    self._unknowns.require(
                        related(self._unknowns.gated(number.form, flag).minus(Form(digits)), "#=")
                    )
                    yield from ((worth, digit) for digit, worth in digits.items())
                    return
        for instance, condition in symbols.instances(weight):
            if (worth := Linearizer().form(instance).constant) < 0:
                self._folded.bad_weights.append(all_of([flag, condition]))
            elif worth:
                yield worth, self._unknowns.named(all_of([flag, condition]))

    def _closed(self, statement: Statement, constraint: Term) -> Condition | None:
        return (
            self._stating.condition(statement.call.of(constraint))
            if self._symbols.is_closed(constraint)
            else None
        )

    def _require(self, statement: Statement, constraint: Term, flag: Condition) -> None:
        if (condition := self._closed(statement, constraint)) is not None:
            self._unknowns.require(condition, flag)
            return
        constraint, place = self._materialised(constraint, flag, REQUIRED), statement.call.place
        if flag == 1 and is_finite_constraint(constraint):
            self._folded.waiting.append(Waiting(FiniteConstraint, constraint, place))
        elif (
            flag == 1
            and constraint[0] != "\\="
            and self._is_numeric(constraint)
            and (linear := linear_of(constraint))
            and linear.terms
        ):
            self._folded.linear.append(linear)
        else:
            self._folded.waiting.append(
                Waiting(Either, constraint if flag == 1 else (";", negated(flag), constraint), place)
            )

    def _is_numeric(self, constraint: Term) -> bool:
        domains = (self._domains[own] for own in variables(constraint) if own in self._domains)
        return all(type(key) is not str for domain in domains for key in domain.others)

    def _wish(self, statement: Statement, constraint: Term, flag: Condition, weight: Rational) -> None:
        comparator, symbols, kind = self._comparator, self._symbols, statement.kind
        # A wish by distance earns nothing by being met.
        counts_violations = comparator.counts_violations or kind is not Kind.COMPARED
        if (comparator.is_metric or kind is not Kind.COMPARED) and has_distance(kind, constraint):
            if not all(symbols[own].is_numeric for own in symbols.among(constraint)):
                for instance, condition in symbols.instances(constraint):
                    self._wish(statement, instance, self._unknowns.named(all_of([flag, condition])), weight)
                return
            for defined in has_value(constraint) if kind is Kind.OBJECTIVE else ():
                self._require(statement, defined, flag)
            wished = self._measured(statement, constraint, flag)
        elif (condition := self._closed(statement, constraint)) is not None:
            met = any_of([negated(flag), condition]) if counts_violations else all_of([flag, condition])
            if met == int(counts_violations):
                return
            # A formula has no distance, as a bare relation would.
            wished = ("fail", "true")[met] if type(met) is int else ("#\\/", met, 0)
        else:
            wished = self._materialised(constraint, flag, REQUIRED)
            wished = (
                wished if all(map(is_primitive, conjuncts(wished))) else statement.call.of(wished).qualified
            )
            if flag != 1:
                wished = (
                    (";", negated(flag), wished)
                    if counts_violations
                    else (",", ("#\\", negated(flag)), wished)
                )
        level = self._levels.index(statement.level)
        self._folded.wishes.append(Wish(wished, level, weight, statement.call.place, kind=kind))

    def _measured(self, statement: Statement, constraint: Term, flag: Condition) -> Term:
        """A relation that is as far from holding where the flag is 1, and that holds elsewhere."""
        if not is_relation(relation := over_rationals(measurable(constraint))):
            raise Unfoldable("measures a count")
        name, left, right = relation
        if self._symbols.is_closed(constraint):
            try:
                number = self._scope.arithmetic.number(("-", left, right), EXACT)
            except NoForm:
                raise Unfoldable("measures a function that the solvers do not know") from None
            self._folded.rounded.update([statement.level] * number.is_rounded)
            gap = form_term(self._unknowns.gated(number.form, flag))
        elif flag == 1:
            return self._materialised(constraint, flag, statement.level)
        else:
            gap = self._materialised((">=", ("-", left, right), 0), flag, statement.level)[1]
            if all(own in self._domains or own in self._unknowns.bounds for own in variables(gap)):
                gap = ("*", flag, gap)
            elif statement.kind is Kind.OBJECTIVE:
                free, gap = gap, new_var()
                ways = (
                    (",", negated(flag), ("=:=", gap, 0)),
                    (",", ("#\\", negated(flag)), ("=:=", gap, free)),
                )
                self._folded.waiting.append(Waiting(Either, (";", *ways), None))
            else:
                slack, free = new_var(), gap
                gap = ("+", free, slack)
                self._folded.waiting.append(Waiting(Either, (";", negated(flag), ("=:=", slack, 0)), None))
        margin = ("*", _MARGINS[name], ("-", 1, flag)) if name in _MARGINS and flag != 1 else 0
        return ({"=": "=:=", "\\=": "=\\="}.get(name, name), ("+", gap, margin), 0)

    def _materialised(self, term: Term, flag: Condition, use: str) -> Term:
        """With a form or a finite-domain variable for each symbol."""
        symbols, values = self._symbols, {}
        is_sum = _is_sum(term)
        for own in symbols.among(term):
            symbol = symbols[own]
            if symbol.has_constants and not (is_sum and symbol.is_numeric):
                values[own] = self._variable(own, flag)
            elif not symbol.is_numeric:
                raise Unfoldable("is stated of terms that differ in their shapes")
            else:
                number = symbols.number(own)
                if number.is_rounded and use == REQUIRED:
                    raise Unfoldable(
                        "constrains a sum of floats; state the sum with required, which is exact"
                    )
                self._folded.rounded.update([use] * number.is_rounded)
                values[own] = form_term(number.form if is_sum else self._unknowns.defined(number.form))
        return substitute(term, values, lambda variable: variable)

    def _variable(self, symbol: Var, flag: Condition) -> Term:
        if (symbol, flag) not in self._variables:
            cases = self._symbols.cases(symbol)
            self._variables[symbol, flag] = variable = new_var()
            self._domains[variable] = Domain.of(value for value, _ in cases)
            is_exact = flag == 1 and self._domains[variable].size == len(cases)
            for value, condition in cases:
                has_it = ("in", variable, Domain.of([value]).term())
                self._unknowns.require(
                    ("#<==>", condition, has_it) if is_exact else ("#==>", all_of([flag, condition]), has_it)
                )
        return self._variables[symbol, flag]


def _is_sum(term: Term) -> bool:
    """Whether it is a relation that computes its sides."""
    return is_arithmetic_relation(term) and (term[0] not in ("=", "\\=") or tuple in map(type, term[1:]))


def _covers(declared: dict[Branch, Domain], branch: Branch) -> bool:
    def is_declared(own: Branch) -> bool:
        return own in declared or any(all(map(is_declared, choice)) for choice in own.choices)

    return any(map(is_declared, branch.ancestors()))
