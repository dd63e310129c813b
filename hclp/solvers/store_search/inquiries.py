"""Questions about what the required constraints allow. Each is answered on a copy, case by case."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import count

from hclp.engine.errors import error, resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, new_var
from hclp.model.problem import Problem, Wish
from hclp.solvers.store_search.search import Search, region_of
from hclp.stores.combinations import OPPOSITES
from hclp.stores.expressions import Linearizer, check_operands
from hclp.stores.linear import AT_LEAST, EQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, closure, value_at
from hclp.stores.projection import presolve
from hclp.stores.rationals import ONE, Rational
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.trials import in_batches

# With no bounds on the integers, branching may never end.
MOST_CASES = 10_000

_Branch = dict[Hashable, Linear]


def _search(machine: Machine, constraint: Term, wanted: Sequence[Term]) -> Search:
    copied = snapshot(("", constraint, *wanted))
    if any(waiting.kind.is_choice for waiting in copied.waiting):
        # The answer would differ from one alternative to the next, so the search has to split them.
        raise resource_error("solver")
    required = copied._replace(waiting=tuple(w for w in copied.waiting if not w.kind.runs_goals))
    return Search(machine, Problem(required, [Wish(copied.term[1], 0, ONE, None)]))


def _cases(
    machine: Machine, expression: Term, wanted: Sequence[Term] = ()
) -> Iterator[tuple[Snapshot, list[Form]]]:
    """For each case, its constraints and the forms of the expression and of the `wanted` terms."""
    value = new_var()
    check_operands(("=:=", value, expression))
    search = _search(machine, ("=:=", value, expression), (value, *wanted))
    for leaf in in_batches(partial(search.explore_set, search.groups)):
        case = region_of(leaf).valuations
        yield case, [Linearizer().form(term) for term in case.term[2:]]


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
    best = None
    for case, (value, *wholes) in _cases(machine, expression, integers):
        stack: list[_Branch] = [{}]
        numbers = count(1)
        while stack:
            if next(numbers) % MOST_CASES == 0 and not _is_bounded(machine, case, wholes, value, best):
                raise error(("resource_error", ("integer_cases", MOST_CASES)))
            machine.check_limits()
            bounds = stack.pop()
            space = Polyhedron([*case.linear, *bounds.values()], machine.check_limits)
            if space.is_empty:
                continue
            point = space.highest(value.times(-ONE))
            if point is None:
                return None
            found = [value_at(form, point) for form in (value, *wholes)]
            if best is None or found[0] < best[0]:
                branches = _branches(space, wholes, found[1:])
                stack += (bounds | {_side(branch): branch} for branch in branches)
                best = best if branches else found
    return best


def _side(bound: Linear) -> Hashable:
    """A later bound with the same side is tighter, and takes the earlier one's place."""
    return frozenset(bound.terms.items()), bound.relation


def _is_bounded(
    machine: Machine, case: Snapshot, wholes: list[Form], value: Form, best: list[Rational] | None
) -> bool:
    """Whether only finitely many whole points can be as good as the best, so that the search must end."""
    better = [] if best is None else [Form({}, best[0]).minus(value).related(AT_LEAST)]
    space = Polyhedron([*case.linear, *better], machine.check_limits)
    return space.is_empty or all(
        space.highest(form.times(sign)) is not None for form in wholes for sign in (ONE, -ONE)
    )


def _branches(space: Polyhedron, wholes: list[Form], values: list[Rational]) -> list[Linear]:
    """Constraints that cover the whole points of `space` and leave out a point that is not one of them."""

    def at_least(form: Form, limit: int) -> Linear:
        return form.minus(Form({}, limit * ONE)).related(AT_LEAST)

    for form, value in zip(wholes, values, strict=True):
        if value.denominator != 1:
            return [at_least(form, math.ceil(value)), at_least(form.times(-ONE), -math.floor(value))]
    # The point is in the closure, but a strict constraint may keep it out of the set.
    fixed = [form.minus(Form({}, value)).related(EQUAL) for form, value in zip(wholes, values, strict=True)]
    for form, value, equation in zip(wholes, values, fixed, strict=True):
        if space.reduced(form).terms and not (
            space.allows(*fixed) and space.constraints == closure(space.constraints)
        ):
            return [at_least(form, value + 1), at_least(form.times(-ONE), 1 - value), equation]
    return []
