"""Tables as bit sets: what each value supports, and what a whole domain does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from .network import mask_of, values_of


class Supports(dict[int, int]):
    """Maps a domain to `base` joined with the rows of its values, and remembers up to `capacity` of them."""

    __slots__ = ("base", "capacity", "rows")

    def __init__(self, rows: list[int], base: int = 0) -> None:
        self.rows = rows
        self.base = base
        self.capacity = 1

    def __missing__(self, domain: int) -> int:
        rows, union, rest = self.rows, self.base, domain
        while rest:
            value = rest.bit_length() - 1
            union |= rows[value]
            rest ^= 1 << value
        if len(self) >= self.capacity:
            self.clear()
        self[domain] = union
        return union


class Relation:
    """A table over distinct variables, in which each value supports a set of tuples."""

    __slots__ = ("columns", "scope")

    def __init__(self, scope: Sequence[int], sizes: Sequence[int], tuples: Sequence[Sequence[int]]) -> None:
        self.scope = scope
        self.columns = []
        for position, variable in enumerate(scope):
            holders: list[list[int]] = [[] for _ in range(sizes[variable])]
            for number, row in enumerate(tuples):
                holders[row[position]].append(number)
            self.columns.append(Supports([mask_of(numbers) for numbers in holders]))

    def supported(self, domains: Sequence[int]) -> list[int]:
        """Of each domain, the values in some tuple that lies within all the domains."""
        live = -1
        for column, domain in zip(self.columns, domains, strict=True):
            live &= column[domain]
        if not live:
            return [0] * len(domains)
        kept = []
        for column, domain in zip(self.columns, domains, strict=True):
            if domain & (domain - 1):
                rows = column.rows
                for value in values_of(domain):
                    if not rows[value] & live:
                        domain ^= 1 << value
            kept.append(domain)
        return kept


def binary_rows(
    scope: Sequence[int], sizes: Sequence[int], allowed: Iterable[Sequence[int]]
) -> tuple[list[int], list[int]]:
    """For each value of either variable, the values of the other that go with it."""
    forward: defaultdict[int, int] = defaultdict(int)
    backward: defaultdict[int, int] = defaultdict(int)
    try:
        for first, second in allowed:
            forward[first] |= 1 << second
            backward[second] |= 1 << first
    except ValueError:
        raise ValueError(f"the table over {tuple(scope)} has a tuple that is not two values") from None
    _check_values(scope[0], sizes, forward)
    _check_values(scope[1], sizes, backward)
    return (
        [forward.get(value, 0) for value in range(sizes[scope[0]])],
        [backward.get(value, 0) for value in range(sizes[scope[1]])],
    )


def without_repeats(
    scope: Sequence[int], sizes: Sequence[int], allowed: Iterable[Sequence[int]]
) -> tuple[tuple[int, ...], list[tuple[int, ...]]]:
    """The same constraint, with each variable and each tuple once."""
    tuples = list(dict.fromkeys(map(tuple, allowed)))
    if any(len(row) != len(scope) for row in tuples):
        raise ValueError(f"the table over {tuple(scope)} has a tuple that is not {len(scope)} values")
    for position, variable in enumerate(scope):
        _check_values(variable, sizes, {row[position] for row in tuples})
    distinct = tuple(dict.fromkeys(scope))
    if len(distinct) < len(scope):
        firsts = [scope.index(variable) for variable in scope]
        kept = sorted(set(firsts))
        tuples = [
            tuple(row[position] for position in kept)
            for row in tuples
            if all(value == row[first] for value, first in zip(row, firsts, strict=True))
        ]
    return distinct, tuples


def _check_values(variable: int, sizes: Sequence[int], values: Iterable[int]) -> None:
    for value in values:
        if not 0 <= value < sizes[variable]:
            raise ValueError(
                f"variable {variable} has {sizes[variable]} values, but a table gives it {value}"
            )
