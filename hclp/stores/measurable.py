"""The arithmetic relation by which a constraint's distance is measured."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from hclp.engine.errors import PrologError
from hclp.engine.terms import Term, deref, is_compound, is_ground
from hclp.stores.expressions import is_arithmetic_relation

_SUMS = {("sum", 3), ("scalar_product", 4), ("minimum", 2), ("maximum", 2), ("sliding_sum", 4)}
_INTEGER_RELATIONS = {"#=": ("=:=", 0), "#>=": (">=", 0), "#>": (">=", 1), "#=<": ("=<", 0), "#<": ("=<", -1)}


def measurable(constraint: Term) -> Term:
    """The arithmetic relation whose distance is this constraint's, or None if it has no such thing.

    A relation such as ``#=`` is left as it is until its variables have values.
    """
    while is_compound(constraint, "{}", 1):
        constraint = deref(constraint[1])
    constraint = as_one_relation(constraint)
    if is_tally(constraint):
        return _measurable_tally(constraint)
    if type(constraint) is tuple and constraint[0] in _INTEGER_RELATIONS and len(constraint) == 3:
        return _measurable_integers(*constraint) if is_ground(constraint) else constraint
    return constraint if is_arithmetic_relation(constraint) else None


def is_tally(constraint: Term) -> bool:
    return is_compound(constraint, "count", 4) or is_compound(constraint, "nvalue", 2)


def _measurable_tally(constraint: Term) -> Term:
    from hclp.stores.finite.tallies import tally

    try:
        read = tally(constraint)
    except PrologError:
        return None
    if read.relation not in _INTEGER_RELATIONS:
        return None
    return measurable(read.as_known()) if is_ground(constraint) else constraint


def as_one_relation(constraint: Term) -> Term:
    """sum/3 and its like as the relation that they state."""
    if type(constraint) is not tuple or (constraint[0], len(constraint) - 1) not in _SUMS:
        return constraint
    from hclp.stores.finite import normal_forms, tallies

    readers: dict[str, Callable[..., Term]] = {
        "sum": normal_forms.sum_relation,
        "scalar_product": normal_forms.scalar_product_relation,
        "minimum": partial(tallies.extreme_relation, "min"),
        "maximum": partial(tallies.extreme_relation, "max"),
        "sliding_sum": tallies.windows_relation,
    }
    try:
        return readers[constraint[0]](*constraint[1:])
    except PrologError:
        return constraint


def over_rationals(constraint: Term) -> Term:
    """A relation between integers as one that agrees with it on them, and holds for fractions between."""
    relation = as_one_relation(constraint)
    if type(relation) is not tuple or relation[0] not in _INTEGER_RELATIONS or len(relation) != 3:
        return constraint
    name, margin = _INTEGER_RELATIONS[relation[0]]
    return (name, ("-", *relation[1:]), margin)


def _measurable_integers(name: str, left: Term, right: Term) -> Term:
    """Over the integers, ``3 #> 3`` is a whole step from holding."""
    from hclp.stores.finite.normal_forms import linear_form

    try:
        gap = linear_form(("-", left, right), lambda name, operands: name)
    except PrologError:
        return None
    relation, margin = _INTEGER_RELATIONS[name]
    return None if gap.terms else (relation, gap.constant, margin)
