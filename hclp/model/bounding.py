"""Bounds that a model's linear constraints imply, for the variables that have none of their own."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hclp.engine.machine import Machine
from hclp.engine.terms import Var
from hclp.model.distances import NONE, Distance
from hclp.model.evaluation import Applied, Gap, Model, Priced, Range, Tallied
from hclp.model.flat import weighted
from hclp.model.formulas import AllOf, Formula, Relation, Values, amount
from hclp.model.problem import Problem, Untranslatable, Wish
from hclp.model.reading import Reader
from hclp.model.space import Space
from hclp.stores.finite.infinity import INF, SUP
from hclp.stores.finite.store import FiniteDomain
from hclp.stores.linear import EQUAL, UNEQUAL, Form, Linear
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Waiting

# Bounds may creep for ever, and the first that a variable gets is the one that matters.
_MOST_MOVES = 8


def _relations(formulas: Sequence[Formula]) -> Iterator[Linear]:
    for formula in formulas:
        if isinstance(formula, AllOf):
            yield from _relations(formula.operands)
        elif isinstance(formula, Relation) and formula.linear.relation != UNEQUAL:
            yield formula.linear


def with_implied_bounds(model: Model, poll: Callable[[], None], also: Iterable[Form] = ()) -> Model:
    """The forms that are given `also` are known to be at least 0."""
    if not model.reals and not model.unbounded:
        return model
    sides = list(also)
    for linear in _relations(model.required):
        sides += [linear.form, linear.form.times(-1)] if linear.relation == EQUAL else [linear.form]
    for result, function in model.functions.items():
        if isinstance(function, Applied) and function.name in ("=", "max"):
            above = [Form({result: 1}).minus(operand) for operand in function.operands]
            sides += [*above, above[0].times(-1)] if function.name == "=" else above
    known = {v: (domain.low, domain.high) for v, domain in model.domains.items() if domain.is_integer}
    known |= {v: (0, len(own.formulas)) for v, own in model.functions.items() if isinstance(own, Tallied)}
    ranges = _propagated(sides, {**known, **model.reals}, poll)
    while ceilings := list(_ceilings(model, ranges)):
        ranges = _propagated([*sides, *ceilings], ranges, poll)
    domains = dict(model.domains)
    for variable in model.unbounded:
        low, high = ranges[variable]
        kept = domains[variable].within(
            INF if low is None else -int(-low // 1), SUP if high is None else int(high // 1)
        )
        # If nothing is left, the constraints that showed it will show the solver too.
        domains[variable] = kept if kept.size else domains[variable]
    reals = {v: ranges[v] for v in model.reals if _is_ordered(*ranges[v])}
    return replace(model, domains=domains, reals=model.reals | reals)


def _ceilings(model: Model, ranges: Mapping[Var, Range]) -> Iterator[Form]:
    """For each maximum that has no upper bound yet, though its operands have."""
    for result, function in model.functions.items():
        if isinstance(function, Applied) and function.name == "max" and ranges[result][1] is None:
            ends = [[(k, ranges[v][k > 0]) for v, k in own.terms.items()] for own in function.operands]
            if all(end is not None for own in ends for _, end in own):
                pairs = zip(function.operands, ends, strict=True)
                yield Form(
                    {result: -1}, max(own.constant + sum(k * e for k, e in each) for own, each in pairs)
                )


def no_worse_than(
    model: Model, wishes: Sequence[Wish], costs: Mapping[int, Distance], values: Values
) -> list[Form]:
    """Forms that are at least 0 in every solution as good as one with these costs and values."""
    sides: list[Form] = []
    for level, cost in costs.items():
        pairs = zip(wishes, model.wishes, strict=True)
        if objectives := [(w.weight, m) for w, m in pairs if w.level == level and w.is_objective]:
            paid = ((-weight, own.real) for weight, own in objectives if isinstance(own, Priced))
            return [*sides, weighted(paid, cost.real)]
        for wish, measure in zip(wishes, model.wishes, strict=True):
            if wish.level == level and isinstance(measure, Gap) and measure.is_defined is None:
                # A distance of more than 1 is less than its square.
                room, (terms, constant, relation) = Form({}, max(cost.real / wish.weight, 1)), measure.linear
                signs = {EQUAL: (1, -1), UNEQUAL: ()}.get(relation, (1,))
                sides += (room.plus(Form(terms, constant), sign) for sign in signs)
        if cost != NONE:
            return sides
    return [*sides, *(Form({}, amount(rank, values)).minus(rank) for rank in model.ranks[:1])]


def _is_ordered(low: Any, high: Any) -> bool:
    return low is None or high is None or low <= high


def _propagated(sides: list[Form], start: dict[Var, Range], poll: Callable[[], None]) -> dict[Var, Range]:
    ranges: dict[Var, list[Any]] = {variable: list(own) for variable, own in start.items()}
    watchers: dict[Var, list[int]] = {}
    for number, side in enumerate(sides):
        for variable in side.terms:
            ranges.setdefault(variable, [None, None])
            watchers.setdefault(variable, []).append(number)
    moves = {variable: _MOST_MOVES * (None in own) for variable, own in ranges.items()}
    queue, waiting = deque(range(len(sides))), set(range(len(sides)))
    while queue:
        poll()
        waiting.remove(number := queue.popleft())
        terms, constant = sides[number]
        most = {v: k * end for v, k in terms.items() if (end := ranges[v][k > 0]) is not None}
        if len(most) < len(terms) - 1:
            continue
        greatest = constant + sum(most.values())
        for variable in terms if len(most) == len(terms) else terms.keys() - most.keys():
            k, own = terms[variable], ranges[variable]
            limit = (most.get(variable, 0) - greatest) * ONE / k
            if own[k < 0] is None or (moves[variable] > 0 and k * (limit - own[k < 0]) > 0):
                own[k < 0], moves[variable] = limit, moves[variable] - 1
                fresh = [other for other in watchers[variable] if other not in waiting]
                queue += fresh
                waiting.update(fresh)
    return {variable: (low, high) for variable, (low, high) in ranges.items()}


def with_bounded_integers(machine: Machine, problem: Problem) -> Problem:
    """The stores keep a bound in braces apart from a domain, so that a search would find it infinite."""
    required = problem.required
    if not (space := Space(machine, Problem(required, ()))).has_unbounded:
        return problem
    try:
        model = Reader(space, is_metric=False).model
    except Untranslatable:
        return problem
    domains = with_implied_bounds(model, machine.check_limits).domains
    bounded = {v: ("in", v, domains[v].term()) for v in model.unbounded if domains[v].is_finite}
    kept = (own for own in required.waiting if own.kind is not FiniteDomain or own.goal[1] not in bounded)
    waiting = (*(Waiting(FiniteDomain, goal, None) for goal in bounded.values()), *kept)
    return problem._replace(required=required._replace(waiting=waiting))
