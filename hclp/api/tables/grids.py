"""Terms laid out in rows and columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from hclp.engine.terms import CONS, NIL, String, Term, Var, deref, is_compound, is_number, split_list
from hclp.syntax.operators import Operators
from hclp.syntax.writer import Writer

_PLAIN = Writer(Operators(), quoted=True, names={})


class Cell(NamedTuple):
    """`writer` knows the operators, and the `names` of the variables."""

    term: Term
    writer: Writer = _PLAIN
    names: Mapping[Var, str] = {}

    @property
    def text(self) -> str:
        """An atom or a string has no quotes."""
        if type(self.term) is String:
            return self.term.text
        return self.term if type(self.term) is str else self.quoted

    @property
    def quoted(self) -> str:
        return self.writer.text(self.term, 699)


EMPTY = Cell("")
Record = dict[str, Cell]


class Grid(NamedTuple):
    """In one that `is_labelled`, the first column names the rows."""

    columns: list[str]
    rows: list[list[Cell]]
    is_labelled: bool = False

    @property
    def records(self) -> list[Record]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def grid_of_records(records: Sequence[Record], columns: Iterable[str] = ()) -> Grid:
    """It has the `columns`, and then any others that a record has."""
    names = list(dict.fromkeys([*columns, *(name for record in records for name in record)]))
    return Grid(names, [[record.get(name, EMPTY) for name in names] for record in records])


def joined(first: Record, second: Record) -> Record:
    """A column of the `second` whose name is taken gets a prime."""
    record = dict(first)
    for name, cell in second.items():
        while name in record:
            name += "'"
        record[name] = cell
    return record


def items_of(term: Term) -> list[Term] | None:
    """Those of a proper list."""
    items, tail = split_list(term)
    return items if type(tail) is str and tail == NIL else None


def _is_pair(term: Term) -> bool:
    return is_compound(term, "-", 2) or is_compound(term, "=", 2)


def grid_of(name: str, whole: Cell) -> Grid | None:
    """The value of the variable `name`, if it is a list of rows, of pairs, or of compounds of one kind."""

    def cell(term: Term) -> Cell:
        return whole._replace(term=deref(term))

    items = items_of(whole.term)
    if not items:
        return None
    if all(map(_is_pair, items)):
        rows = [items_of(item[2]) for item in items]
        if not any(rows) or None in rows:
            return _of_pairs(name, items, cell)
        inner = _of_rows([row or [] for row in rows], cell)
        labels = ({name: cell(item[1])} for item in items)
        return grid_of_records(list(map(joined, labels, inner.records)))._replace(is_labelled=True)
    rows = list(map(items_of, items))
    if any(rows) and None not in rows:
        return _of_rows([row or [] for row in rows], cell)
    kinds = {(item[0], len(item)) if type(item) is tuple and len(item) > 1 else None for item in items}
    if len(kinds) > 1 or kinds <= {None, (CONS, 3)}:
        return None
    return _numbered([item[1:] for item in items], cell)


def _of_pairs(name: str, pairs: list[Term], cell: Callable[[Term], Cell]) -> Grid:
    """``a-b-c`` has three columns, if every row has."""
    keys, values = [deref(pair[1]) for pair in pairs], [[cell(pair[2])] for pair in pairs]
    while all(is_compound(key, "-", 2) for key in keys):
        values = [[cell(key[2]), *row] for key, row in zip(keys, values, strict=True)]
        keys = [deref(key[1]) for key in keys]
    others = ["value"] if len(values[0]) == 1 else [str(n + 2) for n in range(len(values[0]))]
    return Grid([name, *others], [[cell(key), *row] for key, row in zip(keys, values, strict=True)], True)


def _of_rows(rows: list[list[Term]], cell: Callable[[Term], Cell]) -> Grid:
    """The keys of pairs head the columns. But rows such as ``[9-10, 11-12]`` that differ hold ranges."""
    if all(_is_pair(item) for row in rows for item in row):
        records = [{cell(item[1]).text: cell(item[2]) for item in row} for row in rows]
        has_numbers = any(is_number(deref(item[1])) for row in rows for item in row)
        is_regular = not has_numbers or len({tuple(record) for record in records}) == 1
        if is_regular and list(map(len, records)) == list(map(len, rows)):
            return grid_of_records(records)
    return _numbered(rows, cell)


def _numbered(rows: Sequence[Sequence[Term]], cell: Callable[[Term], Cell]) -> Grid:
    return grid_of_records([{str(n): cell(item) for n, item in enumerate(row, 1)} for row in rows])
