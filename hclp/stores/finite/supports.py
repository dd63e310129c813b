"""The rows of a table that the domains of some cells still allow, kept as bits or, if too many, as a list."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import reduce
from operator import itemgetter, or_
from weakref import WeakKeyDictionary

from hclp.engine.copying import resolve
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref
from hclp.faults import first_of
from hclp.stores.equal_numbers import Key, keyed_rows
from hclp.stores.finite.cells import Cell
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.normal_forms import Rows, rows_of

# A bit for each row under each key is quadratic when most rows have a key of their own.
MOST_BITS = 1 << 28
_LONG = 2000
_FEW_KEYS = 32
_MOST_RECENT = 16

_Masks = dict[Key, int]


class Supports:
    """For each column of a table, the distinct rows that have each key; or, if too many, just the rows."""

    def __init__(self, rows: Sequence[Sequence[Term]]) -> None:
        distinct = list(dict.fromkeys(keyed_rows(rows)))
        self._length = len(distinct)
        self.is_long = self._length > _LONG
        columns = [list(map(itemgetter(at), distinct)) for at in range(len(rows[0]) if rows else 0)]
        fits = self._length * sum(len(set(column)) for column in columns) <= MOST_BITS
        self._rows = None if fits else distinct
        self._masks = list(map(_masks_of, columns)) if fits else []

    def rows_for(self, cells: Sequence[Cell]) -> BitRows | ListedRows:
        if self._rows is not None:
            return ListedRows(cells, self._rows)
        return BitRows(cells, self._masks or [{}] * len(cells), self._length)


class KnownTables:
    """The tables that a query has used, so that many constraints over one table share the work on it."""

    def __init__(self, machine: Machine) -> None:
        # By the id of a term, the latest used last: the term, which keeps the id its own, how often it has
        # been used, and its rows if they cannot change.
        self._recent: dict[int, tuple[Term, int, Rows | None]] = {}
        self._supports = WeakKeyDictionary[Rows, Supports]()

    def rows(self, relation: Term) -> Rows:
        relation = deref(relation)
        if type(relation) is not tuple:
            return rows_of(relation)
        _, uses, kept = self._recent.pop(id(relation), (relation, 0, None))
        rows = kept or rows_of(relation)
        # A term with a bound variable in it may be another table after backtracking.
        if uses == 1 and resolve(relation) is relation:
            kept = rows
        self._recent[id(relation)] = (relation, uses + 1, kept)
        if len(self._recent) > _MOST_RECENT:
            del self._recent[first_of(self._recent)]
        return rows

    def supports(self, rows: Rows) -> Supports:
        if rows not in self._supports:
            self._supports[rows] = Supports(rows.rows)
        return self._supports[rows]


def _masks_of(column: Sequence[Key]) -> _Masks:
    codes = {key: code for code, key in enumerate(dict.fromkeys(column))}
    if len(codes) <= _FEW_KEYS:
        # A pass in C for each key beats one pass in Python.
        coded = bytes(map(codes.__getitem__, reversed(column)))
        return {
            key: int(coded.translate(b"1".rjust(n + 1, b"0").ljust(256, b"0")), 2) for key, n in codes.items()
        }
    masks = {key: bytearray(len(column) // 8 + 1) for key in codes}
    for number, key in enumerate(column):
        masks[key][number >> 3] |= 1 << (number & 7)
    return {key: int.from_bytes(mask, "little") for key, mask in masks.items()}


class BitRows:
    def __init__(self, cells: Sequence[Cell], columns: Sequence[_Masks], length: int) -> None:
        self._columns: dict[Cell, _Masks] = {}
        for cell, masks in zip(cells, columns, strict=True):
            # A cell that stands in two columns has the rows in which they agree.
            earlier = self._columns.get(cell)
            self._columns[cell] = (
                masks if earlier is None else {key: mask & earlier.get(key, 0) for key, mask in masks.items()}
            )
        self.cells = list(self._columns)
        self._live = self._all = (1 << length) - 1
        # The domain that each cell last had, its rows, and the keys of it that have any. Being a cache, it is
        # not trailed.
        self._allowed: dict[Cell, tuple[Domain, int, list[Key]]] = {}

    def update(self) -> int:
        """How many rows are allowed now."""
        live = self._all
        for cell, masks in self._columns.items():
            domain, known = cell.domain, self._allowed.get(cell)
            if known is None or known[0] is not domain:
                if cell.value is not None:
                    rows, keys = masks.get(cell.value, 0), [cell.value]
                else:
                    is_small = domain.size <= len(masks)
                    keys = (
                        [own for own in domain.members() if own in masks]
                        if is_small
                        else list(filter(domain.has, masks))
                    )
                    rows = reduce(or_, map(masks.__getitem__, keys), 0)
                known = self._allowed[cell] = (domain, rows, keys)
            live &= known[1]
        self._live = live
        return live.bit_count()

    def keys(self, cell: Cell) -> Collection[Key]:
        """Those that the cell has in the rows that the last `update` found."""
        masks, live = self._columns[cell], self._live
        return [key for key in self._allowed[cell][2] if masks[key] & live]


class ListedRows:
    """As `BitRows`. The list only shrinks as the domains do, so it is trailed with them."""

    def __init__(self, cells: Sequence[Cell], rows: list[tuple[Key, ...]]) -> None:
        self._positions = {cell: at for at, cell in enumerate(cells)}
        self.cells = list(self._positions)
        for at, cell in enumerate(cells):
            if (last := self._positions[cell]) != at:
                rows = [row for row in rows if row[at] == row[last]]
        self._live = rows

    def update(self) -> int:
        live = self._live
        for cell, at in self._positions.items():
            has = cell.domain.has
            live = [row for row in live if has(row[at])]
        if len(live) < len(self._live):
            self.cells[0].agenda.machine.assign(self, "_live", live)
        return len(live)

    def keys(self, cell: Cell) -> Collection[Key]:
        at = self._positions[cell]
        return dict.fromkeys([row[at] for row in self._live])
