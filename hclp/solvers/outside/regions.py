"""All the best valuations of a model with reals, as the faces on which some choices have the least cost."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from hclp.engine.errors import resource_error
from hclp.engine.terms import new_var
from hclp.model.flat import Flat, Point, constant, difference, value_of
from hclp.model.problem import Region
from hclp.solvers.mixed.faces import active_rows, best_face, on_reals
from hclp.solvers.outside.optimiser import Optimiser
from hclp.stores.linear import ABOVE, Form, Linear


def regions_of(
    optimiser: Optimiser, flat: Flat, objectives: Sequence[Form], first: Point
) -> Iterator[Region]:
    region = partial(_region, optimiser, flat, objectives)
    yield region(first)
    # A point is known to be outside a face only if the maxima in the rows that can be chosen are exact.
    exact = flat.fork()
    exact.press(Form({unknown: 1 for row in flat.rows if row.given for unknown in row.terms}, 0))
    yield from map(
        region, optimiser.ties(exact, objectives, first, partial(_leave, optimiser, flat, objectives))
    )


def _region(optimiser: Optimiser, flat: Flat, objectives: Sequence[Form], point: Point) -> Region:
    model, face = optimiser.model, best_face(flat, objectives, point, optimiser.space.machine.task.limits)
    if face is None or face.values != [value_of(form, point) for form in objectives]:
        raise resource_error("solver")
    values, points = optimiser.checked(face.point), face.points
    names = {unknown: new_var() for unknown in flat.reals}
    names.update((unknown, real) for real in model.reals for unknown in optimiser.encoding.form(real).terms)
    linear = [c._replace(terms={names[u]: k for u, k in c.terms.items()}) for c in points.constraints]
    gaps = (
        [points.reduced(on_reals(flat, form, point)) for form in cost[1:3]] for cost in optimiser.costs.each
    )
    met = frozenset(position for position, own in enumerate(gaps) if not any(map(any, own)))
    return Region(optimiser.within({variable: values[variable] for variable in model.domains}, linear), met)


def _leave(optimiser: Optimiser, flat: Flat, objectives: Sequence[Form], fork: Flat, point: Point) -> None:
    """Another finite-domain value, the breach of a row that the point chose, or more spent on the reals."""
    chosen = (row for row in active_rows(flat, point) if row.given and not flat.reals.isdisjoint(row.terms))
    ways = [Linear(*row[:3]).negated() for row in chosen]
    for objective in objectives:
        spent = on_reals(flat, objective, point)
        if 0 < len(spent.terms) < len(objective.terms) and flat.squares.keys().isdisjoint(spent.terms):
            ways.append(difference(spent, constant(value_of(spent, point))).related(ABOVE))
    flags = [fork.flag() for _ in ways]
    for flag, way in zip(flags, ways, strict=True):
        fork.relate(way.form, way.relation, [flag])
    fork.clause([*optimiser.differences(fork, point), *flags])
