"""Short cuts for large sets of linear constraints, where QuickXplain would post each many times over.

z3 proposes a core, which the store then checks. Linear algebra often shows at once that it is minimal.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from hclp.api.explanation.members import Member
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Var
from hclp.solvers.interruptible import run_interruptibly
from hclp.solvers.z3.smt import real_text
from hclp.stores.combinations import conjuncts
from hclp.stores.expressions import NotLinear, Undefined, is_arithmetic_relation, piecewise
from hclp.stores.linear import UNEQUAL, Linear, Terms, add_multiple
from hclp.stores.methods import read_only_variables

# Fewer members than this take less time than importing z3.
LARGE = 60


class LinearCores:
    """One solver serves every set, with a switch for each member that it has met."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._linear: dict[Member, list[Linear] | None] = {}
        self._switches: dict[Member, Any] = {}
        self._unknowns: dict[Var, int] = {}

    def _linear_of(self, member: Member) -> list[Linear] | None:
        if member not in self._linear:
            self._linear[member], parts = None, conjuncts(member.demand)
            is_expression = member.is_binding and type(member.term[2]) is tuple
            if all(map(is_arithmetic_relation, parts)) and not is_expression:
                try:
                    forms = [] if read_only_variables(member.demand) else list(map(piecewise, parts))
                except (NotLinear, Undefined, PrologError):
                    return None
                # Between variables, \= is satisfied by values that are not numbers.
                if forms and not any(form.maxima or form.linear.relation == UNEQUAL for form in forms):
                    self._linear[member] = [form.linear for form in forms]
        return self._linear[member]

    def takes(self, members: Sequence[Member]) -> bool:
        return len(members) >= LARGE and all(map(self._linear_of, members))

    @cached_property
    def _solver(self) -> Any:
        import z3

        solver = z3.SimpleSolver(ctx=z3.Context())
        solver.set("ctrl_c", False)
        return solver

    def _formula(self, linear: Linear) -> str:
        terms = (f"(* {real_text(k)} x{self._unknowns[variable]})" for variable, k in linear.terms.items())
        return f"({linear.relation} (+ {real_text(linear.constant)} 0.0 {' '.join(terms)}) 0.0)"

    def _learn(self, members: Sequence[Member]) -> None:
        import z3

        lines = []
        for member in members:
            if member not in self._switches:
                for variable in member.variables:
                    if variable not in self._unknowns:
                        self._unknowns[variable] = len(self._unknowns)
                        lines.append(f"(declare-const x{self._unknowns[variable]} Real)")
                name = f"b{len(self._switches)}"
                formulas = " ".join(map(self._formula, self._linear_of(member) or ()))
                lines.append(f"(declare-const {name} Bool) (assert (=> {name} (and true {formulas})))")
                self._switches[member] = z3.Bool(name, self._solver.ctx)
        if lines:
            self._solver.from_string("\n".join(lines))

    def core(self, members: Sequence[Member]) -> list[Member] | None:
        """Some of the members that it `takes`, which seem unable to hold together; None if all can."""
        import z3

        self._learn(members)
        solver, limits = self._solver, self._machine.task.limits
        switches = [self._switches[member] for member in members]
        verdict = run_interruptibly(limits, lambda: solver.check(*switches), solver.ctx.interrupt)
        if limits.reached() is not None:
            # A context that has been interrupted may refuse the next call too.
            del self._solver
            self._switches, self._unknowns = {}, {}
            limits.stop_now()
        if verdict != z3.unsat:
            return None if verdict == z3.sat else list(members)
        core = {switch.get_id() for switch in solver.unsat_core()}
        return [member for member in members if self._switches[member].get_id() in core]

    def is_circuit(self, members: Sequence[Member]) -> bool:
        """Whether any one of the left-hand sides is a combination of all the others, and of no fewer.

        Without it the rest are independent, and can be given any values that their relations ask for.
        """
        pivots: dict[Var, tuple[int, Terms, Terms]] = {}
        for position, member in enumerate(members):
            self._machine.poll()
            linear = self._linear_of(member)
            # The two bounds of a near member leave room between them.
            if not linear or (len(linear) > 1 and member.kind != "near"):
                return False
            row: Terms = dict(linear[0].terms)
            recipe: Terms = {position: 1}
            while known := [variable for variable in row if variable in pivots]:
                variable = min(known, key=lambda each: pivots[each][0])
                _, other, others_recipe = pivots[variable]
                factor = -row[variable] / other[variable]
                add_multiple(row, factor, other)
                add_multiple(recipe, factor, others_recipe)
            if not row:
                return len(recipe) == len(members)
            pivots[next(reversed(row))] = (position, row, recipe)
        return False
