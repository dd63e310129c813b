"""z3 for large arithmetic parts: it proposes which wishes hold, and the exact store checks each proposal.

Problems go to z3 as SMT-LIB text, which is many times faster than building them call by call.
The text holds only numbers and names made here.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from hclp.engine.errors import resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, operands
from hclp.model.problem import Problem
from hclp.solvers.interruptible import run_interruptibly
from hclp.solvers.store_search.groups import Group
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.expressions import Maximum, NotLinear, Undefined, is_arithmetic_relation, piecewise
from hclp.stores.linear import UNEQUAL, Form, Linear
from hclp.stores.rationals import Rational
from hclp.stores.trials import OutOfEffort

# z3's pseudo-Boolean constraints take machine integers.
_LARGEST_PB_SUM = 2**31 - 1
# In z3's own deterministic units: a few seconds.
_QUICK_EFFORT = 20_000_000


class Formulas:
    """A problem in SMT-LIB. Making it raises `NotLinear` if anything in the problem is not arithmetic."""

    def __init__(self, problem: Problem) -> None:
        self._names: dict[Var, str] = {}
        self._definitions: list[str] = []
        self.required = [self._linear(linear) for linear in problem.required.linear]
        for waiting in problem.required.waiting:
            if not waiting.kind.braced:
                raise NotLinear
            self.required.append(self._constraint(waiting.goal))
        self.wishes = [self._constraint(wish.constraint) for wish in problem.wishes]

    def preamble(self) -> list[str]:
        declarations = [f"(declare-const {name} Real)" for name in self._names.values()]
        return [*declarations, *(f"(assert {formula})" for formula in self._definitions + self.required)]

    def _constraint(self, constraint: Term) -> str:
        return f"(and true {' '.join(map(self._conjunct, conjuncts(constraint)))})"

    def _conjunct(self, constraint: Term) -> str:
        if is_disjunction(constraint):
            return f"(or {' '.join(map(self._constraint, operands(constraint, ';')))})"
        if not is_arithmetic_relation(constraint):
            raise NotLinear
        try:
            linear, maxima = piecewise(constraint)
        except Undefined:
            return "false"
        self._definitions += map(self._maximum, maxima)
        return self._linear(linear)

    def _maximum(self, maximum: Maximum) -> str:
        first, second = self._form(maximum.first), self._form(maximum.second)
        return f"(= {self._name(maximum.result)} (ite (>= {first} {second}) {first} {second}))"

    def _linear(self, linear: Linear) -> str:
        return (
            f"({'distinct' if linear.relation == UNEQUAL else linear.relation} {self._form(linear.form)} 0.0)"
        )

    def _form(self, form: Form) -> str:
        products = (f"(* {real_text(k)} {self._name(variable)})" for variable, k in form.terms.items())
        return f"(+ 0.0 {real_text(form.constant)} {' '.join(products)})"

    def _name(self, variable: Var) -> str:
        return self._names.setdefault(variable, f"x{len(self._names)}")


def real_text(value: Rational) -> str:
    magnitude = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {magnitude})" if value < 0 else magnitude


class Proposer:
    """Sets of groups, optimised one rank at a time."""

    def __init__(
        self, machine: Machine, problem: Problem, formulas: Formulas, groups: Sequence[Group]
    ) -> None:
        import z3

        self._z3 = z3
        self._limits = machine.task.limits
        self._context = z3.Context()
        self._options = groups
        self._switches = [z3.Bool(f"b{position}", self._context) for position in range(len(groups))]
        self._text = formulas.preamble()
        weights: dict[int, dict[int, Rational]] = {}
        for position, group in enumerate(groups):
            self._text += [f"(declare-const b{position} Bool)"]
            self._text += [f"(assert (= b{position} {formulas.wishes[group.members[0]]}))"]
            for wish in (problem.wishes[member] for member in group.members):
                own = weights.setdefault(wish.level, {})
                own[position] = own.get(position, 0) + wish.weight
        self._ranks = [_whole(weights[rank]) for rank in sorted(weights)]

    def optimise(self, improved: Callable[[list[Group]], None]) -> None:
        """Report ever better sets, the last of them a best one, if there is any.

        One call for all the ranks is quicker on easy problems, and a call for each on hard ones.
        """
        with suppress(OutOfEffort):
            chosen = self._check(self._optimiser(self._ranks), _QUICK_EFFORT)
            if chosen is not None:
                improved([self._options[position] for position in chosen])
            return
        for number, weights in enumerate(self._ranks or [{}]):
            chosen = self._check(self._optimiser([weights]))
            if chosen is None and number:
                raise resource_error("solver")
            if chosen is None:
                return
            improved([self._options[position] for position in chosen])
            self._text.append(_at_least(weights, sum(weights.get(position, 0) for position in chosen)))

    def _optimiser(self, ranks: Sequence[dict[int, int]]) -> Any:
        """z3 takes groups of soft constraints in turn, in the order in which they are first named."""
        softs = [
            f"(assert-soft b{position} :weight {weight} :id rank{rank})"
            for rank, weights in enumerate(ranks)
            for position, weight in weights.items()
        ]
        optimiser = self._z3.Optimize(ctx=self._context)
        optimiser.from_string("\n".join(self._text + softs))
        return optimiser

    def require_as_good_as(self, groups: Sequence[Group]) -> None:
        chosen = set(groups)
        for weights in self._ranks:
            total = sum(weight for position, weight in weights.items() if self._options[position] in chosen)
            self._text.append(_at_least(weights, total))

    def ties(self) -> Iterator[list[Group]]:
        """Every set that meets the bounds reached so far."""
        solver = self._z3.Solver(ctx=self._context)
        solver.from_string("\n".join(self._text))
        while (chosen := self._check(solver)) is not None:
            yield [self._options[position] for position in chosen]
            # No best set contains another, so every other one has something that this one lacks.
            lacking = [switch for position, switch in enumerate(self._switches) if position not in chosen]
            solver.add(self._z3.Or(*lacking, self._z3.BoolVal(False, self._context)))

    def _check(self, solver: Any, effort: int = 0) -> dict[int, None] | None:
        """The switches that are on in a model; None if there is no model."""
        limits, z3 = self._limits, self._z3
        limits.stop_now()
        solver.set("ctrl_c", False)
        solver.set("rlimit", effort)
        try:
            verdict = run_interruptibly(limits, solver.check, self._context.interrupt)
        except z3.Z3Exception:
            # It throws when memory runs out, and at some of the places where a limit is reached.
            verdict = z3.unknown
        if verdict == z3.unknown or limits.reached():
            limits.stop_now()
            raise OutOfEffort if effort else resource_error("solver")
        if verdict == z3.unsat:
            return None
        model = solver.model()
        return {position: None for position, switch in enumerate(self._switches) if z3.is_true(model[switch])}


def _whole(weights: dict[int, Rational]) -> dict[int, int]:
    scale = math.lcm(*(int(weight.denominator) for weight in weights.values()))
    scaled = {position: int(weight * scale) for position, weight in weights.items()}
    divisor = math.gcd(*scaled.values())
    return {position: weight // divisor for position, weight in scaled.items()}


def _at_least(weights: dict[int, int], total: int) -> str:
    if not total:
        return "(assert true)"
    if sum(weights.values()) <= _LARGEST_PB_SUM:
        switches = " ".join(f"b{position}" for position in weights)
        return f"(assert ((_ pbge {total} {' '.join(map(str, weights.values()))}) {switches}))"
    amounts = " ".join(f"(ite b{position} {weight}.0 0.0)" for position, weight in weights.items())
    return f"(assert (>= (+ 0.0 {amounts}) {total}.0))"
