"""The finite-domain variables of a problem, and what can be learnt by trying their values."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_compound, is_number, variables
from hclp.goals.soft_goals import NeedsValues, SoftGoal
from hclp.model.problem import Problem, Unsupported
from hclp.stores.combinations import conjuncts
from hclp.stores.dif import Different
from hclp.stores.expressions import linear_term
from hclp.stores.finite.domains import Domain, parse_domain
from hclp.stores.finite.store import FiniteDomain
from hclp.stores.posting import holds, is_primitive
from hclp.stores.rationals import rational
from hclp.stores.snapshots import Snapshot, instantiator
from hclp.stores.suspensions import Frozen

# A constraint with more combinations of values than this is not turned into a table.
MOST_TABULATED = 5000


class Space:
    """`domains` holds the finite ones. `constraints` are the required ones that are not linear, as terms."""

    def __init__(self, machine: Machine, problem: Problem) -> None:
        self.machine = machine
        self.problem = problem
        self.domains: dict[Var, Domain] = {}
        self.constraints: list[Term] = []
        for kind, goal, _ in problem.required.waiting:
            if kind is FiniteDomain and (domain := parse_domain(goal[2])).is_finite:
                self.domains[goal[1]] = domain
            else:
                self.constraints.append((":", "system", goal) if kind in (Different, Frozen) else goal)

    @property
    def size(self) -> int:
        return math.prod(domain.size for domain in self.domains.values())

    def linear_terms(self) -> list[Term]:
        terms = map(linear_term, self.problem.required.linear)
        return [("=:=" if name == "=" else name, left, right) for name, left, right in terms]

    def scope(self, term: Term) -> list[Var]:
        """The variables of a term that is small enough to tabulate."""
        private = variables(term[1]) if is_compound(term, "^", 2) else ()
        found = [variable for variable in variables(term) if variable not in private]
        if not all(variable in self.domains for variable in found):
            raise Unsupported
        if math.prod(self.domains[variable].size for variable in found) > MOST_TABULATED:
            raise Unsupported
        return found

    def instances(self, term: Term, scope: Sequence[Var]) -> Iterator[tuple[tuple[Term, ...], Term]]:
        """Each combination of values, and the term with those values in it."""
        for values in product(*(self.domains[variable].values() for variable in scope)):
            self.machine.check_limits()
            yield values, instantiator(dict(zip(scope, values, strict=True)))(term)

    def holds(self, constraint: Term) -> bool:
        """Whether a constraint with no variables but its private ones is met."""
        if all(map(is_primitive, conjuncts(constraint))):
            return holds(self.machine, constraint)
        try:
            return SoftGoal(self.machine, constraint, None).holds()
        except NeedsValues:
            raise Unsupported from None

    def at(self, values: Mapping[Var, Term]) -> Problem:
        """The problem that is left when the finite-domain variables have these values."""
        instance = instantiator(values)
        required = self.problem.required
        numbers = {variable: rational(value) for variable, value in values.items() if is_number(value)}
        linear = (constraint.given(numbers) for constraint in required.linear)
        waiting = (
            w._replace(goal=instance(w.goal))
            for w in required.waiting
            if w.kind is not FiniteDomain or w.goal[1] not in values
        )
        return self.problem._replace(
            required=Snapshot(instance(required.term), tuple(linear), tuple(waiting)),
            wishes=[wish._replace(constraint=instance(wish.constraint)) for wish in self.problem.wishes],
            rankings=[
                ranking._replace(subjects=instance(ranking.subjects)) for ranking in self.problem.rankings
            ],
        )
