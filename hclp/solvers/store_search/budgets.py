"""Wishes on single real variables that compete for budgets: a knapsack, at which z3 is slow.

Wishes on one variable can hold together if each two can. A budget can then be met if it is met with each
variable at the end of its range that helps most. All the budgets can, if no variable helps one by
harming another, or if they all bound the same sum. So which wishes hold is a linear problem in Booleans.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from hclp.engine.machine import Machine
from hclp.engine.terms import Var, new_var
from hclp.faults import first_of
from hclp.model.groups import Group
from hclp.model.problem import Problem
from hclp.stores.finite.store import FiniteDomain
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Linear, tightest
from hclp.stores.rationals import ONE, Rational
from hclp.stores.snapshots import Snapshot, Waiting


class _Limit(NamedTuple):
    """How large something can be. The lesser is the tighter."""

    value: Rational
    is_reached: bool


def _limit(bound: Linear, factor: Rational) -> _Limit | None:
    """What a constraint on one variable leaves of that variable times `factor`."""
    [coefficient] = bound.terms.values()
    if bound.relation != EQUAL and coefficient * factor > 0:
        return None
    return _Limit(-bound.constant / coefficient * factor, bound.relation != ABOVE)


def _tightest(bounds: Sequence[Linear], factor: Rational) -> _Limit | None:
    return min(filter(None, (_limit(bound, factor) for bound in bounds)), default=None)


def _can_hold(bounds: Sequence[Linear]) -> bool:
    above, below = _tightest(bounds, ONE), _tightest(bounds, -ONE)
    if above is None or below is None:
        return True
    return (above.value + below.value, above.is_reached and below.is_reached) >= (0, True)


def as_knapsack(machine: Machine, problem: Problem, groups: Sequence[Group]) -> Problem | None:
    """The problem with a Boolean in place of each wish, if it is of this kind."""
    own = [group.linear for group in groups]
    if problem.required.waiting or any(c is None or len(c.terms) != 1 for c in own):
        return None
    if any(c is not None and c.relation == UNEQUAL for c in (*own, *problem.required.linear)):
        return None
    return _Knapsack(groups).problem(machine, problem)


class _Knapsack:
    def __init__(self, groups: Sequence[Group]) -> None:
        self._switches = {group: new_var() for group in groups}
        self._wishes: dict[Var, list[tuple[Linear, Var]]] = {}
        for group, switch in self._switches.items():
            assert group.linear is not None
            self._wishes.setdefault(first_of(group.linear.terms), []).append((group.linear, switch))
        self._bounds: dict[Var, list[Linear]] = {}
        self._booleans = list(self._switches.values())
        self._rules: list[Linear] = []

    def problem(self, machine: Machine, problem: Problem) -> Problem | None:
        if (budgets := self._budgets(machine, problem.required.linear)) is None:
            return None
        self._exclude_rivals()
        for budget in budgets:
            self._keep_within(budget)
        switches = {member: switch for group, switch in self._switches.items() for member in group.members}
        wishes = [own._replace(constraint=("#=", switches[n], 1)) for n, own in enumerate(problem.wishes)]
        domains = tuple(Waiting(FiniteDomain, ("in", own, ("..", 0, 1)), None) for own in self._booleans)
        required = Snapshot(("values", *self._switches.values()), tuple(self._rules), domains)
        return Problem(required, wishes)

    def _budgets(self, machine: Machine, required: Sequence[Linear]) -> list[Linear] | None:
        """The inequalities between several variables, if they agree. The others go to `_bounds`."""
        constraints = list(required)
        # Totals and running sums, on which there is no wish, are replaced by what they add up.
        while sum(len(c.terms) > 1 for c in constraints) > 1:
            machine.check_limits()
            sums = (
                (c, v) for c in constraints if c.relation == EQUAL for v in c.terms if v not in self._wishes
            )
            if (found := next(sums, None)) is None:
                break
            equation, total = found
            constraints = [
                c.form.plus(equation.form, -c.terms[total] / equation.terms[total]).related(c.relation)
                if total in c.terms
                else c
                for c in constraints
                if c is not equation
            ]
        budgets: list[Linear] = []
        for constraint in constraints:
            if len(constraint.terms) == 1:
                self._bounds.setdefault(first_of(constraint.terms), []).append(constraint)
            elif constraint.relation == EQUAL:
                budgets += (constraint.form.times(side).related(AT_LEAST) for side in (ONE, -ONE))
            else:
                budgets.append(constraint)
        budgets = [budget for budget in tightest(budgets) if budget.terms]
        pulls = {(variable, k > 0) for budget in budgets for variable, k in budget.terms.items()}
        is_range = len(budgets) == 2 and not budgets[0].form.plus(budgets[1].form).terms
        if not is_range and any((variable, not is_up) in pulls for variable, is_up in pulls):
            return None
        return budgets

    def _require(self, terms: dict[Var, int], constant: int) -> None:
        self._rules.append(Linear({own: k * ONE for own, k in terms.items()}, constant * ONE, AT_LEAST))

    def _exclude_rivals(self) -> None:
        for variable, wishes in self._wishes.items():
            for wish, switch in wishes:
                if not _can_hold([wish, *self._bounds.get(variable, ())]):
                    self._require({switch: -1}, 0)
            for (first, one), (second, other) in combinations(wishes, 2):
                if not _can_hold([first, second]):
                    self._require({one: -1, other: -1}, 1)

    def _keep_within(self, budget: Linear) -> None:
        """A term's limits form a ladder, and each rung that a wish brings it down takes from the budget."""
        starts = {v: _tightest(self._bounds.get(v, ()), k) for v, k in budget.terms.items()}
        ladders: dict[Var, dict[_Limit, list[Var]]] = {variable: {} for variable in budget.terms}
        for variable, start in starts.items():
            for wish, switch in self._wishes.get(variable, ()):
                limit = _limit(wish, budget.terms[variable])
                if limit is not None and (start is None or limit < start):
                    ladders[variable].setdefault(limit, []).append(switch)
        limits = [*filter(None, starts.values()), *(limit for own in ladders.values() for limit in own)]
        # Counted in these units, all the limits that are not reached take less than any real amount.
        has_open = budget.relation == ABOVE or not all(limit.is_reached for limit in limits)
        units = math.lcm(*(int(each.denominator) for each in (budget.constant, *(x.value for x in limits))))
        units *= len(starts) + 2 if has_open else 1

        def amount(limit: _Limit) -> int:
            return int(limit.value * units) - (not limit.is_reached)

        room = int(budget.constant * units) - (budget.relation == ABOVE)
        unlimited = abs(room) + sum(abs(amount(limit)) for limit in limits) + 1
        costs = {}
        for variable, start in starts.items():
            rungs = sorted(ladders[variable], reverse=True)
            amounts = [unlimited if start is None else amount(start), *map(amount, rungs)]
            room += amounts[0]
            tighter: list[Var] = []
            for rung, (looser, own) in reversed(list(zip(rungs, pairwise(amounts), strict=True))):
                tighter = [self._any_of(ladders[variable][rung] + tighter)]
                costs[tighter[0]] = own - looser
        self._require(costs, room)

    def _any_of(self, causes: list[Var]) -> Var:
        if len(causes) == 1:
            return causes[0]
        self._booleans.append(result := new_var())
        self._require({result: -1, **dict.fromkeys(causes, 1)}, 0)
        for cause in causes:
            self._require({result: 1, cause: -1}, 0)
        return result
