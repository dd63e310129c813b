"""What the wishes of a flat model cost, as the forms that are to be made small in turn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from hclp.model.distances import Distance, distance
from hclp.model.evaluation import Gap, Measure, Priced
from hclp.model.flat import TRUE, Flat, constant, counted, denominator, difference, scaled, total, weighted
from hclp.model.flattening import Flattener
from hclp.model.formulas import Formula, amount
from hclp.model.problem import Untranslatable, Wish
from hclp.model.products import product
from hclp.stores.equal_numbers import constant_of
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form
from hclp.stores.rationals import ONE, Rational

_ZERO = constant(0)


class Cost(NamedTuple):
    """Upper bounds on the real and the infinitesimal part of a wish's distance, which can be made exact."""

    weight: Rational
    real: Form
    slight: Form
    is_priced: bool


class Costs:
    """`levels` has the costs of each level that has wishes, the strongest first."""

    def __init__(self, flattener: Flattener, wishes: Sequence[Wish]) -> None:
        self._flattener, self._flat = flattener, flattener.flat
        self.each: list[Cost] = []
        self.levels: dict[int, list[Cost]] = {level: [] for level in sorted({wish.level for wish in wishes})}
        for wish, measure in zip(wishes, flattener.model.wishes, strict=True):
            flattener.poll()
            weight = int(wish.weight) if wish.weight.denominator == 1 else wish.weight
            self.each.append(Cost(weight, *self._distance(measure), wish.is_priced))
            self.levels[wish.level].append(self.each[-1])

    def _distance(self, measure: Measure) -> tuple[Form, Form]:
        flattener, flat = self._flattener, self._flat
        if isinstance(measure, Formula):
            return flattener.failure(measure), _ZERO
        if isinstance(measure, Priced):
            return flattener.translated(measure.real), flattener.translated(measure.slight)
        linear = measure.linear
        if measure.is_defined is None and len(linear.terms) == 1 and flattener.is_spelt(*linear.terms):
            return self._by_value(measure)
        gap, relation = flattener.translated(linear), linear.relation
        is_defined = TRUE if measure.is_defined is None else flattener.truth(measure.is_defined)
        sides = {EQUAL: [gap, scaled(gap, -1)], UNEQUAL: []}.get(relation, [scaled(gap, -1)])
        real = flat.maximum([_ZERO, *sides])
        if is_defined != TRUE:
            real = total([product(flat, counted(is_defined), real), counted(~is_defined)])
        if relation not in (ABOVE, UNEQUAL):
            return real, _ZERO
        flat.relate(gap, relation, [is_met := flat.flag(), is_defined])
        return real, counted(~is_met)

    def _by_value(self, measure: Gap) -> tuple[Form, Form]:
        linear, [variable] = measure.linear, measure.linear.terms
        gaps = {
            key: distance(amount(linear, {variable: constant_of(key)}), linear.relation)
            for key in self._flattener.domain(variable).members()
        }
        real, slight = ({key: gap[part] for key, gap in gaps.items()} for part in (0, 1))
        return self._flattener.by_value(variable, real), self._flattener.by_value(variable, slight)

    def sums(self, level: int) -> list[Form]:
        """A level's total, and then its infinitesimal part."""
        costs = self.levels[level]
        return [
            weighted((own.weight, own.real) for own in costs),
            weighted((own.weight, own.slight) for own in costs),
        ]

    def squares(self, level: int) -> list[Form]:
        """As `sums`, for the squares of the distances."""
        costs, flat = [cost for cost in self.levels[level] if not cost.is_priced], self._flat
        priced = [cost for cost in self.levels[level] if cost.is_priced]
        if not flat.has_natives and any(cost.slight.terms and cost.real.terms for cost in costs):
            raise Untranslatable("a strict relation over the reals is measured by squares")
        squared = weighted((cost.weight, self._square(cost.real)) for cost in costs)
        mixed = weighted((cost.weight, product(flat, cost.real, cost.slight)) for cost in costs)
        return [
            weighted([(1, squared), *((cost.weight, cost.real) for cost in priced)]),
            weighted([(1, mixed), *((ONE * cost.weight / 2, cost.slight) for cost in priced)]),
            weighted((cost.weight, cost.slight) for cost in costs),
        ]

    def _square(self, form: Form) -> Form:
        flat = self._flat
        if flat.is_integer(form) and denominator(form) == 1 and flat.span(form) == (0, 1):
            return form
        if flat.has_natives or not form.terms:
            return product(flat, form, form)
        square = flat.unknown(0, None, is_real=True)
        flat.squares[len(flat.bounds) - 1] = form
        return square

    def worst(self, level: int) -> list[Form]:
        """A level's largest weighted distance, and then the largest infinitesimal part that goes with it."""
        flat, costs = self._flat, self.levels[level]
        reals = [scaled(cost.real, cost.weight) for cost in costs]
        most, slights = flat.maximum(reals), [_ZERO]
        for cost, real in zip(costs, reals, strict=True):
            if cost.slight != _ZERO:
                slights.append(scaled(counted(is_worst := flat.flag()), cost.weight))
                flat.relate(difference(most, real), ABOVE, [~is_worst, is_inside := flat.flag()])
                flat.relate(scaled(cost.slight, -1), AT_LEAST, [~is_worst, ~is_inside])
        return [most, flat.maximum(slights)]

    def cap(self, flat: Flat, level: int, most: Distance) -> None:
        """Keep each weighted distance of a level within `most`, in a fork of the flat model."""
        for weight, real, slight, _ in self.levels.get(level, ()) if most.real != math.inf else ():
            room = difference(constant(most.real), scaled(real, weight * ONE))
            flat.relate(room, AT_LEAST)
            if slight != _ZERO and weight > most.slight:
                flat.relate(room, ABOVE, [is_inside := flat.flag()])
                flat.relate(scaled(slight, -1), AT_LEAST, [~is_inside])
