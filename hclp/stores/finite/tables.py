"""Constraints given by listing: tables, element/3 and automata."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache
from math import prod

from hclp.stores.equal_numbers import Key, key_of
from hclp.stores.finite.cells import Cell, Condition, Propagator, Wipeout
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.equality import are_equal, equate
from hclp.stores.finite.normal_forms import Automaton
from hclp.stores.finite.supports import Supports

_SMALL_DOMAIN = 32


@lru_cache(4096)
def _remembered(domain: Domain, keys: tuple[Key, ...]) -> Domain:
    return domain & Domain.of_keys(keys)


def _among(domain: Domain, keys: Collection[Key]) -> Domain:
    """A search narrows the same small domains in the same ways over and over, so those are remembered.

    To the cache, 2 and 2.0 are one key. So it is not for a domain that takes a spelling from the keys.
    """
    if domain.size <= _SMALL_DOMAIN and domain.as_integers() is domain:
        return _remembered(domain, tuple(keys))
    return domain & Domain.of_keys(keys)


class InTable(Condition):
    is_idempotent = True

    def __init__(self, cells: Sequence[Cell], supports: Supports) -> None:
        self._rows = supports.rows_for(cells)
        self.is_bulky = supports.is_long
        super().__init__(self._rows.cells)

    def propagate(self) -> bool:
        count = self._rows.update()
        if not count:
            raise Wipeout
        for cell in self.cells:
            if cell.value is None and len(kept := self._rows.keys(cell)) < cell.domain.size:
                cell.narrow(_among(cell.domain, kept))
        return self._is_every_combination(count)

    def _is_every_combination(self, count: int) -> bool:
        return bool(count == prod([cell.domain.size for cell in self.cells]))

    def truth(self) -> bool | None:
        count = self._rows.update()
        return False if not count else True if self._is_every_combination(count) else None


class OutOfTable(InTable):
    def propagate(self) -> bool:
        count = self._rows.update()
        unknowns = [cell for cell in self.cells if cell.value is None]
        if not count or len(unknowns) > 1:
            return not count
        if not unknowns:
            raise Wipeout
        unknowns[0].keep(~Domain.of_keys(self._rows.keys(unknowns[0])))
        return True

    def truth(self) -> bool | None:
        is_listed = super().truth()
        return None if is_listed is None else not is_listed


class Element(Propagator):
    """`value` is the item at `index`, counted from 1. The index is within the list already."""

    def __init__(self, index: Cell, items: Sequence[Cell], value: Cell) -> None:
        super().__init__([index, *items, value])
        self._index, self._items, self._value = index, items, value

    def propagate(self) -> bool:
        index, items, value = self._index, self._items, self._value
        verdicts = {at: are_equal(items[at - 1], value) for at in index.domain.members()}
        possible = [at for at, verdict in verdicts.items() if verdict is not False]
        if len(possible) < len(verdicts):
            index.keep(Domain.of_keys(possible))
        if index.value is not None:
            return equate(items[index.value - 1], value)
        if value.value is None:
            value.keep(Domain.union(items[at - 1].domain for at in possible))
        return all(verdicts[at] for at in possible)


class Accepted(Propagator):
    """The cells spell a word of an automaton: each keeps the labels on some path from a source to a sink."""

    is_costly = True

    def __init__(self, cells: Sequence[Cell], automaton: Automaton) -> None:
        super().__init__(cells)
        self._sources, self._sinks = set(automaton.sources), set(automaton.sinks)
        self._arcs = [(origin, key_of(label), target) for origin, label, target in automaton.arcs]

    def propagate(self) -> bool:
        was_spelt = all(cell.value is not None for cell in self.cells)
        layers, states = [], self._sources
        for cell in self.cells:
            has = cell.domain.has
            layers.append([arc for arc in self._arcs if arc[0] in states and has(arc[1])])
            states = {target for _, _, target in layers[-1]}
        states = states & self._sinks
        if not states:
            raise Wipeout
        for cell, layer in zip(reversed(self.cells), reversed(layers), strict=True):
            useful = [arc for arc in layer if arc[2] in states]
            cell.keep(Domain.of_keys(label for _, label, _ in useful))
            states = {origin for origin, _, _ in useful}
        return was_spelt

    def is_vacuous(self) -> bool:
        return sum(cell.value is None for cell in self.cells) == 1
