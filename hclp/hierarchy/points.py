"""One valuation from an answer that is a set. Each variable in turn takes the value nearest to zero."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from hclp.engine.errors import resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Var, deref, is_number, variables
from hclp.model.problem import Region
from hclp.solvers.store_search.residual import has_witness
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.expressions import current
from hclp.stores.linear import EQUAL, Form
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.posting import Unequal
from hclp.stores.rationals import ONE, ZERO, Rational, number
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import settled, trial

_MOST_TRIED = 1000


def point_of(machine: Machine, region: Region) -> Region:
    """A variable that nothing makes a number, or gives a domain, stays a variable."""
    valuations = region.valuations
    if not valuations.linear and not valuations.waiting:
        return region
    with trial(machine):
        since = machine.local(Suspensions).uncertain
        if not next(settled(machine, partial(valuations.impose, machine)), False):
            raise resource_error("solver")
        if any(own.kind.needs_search for own in valuations.waiting) and not has_witness(
            machine, since, math.inf
        ):
            raise resource_error("solver")
        _choose_reals(machine, valuations)
        return region._replace(valuations=snapshot(valuations.term))


def _choose_reals(machine: Machine, valuations: Snapshot) -> None:
    store = machine.local(ArithmeticStore)
    space = Polyhedron(filter(None, map(current, valuations.linear)), machine.check_limits)
    unequal = (own.goal[1:] for own in valuations.waiting if own.kind is Unequal)
    compared = {
        side
        for sides in unequal
        if any(is_number(deref(own)) for own in sides)
        for side in sides
        if isinstance(side, Var)
    }
    for variable in variables(valuations.term):
        if deref(variable) is not variable or not (store.is_numeric(variable) or variable in compared):
            continue
        for value in _candidates(space, variable):
            mark = space.mark()
            if space.add(Form({variable: ONE}, -value).related(EQUAL)):
                if next(settled(machine, partial(machine.unify, variable, number(value))), False):
                    break
                space.rollback(mark)


def _candidates(space: Polyhedron, variable: Var) -> Iterator[Rational]:
    """Zero, the bound nearest to it, and then values within the bounds: whole ones first."""
    yield ZERO
    points = (space.highest(Form({variable: sign})) for sign in (-ONE, ONE))
    low, high = (None if point is None else point[variable] for point in points)
    sign, near, far = 1, low, high
    if high is not None and high <= 0:
        sign, near, far = -1, -high, None if low is None else -low
    near = ZERO if near is None else max(near, ZERO)
    yield sign * near
    for step in range(1, _MOST_TRIED):
        whole = math.floor(near) + step
        yield sign * (ONE * whole if far is None or whole < far else near + (far - near) / 2**step)
