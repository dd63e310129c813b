"""With nothing to optimise, an answer keeps its domains, once they are known to hold a solution."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from hclp.engine.machine import Machine, provable
from hclp.engine.terms import Term, Var, conjunction
from hclp.model.problem import Optimum, Problem, Region
from hclp.stores.expressions import is_arithmetic
from hclp.stores.finite.cells import HUGE
from hclp.stores.finite.completion import labelling_goal, still_infinite, unlabelled
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.infinity import SUP
from hclp.stores.finite.store import FiniteConstraint, FiniteStore
from hclp.stores.finite.vocabulary import AS_REAL
from hclp.stores.posting import posting_goal
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import settled, trial

# Values tried, over all the infinite domains, in the search for a solution.
MOST_TRIES = 20_000


def residual_optimum(machine: Machine, problem: Problem) -> Optimum | None:
    """None if there is no solution."""
    optimum = Optimum(frozenset(), [Region(problem.required, frozenset())])
    with trial(machine):
        since = machine.local(Suspensions).uncertain
        if not next(settled(machine, partial(problem.required.impose, machine)), False):
            return None
        largest = max((domain.size for domain in unlabelled(machine, since).values()), default=0)
        if largest > HUGE and not provable(machine, posting_goal(_relaxation(machine, since))):
            return None
        if largest is not SUP:
            return optimum if provable(machine, labelling_goal("nothing", since)) else None
        doubt = still_infinite(machine, since)
        return optimum if has_witness(machine, since) else Optimum(frozenset(), (), doubt)


def _relaxation(machine: Machine, since: Term) -> Term:
    """The linear relations over the rationals. If even those fail, so do the integers."""
    goals = (s.goal for s in machine.local(Suspensions).undecided(since) if isinstance(s, FiniteConstraint))
    linear = (goal for goal in goals if goal[0] in AS_REAL and all(map(is_arithmetic, goal[1:])))
    return conjunction((AS_REAL[goal[0]], *goal[1:]) for goal in linear if goal[0] != "#\\=")


def has_witness(machine: Machine, since: Term, most: float = MOST_TRIES) -> bool:
    """Search ever wider windows of the domains. The values that are found stay."""
    tried = machine.local(FiniteStore).tries()
    for width in (4**power for power in range(1, 8)):
        stack: list[Iterator[bool]] = [iter([True])]
        while stack:
            machine.check_limits()
            fits = next(stack[-1], None)
            if fits is None:
                stack.pop()
            elif not fits:
                if tried() > most:
                    return False
            elif domains := unlabelled(machine, since):
                variable = min(domains, key=lambda variable: domains[variable].size)
                stack.append(_assignments(machine, variable, domains[variable], width))
            else:
                return True
    return False


def _assignments(machine: Machine, variable: Var, domain: Domain, width: int) -> Iterator[bool]:
    """True while a value is in place, and False once after each."""
    if domain.is_finite:
        values = domain.values()
    else:
        centre = next((bound for bound in (domain.low, domain.high) if bound is not None), 0)
        values = (centre + sign * step for step in range(width) for sign in ((1, -1) if step else (1,)))
    for value in values:
        if value in domain:
            yield from settled(machine, partial(machine.unify, variable, value))
        yield False
