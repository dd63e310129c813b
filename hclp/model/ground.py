"""Which constraints have a distance, and that of one which has no variable."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.errors import PrologError
from hclp.engine.terms import Term
from hclp.model.distances import NONE, UNIT, Distance, distance
from hclp.model.kinds import Kind
from hclp.stores.expressions import NotLinear, Undefined, is_quantity, is_relation, piecewise
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.measurable import measurable


def is_measured(constraint: Term) -> bool:
    """Whether a wish has a distance of its own, and not just 0 or 1."""
    relation = measurable(constraint)
    if relation is None or is_finite_constraint(relation):
        return relation is not None
    try:
        piecewise(relation)
    except NotLinear:
        return True
    except (Undefined, PrologError):
        return False
    return True


def has_distance(kind: Kind, constraint: Term) -> bool:
    """As `is_measured`, under a comparator of distances."""
    return kind is Kind.OBJECTIVE or (kind is not Kind.WHOLE and is_measured(constraint))


def objective_cost(objective: Term) -> Distance:
    """That of one which is ground. Where it has no value there is no solution, so any cost will do."""
    try:
        return Distance(-piecewise(objective).linear.constant)
    except Undefined:
        return NONE


def ground_distance(constraint: Term, is_metric: bool, holds: Callable[[Term], bool]) -> Distance:
    """Unless `is_metric`, every distance is 0 or 1. `holds` judges what is not measured."""
    relation = measurable(constraint) if is_metric else None
    if relation is None or not all(map(is_quantity, relation[1:])):
        return NONE if holds(constraint) else UNIT
    try:
        linear = piecewise(relation).linear
    except Undefined:
        return UNIT
    return distance(linear.constant, linear.relation)


def has_cases(kind: Kind, constraint: Term) -> bool:
    """Whether a wish is only met or not, or has a distance that is not convex."""
    if not has_distance(kind, constraint):
        return True
    try:
        return is_relation(relation := measurable(constraint)) and bool(piecewise(relation).concave_maxima())
    except (NotLinear, Undefined):
        return False
