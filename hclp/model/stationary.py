"""Under least squares, a real that only equations wish for is best where their derivative is zero.

Saying so defines the real, as the mean of some loads for example, and may leave only integers.
"""

from __future__ import annotations

from hclp.engine.terms import Term, Var, variables
from hclp.model.flat import weighted
from hclp.model.groups import linear_of
from hclp.model.problem import Problem, Wish
from hclp.model.space import Space
from hclp.stores.linear import EQUAL, Form


def _gap(constraint: Term) -> Form | None:
    """The left side less the right of a linear equation."""
    linear = linear_of(constraint)
    return linear.form if linear is not None and linear.relation == EQUAL else None


def with_stationary_reals(space: Space) -> Problem:
    problem, required = space.problem, space.problem.required
    unknowns = (variable for linear in required.linear for variable in linear.terms)
    held = set(variables(("", *unknowns, *(waiting.goal for waiting in required.waiting))))
    wishes: dict[Var, list[Wish]] = {}
    for wish in problem.wishes:
        for variable in variables(wish.constraint):
            if variable not in held:
                wishes.setdefault(variable, []).append(wish)
    equations = []
    for real, own in wishes.items():
        level = min(wish.level for wish in own)
        gaps = [
            (wish.weight, None if wish.is_priced else _gap(wish.constraint))
            for wish in own
            if wish.level == level
        ]
        known = [(weight * gap.terms.get(real, 0), gap) for weight, gap in gaps if gap is not None]
        is_numeric = all(
            v not in space.domains or space.domains[v].is_integer for _, gap in known for v in gap.terms
        )
        if len(known) == len(gaps) and is_numeric and (slope := weighted(known)).terms:
            equations.append(slope.related(EQUAL))
    return problem._replace(required=required._replace(linear=(*required.linear, *equations)))
