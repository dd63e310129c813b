"""Questions about what the required constraints allow. Each is answered on a copy, case by case."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from hclp.engine.errors import resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, new_var
from hclp.model.problem import Problem, Wish
from hclp.solvers.store_search.search import Search, region_of
from hclp.stores.combinations import OPPOSITES
from hclp.stores.expressions import Linearizer, NotLinear, Undefined, check_operands
from hclp.stores.integer_programs import integer_minimum
from hclp.stores.linear import EQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, closure, value_at
from hclp.stores.projection import presolve
from hclp.stores.rationals import ONE, Rational
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.trials import in_batches


def _search(machine: Machine, constraint: Term, wanted: Sequence[Term]) -> Search:
    copied = snapshot(("", constraint, *wanted))
    if any(waiting.kind.is_choice for waiting in copied.waiting):
        # The answer would differ from one alternative to the next, so the search has to split them.
        raise resource_error("solver")
    required = copied._replace(waiting=tuple(w for w in copied.waiting if not w.kind.runs_goals))
    return Search(machine, Problem(required, [Wish(copied.term[1], 0, ONE, None)]))


def _cases(
    machine: Machine, expression: Term, wanted: Sequence[Term] = ()
) -> Iterable[tuple[Snapshot, list[Form]]]:
    """For each case, its constraints and the forms of the expression and of the `wanted` terms."""
    value = new_var()
    check_operands(("=:=", value, expression))
    copied, reader = snapshot(("", expression, *wanted)), Linearizer()
    with suppress(NotLinear, Undefined):
        forms = [] if copied.waiting else [reader.form(term) for term in copied.term[1:]]
        if forms and not reader.maxima:
            return [(copied, forms)]
    search = _search(machine, ("=:=", value, expression), (value, *wanted))
    cases = (region_of(leaf).valuations for leaf in in_batches(partial(search.explore_set, search.groups)))
    return ((case, [Linearizer().form(term) for term in case.term[2:]]) for case in cases)


def entailed(machine: Machine, relation: Term) -> bool:
    """Whether a relation holds for every value that the store allows."""
    search = _search(machine, (OPPOSITES[relation[0]], *relation[1:]), ())
    return search.extended(search.groups, []) is None


def least_value(machine: Machine, case: Snapshot, expression: Term) -> Rational | None:
    """The infimum of a linear expression under a snapshot's linear constraints, if it has one."""
    values = _lowest(machine, case, [Linearizer().form(expression)])
    return values and values[0]


def _lowest(machine: Machine, case: Snapshot, forms: list[Form]) -> list[Rational] | None:
    """The values of the forms where the first is least."""
    kept = [unknown for form in forms for unknown in form.terms]
    constraints = presolve(closure(case.linear), kept, machine.check_limits)
    point = Polyhedron(constraints, machine.check_limits).highest(forms[0].times(-ONE))
    return None if point is None else [value_at(form, point) for form in forms]


def infimum(machine: Machine, expression: Term) -> Rational | None:
    """None if the expression has no lower bound."""
    values = lowest_vertex(machine, expression, ())
    return values and values[0]


def lowest_vertex(machine: Machine, expression: Term, wanted: Sequence[Term]) -> list[Rational] | None:
    """The lower bound, followed by the values of `wanted` there; None if there is none."""
    limits = [_lowest(machine, case, forms) for case, forms in _cases(machine, expression, wanted)]
    return None if None in limits else min(filter(None, limits), default=None)


def integer_infimum(machine: Machine, integers: Sequence[Var], expression: Term) -> list[Rational] | None:
    """The infimum when `integers` must be whole, followed by their values there; None if there is none."""
    least = []
    for case, (cost, *wholes) in _cases(machine, expression, integers):
        constraints, cost = _with_cost_spelt_out(list(case.linear), cost, wholes)
        least.append(integer_minimum(constraints, cost, wholes, machine.check_limits))
    return None if None in least else min(filter(None, least), key=lambda found: found[0], default=None)


def _with_cost_spelt_out(
    constraints: list[Linear], cost: Form, wholes: list[Form]
) -> tuple[list[Linear], Form]:
    """The cost is often one unknown. In terms of the whole ones, it shows by how much it must improve."""
    for unknown in list(cost.terms):
        uses = [constraint for constraint in constraints if unknown in constraint.terms]
        if len(uses) == 1 and uses[0].relation == EQUAL and all(unknown not in form.terms for form in wholes):
            rest = [constraint for constraint in constraints if constraint is not uses[0]]
            return rest, cost.plus(uses[0].form, -cost.terms[unknown] / uses[0].terms[unknown])
    return constraints, cost
