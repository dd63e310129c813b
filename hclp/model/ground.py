"""The distance of a constraint that has no variable."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import Term
from hclp.model.distances import NONE, UNIT, Distance, distance
from hclp.stores.expressions import Undefined, is_arithmetic, piecewise
from hclp.stores.measurable import measurable


def ground_distance(constraint: Term, is_metric: bool, holds: Callable[[Term], bool]) -> Distance:
    """Unless `is_metric`, every distance is 0 or 1. `holds` judges what is not measured."""
    relation = measurable(constraint) if is_metric else None
    if relation is None or not all(map(is_arithmetic, relation[1:])):
        return NONE if holds(constraint) else UNIT
    try:
        linear = piecewise(relation).linear
    except Undefined:
        return UNIT
    return distance(linear.constant, linear.relation)
