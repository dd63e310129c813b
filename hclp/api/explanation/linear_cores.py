"""Short cuts for large sets of linear constraints, where QuickXplain would post each many times over.

z3 proposes a core, which the store then checks. Linear algebra often shows at once that it is minimal.
"""

from __future__ import annotations

from collections.abc import Sequence

from hclp.api.explanation.members import Member
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Var
from hclp.faults import first_of
from hclp.model.flat import Flat, weighted
from hclp.solvers import worker
from hclp.solvers.mixed import smt
from hclp.stores.combinations import conjuncts
from hclp.stores.expressions import NotLinear, Undefined, is_arithmetic_relation, piecewise
from hclp.stores.linear import UNEQUAL, Form, Linear, Terms, add_multiple
from hclp.stores.methods import read_only_variables

# Fewer members than this take less time than importing z3.
LARGE = 60


class LinearCores:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._linear: dict[Member, list[Linear] | None] = {}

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

    def core(self, members: Sequence[Member]) -> list[Member] | None:
        """Some of the members that it `takes`, which seem unable to hold together; None if all can."""
        flat, unknowns = Flat(has_natives=False), dict[Var, Form]()
        switches = [flat.flag() for _ in members]
        for switch, member in zip(switches, members, strict=True):
            for terms, constant, relation in self._linear_of(member) or ():
                unknowns |= {v: flat.unknown(None, None, is_real=True) for v in terms if v not in unknowns}
                flat.relate(
                    weighted(((k, unknowns[v]) for v, k in terms.items()), constant), relation, [switch]
                )
        found = worker.call(self._machine.task.limits, lambda news: None, smt.core, flat, switches)
        return (
            None if found is None else [own for own, x in zip(members, switches, strict=True) if x in found]
        )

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
            pivots[first_of(reversed(row))] = (position, row, recipe)
        return False
