"""Constraints on how often values are taken: all_different, all_distinct, counts, circuit."""

from __future__ import annotations

from collections.abc import Sequence

from hclp.stores.equal_numbers import Key
from hclp.stores.finite.cells import ON_VALUE, Cell, Propagator, Wipeout
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.infinity import SUP


class AllDifferent(Propagator):
    """Takes each value from the other cells. `waiting`, which is trailed, holds the cells still to do."""

    event = ON_VALUE

    def __init__(self, cells: Sequence[Cell]) -> None:
        if len(set(cells)) < len(cells):
            raise Wipeout
        super().__init__(cells)
        self.waiting = cells

    def propagate(self) -> bool:
        taken = [cell.value for cell in self.waiting if cell.value is not None]
        if taken:
            if len(set(taken)) < len(taken):
                raise Wipeout
            rest = [cell for cell in self.waiting if cell.value is None]
            self.cells[0].agenda.machine.assign(self, "waiting", rest)
            for cell in rest:
                domain = cell.domain
                for key in taken:
                    domain = domain.without(key)
                if domain is not cell.domain:
                    cell.narrow(domain)
        return len(self.waiting) < 2

    def is_vacuous(self) -> bool:
        domains = [cell.domain for cell in self.waiting]
        total = sum(domain.size for domain in domains)
        return total is not SUP and Domain.union(domains).size == total


class HallSets(Propagator):
    """What all_distinct adds to `AllDifferent`: k cells with k values between them keep those from the rest.

    This prunes as Régin's algorithm does. Sets of values are the bits of an integer, and a transitive
    closure over them stands in for the strongly connected components.
    """

    is_costly = True
    is_idempotent = True

    def __init__(self, different: AllDifferent) -> None:
        super().__init__(different.cells)
        self._different = different
        # Caches, which are not trailed: each key's bit, and the bits of the domain that a cell last had.
        self._bits: dict[Key, int] = {}
        self._masks: dict[Cell, tuple[Domain, int]] = {}

    def propagate(self) -> bool:
        cells = self._different.waiting
        # A cell with as many values as there are cells is in no Hall set that leaves another cell out.
        tight = [cell for cell in cells if cell.domain.size < len(cells)]
        masks = list(map(self._mask, tight))
        matched = _matching(masks)
        taken = sum(matched)
        reach = masks[:]
        for at, bit in enumerate(matched):
            onward = reach[at]
            reach = [values | onward if values & bit else values for values in reach]
        own = dict(zip(tight, matched, strict=True))
        for hall_set in dict.fromkeys(values for values in reach if not values & ~taken):
            keys = [key for key, bit in self._bits.items() if bit & hall_set]
            for cell in cells:
                if cell not in own or (not own[cell] & hall_set and self._mask(cell) & hall_set):
                    for key in keys:
                        cell.remove(key)
        return len(cells) < 2

    def _mask(self, cell: Cell) -> int:
        known = self._masks.get(cell)
        if known is None or known[0] is not cell.domain:
            bits, mask = self._bits, 0
            for key in cell.domain.members():
                mask |= bits.get(key) or bits.setdefault(key, 1 << len(bits))
            known = self._masks[cell] = (cell.domain, mask)
        return known[1]

    def is_vacuous(self) -> bool:
        """`AllDifferent` says all that there is to check."""
        return True


def _matching(masks: Sequence[int]) -> list[int]:
    """A different bit from each mask, by breadth-first augmenting paths."""
    matched, holders, taken = [0] * len(masks), dict[int, int](), 0
    for start in range(len(masks)):
        # Each mask in the search wants the bit of the one that it leads to.
        wanted_by, frontier, seen = {start: start}, [start], 0
        for at in frontier:
            if free := masks[at] & ~taken:
                break
            fresh = masks[at] & ~seen
            seen |= fresh
            while fresh:
                holder = holders[fresh & -fresh]
                wanted_by[holder] = at
                frontier.append(holder)
                fresh &= fresh - 1
        else:
            raise Wipeout
        bit = free & -free
        taken |= bit
        while bit:
            holders[bit] = at
            matched[at], bit, at = bit, matched[at], wanted_by[at]
    return matched


class Occurrences(Propagator):
    """`count` is how many of `items` are `key`."""

    def __init__(self, items: Sequence[Cell], key: Key, count: Cell) -> None:
        super().__init__([*items, count])
        self._items, self._key, self._count = items, key, count

    def propagate(self) -> bool:
        key, count = self._key, self._count
        sure = sum([cell.value == key for cell in self._items])
        possible = [cell for cell in self._items if cell.value is None and cell.domain.has(key)]
        count.confine(sure, sure + len(possible))
        if count.high == sure:
            for cell in possible:
                cell.remove(key)
        elif count.low == sure + len(possible):
            for cell in possible:
                cell.fix(key)
        return not possible


class DistinctValues(Propagator):
    """`count` is how many different values `items` have."""

    def __init__(self, items: Sequence[Cell], count: Cell) -> None:
        super().__init__([*items, count])
        self._items, self._count = list(dict.fromkeys(items)), count

    def propagate(self) -> bool:
        count, keys = self._count, dict.fromkeys(cell.value for cell in self._items if cell.value is not None)
        taken, unfixed = Domain.of_keys(keys), [cell for cell in self._items if cell.value is None]
        # Cells that have no value in common each need one of their own.
        least, needed = len(keys), taken
        for cell in sorted(unfixed, key=lambda cell: cell.domain.size):
            if not (cell.domain & needed).size:
                least, needed = least + 1, Domain.union([needed, cell.domain])
        fresh = [cell for cell in unfixed if not cell.domain <= taken]
        every = Domain.union([taken, *(cell.domain for cell in fresh)])
        count.confine(least, min(len(keys) + len(fresh), every.size))
        if count.high == least:
            for cell in fresh:
                cell.keep(needed)
        elif count.low == len(keys) + len(fresh):
            for cell in fresh:
                cell.keep(~taken)
        return not fresh


class OneCircuit(Propagator):
    """Each cell is the successor of its position, from 1. A path may close only once it has every node.

    That the successors differ is left to `AllDifferent`.
    """

    event = ON_VALUE

    def propagate(self) -> bool:
        successors = {node: cell.value for node, cell in enumerate(self.cells, 1) if cell.value is not None}
        entered, size = set(successors.values()), len(self.cells)
        if len(entered) < len(successors):
            raise Wipeout
        if len(successors) == size:
            node, length = successors[1], 1
            while node != 1:
                node, length = successors[node], length + 1
            if length < size:
                raise Wipeout
            return True
        on_paths = 0
        for start in range(1, size + 1):
            if start not in entered:
                end, length = start, 1
                while end in successors:
                    end, length = successors[end], length + 1
                if length < size:
                    self.cells[end - 1].remove(start)
                on_paths += length
        if on_paths < size:
            raise Wipeout
        return False
