"""The order-of-magnitude preference calculus of Keppens and Shen.

A sum of basic quantities is held as the paper's counts: for each quantity, how many in the sum are
that one or a greater one of the same order of magnitude. Counts add as sums do and tell sums apart.
The comparison is defined on any counts, so it also takes a bound that is no sum.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import add, le
from typing import TypeAlias

from hclp.engine.errors import error
from hclp.engine.terms import Term, make_list
from hclp.model.statements import Utility
from hclp.preferences.partial_orders import reachable, strict_order
from hclp.stores.rationals import Rational

Counts: TypeAlias = tuple[Rational, ...]
# The name of a relation, which is <<, < or same, and two quantities.
Relation: TypeAlias = tuple[str, str, str]


class Scale:
    """Orders of magnitude are numbered so that a higher one comes first; each has a slice of the counts."""

    def __init__(self, relations: Sequence[Relation]) -> None:
        names = list(dict.fromkeys(name for relation in relations for name in relation[1:]))
        alike = [(low, high) for kind, low, high in relations if kind != "<<"]
        peers = reachable([*alike, *((high, low) for low, high in alike), *zip(names, names, strict=True)])
        order_of = {name: tuple(peer for peer in names if peer in peers[name]) for name in names}
        greater = strict_order(((low, high) for kind, low, high in relations if kind == "<"), "magnitudes/1")
        higher = strict_order(
            ((order_of[low], order_of[high]) for kind, low, high in relations if kind == "<<"),
            "magnitudes/1",
            {order: order[0] if len(order) == 1 else ("same", *order) for order in order_of.values()},
        )
        orders = sorted(dict.fromkeys(order_of.values()), key=lambda order: len(higher.get(order, ())))
        self.names = [name for order in orders for name in order]
        starts = [self.names.index(order[0]) for order in orders]
        self._slices = [slice(start, start + len(o)) for start, o in zip(starts, orders, strict=True)]
        self._higher = [frozenset(map(orders.index, higher.get(order, ()))) for order in orders]
        self._units = {
            name: tuple(int(name == own or name in greater.get(own, ())) for own in self.names)
            for name in names
        }
        self.zero: Counts = (0,) * len(names)

    def counts(self, quantities: Iterable[str]) -> Counts:
        total = self.zero
        for name in quantities:
            if name not in self._units:
                raise error(("unknown_quantity", name, make_list(sorted(self.names))))
            total = combined(total, self._units[name])
        return total

    def is_below(self, first: Counts, second: Counts) -> bool:
        strictly: set[int] = set()
        for order, part in enumerate(self._slices):
            if first[part] != second[part] and strictly.isdisjoint(self._higher[order]):
                if not all(map(le, first[part], second[part])):
                    return False
                strictly.add(order)
        return bool(strictly)

    def compare(self, first: Counts, second: Counts) -> str:
        if first == second:
            return "equal"
        if self.is_below(first, second):
            return "below"
        return "above" if self.is_below(second, first) else "incomparable"

    def urgency(self, counts: Counts) -> Counts:
        """A key for a queue: it is less for whatever is above."""
        return tuple(-sum(counts[part]) for part in self._slices)

    def orders(self) -> list[tuple[range, list[int]]]:
        """The positions in the counts of each order of magnitude, and of all the orders above it."""
        spans = [range(part.start, part.stop) for part in self._slices]
        return [
            (own, [n for high in higher for n in spans[high]])
            for own, higher in zip(spans, self._higher, strict=True)
        ]

    def upper_bound(self, choices: Sequence[Counts]) -> Counts:
        """The paper takes the best choice, but there may be several. None of them is above this."""
        best = [own for own in choices if not any(self.is_below(own, other) for other in choices)]
        return tuple(map(max, zip(*best, strict=True)))


def combined(first: Counts, second: Counts) -> Counts:
    return tuple(map(add, first, second))


@lru_cache(maxsize=8)
def scale_of(relations: tuple[Relation, ...]) -> Scale:
    return Scale(relations)


# Numbers compare as the counts of a single quantity do.
NUMBERS = Scale([("same", "unit", "unit")])


def counts_of(scale: Scale, worth: Term) -> Counts:
    """`worth` is a number or a tuple of quantities."""
    return scale.counts(worth) if type(worth) is tuple else (worth,)


def scale_for(utilities: Sequence[Utility]) -> Scale:
    """Declarations only add up while a query runs, so the longest holds all the others."""
    worths = [worth for utility in utilities for worth in utility.worth.values()]
    if not any(type(worth) is tuple for worth in worths):
        return NUMBERS
    return scale_of(max((utility.relations for utility in utilities), key=len))
