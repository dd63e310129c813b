"""The finite-domain variables of a problem, and what can be learnt by trying their values."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product

from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, Var, is_compound, is_number, variables
from hclp.goals.soft_goals import NeedsValues, SoftGoal
from hclp.model.problem import Problem, Untranslatable
from hclp.stores.combinations import conjuncts
from hclp.stores.dif import Different
from hclp.stores.finite.domains import Domain, parse_domain
from hclp.stores.finite.store import FiniteConstraint, FiniteDomain
from hclp.stores.posting import holds, is_primitive
from hclp.stores.rationals import rational
from hclp.stores.snapshots import Snapshot, instantiator
from hclp.stores.suspensions import Frozen
from hclp.stores.trials import trial

# A constraint with more combinations of values than this is not turned into a table.
MOST_TABULATED = 20_000
_COUNTLESS = 10**30


class Space:
    """`domains` holds the finite ones, and `unbounded` the other domains of integers.

    The required constraints that are not linear are `finite`, if they are that store's, or `others`.
    """

    def __init__(self, machine: Machine, problem: Problem) -> None:
        self.machine = machine
        self.problem = problem
        self.domains: dict[Var, Domain] = {}
        self.unbounded: dict[Var, Domain] = {}
        self.finite: list[tuple[Term, Place | None]] = []
        self.others: list[tuple[Term, Place | None]] = []
        for kind, goal, place in problem.required.waiting:
            if kind is FiniteDomain and ((domain := parse_domain(goal[2])).is_finite or domain.is_integer):
                (self.domains if domain.is_finite else self.unbounded)[goal[1]] = domain
            elif kind is FiniteConstraint:
                self.finite.append((goal, place))
            else:
                is_called = issubclass(kind, (Different, Frozen))
                self.others.append(((":", "system", goal) if is_called else goal, place))

    @cached_property
    def size(self) -> int:
        """The combinations of the finite domains' values, counted only so far."""
        size = 1
        for domain in self.domains.values():
            size = min(size * domain.size, _COUNTLESS)
        return size

    @property
    def has_unbounded(self) -> bool:
        """Whether any variable of the finite-domain store has infinitely many values."""
        return (
            bool(self.unbounded)
            or not set(variables(("", *(goal for goal, _ in self.finite)))) <= self.domains.keys()
        )

    def scope(self, term: Term) -> list[Var] | None:
        """The variables of a term, if it is small enough to tabulate."""
        private = variables(term[1]) if is_compound(term, "^", 2) else ()
        found = [variable for variable in variables(term) if variable not in private]
        if not all(variable in self.domains for variable in found):
            return None
        return found if math.prod(self.domains[v].size for v in found) <= MOST_TABULATED else None

    def instances(self, term: Term, scope: Sequence[Var]) -> Iterator[tuple[tuple[Term, ...], Term]]:
        """Each combination of values, and the term with those values in it."""
        for values in product(*(self.domains[variable].values() for variable in scope)):
            self.machine.check_limits()
            yield values, instantiator(dict(zip(scope, values, strict=True)))(term)

    def solutions(self, constraint: Term, scope: Sequence[Var]) -> list[tuple[Term, ...]]:
        """The combinations of values that meet a constraint."""
        if all(map(is_primitive, conjuncts(constraint))):
            return [row for row, each in self.instances(constraint, scope) if holds(self.machine, each)]
        found, goal = [], SoftGoal(self.machine, constraint, None)
        for row in product(*(self.domains[variable].values() for variable in scope)):
            self.machine.check_limits()
            with trial(self.machine):
                found += [row] * (all(map(self.machine.unify, scope, row)) and _is_proved(goal))
        return found

    def at(self, values: Mapping[Var, Term]) -> Problem:
        """The problem that is left when the finite-domain variables have values that meet their store."""
        instance = instantiator(values)
        required = self.problem.required
        numbers = {variable: rational(value) for variable, value in values.items() if is_number(value)}
        linear = (constraint.given(numbers) for constraint in required.linear)
        waiting = (
            w._replace(goal=instance(w.goal))
            for w in required.waiting
            if not (w.kind.needs_search and all(variable in values for variable in variables(w.goal)))
        )
        return self.problem._replace(
            required=Snapshot(instance(required.term), tuple(linear), tuple(waiting)),
            wishes=[wish._replace(constraint=instance(wish.constraint)) for wish in self.problem.wishes],
            rankings=[own._replace(subjects=instance(own.subjects)) for own in self.problem.rankings],
        )


def _is_proved(goal: SoftGoal) -> bool:
    try:
        return goal.holds()
    except NeedsValues:
        raise Untranslatable("it is a Prolog goal that needs more values") from None
