"""Small parts in which everything is a sum, settled in less time than it takes to load CP-SAT.

Preferences project through a sum on to its partial sums. So as the variables get values in turn, a
partial solution is dropped once another uses no more of any constraint, is no worse on any criterion
and is better on one. What is left at the end is the Pareto front, which holds all preferred solutions.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice
from operator import add, le
from typing import Any, NoReturn, TypeAlias

from hclp.engine.terms import Term, Var, split_list, variables
from hclp.model.problem import Region, Unsupported
from hclp.model.space import Space
from hclp.model.statements import StatedCriterion
from hclp.stores.expressions import Linearizer, NotLinear, Undefined, is_arithmetic
from hclp.stores.finite import normal_forms
from hclp.stores.linear import Form
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot, instantiator

# Past any of these the part goes to a solver with bounds.
_MOST_COMBINATIONS = 2**24
_MOST_STATES = 8000
_MOST_SOLUTIONS = 500

# The signs by which left - right, with a margin added, is at most 0.
_SIDES = {"#=<": ((1,), 0), "#<": ((1,), 1), "#>=": ((-1,), 0), "#>": ((-1,), 1), "#=": ((1, -1), 0)}

State: TypeAlias = tuple[int, ...]
# The ways to reach a state: a value of the latest variable, and the ways to the state before it.
Ways: TypeAlias = list[tuple[int, Any]]


def _refuse(*_: object) -> NoReturn:
    raise Unsupported


def _relation(constraint: Term) -> tuple[str, Form]:
    match constraint:
        case ("sum", items, name, right):
            terms = split_list(items)[0]
        case ("scalar_product", factors, items, name, right):
            terms = [("*", *pair) for pair in zip(split_list(factors)[0], split_list(items)[0], strict=True)]
        case (name, left, right) if name in _SIDES:
            terms = [left]
        case _:
            raise Unsupported
    if name not in _SIDES:
        raise Unsupported
    start: Term = ("-", 0, right)
    read = normal_forms.linear_form(reduce(lambda a, b: ("+", a, b), terms, start), _refuse)
    return name, Form({v: k * ONE for v, k in read.terms.items() if k}, read.constant * ONE)


def _rank(criterion: StatedCriterion) -> Form:
    reader = Linearizer()
    if not criterion.sign or not is_arithmetic(criterion.subjects[1]):
        raise Unsupported
    try:
        form = reader.form(criterion.subjects[1]).times(criterion.sign * ONE)
    except (NotLinear, Undefined):
        raise Unsupported from None
    if reader.maxima:
        raise Unsupported
    scale = math.lcm(*(int(k.denominator) for k in form.terms.values()))
    return Form({variable: k * scale for variable, k in form.terms.items() if k})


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


class Sums:
    """Making one raises `Unsupported` unless all is linear in integers. `_limits` are at most 0."""

    def __init__(self, space: Space, own: Sequence[StatedCriterion]) -> None:
        problem, domains = space.problem, space.domains
        every = variables(("", problem.required.term, *space.constraints))
        if problem.wishes or problem.rankings or problem.required.linear or not own:
            raise Unsupported
        if not set(every) <= domains.keys() or not all(domain.is_integer for domain in domains.values()):
            raise Unsupported
        self._space = space
        self._totals: dict[Var, Form] = {}
        limits: list[Form] = []
        for name, form in map(_relation, space.constraints):
            form = self._expanded(form)
            if name != "#=" or not self._define(form):
                signs, margin = _SIDES[name]
                limits += (form.times(sign * ONE).plus(Form({}, margin * ONE)) for sign in signs)
        for total, form in self._totals.items():
            low, high = domains[total].first(), domains[total].last()
            limits += (Form({}, low * ONE).minus(form), form.minus(Form({}, high * ONE)))
        self._decisions = [variable for variable in domains if variable not in self._totals]
        size = math.prod(domains[variable].size for variable in self._decisions)
        if not self._decisions or size > _MOST_COMBINATIONS:
            raise Unsupported
        self._ranks = [self._expanded(_rank(criterion)) for criterion in own]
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

    def pareto_front(self) -> list[Region]:
        """Every Pareto-optimal solution. Raises `Unsupported` if there is too much to hold."""
        forms, criteria = [*self._ranks, *self._limits], len(self._ranks)
        states: dict[State, Ways] = {(0,) * len(forms): []}
        for done, variable in enumerate(self._decisions, 1):
            self._space.machine.poll()
            domain, rest = self._space.domains[variable], self._decisions[done:]
            if len(states) * domain.size > _MOST_STATES:
                raise Unsupported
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
        if len(found) > _MOST_SOLUTIONS:
            raise Unsupported
        return found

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
