"""The values that depend on choices. In a term each is an unbound variable, which `Symbols` knows."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from hclp.engine.arithmetic import evaluate
from hclp.engine.copying import resolve, substitute
from hclp.engine.order import sort_key
from hclp.engine.terms import CONS, NIL, Term, Var, deref, is_compound, is_number, new_var, variables
from hclp.faults import first_of
from hclp.folding.conditions import Branch, Condition, Unfoldable, Unknowns, all_of, any_of, related
from hclp.stores import rationals
from hclp.stores.equal_numbers import canonical_constant, key_of
from hclp.stores.linear import Form, add_multiple
from hclp.stores.rationals import ONE, ZERO, Rational, rational

MOST_CASES = 4096
# The values of a computed number that are worth a case each.
_WIDEST = 256
_LONG = 30
# The combinations of values for which a linear expression is evaluated too.
_FEW = 200


class NeedsCases(Exception):
    """A goal can go on only for each value, or shape, of this symbol in turn."""

    def __init__(self, symbol: Var) -> None:
        self.symbol = symbol


class Number(NamedTuple):
    """From `low` to `high` in the derivations that have it. One that `is_rounded` is near its form."""

    form: Form
    low: Rational
    high: Rational
    is_whole: bool
    is_rounded: bool = False

    @staticmethod
    def of(constant: Term) -> Number:
        """A float such as 0.30000000000000004 is taken for a rounding of the short decimal beside it."""
        short = float(f"{constant:.12g}") if type(constant) is float else constant
        is_rounded = short != constant and abs(short - constant) <= 4 * math.ulp(constant)
        value = rational(short if is_rounded else constant)
        return Number(Form({}, value), value, value, type(constant) is int, is_rounded)


@dataclass(eq=False)
class Symbol:
    """The term of whichever of the `branches` is taken; or a `number`, perhaps the value of an `expression`.

    `constants` lists what it can be, by sort keys, if that is known and has no compound. It `is_closed` if
    its values hold no unbound variable.
    """

    branches: Sequence[tuple[Branch, Term]] = ()
    number: Number | None = None
    expression: Term = None
    constants: dict[Hashable, Term] | None = None
    is_numeric: bool = True
    has_shapes: bool = False
    is_closed: bool = True
    is_compared: bool = False
    cases: list[tuple[Term, Condition]] | None = None

    @property
    def has_constants(self) -> bool:
        return self.constants is not None


class Symbols(dict[Var, Symbol]):
    """`has_odd_numbers` once some value is a number that arithmetic would spell otherwise, as 2.0."""

    def __init__(self, unknowns: Unknowns) -> None:
        super().__init__()
        self.unknowns = unknowns
        self.has_odd_numbers = False

    def among(self, term: Term) -> list[Var]:
        return [variable for variable in variables(term) if variable in self]

    def is_closed(self, term: Term) -> bool:
        return all(variable in self and self[variable].is_closed for variable in variables(term))

    def chosen(self, branches: Sequence[tuple[Branch, Term]]) -> Var:
        terms = [term for _, term in branches]
        inner = [self[term] for term in terms if isinstance(term, Var) and term in self]
        plain = [term for term in terms if not (isinstance(term, Var) and term in self)]
        has_shapes = any(type(term) is tuple or isinstance(term, Var) for term in plain)
        self.has_odd_numbers |= any(canonical_constant(term) is not term for term in plain)
        constants: dict[Hashable, Term] = {} if has_shapes else {sort_key(term): term for term in plain}
        for own in inner:
            constants |= own.constants or {}
        self[variable := new_var()] = Symbol(
            branches,
            constants=constants if not has_shapes and all(own.has_constants for own in inner) else None,
            is_numeric=all(map(is_number, plain)) and all(own.is_numeric for own in inner),
            has_shapes=has_shapes or any(own.has_shapes for own in inner),
            is_closed=all(map(self.is_closed, terms)),
        )
        return variable

    def computed(self, number: Number) -> Term:
        if number.low == number.high and not number.is_rounded:
            return rationals.number(number.low)
        self[variable := new_var()] = Symbol(number=number)
        return variable

    def evaluated(self, expression: Term, number: Number | None) -> Term:
        """The result of is/2, with its values if they are few. None if it has no number either."""
        found = self.among(expression)
        listed = [list((self[own].constants or {}).values()) for own in found]
        if not 0 < math.prod(map(len, listed)) <= (MOST_CASES if number is None else _FEW):
            return None if number is None else self.computed(number)
        instances = (
            substitute(expression, dict(zip(found, row, strict=True)), deref) for row in product(*listed)
        )
        constants: dict[Hashable, Term] = {sort_key(value): value for value in map(evaluate, instances)}
        if len(constants) == 1:
            return first_of(constants.values())
        self.has_odd_numbers |= any(canonical_constant(value) is not value for value in constants.values())
        self[variable := new_var()] = Symbol(
            number=number, expression=resolve(expression), constants=constants
        )
        return variable

    def number(self, term: Term) -> Number:
        """That of a number, or of a symbol that `is_numeric`."""
        if not isinstance(term, Var):
            return Number.of(term)
        symbol = self[term]
        if symbol.number is None:
            branches = symbol.branches or [(Branch(flag), value) for value, flag in self.cases(term)]
            symbol.number = self._merged([(branch, self.number(own)) for branch, own in branches])
        elif symbol.is_compared and len(symbol.number.form.terms) > _LONG:
            # Or a running total that is checked at each step would make the problem quadratic.
            symbol.number = symbol.number._replace(form=self.unknowns.defined(symbol.number.form))
        return symbol.number

    def _merged(self, cases: Sequence[tuple[Branch, Number]]) -> Number:
        """What the forms share is kept, as is what vanishes outside its branch. The rest is gated."""
        forms, owners = [number.form for _, number in cases], self.unknowns.owners
        shared = forms[0].terms.items() & forms[1].terms.items() if len(forms) > 1 else forms[0].terms.items()
        shared = {pair for pair in shared if all(form.terms.get(pair[0]) == pair[1] for form in forms[2:])}
        least = min(form.constant for form in forms)
        terms = {unknown: k for unknown, k in forms[0].terms.items() if (unknown, k) in shared}
        terms |= self._of_tabled_calls(cases)
        common = set(terms)
        for branch, (form, *_) in cases:
            rest: dict[Var, Rational] = {}
            for unknown, k in form.terms.items():
                if unknown not in common:
                    is_own = unknown in owners and branch in owners[unknown].ancestors()
                    add_multiple(terms if is_own else rest, k, {unknown: ONE})
            for part in (Form(rest, ZERO), Form({}, form.constant - least)):
                add_multiple(terms, ONE, self.unknowns.gated(part, branch.flag, branch).terms)
        numbers = [number for _, number in cases]
        return Number(
            Form(terms, least),
            min(number.low for number in numbers),
            max(number.high for number in numbers),
            all(number.is_whole for number in numbers),
            any(number.is_rounded for number in numbers),
        )

    def _of_tabled_calls(self, cases: Sequence[tuple[Branch, Number]]) -> dict[Var, Rational]:
        """The terms that each case either has alike, or cannot reach, in which case they are 0 there."""
        owners, found = self.unknowns.owners, {}
        for branch, number in cases:
            for unknown, k in number.form.terms.items() if branch.reached else ():
                bit = owners[unknown].within if unknown in owners and unknown not in found else 0
                if bit & branch.reached and all(
                    own.form.terms.get(unknown) == (k if bit & other.reached else None)
                    for other, own in cases
                ):
                    found[unknown] = k
        return found

    def cases(self, variable: Var) -> list[tuple[Term, Condition]]:
        """Each constant that it can be, or else the term of each branch, with the unknown that says so."""
        symbol = self[variable]
        if symbol.cases is None:
            symbol.cases = self._cases(symbol)
        return symbol.cases

    def _cases(self, symbol: Symbol) -> list[tuple[Term, Condition]]:
        named = self.unknowns.named
        if not symbol.branches and symbol.expression is None:
            assert symbol.number is not None
            form, low, high, is_whole, _ = symbol.number
            if not is_whole or high - low > _WIDEST:
                raise Unfoldable("needs the value of a number that the choices compute")
            values = range(int(low), int(high) + 1)
            return [(value, named(related(form.minus(Form({}, ONE * value)), "#="))) for value in values]
        if not symbol.has_constants:
            return [(term, branch.flag) for branch, term in symbol.branches]
        ways: dict[Hashable, tuple[Term, list[Condition]]] = {}
        for instance, condition in () if symbol.branches else self._instances(symbol.expression):
            ways.setdefault(sort_key(value := evaluate(instance)), (value, []))[1].append(condition)
        for branch, term in symbol.branches:
            for value, condition in self.cases(term) if isinstance(term, Var) else [(term, 1)]:
                ways.setdefault(sort_key(value), (value, []))[1].append(all_of([branch.flag, condition]))
        return [(value, named(any_of(conditions))) for value, conditions in ways.values()]

    def _instances(self, expression: Term) -> list[tuple[Term, Condition]]:
        """Its symbols may be bound for now, to what some branch assumes of them."""
        assumed = [(part, part.ref) for part in _variables_as_written(expression)]
        try:
            for variable, _ in assumed:
                variable.ref = None
            return list(self.instances(expression))
        finally:
            for variable, value in assumed:
                variable.ref = value

    def instances(self, term: Term) -> Iterator[tuple[Term, Condition]]:
        """A term for each combination of the values of its symbols."""
        unread, given = [(term, 1)], 0
        while unread:
            term, condition = unread.pop()
            if not (found := self.among(term)):
                yield term, condition
                continue
            cases = list(map(self.cases, found))
            if (given := given + math.prod(map(len, cases))) > MOST_CASES:
                raise Unfoldable("depends on too many combinations of choices")
            for choice in product(*cases):
                values = {variable: value for variable, (value, _) in zip(found, choice, strict=True)}
                instance = substitute(term, values, lambda variable: variable)
                unread.append((instance, all_of([condition, *(flag for _, flag in choice)])))

    def equal(self, left: Var, right: Term, *, by_value: bool = False) -> Condition:
        """That a symbol is the same as a constant or another symbol. Raises `NeedsCases` for shapes."""
        sides = [side for side in (left, right) if isinstance(side, Var)]
        if type(right) is tuple and not self[left].has_shapes:
            return 0
        for side in sides:
            if self[side].has_shapes:
                raise NeedsCases(side)
        if all(self[side].has_constants for side in sides):
            key = key_of if by_value else sort_key
            others: dict[Hashable, list[Condition]] = {}
            for value, flag in self.cases(right) if isinstance(right, Var) else [(right, 1)]:
                others.setdefault(key(value), []).append(flag)
            return any_of(
                all_of([flag, any_of(others.get(key(value), ()))]) for value, flag in self.cases(left)
            )
        for side in sides:
            if not self[side].is_numeric:
                raise NeedsCases(side)
        if not isinstance(right, Var) and not is_number(right):
            return 0
        first, second = self.number(left), self.number(right)
        if first.is_rounded or second.is_rounded or not (by_value or (first.is_whole and second.is_whole)):
            raise Unfoldable("unifies a computed number that may not be whole")
        is_apart = first.high < second.low or second.high < first.low
        return 0 if is_apart else related(first.form.minus(second.form), "#=")

    def members(self, whole: Term) -> list[tuple[Term, Condition]] | None:
        """What may be in a list, in order, each with the condition that it is. None if it is not proper."""
        root, order, seen = deref(whole), [], set()
        stack = [(root, False)]
        while stack:
            node, is_left = stack.pop()
            if is_left:
                order.append(node)
            elif id(node) not in seen and node != NIL:
                seen.add(id(node))
                if (tails := self._tails(node)) is None:
                    return None
                stack += ((node, True), *((tail, False) for tail, _ in tails))
        # For each tail, the ways to it from each symbol. A cell only passes on how it was reached.
        ways: dict[int, dict[int, tuple[Condition, int, list[Condition]]]] = {id(root): {0: (1, 1, [1])}}
        found = []
        for node in reversed(order):
            own = ways.pop(id(node))
            reached = self.unknowns.named(
                any_of(
                    all_of([before, 1 if len(flags) == size else any_of(flags)])
                    for before, size, flags in own.values()
                )
            )
            tails = self._tails(node) or []
            if type(node) is tuple:
                found.append((node[1], reached))
            else:
                own = {}
            for tail, flag in tails:
                more = own if type(node) is tuple else {id(node): (reached, len(tails), [flag])}
                for origin, (before, size, flags) in more.items():
                    ways.setdefault(id(tail), {}).setdefault(origin, (before, size, []))[2].extend(flags)
        return found

    def _tails(self, node: Term) -> list[tuple[Term, Condition]] | None:
        if is_compound(node, CONS, 2):
            return [(deref(node[2]), 1)]
        if isinstance(node, Var) and node in self and self[node].branches:
            return [(term, branch.flag) for branch, term in self[node].branches]
        return None


def _variables_as_written(term: Term) -> Iterator[Var]:
    stack = [term]
    while stack:
        if type(part := stack.pop()) is tuple:
            stack += part[1:]
        elif isinstance(part, Var):
            yield part
