"""The model of a problem, and its evaluation: the exact check and score of a solver's values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from hclp.engine.terms import Term, Var
from hclp.model.distances import NONE, UNIT, Distance, distance
from hclp.model.formulas import Formula, Values, amount, keys_in
from hclp.stores.equal_numbers import Key, key_of
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.functions import FUNCTIONS
from hclp.stores.linear import Form, Linear
from hclp.stores.rationals import ONE, Rational

# None where there is no bound.
Range: TypeAlias = tuple[Rational | None, Rational | None]


class Applied(NamedTuple):
    """A function: ``=``, ``max``, ``*``, ``/``, or a division of integers. Dividing by zero gives 0."""

    name: str
    operands: Sequence[Form]

    def value(self, values: Values) -> Rational:
        first, last = amount(self.operands[0], values), amount(self.operands[-1], values)
        if self.name in ("=", "max"):
            return max(first, last)
        if self.name == "*":
            return first * last
        if not last:
            return 0
        return ONE * first / last if self.name == "/" else FUNCTIONS[self.name, 2](int(first), int(last))


class Listed(NamedTuple):
    """A function given by its value for each combination of keys."""

    scope: Sequence[Var]
    amounts: Mapping[tuple[Key, ...], Rational]

    def value(self, values: Values) -> Rational:
        return self.amounts[keys_in(self.scope, values)]


class Tallied(NamedTuple):
    """The number of some formulas that hold."""

    formulas: Sequence[Formula]

    def value(self, values: Values) -> Rational:
        return sum(formula.holds(values) for formula in self.formulas)


class Gap(NamedTuple):
    """A wish that is as far from holding as a relation is. Unless `is_defined` holds, it is a unit away."""

    linear: Linear
    is_defined: Formula | None


class Priced(NamedTuple):
    """A wish with the real and the infinitesimal part of its distance given. An objective is one."""

    real: Form
    slight: Form


# A formula is either met or a unit away.
Measure: TypeAlias = Formula | Gap | Priced


def distance_of(measure: Measure, values: Values) -> Distance:
    if isinstance(measure, Formula):
        return NONE if measure.holds(values) else UNIT
    if isinstance(measure, Priced):
        return Distance(amount(measure.real, values), amount(measure.slight, values))
    if measure.is_defined is not None and not measure.is_defined.holds(values):
        return UNIT
    return distance(amount(measure.linear, values), measure.linear.relation)


@dataclass
class Model:
    """A solver gives values to the variables of `domains` and `reals`. Those of `functions` follow, in turn.

    `wishes` are in the order of the problem's. A less value of one of the `ranks` is better. `eliminated`
    holds linear constraints on further reals, which no wish names and which `required` leaves a value.
    `mentions` counts the linear forms that have each variable.
    """

    domains: dict[Var, Domain]
    reals: dict[Var, Range] = field(default_factory=dict)
    functions: dict[Var, Applied | Listed | Tallied] = field(default_factory=dict)
    required: list[Formula] = field(default_factory=list)
    wishes: list[Measure] = field(default_factory=list)
    ranks: list[Form] = field(default_factory=list)
    eliminated: Sequence[Linear] = ()
    mentions: Counter[Var] = field(default_factory=Counter)

    @property
    def unbounded(self) -> list[Var]:
        return [variable for variable, domain in self.domains.items() if not domain.is_finite]

    @property
    def has_reals(self) -> bool:
        return bool(self.reals) or any(
            f.name == "/" for f in self.functions.values() if isinstance(f, Applied)
        )

    def completed(self, values: dict[Var, Term]) -> dict[Var, Term]:
        """The same dictionary, with the functions' values added."""
        for result, function in self.functions.items():
            values[result] = function.value(values)
        return values

    def admits(self, values: Values) -> bool:
        """Whether completed values are a solution."""
        return all(domain.has(key_of(values[v])) for v, domain in self.domains.items()) and all(
            formula.holds(values) for formula in self.required
        )

    def distances(self, values: Values) -> list[Distance]:
        return [distance_of(measure, values) for measure in self.wishes]
