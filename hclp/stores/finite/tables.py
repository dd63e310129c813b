"""Constraints given by listing: tables, element/3 and automata."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from hclp.engine.terms import Term
from hclp.stores.finite.cells import Cell, Condition, Propagator, Wipeout
from hclp.stores.finite.domains import Domain, Key, key_of
from hclp.stores.finite.equality import are_equal, equate
from hclp.stores.finite.normal_forms import Automaton


class Supports:
    """For each column of a table, the set of distinct rows that have each key, as the bits of an integer."""

    def __init__(self, rows: Sequence[Sequence[Term]]) -> None:
        distinct = dict.fromkeys(tuple(map(key_of, row)) for row in rows)
        self.all_rows = (1 << len(distinct)) - 1
        self.columns: list[dict[Key, int]] = []
        for column in zip(*distinct, strict=True):
            masks: dict[Key, int] = {}
            for number, key in enumerate(column):
                masks[key] = masks.get(key, 0) | 1 << number
            self.columns.append(masks)


class _Tabular(Condition):
    is_idempotent = True

    def __init__(self, cells: Sequence[Cell], supports: Supports) -> None:
        columns: dict[Cell, dict[Key, int]] = {}
        for cell, masks in zip(cells, supports.columns or [{}] * len(cells), strict=True):
            # A cell that stands in two columns has the rows in which they agree.
            earlier = columns.get(cell)
            columns[cell] = masks if earlier is None else {k: m & earlier.get(k, 0) for k, m in masks.items()}
        super().__init__(list(columns))
        self._columns, self._all_rows = columns, supports.all_rows
        # The rows that each cell allowed when it last had some domain. Being a cache, it is not trailed.
        self._allowed: dict[Cell, tuple[Domain, int]] = {}

    def _live_rows(self) -> int:
        live = self._all_rows
        for cell, masks in self._columns.items():
            domain, known = cell.domain, self._allowed.get(cell)
            if known is None or known[0] is not domain:
                rows = 0
                for key in domain.members() if domain.size <= len(masks) else filter(domain.has, masks):
                    rows |= masks.get(key, 0)
                known = self._allowed[cell] = (domain, rows)
            live &= known[1]
        return live

    def _is_every_combination(self, live: int) -> bool:
        return bool(live.bit_count() == prod([cell.domain.size for cell in self.cells]))

    def _is_listed(self) -> bool | None:
        live = self._live_rows()
        return False if not live else True if self._is_every_combination(live) else None


class InTable(_Tabular):
    def propagate(self) -> bool:
        live = self._live_rows()
        if not live:
            raise Wipeout
        for cell, masks in self._columns.items():
            if cell.value is None:
                domain = cell.domain
                candidates = domain.members() if domain.size <= len(masks) else masks
                kept = [key for key in candidates if masks.get(key, 0) & live]
                if len(kept) < domain.size:
                    cell.keep(Domain.of_keys(kept))
        return self._is_every_combination(live)

    def truth(self) -> bool | None:
        return self._is_listed()


class OutOfTable(_Tabular):
    def propagate(self) -> bool:
        live = self._live_rows()
        unknowns = [cell for cell in self.cells if cell.value is None]
        if not live or len(unknowns) > 1:
            return not live
        if not unknowns:
            raise Wipeout
        masks = self._columns[unknowns[0]]
        unknowns[0].keep(~Domain.of_keys(key for key in masks if masks[key] & live))
        return True

    def truth(self) -> bool | None:
        is_listed = self._is_listed()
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
