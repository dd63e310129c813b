"""The table among a file's records: what is title, header, data and footer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from hclp.catalogues.format import Format, Unclear
from hclp.catalogues.numerals import is_numeral
from hclp.catalogues.records import Record

_TOTAL = re.compile(r"((grand |sub-?)?total[es]?|sum|summe|gesamt(summe)?|totaal|summa|suma) ?:?", re.I)
_SAMPLED = 200


class Column(NamedTuple):
    """`name` is what messages and options call it: its heading, or else its position."""

    name: str | int
    cells: Sequence[str]


class Table(NamedTuple):
    """`lines` has the line of each row; `top` is that of the header, or of the first row."""

    top: int
    lines: list[int]
    columns: list[Column]


def table_of(records: list[Record], given: Format) -> Table:
    if given.footer:
        records = records[: -given.footer]
    if not records:
        raise Unclear(1, "no_table")
    has_header = given.header is not False
    if has_header and given.skip is None:
        records = records[_header_position(records) :]
    top, rows = records[0], records[1:] if has_header else records
    if given.header is None:
        _check_header(top, rows)
    width = len(top.cells) if has_header else max(len(row.cells) for row in rows if row.size <= top.size)
    if given.footer is None:
        _check_footer(rows)
    _check_sizes(top, rows, width, given)
    headings = top.cells if has_header else [""] * width
    columns: list[Column] = []
    for heading, *cells in zip_longest(headings, *(row.cells for row in rows), fillvalue=""):
        # A margin, or a gap between groups of columns.
        if heading or any(cells) or not has_header:
            columns.append(Column(heading or len(columns) + 1, cells))
    return Table(top.line, [row.line for row in rows], columns)


def _filled(record: Record) -> int:
    return len(record.cells) - record.cells.count("")


def _header_position(records: list[Record]) -> int:
    """That of the first record as wide as most, if what is above it can only be a title."""
    sample = records[:_SAMPLED]
    several = [record for record in sample if _filled(record) > 1]
    if not several or (2 * len(several) < len(sample) and sample[-1] is not several[-1]):
        return 0
    usual = Counter(len(record.cells) for record in reversed(several)).most_common(1)[0][0]
    for position, record in enumerate(sample):
        # The corner of a table of two columns may be empty.
        if len(record.cells) >= usual and (_filled(record) > 1 or usual == 2):
            above = [title for title in sample[:position] if _filled(title) > 1]
            if not above or record.follows_blank or _heads_numbers(record, sample[position + 1 :]):
                return position
            return sample.index(above[0])
    return 0


def _below(position: int, rows: list[Record]) -> list[str]:
    return [cell for row in rows for cell in row.cells[position : position + 1] if cell]


def _heads_numbers(record: Record, rows: list[Record]) -> bool:
    below = (_below(position, rows) for position in range(len(record.cells)))
    return not any(map(is_numeral, record.cells)) and any(own and all(map(is_numeral, own)) for own in below)


def _check_header(header: Record, rows: list[Record]) -> None:
    """Taking a row of data for the header would lose it."""
    for row in rows:
        if row.cells == header.cells:
            raise Unclear(row.line, "repeated_header", header.line)
    sample = rows[:_SAMPLED]
    is_clear = _heads_numbers(header, sample)
    for position, heading in enumerate(header.cells):
        if is_numeral(heading) or (not is_clear and heading and heading in _below(position, sample)):
            raise Unclear(header.line, "doubtful_header", heading)
    unnamed = [n for n, heading in enumerate(header.cells) if not heading and _below(n, sample)]
    if len(unnamed) > 1 and not is_clear:
        raise Unclear(header.line, "doubtful_header", "")


def _check_footer(rows: list[Record]) -> None:
    if len(rows) < 2:
        return
    last = rows[-1]
    first = next(filter(None, last.cells))
    if _TOTAL.fullmatch(first) and any(map(is_numeral, last.cells)):
        raise Unclear(last.line, "doubtful_footer", first, 1)
    gaps = [position for position, row in enumerate(rows) if position and row.follows_blank]
    if len(gaps) == 1 and _filled(rows[gaps[0] - 1]) > 1:
        notes = rows[gaps[0] :]
        if all(_filled(note) == 1 for note in notes):
            raise Unclear(notes[0].line, "doubtful_footer", next(filter(None, notes[0].cells)), len(notes))


def _check_sizes(top: Record, rows: list[Record], width: int, given: Format) -> None:
    # A stray separator moves the last cell out of the table, which does not show if that cell is empty.
    may_hide = any(len(row.cells) < width for row in rows) and len({row.size for row in rows}) > 1
    usual = max(top.size, min((row.size for row in rows), default=0))
    for row in rows:
        if len(row.cells) > width or (may_hide and len(row.cells) == width and row.size > usual):
            if row is rows[0] and given.skip is None and not any(map(is_numeral, row.cells)):
                raise Unclear(row.line, "wider_than_title", len(row.cells), width, top.line, row.line - 1)
            size = len(row.cells) if len(row.cells) > width else row.size
            raise Unclear(row.line, "long_row", row.cells[-1], size, width, top.line)
        if row.size < width and not given.pad:
            raise Unclear(row.line, "short_row", row.cells[0], row.size, width, top.line)
