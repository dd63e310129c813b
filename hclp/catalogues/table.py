"""The table among a file's records: what is title, header, data and footer."""

from __future__ import annotations

from collections.abc import Set
from itertools import zip_longest
from typing import NamedTuple

from hclp.catalogues.format import Format, Unclear
from hclp.catalogues.numerals import is_numeral
from hclp.catalogues.records import SAMPLED, Record, cells_below
from hclp.catalogues.titles import check_preamble, doubt_about_titles, header_position, heads_numbers
from hclp.catalogues.totals import check_notes, check_totals


class Column(NamedTuple):
    """`name` is what messages and options call it: its heading, or else its position.

    `place` counts the file's columns from 0. `numbers` are the cells that a workbook stores as such.
    """

    name: str | int
    cells: list[str]
    place: int
    numbers: Set[str] = frozenset()


class Table(NamedTuple):
    """`lines` has the line of each row; `top` is that of the header, or of the first row.

    `doubts` are the guesses that it was read on.
    """

    top: int
    lines: list[int]
    columns: list[Column]
    doubts: list[Unclear]


def table_of(records: list[Record], given: Format) -> Table:
    if given.footer:
        records = records[: -given.footer]
    if not records:
        raise Unclear(1, "no_table")
    has_header = given.header is not False
    start = header_position(records) if has_header and given.skip is None else 0
    titles, records = records[:start], records[start:]
    top, rows = records[0], records[1:] if has_header else records
    if given.header is None:
        _check_header(top, rows)
    doubt = doubt_about_titles(titles, records)
    if given.header is None and given.skip is None:
        check_preamble(top, rows)
    # A header that has been pointed out may have columns with no heading at its end.
    is_widest = has_header and (given.header is None or given.skip is None)
    width = len(top.cells) if is_widest else max(len(r.cells) for r in records if r.size <= top.size)
    if given.footer is None:
        check_totals(rows)
        check_notes(rows)
    _check_sizes(top, rows, width, given)
    headings = top.cells if has_header else [""] * width
    columns: list[Column] = []
    transposed = zip_longest(headings, *(row.cells for row in rows), fillvalue="")
    for place, (heading, *cells) in enumerate(transposed):
        # A margin, or a gap between groups of columns.
        if heading or any(cells) or not has_header:
            columns.append(Column(heading or len(columns) + 1, cells, place))
    return Table(top.line, [row.line for row in rows], columns, [doubt] if doubt else [])


def _check_header(header: Record, rows: list[Record]) -> None:
    """Taking a row of data for the header would lose it."""
    for row in rows:
        if row.cells == header.cells:
            raise Unclear(row.line, "repeated_header", header.line)
    sample = rows[:SAMPLED]
    is_clear = heads_numbers(header, sample)
    for position, heading in enumerate(header.cells):
        if is_numeral(heading) or (not is_clear and heading and heading in cells_below(position, sample)):
            raise Unclear(header.line, "doubtful_header", heading)
    unnamed = [n for n, heading in enumerate(header.cells) if not heading and cells_below(n, sample)]
    if len(unnamed) > 1 and not is_clear:
        raise Unclear(header.line, "doubtful_header", "")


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
