"""Python's rows and frames as facts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from hclp.engine.bodies import make_clause
from hclp.engine.clauses import Clause
from hclp.engine.errors import error
from hclp.engine.machine import Machine
from hclp.engine.terms import Var, make_list
from hclp.exceptions import ConversionError
from hclp.library.loading.named_columns import forget_headings, known_headings, name_columns
from hclp.library.loading.overriding import overriding_warning
from hclp.values import term_of, unexpected

_SOURCE = "Python"
_LARGEST_EXACT = 2**53


def add_facts(machine: Machine, name: str, rows: Any, arity: int | None, replaces: bool) -> None:
    """Every row is converted before anything changes."""
    database, headings = machine.database, None
    known = [] if replaces else known_headings(machine, name)
    if (columns := _columns_of_frame(rows)) is not None:
        headings = _in_known_order(name, list(columns), known)
        rows = zip(*(columns[heading] for heading in headings), strict=True)
        arity = len(headings) if arity is None else arity
    elif isinstance(rows, Mapping) or not _has_items(rows):
        raise unexpected("an iterable of rows, or a frame", rows)
    clauses = []
    for number, (keys, cells) in enumerate(_keyed(name, rows), 1):
        if keys and not headings:
            headings = next((list(map(str, own)) for own in known if _are_same(own, keys)), keys)
        if keys and headings and keys != headings and _are_same(headings, keys):
            cells = [cells[keys.index(heading)] for heading in headings]
        clauses.append(_fact(name, number, cells, headings))
        arity = len(cells) if arity is None else arity
        if len(cells) != arity:
            raise error(("row_length", name, number, len(cells), arity))
    namesakes = [p for p in database.user.predicates.values() if p.indicator[0] == name and p.dynamic]
    if arity is None and not (replaces and namesakes):
        raise error(("no_rows", name))
    # The warning comes before the change, since the caller may have turned warnings into exceptions.
    if arity is not None and (warning := overriding_warning(machine, (name, arity))) is not None:
        machine.warn(warning)
    predicate = namesakes[0] if arity is None else database.define_dynamic((name, arity))
    for other in {predicate, *namesakes} if replaces else ():
        for clause in other.clauses:
            if clause.source == _SOURCE or other.indicator[1] == arity:
                database.erase(other, clause)
    for clause in clauses:
        database.add(predicate, clause)
    if headings and len(headings) == arity:
        if replaces:
            forget_headings(machine, name, lambda declared: True)
        if tuple(headings) not in known_headings(machine, name):
            name_columns(machine, database.user, name, headings)
    elif replaces and clauses:
        forget_headings(machine, name, lambda declared: True)


def _are_same(headings: Sequence[str | int], keys: list[str]) -> bool:
    return len(headings) == len(keys) and set(headings) == set(keys)


def _has_items(value: object) -> bool:
    """An array with no dimension only claims to."""
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not is_single


def _fact(name: str, number: int, cells: list[object], headings: list[str] | None) -> Clause:
    variables: dict[str, Var] = {}
    arguments = []
    try:
        for cell in cells:
            arguments.append(term_of(cell, variables, is_cell=True))
    except ConversionError as fault:
        column = f", column {headings[len(arguments)]}" if headings and len(headings) == len(cells) else ""
        raise ConversionError(f"row {number} of {name}{column}: {fault}") from None
    clause = make_clause((name, *arguments) if arguments else name)
    clause.source = _SOURCE
    return clause


def _keyed(name: str, rows: Iterable[Any]) -> Iterator[tuple[list[str] | None, list[object]]]:
    """The names of each row's cells, if it has them, and the cells."""
    first: list[Any] = []
    for number, row in enumerate(rows, 1):
        if isinstance(row, Mapping):
            first = first or list(row)
            if set(row) != set(first):
                raise error(("row_keys", name, number))
            yield list(map(str, first)), [row[key] for key in first]
        elif is_dataclass(row) and type(row).__module__ != term_of.__module__:
            names = [field.name for field in fields(row)]
            yield names, [getattr(row, each) for each in names]
        elif given := getattr(row, "_fields", None) or getattr(getattr(row, "dtype", None), "names", None):
            yield list(given), list(row)
        else:
            yield None, list(row) if _has_items(row) else [row]


def _in_known_order(name: str, headings: list[str], known: list[tuple[str | int, ...]]) -> list[str]:
    """A second frame's columns go where the first one's of the same names went."""
    for earlier in known:
        if len(earlier) == len(headings):
            if not _are_same(earlier, headings):
                raise error(("table_error", ("other_columns", name, make_list(earlier), make_list(headings))))
            return list(map(str, earlier))
    return headings


def _columns_of_frame(rows: object) -> dict[str, list[object]] | None:
    """None for what is no frame. An index of pandas comes first, unless it only numbers the rows."""
    if not hasattr(type(rows), "columns"):
        return None
    import narwhals

    try:
        frame: Any = narwhals.from_native(rows, pass_through=True)
        if frame is rows and not isinstance(frame, narwhals.DataFrame | narwhals.LazyFrame):
            return None
        frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    except narwhals.exceptions.NarwhalsError as fault:
        raise ConversionError(f"the frame cannot be read: {' '.join(str(fault).split())}") from None
    columns: list[tuple[str, Any]] = []
    if (index := narwhals.maybe_get_index(frame)) is not None:
        for level, title in enumerate(index.names):
            labels = index.get_level_values(level)
            if title not in frame.columns and (
                title is not None or index.nlevels > 1 or labels.dtype.kind not in "iu"
            ):
                columns.append((f"index{level or ''}" if title is None else str(title), list(labels)))
    for series in frame.iter_columns():
        # As Python floats, those of 32 bits would gain digits that nobody wrote.
        values = series.to_numpy() if series.dtype == narwhals.Float32 else series.to_list()
        columns.append((str(series.name), values))
    if len(dict(columns)) < len(columns):
        raise ConversionError("the frame cannot be read: two of its columns have the same name")
    return {heading: list(map(_whole, values)) for heading, values in columns}


def _whole(value: Any) -> object:
    """As in a catalogue, 12.0 is 12. One missing value makes pandas keep a column of integers as floats."""
    is_float = isinstance(value, float) or type(value).__name__ == "float32"
    return int(value) if is_float and abs(value) < _LARGEST_EXACT and value == int(value) else value
