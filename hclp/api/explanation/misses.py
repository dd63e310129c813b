"""By how much an answer misses an arithmetic relation."""

from __future__ import annotations

from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_ground, variables
from hclp.hierarchy.hierarchy import Notes
from hclp.solvers.store_search.inquiries import infimum, least_value
from hclp.stores.expressions import Linearizer, NotLinear, Undefined, is_arithmetic, piecewise
from hclp.stores.measurable import measurable, over_rationals
from hclp.stores.methods import without_read_only
from hclp.stores.polyhedra import Polyhedron, closure, value_at
from hclp.stores.rationals import ZERO, Rational, number
from hclp.stores.snapshots import Snapshot
from hclp.stores.trials import trial

_EXCESS = {"=": "abs", "=:=": "abs", "<": "+", "=<": "+", ">": "-", ">=": "-"}


class Miss(NamedTuple):
    """`least` is over all the answer's values. `held` is at one point of them, the same for every miss."""

    least: Rational
    varies: bool
    held: Rational | None


def _excess(constraint: Term) -> Term:
    """The expression that is the miss wherever the constraint does not hold; None if it has none."""
    relation = measurable(without_read_only(constraint))
    relation = None if relation is None else over_rationals(relation)
    if relation is None or relation[0] not in _EXCESS or not all(map(is_arithmetic, relation[1:])):
        return None
    return (_EXCESS[relation[0]], ("-", *relation[1:]))


class Measurer:
    """The misses of the answer that has this `note`."""

    def __init__(self, machine: Machine, note: Notes) -> None:
        self._machine = machine
        self._regions = [region.valuations for region in note.regions]
        self._region_of = {v: n for n, region in enumerate(self._regions) for v in variables(region.term)}
        self._points: dict[int, dict[Var, Rational]] = {}

    def miss_of(self, instance: Term) -> Miss | None:
        """`instance` is a constraint that was given up, with the answer's values. Raises `Stopped`."""
        if (excess := _excess(instance)) is None:
            return None
        try:
            if is_ground(excess):
                value = Linearizer().form(excess).constant
                return Miss(value, False, value)
            self._machine.task.limits.stop_now()
            return self._over_a_set(("-", excess[1]) if excess[0] == "-" else excess[1], excess[0] == "abs")
        except (PrologError, NotLinear, Undefined):
            return None

    def _over_a_set(self, gap: Term, is_two_sided: bool) -> Miss:
        machine, sides = self._machine, (gap, ("-", gap))
        own = sorted({self._region_of[v] for v in variables(gap) if v in self._region_of})
        regions, held = [self._regions[position] for position in own], None
        if piecewise(("=:=", gap, 0)).maxima or any(region.waiting for region in regions):
            with trial(machine):
                if not all(region.impose(machine) and machine.settle() for region in regions):
                    raise Undefined
                above, below = (infimum(machine, side) for side in sides)
        else:
            joined = Snapshot(gap, tuple(linear for region in regions for linear in region.linear))
            above, below = (least_value(machine, joined, side) for side in sides)
            point = {variable: value for n in own for variable, value in self._point(n).items()}
            value = value_at(Linearizer().form(gap), point)
            held = abs(value) if is_two_sided else max(value, ZERO)
        least = max(above or ZERO, (below or ZERO) if is_two_sided else ZERO, ZERO)
        varies = above is None or below is None or above != -below
        return Miss(least, varies, held if varies else least)

    def _point(self, position: int) -> dict[Var, Rational]:
        if position not in self._points:
            space = Polyhedron(closure(self._regions[position].linear), self._machine.poll)
            self._points[position] = space.point()
        return self._points[position]


def within(constraint: Term, miss: Rational) -> Term:
    """The constraint that this one misses by no more than `miss`; None if it has no distance."""
    if (excess := _excess(constraint)) is None:
        return None
    below, above = ("=<", excess[1], number(miss)), (">=", excess[1], number(-miss))
    return {"abs": (",", below, above), "+": below, "-": above}[excess[0]]
