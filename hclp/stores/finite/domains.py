"""Immutable sets of constants, and the terms that write them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import chain
from operator import and_, invert, sub

from hclp.engine.errors import instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.terms import CONS, NIL, Term, Var, deref, is_compound, make_list, operands
from hclp.stores.equal_numbers import Key, Whole, canonical_constant, constant_of, key_of
from hclp.stores.finite.infinity import INF, SUP, Bound
from hclp.stores.sizes import check_size


class Domain:
    """Integers in ascending order, and then any other constants in the order in which they were listed.

    `edges` holds the first integer of each run and the one after its last, so an integer is a member
    when an odd number of edges are at most it. `others` holds the keys of the other constants. A listed 2.0
    is among those, so that it keeps its place and its spelling, and the edges then leave 2 out.

    A variable that has been given no domain may still become any constant. Its domain `is_open`, and
    `others` then holds the constants that it may *not* be. `size` is `SUP` for an infinite domain.
    """

    __slots__ = ("_named", "edges", "is_open", "others", "size")

    def __init__(
        self,
        edges: tuple[Bound, ...],
        others: tuple[Key, ...] = (),
        is_open: bool = False,
        size: Bound = None,
    ) -> None:
        if size is None:
            size = SUP if is_open else sum(map(sub, edges[1::2], edges[::2])) + len(others)
        self.edges, self.others, self.is_open, self.size = edges, others, is_open, size

    @staticmethod
    def of(values: Iterable[Term]) -> Domain:
        return Domain.of_keys(map(key_of, values))

    @staticmethod
    def of_keys(keys: Iterable[Key]) -> Domain:
        distinct = dict.fromkeys(keys)
        edges: list[int] = []
        for integer in sorted([key for key in distinct if type(key) is int]):
            if edges and edges[-1] == integer:
                edges[-1] += 1
            else:
                edges += (integer, integer + 1)
        return Domain(tuple(edges), tuple([k for k in distinct if type(k) is not int]), False, len(distinct))

    @staticmethod
    def single(key: Key) -> Domain:
        return Domain((key, key + 1), (), False, 1) if type(key) is int else Domain((), (key,), False, 1)

    @staticmethod
    def between(low: Bound, high: Bound) -> Domain:
        return Domain((low, high + 1)) if low <= high and low is not SUP and high is not INF else EMPTY

    @staticmethod
    def union(domains: Iterable[Domain]) -> Domain:
        parts = list(domains)
        if any(part.is_open for part in parts):
            return ~reduce(and_, map(invert, parts))
        edges: list[Bound] = []
        for start, end in sorted(chain.from_iterable(part._runs() for part in parts)):
            if edges and start <= edges[-1]:
                edges[-1] = max(edges[-1], end)
            else:
                edges += (start, end)
        others = dict.fromkeys(key for part in parts for key in part.others)
        integers = Domain(tuple(edges))
        return Domain(integers.edges, tuple([key for key in others if not integers.has(key)]))

    @property
    def is_finite(self) -> bool:
        return self.size is not SUP

    @property
    def is_integer(self) -> bool:
        return not self.others and not self.is_open

    @property
    def low(self) -> int | None:
        return self.edges[0] if self.edges and self.edges[0] is not INF else None

    @property
    def high(self) -> int | None:
        return self.edges[-1] - 1 if self.edges and self.edges[-1] is not SUP else None

    def _runs(self) -> Iterator[tuple[Bound, Bound]]:
        return zip(self.edges[::2], self.edges[1::2], strict=True)

    def intervals(self) -> list[tuple[int | None, int | None]]:
        """The first and last integer of each run; None where there is no bound."""
        return [(None if a is INF else a, None if b is SUP else b - 1) for a, b in self._runs()]

    def members(self) -> Iterator[Key]:
        """The keys of a finite domain, in order."""
        return chain(*map(range, self.edges[::2], self.edges[1::2]), self.others)

    def values(self) -> Iterator[Term]:
        return map(constant_of, self.members())

    def first(self) -> Key:
        return self.edges[0] if self.edges else self.others[0]

    def last(self) -> Key:
        return self.others[-1] if self.others else self.edges[-1] - 1

    def has(self, key: Key) -> bool:
        if isinstance(key, int):
            if bisect_right(self.edges, key) & 1:
                return True
            if self.is_open or not self.others:
                return False
        if len(self.others) <= _MOST_SCANNED:
            return (key in self.others) != self.is_open
        if not hasattr(self, "_named"):
            self._named = frozenset(self.others)
        return (key in self._named) != self.is_open

    def __contains__(self, term: Term) -> bool:
        term = deref(term)
        return type(term) is not tuple and not isinstance(term, Var) and self.has(key_of(term))

    def member(self, key: Key) -> Key:
        """One that it has, as it spells that."""
        if self.is_open or type(key) is str:
            return key
        is_integer = isinstance(key, int) and bisect_right(self.edges, key) & 1
        return int(key) if is_integer else self.others[self.others.index(key)]

    def _wholes(self) -> list[Key]:
        return [key for key in self.others if type(key) is Whole]

    def as_integers(self) -> Domain:
        """With 2 for a listed 2.0."""
        if self.is_open or not (wholes := self._wholes()):
            return self
        rest = tuple([key for key in self.others if type(key) is not Whole])
        return Domain.union([Domain(self.edges, rest), Domain.of_keys(map(int, wholes))])

    def without(self, key: Key) -> Domain:
        """This and the other narrowings give the same object when they remove nothing."""
        edges, others = self.edges, self.others
        if not (isinstance(key, int) and (at := bisect_right(edges, key)) & 1):
            if not ((others or self.is_open) and self.has(key)):
                return self
            others = (*others, key) if self.is_open else tuple([k for k in others if k != key])
            return Domain(edges, others, self.is_open, self.size - 1)
        if type(key) is not int:
            key, others = int(key), (*others, key) if self.is_open else others
        before = edges[: at - 1] if edges[at - 1] == key else (*edges[:at], key)
        after = edges[at + 1 :] if edges[at] == key + 1 else (key + 1, *edges[at:])
        return Domain(before + after, others, self.is_open, self.size - 1)

    def within(self, low: Bound, high: Bound) -> Domain:
        """The integers from `low` to `high`."""
        edges = _clipped(self.edges, low, high + 1) if low <= high else ()
        return self if edges == self.edges and self.is_integer else Domain(edges)

    def __and__(self, other: Domain) -> Domain:
        few, many = (self, other) if len(self.edges) < len(other.edges) else (other, self)
        edges: tuple[Bound, ...]
        if len(few.edges) == 2:
            edges = _clipped(many.edges, *few.edges)
        else:
            edges = tuple(chain.from_iterable(_clipped(many.edges, *run) for run in few._runs()))
        is_open = self.is_open and other.is_open
        if is_open or not (self.others or other.others):
            others = tuple(dict.fromkeys(self.others + other.others))
        else:
            listing, judge = (other, self) if self.is_open else (self, other)
            others = tuple(filter(judge.has, listing.others))
            # Where one lists 2.0 and the other has 2, the integer is kept.
            if not judge.is_open and (integers := [*_among(listing, judge), *_among(judge, listing)]):
                whole = Domain.union([Domain(edges, others), Domain.of_keys(integers)])
                edges, others = whole.edges, whole.others
        if edges == self.edges and others == self.others and is_open == self.is_open:
            return self
        return Domain(edges, others, is_open)

    def __invert__(self) -> Domain:
        edges = self.edges
        edges = edges[1:] if edges and edges[0] is INF else (INF, *edges)
        edges = edges[:-1] if edges and edges[-1] is SUP else (*edges, SUP)
        if wholes := self._wholes():
            edges = (Domain(edges) & ~Domain.of_keys(map(int, wholes))).edges
        return Domain(edges, self.others, not self.is_open)

    def __le__(self, other: Domain) -> bool:
        return self & other is self or bool(self.others and not (self & ~other).size)

    def halves(self) -> tuple[Domain, Domain]:
        """The earlier and the later members of a finite domain that has several."""
        edges, others = self.edges, self.others
        if edges and others:
            return Domain(edges), Domain((), others)
        if others:
            return Domain((), others[: len(others) // 2]), Domain((), others[len(others) // 2 :])
        middle = edges[len(edges) // 4 * 2] if len(edges) > 2 else (edges[0] + edges[1]) // 2
        return self.within(INF, middle - 1), self.within(middle, SUP)

    def shifted(self, offset: int) -> Domain:
        """For a domain of integers, as is `negated`."""
        return Domain(tuple([edge + offset for edge in self.edges]), (), False, self.size) if offset else self

    def negated(self) -> Domain:
        return Domain(tuple([1 - edge for edge in reversed(self.edges)]), (), False, self.size)

    def term(self) -> Term:
        """An open domain that excludes only integers is written as library(clpfd) would: as integers."""
        if self.is_open and (self.others or not self.edges):
            return ("\\", (~self).term())
        if self.others and self.size - len(self.others) <= _MOST_LISTED_INTEGERS:
            return make_list(self.values())
        parts: list[Term] = [
            low if low == high and low is not None else ("..", _written(low, "inf"), _written(high, "sup"))
            for low, high in self.intervals()
        ]
        if self.others or not parts:
            parts.append(make_list(map(constant_of, self.others)))
        return reduce(lambda left, right: ("\\/", left, right), parts)


_MOST_LISTED_INTEGERS = 20
_MOST_SCANNED = 16
EMPTY = Domain(())
INTEGERS = Domain((INF, SUP))
ANYTHING = ~EMPTY
TRUTH_VALUES = Domain((0, 2))


def _among(listing: Domain, other: Domain) -> list[int]:
    """The whole floats of one domain that are integers of the other."""
    return [int(key) for key in listing._wholes() if bisect_right(other.edges, key) & 1]


def _written(bound: int | None, missing: str) -> Term:
    return missing if bound is None else bound


def _clipped(edges: tuple[Bound, ...], start: Bound, end: Bound) -> tuple[Bound, ...]:
    first, last = bisect_right(edges, start), bisect_left(edges, end)
    inner = edges[first:last]
    if first & 1:
        inner = (start, *inner)
    return (*inner, end) if last & 1 else inner


def constants(term: Term) -> list[Term]:
    """The items of a list of atoms, numbers and strings."""
    found = proper_list(term)
    for item in found:
        if type(item) is tuple:
            raise type_error("atomic", item)
        if isinstance(item, Var):
            raise instantiation_error()
    return found


def parse_domain(term: Term) -> Domain:
    """An integer, ``Low..High``, a list of constants, ``A \\/ B``, or ``\\ A`` for all but those."""
    term = deref(term)
    if is_compound(term, "\\", 1):
        return ~_parse_union(term[1], term)
    return _parse_union(term, term)


def _parse_union(term: Term, whole: Term) -> Domain:
    if is_compound(deref(term), "\\/", 2):
        check_size(term)
    parts = []
    for part in operands(term, "\\/"):
        if type(canonical_constant(part)) is int:
            parts.append(Domain.single(canonical_constant(part)))
        elif is_compound(part, "..", 2):
            parts.append(Domain.between(_parse_bound(part[1], whole), _parse_bound(part[2], whole)))
        elif part == NIL or is_compound(part, CONS, 2):
            parts.append(Domain.of(constants(part)))
        else:
            raise instantiation_error() if isinstance(part, Var) else type_error("clpfd_domain", whole)
    return parts[0] if len(parts) == 1 else Domain.union(parts)


def _parse_bound(term: Term, whole: Term) -> Bound:
    term = canonical_constant(deref(term))
    if type(term) is int:
        return term
    if type(term) is str and term in ("inf", "sup"):
        return INF if term == "inf" else SUP
    raise instantiation_error() if isinstance(term, Var) else type_error("clpfd_domain", whole)
