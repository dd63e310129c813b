"""count/4, nvalue/2, minimum/2, maximum/2 and sliding_sum/4: their arguments, read and checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hclp.engine.errors import domain_error
from hclp.engine.terms import Term, is_compound, make_list
from hclp.stores.equal_numbers import key_of
from hclp.stores.finite import normal_forms


class Tally(NamedTuple):
    """How many `items` are the `value`, or if that is None how many differ, is in `relation` to `total`."""

    value: Term
    items: list[Term]
    relation: str
    total: Term

    def as_known(self) -> Term:
        """The relation, if the items and the value are constants."""
        keys = list(map(key_of, self.items))
        return (
            self.relation,
            len(set(keys)) if self.value is None else keys.count(key_of(self.value)),
            self.total,
        )


def tally(constraint: Term) -> Tally:
    if is_compound(constraint, "nvalue", 2):
        return Tally(None, normal_forms.scalars(constraint[2]), "#=", normal_forms.integer(constraint[1]))
    _, value, items, relation, total = constraint
    return Tally(
        normal_forms.scalar(value), normal_forms.scalars(items), normal_forms.relation_name(relation), total
    )


def _tree(function: str, parts: Sequence[Term]) -> Term:
    middle = len(parts) // 2
    return (
        (function, _tree(function, parts[:middle]), _tree(function, parts[middle:])) if middle else parts[0]
    )


def extreme_relation(function: str, result: Term, items: Term) -> Term:
    """`function` is min or max. An empty list has neither."""
    result, listed = normal_forms.integer(result), normal_forms.integers(items)
    return ("#=", ("-", result, _tree(function, listed)), 0) if listed else ("#=", 0, 1)


def window_relations(low: Term, high: Term, length: Term, items: Term) -> list[Term]:
    """That the sum of each run of `length` items is within the bounds."""
    (size,), listed = normal_forms.known_integers(make_list([length])), normal_forms.integers(items)
    if size < 1:
        raise domain_error("not_less_than_one", size)
    low, high = normal_forms.integer(low), normal_forms.integer(high)
    sums = [_tree("+", listed[start : start + size]) for start in range(len(listed) - size + 1)]
    return [("#=<", *sides) for own in sums for sides in ((low, own), (own, high))]


def windows_relation(*arguments: Term) -> Term:
    """sliding_sum/4 as one relation, whose distance is what all the sums are out by."""
    excesses: list[Term] = [("max", 0, ("-", *relation[1:])) for relation in window_relations(*arguments)]
    return ("#=<", _tree("+", excesses or [0]), 0)
