"""Small parts in which everything is a sum, settled in less time than it takes to load CP-SAT.

Preferences project through a sum on to its partial sums. So as the variables get values in turn, a
partial solution is dropped once another uses no more of any constraint, is no worse on any criterion
and is better on one. What is left at the end is the Pareto front, which holds all preferred solutions.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from operator import add, le
from typing import Any, TypeAlias

from hclp.engine.terms import Term, Var
from hclp.model.flat import denominator, whole
from hclp.model.formulas import Relation
from hclp.model.problem import Region, Untranslatable
from hclp.model.reading import Reader
from hclp.model.space import Space
from hclp.model.statements import StatedCriterion
from hclp.preferences.criteria import rank_of
from hclp.stores.finite.vocabulary import RELATIONS
from hclp.stores.linear import EQUAL, UNEQUAL, Form, Linear
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot, instantiator

# Past any of these the part goes to a solver with bounds.
_MOST_COMBINATIONS = 2**24
_MOST_STATES = 8000
_MOST_SOLUTIONS = 500
_MOST_VARIABLES = 200
_SUMS = ("sum", "scalar_product", *RELATIONS)

State: TypeAlias = tuple[int, ...]
# The ways to reach a state: a value of the latest variable, and the ways to the state before it.
Ways: TypeAlias = list[tuple[int, Any]]


def _undominated(states: Sequence[State], criteria: int) -> Iterator[State]:
    """The first entries are the criteria. With sets of states as bits, it takes a pass for each entry."""
    no_worse, better = [-1] * len(states), [0] * len(states)
    for position, column in enumerate(zip(*states, strict=True)):
        below, at_most, so_far = dict[int, int](), dict[int, int](), 0
        for n in sorted(range(len(states)), key=column.__getitem__):
            below.setdefault(column[n], so_far)
            at_most[column[n]] = so_far = so_far | 1 << n
        no_worse = [own & at_most[value] for own, value in zip(no_worse, column, strict=True)]
        if position < criteria:
            better = [own | below[value] for own, value in zip(better, column, strict=True)]
    return (state for state, a, b in zip(states, no_worse, better, strict=True) if not a & b)


def pareto_front(space: Space, own: Sequence[StatedCriterion]) -> list[Region] | None:
    """Every Pareto-optimal solution; None unless all is linear in integers, and there is little to hold."""
    problem = space.problem
    if problem.wishes or problem.rankings or problem.required.linear or space.others or space.has_unbounded:
        return None
    if (
        not own
        or not all(c.sign for c in own)
        or not all(domain.is_integer for domain in space.domains.values())
    ):
        return None
    if len(space.domains) > _MOST_VARIABLES or not all(goal[0] in _SUMS for goal, _ in space.finite):
        return None
    try:
        reader = Reader(space, is_metric=False)
        ranks = [reader.rank(each.subjects, each.sign, partial(rank_of, each), each.place) for each in own]
    except Untranslatable:
        return None
    relations = [formula.linear for formula in reader.model.required if isinstance(formula, Relation)]
    if reader.model.functions or reader.model.reals or len(relations) < len(reader.model.required):
        return None
    if any(linear.relation == UNEQUAL for linear in relations):
        return None
    return _Sums(space, relations, [whole(form, denominator(form)) for form in ranks]).front()


class _Sums:
    """`_limits` are at most 0."""

    def __init__(self, space: Space, relations: Sequence[Linear], ranks: Sequence[Form]) -> None:
        self._space, domains = space, space.domains
        self._totals: dict[Var, Form] = {}
        limits: list[Form] = []
        for linear in relations:
            form = self._expanded(linear.form)
            if linear.relation != EQUAL or not self._define(form):
                limits += [form.times(-ONE), *[form] * (linear.relation == EQUAL)]
        for total, form in self._totals.items():
            low, high = domains[total].first(), domains[total].last()
            limits += (Form({}, low * ONE).minus(form), form.minus(Form({}, high * ONE)))
        self._decisions = [variable for variable in domains if variable not in self._totals]
        self._ranks = list(map(self._expanded, ranks))
        self._limits = [
            form
            for form in map(self._expanded, limits)
            if form.constant > self._least(form.times(-ONE), self._decisions)
        ]

    def _expanded(self, form: Form) -> Form:
        plain = Form({v: k for v, k in form.terms.items() if v not in self._totals}, form.constant)
        for variable in (variable for variable in form.terms if variable in self._totals):
            plain = plain.plus(self._totals[variable], form.terms[variable])
        return plain

    def _define(self, equation: Form) -> bool:
        """Take an equation as giving its widest variable, if that is whole whenever the others are."""
        domains = self._space.domains
        able = (v for v, k in equation.terms.items() if abs(k) == 1 and len(domains[v].intervals()) == 1)
        total = max(able, key=lambda variable: domains[variable].size, default=None)
        if total is None:
            return False
        self._totals[total] = equation.times(-equation.terms[total]).plus(Form({total: ONE}))
        self._totals = {variable: self._expanded(form) for variable, form in self._totals.items()}
        return True

    def _least(self, form: Form, among: Sequence[Var]) -> int:
        """The least that some variables add to a form."""
        pairs = ((int(form.terms.get(variable, 0)), self._space.domains[variable]) for variable in among)
        return sum(min(k * domain.first(), k * domain.last()) for k, domain in pairs)

    def front(self) -> list[Region] | None:
        size = math.prod(self._space.domains[variable].size for variable in self._decisions)
        if not self._decisions or size > _MOST_COMBINATIONS:
            return None
        forms, criteria = [*self._ranks, *self._limits], len(self._ranks)
        states: dict[State, Ways] = {(0,) * len(forms): []}
        for done, variable in enumerate(self._decisions, 1):
            self._space.machine.poll()
            domain, rest = self._space.domains[variable], self._decisions[done:]
            if len(states) * domain.size > _MOST_STATES:
                return None
            room = [-int(form.constant) - self._least(form, rest) for form in self._limits]
            # Below this a constraint holds whatever comes, so using less of it is no advantage.
            safe = [-int(form.constant) + self._least(form.times(-ONE), rest) for form in self._limits]
            reached: dict[State, Ways] = {}
            for value in domain.members():
                step = [value * int(form.terms.get(variable, 0)) for form in forms]
                for state, ways in states.items():
                    sums = tuple(map(add, state, step))
                    if all(map(le, sums[criteria:], room)):
                        key = (*sums[:criteria], *map(max, sums[criteria:], safe))
                        reached.setdefault(key, []).append((value, ways))
            states = {state: reached[state] for state in _undominated(list(reached), criteria)}
        found = list(islice(self._solutions(list(states.values())), _MOST_SOLUTIONS + 1))
        return found if len(found) <= _MOST_SOLUTIONS else None

    def _solutions(self, ends: list[Ways]) -> Iterator[Region]:
        stack: list[tuple[Ways, State]] = [(ways, ()) for ways in ends]
        while stack:
            ways, later = stack.pop()
            stack += ((earlier, (value, *later)) for value, earlier in ways)
            if not ways:
                values: dict[Var, Term] = dict(zip(self._decisions, later, strict=True))
                for total, form in self._totals.items():
                    values[total] = int(form.constant + sum(k * values[v] for v, k in form.terms.items()))
                yield Region(Snapshot(instantiator(values)(self._space.problem.required.term)), frozenset())
