"""Conditions on the choices of a derivation, and the unknowns that they are about.

A condition is 0, 1, an unknown that is one of those, or a formula of library(clpfd) over the unknowns.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from hclp.engine.terms import Place, Term, Var, is_compound, new_var
from hclp.model.flat import denominator
from hclp.stores.linear import Form
from hclp.stores.rationals import ONE, ZERO, Rational

Condition: TypeAlias = Term


class Unfoldable(Exception):
    """The `reason` ends a sentence about the goal that is to blame, which is named once it is known."""

    def __init__(self, reason: str, goal: str | None = None, place: Place | None = None) -> None:
        self.reason, self.goal, self.place = reason, goal, place

    def __str__(self) -> str:
        return f"{self.goal or 'the goal'}{f' at {self.place}' if self.place else ''} {self.reason}"


class TooLarge(Unfoldable):
    """It may do with more effort."""


@dataclass(eq=False)
class Branch:
    """A part of some derivations: those in which its `flag` is 1. Each of its `choices` lists branches.

    One that `is_sure` is all that is left of its choice. Each call that is folded once for all its callers
    has a bit: a branch is `within` at most one, and has `reached` those that it may lead to.
    """

    flag: Condition = 1
    parent: Branch | None = None
    choices: list[list[Branch]] = field(default_factory=list)
    is_sure: bool = False
    within: int = 0
    reached: int = 0

    def ancestors(self) -> Iterator[Branch]:
        """Itself first."""
        branch: Branch | None = self
        while branch is not None:
            yield branch
            branch = branch.parent


def _joined(connective: str, neutral: int, conditions: Iterable[Condition]) -> Condition:
    parts = [each for each in conditions if each != neutral]
    if 1 - neutral in parts:
        return 1 - neutral
    # A balanced tree, since the passes over a formula may recurse.
    while len(parts) > 1:
        parts = [
            (connective, *parts[at : at + 2]) if parts[at + 1 :] else parts[at]
            for at in range(0, len(parts), 2)
        ]
    return parts[0] if parts else neutral


def all_of(conditions: Iterable[Condition]) -> Condition:
    return _joined("#/\\", 1, conditions)


def any_of(conditions: Iterable[Condition]) -> Condition:
    return _joined("#\\/", 0, conditions)


def negated(condition: Condition) -> Condition:
    if type(condition) is int:
        return 1 - condition
    return condition[1] if is_compound(condition, "#\\", 1) else ("#\\", condition)


def total(parts: Iterable[Term]) -> Term:
    result: Term = 0
    for part in parts:
        result = ("+", result, part)
    return result


def whole_term(form: Form, scale: Rational = ONE) -> Term:
    """A form as an integer expression, which it is once it is scaled."""
    parts = (
        unknown if k * scale == 1 else ("*", int(k * scale), unknown) for unknown, k in form.terms.items()
    )
    return total([int(form.constant * scale), *parts])


def related(form: Form, relation: str) -> Condition:
    """That a form stands in one of the integer relations to 0."""
    return (relation, whole_term(form, denominator(form)), 0)


class Unknowns:
    """Integers with `bounds`, and the `constraints` that hold of them in every derivation.

    One that has an entry in `owners` is 0 outside that branch.
    """

    def __init__(self) -> None:
        self.bounds: dict[Var, tuple[int, int]] = {}
        self.owners: dict[Var, Branch] = {}
        self.constraints: list[Term] = []

    def integer(self, low: Rational, high: Rational) -> Var:
        self.bounds[unknown := new_var()] = (int(low // 1), -int(-high // 1))
        return unknown

    def branch(self, parent: Branch) -> Branch:
        branch = Branch(self.integer(0, 1), parent, within=parent.within)
        self.owners[branch.flag] = branch
        return branch

    def require(self, condition: Condition, given: Condition = 1) -> None:
        if condition == 0 and given == 1:
            # Every constraint has an unknown, by which it belongs to a part.
            condition = ("#=", self.integer(0, 0), 1)
        if condition != 1 and given != 0:
            is_formula = given == 1 and type(condition) is tuple
            self.constraints.append(condition if is_formula else ("#==>", given, condition))

    def named(self, condition: Condition) -> Condition:
        """An unknown in place of a formula."""
        if type(condition) is not tuple:
            return condition
        self.constraints.append(("#<==>", name := self.integer(0, 1), condition))
        return name

    def span(self, form: Form) -> tuple[Rational, Rational]:
        """What it can come to, also where no derivation uses it."""
        ends = [sorted(k * end for end in self.bounds[unknown]) for unknown, k in form.terms.items()]
        return sum((low for low, _ in ends), form.constant), sum((high for _, high in ends), form.constant)

    def defined(self, form: Form) -> Form:
        """The same value, as a multiple of one unknown."""
        scale, (low, high) = denominator(form), self.span(form)
        self.constraints.append(
            ("#=", name := self.integer(low * scale, high * scale), whole_term(form, scale))
        )
        return Form({name: ONE / scale}, ZERO)

    def gated(self, form: Form, flag: Condition, owner: Branch | None = None) -> Form:
        """The form where the flag is 1, and elsewhere 0."""
        if flag == 1:
            return form
        if not form.terms:
            return Form({flag: form.constant} if form.constant else {}, ZERO)
        scale, (low, high) = denominator(form), self.span(form)
        name = self.integer(min(low, 0) * scale, max(high, 0) * scale)
        self.require(("#=", name, whole_term(form, scale)), flag)
        self.require(("#=", name, 0), negated(flag))
        if owner is not None:
            self.owners[name] = owner
        return Form({name: ONE / scale}, ZERO)
