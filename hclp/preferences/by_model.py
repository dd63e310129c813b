"""Subproblems of large parts, which an outside solver solves on forks of one flat model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

from hclp.engine.errors import error
from hclp.engine.terms import Var
from hclp.model.comparators import Combination, Comparator
from hclp.model.distances import Distance
from hclp.model.flat import Flat, Point, constant, denominator, difference, scaled, total, value_of
from hclp.model.flattening import Flattener
from hclp.model.formulas import amount
from hclp.model.problem import NoBest, Region, no_best
from hclp.model.reading import Reader
from hclp.model.space import Space
from hclp.model.statements import StatedCriterion
from hclp.preferences.criteria import Criteria, Objective, Vector, rank_of
from hclp.preferences.subproblems import Assignment, Bounds, Least, Progress, is_within, reached
from hclp.solvers.outside.by_model import Completion, regions_at
from hclp.solvers.outside.modelling import Modelled
from hclp.solvers.outside.optimiser import Optimiser
from hclp.stores.linear import ABOVE, AT_LEAST, Form
from hclp.stores.rationals import ONE


def _objective_form(flat: Flat, objective: Objective, ranks: Sequence[Form]) -> Form:
    """The sum of the k worst is the least, over all t, of k*t and what each rank has over t."""
    own = [ranks[member] for member in objective.members]
    if objective.size == len(own):
        return total(own)
    if objective.size == 1:
        return flat.maximum(own)
    scale, (lows, highs) = denominator(*own), zip(*map(flat.span, own), strict=True)
    ends = (None if None in each else pick(each) * scale for pick, each in ((min, lows), (max, highs)))
    threshold = scaled(flat.unknown(*ends), ONE / scale)
    excesses = (flat.maximum([constant(0), difference(rank, threshold)]) for rank in own)
    return total([scaled(threshold, objective.size), *excesses])


class CriteriaModel:
    """A part with its criteria. `flat` has only the solutions that are best by everything stronger."""

    def __init__(
        self, optimiser: Optimiser, criteria: Criteria, ranks: Sequence[Form], complete: Completion
    ) -> None:
        self.optimiser, self.flat = optimiser, optimiser.flat.fork()
        self._criteria, self._ranks, self._complete = criteria, ranks, complete

    def keep_best(self, costs: Mapping[int, Distance] | None) -> None:
        """Under `worst_case` the `costs` are shared with other parts."""
        optimiser, objectives = self.optimiser, self.optimiser.objectives
        if optimiser.comparator.combination is Combination.LARGEST:
            objectives = optimiser.ranks
            for level, most in (costs or {}).items():
                optimiser.costs.cap(self.flat, level, most)
        if any(form.terms for form in objectives) and (point := optimiser.least(self.flat, objectives)):
            for form in objectives:
                self.flat.relate(difference(constant(value_of(form, point)), form), AT_LEAST)

    def within(self, flat: Flat, bounds: Bounds, values: Assignment) -> Flat:
        fork = flat.fork()
        for number, limit in bounds.items():
            room = difference(constant(limit.value), self.optimiser.prepared[number])
            fork.relate(room, AT_LEAST if limit.is_inclusive else ABOVE)
        for variable, value in values.items():
            fork.clause([self.optimiser.encoding.has_value(fork, variable, value)])
        return fork

    def vector(self, point: Point) -> Vector:
        values = self.optimiser.encoding.values(point)
        return self._criteria.vector(tuple(ONE * amount(form, values) for form in self._ranks))

    def regions_at(self, point: Point) -> Iterator[Region]:
        return regions_at(self.optimiser, point, self._complete)


def criteria_model(
    space: Space,
    comparator: Comparator,
    workers: int | None,
    criteria: Criteria,
    own: Sequence[StatedCriterion],
    spelt: Sequence[Var],
    complete: Completion,
) -> CriteriaModel | None:
    """None if no outside solver takes it, or it has free reals. Utilities name the values of `spelt`."""
    ranks: list[Form] = []

    def extension(reader: Reader) -> Callable[[Flattener], Sequence[Form]]:
        ranks.extend(
            reader.rank(each.subjects, each.sign, partial(rank_of, each), each.place) for each in own
        )

        def flattened(flattener: Flattener) -> list[Form]:
            for variable in spelt:
                flattener.literals(variable)
            forms = list(map(flattener.translated, ranks))
            return [_objective_form(flattener.flat, objective, forms) for objective in criteria.objectives]

        return flattened

    optimiser = Modelled(space, comparator, workers, [each.subjects for each in own], extension).taken
    # A flat model's squares are exact only while they are made least, so they cannot be kept at their best.
    if optimiser is None or optimiser.model.has_reals or optimiser.flat.squares:
        return None
    optimiser.is_easy = True
    return CriteriaModel(optimiser, criteria, ranks, complete)


class ModelledSubproblem:
    """The solutions of `flat`. Unless it `has_ties`, the criteria determine all that is shown."""

    def __init__(self, model: CriteriaModel, flat: Flat, progress: Progress, *, has_ties: bool) -> None:
        self._model, self._flat, self._progress, self._has_ties = model, flat, progress, has_ties
        self._optimiser = model.optimiser
        self._found: dict[Vector, Point] = {}

    def least(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        model, forms = self._model, [self._optimiser.prepared[number] for number in objectives]

        def note(point: Point) -> None:
            self._progress(model.vector(point), partial(model.regions_at, point))

        try:
            point = self._optimiser.least(model.within(self._flat, bounds, {}), forms, note)
        except NoBest:
            raise no_best() from None
        if point is None:
            return None
        self._found[vector := model.vector(point)] = point
        return reached(vector, objectives)

    def regions(self, bounds: Bounds, values: Assignment) -> Iterator[Region]:
        model, optimiser = self._model, self._optimiser
        known = (own for vector, own in reversed(self._found.items()) if is_within(vector, bounds))
        flat = model.within(self._flat, bounds, values)
        if (first := (None if values else next(known, None)) or optimiser.least(flat)) is None:
            return
        if self._has_ties and optimiser.has_endless_ties(flat, (), first):
            raise error(
                ("must_enumerate", optimiser.model.domains[optimiser.model.unbounded[0]].term(), "true")
            )
        yield from model.regions_at(first)
        for tie in optimiser.ties(flat, (), first) if self._has_ties else ():
            yield from model.regions_at(tie)

    def narrowing(self, bounds: Bounds, variables: Sequence[Var]) -> Any:
        def narrowed(values: Assignment, must_decide: bool) -> dict[Var, Any] | None:
            return (
                None if self._optimiser.least(self._model.within(self._flat, bounds, values)) is None else {}
            )

        return nullcontext(narrowed)
