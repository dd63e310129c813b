"""The least value of a linear form when others must be whole: branch and bound on the exact simplex."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from hclp.engine.errors import error
from hclp.stores.linear import AT_LEAST, EQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, closure, value_at
from hclp.stores.rationals import ONE, Rational

# With no bounds on the integers, branching may never end.
MOST_CASES = 10_000


def integer_minimum(
    constraints: Sequence[Linear], cost: Form, wholes: list[Form], poll: Callable[[], None]
) -> list[Rational] | None:
    """The infimum, then the values of `wholes` there. None if it is unbounded; [] if there is no point.

    The search is depth first on one tableau, so each case starts from the optimum of its parent.
    """
    space, gain = Polyhedron(constraints, poll), cost.times(-ONE)
    if space.is_empty:
        return []
    is_closed, step = space.constraints == closure(space.constraints), _step(cost, wholes)
    best: list[Rational] = []
    # Each case has the state of its parent, the parent's least cost, and what it adds.
    stack: list[tuple[tuple[int, int, int], Rational, list[Linear]]] = [(space.mark(), None, [])]
    cases = 0
    while stack:
        mark, least, added = stack.pop()
        if best and not _may_improve(least, best[0], step):
            continue
        if (cases := cases + 1) % MOST_CASES == 0 and not _is_bounded(constraints, cost, wholes, best, poll):
            raise error(("resource_error", ("integer_cases", MOST_CASES)))
        poll()
        space.rollback(mark)
        if not space.add(*added):
            continue
        point = space.climb(gain)
        if point is None:
            return None
        least = value_at(cost, point)
        if not best or _may_improve(least, best[0], step):
            values = [value_at(form, point) for form in wholes]
            branches = _branches(space, wholes, values, is_closed)
            stack += ((space.mark(), least, [branch]) for branch in branches)
            best = best if branches else [least, *values]
    return best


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


def _branches(space: Polyhedron, wholes: list[Form], values: list[Rational], is_closed: bool) -> list[Linear]:
    """Constraints that cover the whole points of `space` and leave out a point that is not one of them."""

    def at_least(form: Form, limit: int) -> Linear:
        return Linear(form.terms, form.constant - limit, AT_LEAST)

    for form, value in zip(wholes, values, strict=True):
        if value.denominator != 1:
            return [at_least(form, math.ceil(value)), at_least(form.times(-ONE), -math.floor(value))]
    # The point is in the closure, but a strict constraint may keep it out of the set.
    for form, value in () if is_closed else zip(wholes, values, strict=True):
        if space.reduced(form).terms:
            equation = form.minus(Form({}, value)).related(EQUAL)
            return [at_least(form, value + 1), at_least(form.times(-ONE), 1 - value), equation]
    return []
