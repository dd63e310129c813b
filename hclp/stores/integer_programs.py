"""The least value of a linear form when others must be whole, by exact branch and bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from hclp.engine.errors import error
from hclp.faults import first_of
from hclp.stores.dual_simplex import Limits, LinearProgram
from hclp.stores.linear import AT_LEAST, EQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, closure
from hclp.stores.rationals import ONE, Rational

# With no bounds on the integers, branching may never end.
MOST_CASES = 10_000


def integer_minimum(
    constraints: Sequence[Linear], cost: Form, wholes: list[Form], poll: Callable[[], None]
) -> list[Rational] | None:
    """The infimum, then the values of `wholes` there. None if it is unbounded; [] if there is no point.

    The constraints are satisfiable. The search is depth first, over their closure.
    """
    closed, step = closure(constraints), _step(cost, wholes)
    root = LinearProgram(closed, cost, wholes, poll)
    if not root.minimise():
        return None
    exact = None if closed == list(constraints) else Polyhedron(constraints, poll)
    best: list[Rational] = []
    # Each case has its parent, and the limits that it adds.
    stack: list[tuple[LinearProgram, Limits]] = [(root, {})]
    cases = 0
    while stack:
        parent, limits = stack.pop()
        if best and not _may_improve(parent.values()[0], best[0], step):
            continue
        if (cases := cases + 1) % MOST_CASES == 0 and not _is_bounded(constraints, cost, wholes, best, poll):
            raise error(("resource_error", ("integer_cases", MOST_CASES)))
        poll()
        case = parent.within(limits)
        if case is None or not (exact is None or exact.allows(*_inequalities(wholes, case.limits))):
            continue
        least, *values = case.values()
        if best and not _may_improve(least, best[0], step):
            continue
        at = next((at for at, value in enumerate(values) if value.denominator != 1), None)
        if at is not None:
            below = int(values[at].numerator // values[at].denominator)
            stack += ((case, {(at, 1): below + 1}), (case, {(at, -1): -below}))
        elif exact is None or exact.allows(*map(_equation, wholes, values)):
            best = [least, *values]
        else:
            # A strict constraint keeps this point out. The case has others, so some form is not fixed.
            fixings = [{(at, 1): int(value), (at, -1): -int(value)} for at, value in enumerate(values)]
            fixing = first_of(each for each in fixings if not each.items() <= case.limits.items())
            stack += ((case, {side: limit + 1}) for side, limit in fixing.items())
            stack.append((case, fixing))
    return best


def _inequalities(wholes: list[Form], limits: Limits) -> list[Linear]:
    signed = ((wholes[at].times(sign * ONE), limit) for (at, sign), limit in limits.items())
    return [Linear(form.terms, form.constant - limit, AT_LEAST) for form, limit in signed]


def _equation(form: Form, value: Rational) -> Linear:
    return Linear(form.terms, form.constant - value, EQUAL)


def _step(cost: Form, wholes: list[Form]) -> Rational:
    """What any two costs differ by a multiple of, if the cost is made of whole unknowns; otherwise 0."""
    known = {u for form in wholes for u, k in form.terms.items() if form == Form({u: ONE})}
    if not cost.terms or not known.issuperset(cost.terms):
        return 0
    numerators, denominators = zip(
        *((int(k.numerator), int(k.denominator)) for k in cost.terms.values()), strict=True
    )
    return ONE * math.gcd(*numerators) / math.lcm(*denominators)


def _may_improve(least: Rational, best: Rational, step: Rational) -> bool:
    return bool(least < best and least <= best - step)


def _is_bounded(
    constraints: Sequence[Linear],
    cost: Form,
    wholes: list[Form],
    best: list[Rational],
    poll: Callable[[], None],
) -> bool:
    """Whether only finitely many whole points can be as good as the best, so that the search must end."""
    better = [Form({}, best[0]).minus(cost).related(AT_LEAST)] if best else []
    space = Polyhedron([*constraints, *better], poll)
    return space.is_empty or all(
        space.highest(form.times(sign)) is not None for form in wholes for sign in (ONE, -ONE)
    )
