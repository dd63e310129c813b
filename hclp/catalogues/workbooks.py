"""A sheet of an .xlsx file as records, which then go the way of a CSV file's.

openpyxl reads it a row at a time. It then reports no merged cells, so they are taken from the XML.
"""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

from hclp.catalogues.dates import iso_text
from hclp.catalogues.format import Format, Unclear
from hclp.catalogues.headings import positions_of
from hclp.catalogues.numerals import numeral_of
from hclp.catalogues.records import Record, plain_text, trimmed
from hclp.catalogues.table import Table, table_of
from hclp.engine.terms import make_list

_MOST_UNPACKED = 1 << 30
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
# Libraries that write formulas without computing them store 0, and ask the spreadsheet to calculate.
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# A format such as 00000 or 000-0000, which shows a number as a code.
_PADDED = re.compile(r"0(?:\\?[- ]?0)+")


@contextmanager
def _reading() -> Iterator[None]:
    """A damaged file can make the reader raise almost anything. It warns of what we do not read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (Unclear, MemoryError):
        raise
    except Exception as fault:
        raise Unclear(1, "damaged_workbook", str(fault) or type(fault).__name__) from None


class Sheet:
    """`title` is None if the workbook has no other sheet.

    `_numbers` has, by column, the texts of the cells that hold numbers. `_blanks` are the cells that may be
    formulas with no value.
    """

    def __init__(self, data: bytes, wanted: str | int | None) -> None:
        self._data = data
        self._numbers: defaultdict[int, set[str]] = defaultdict(set)
        self._blanks: set[tuple[int, int]] = set()
        with _reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise Unclear(1, "huge_workbook", _MOST_UNPACKED >> 20)
            main = [name for name in archive.namelist() if re.fullmatch(r"xl/workbook\w*\.xml", name)]
            if not main:
                raise Unclear(1, "other_workbook")
            self._unset = (None, 0) if _NEVER_CALCULATED.search(archive.read(main[0])) else (None,)
            sheets = self._sheets(with_values=True)
            self._sheet, self._doubts = _chosen(sheets, wanted)
            self._position = sheets.index(self._sheet)
            with self._sheet._get_source() as source:
                xml = source.read()
        self._has_formulas, self._merged = bool(_FORMULA.search(xml)), _MERGED.findall(xml)
        self.title: str | None = self._sheet.title if len(sheets) > 1 else None

    def _sheets(self, with_values: bool) -> list[Any]:
        book = load_workbook(io.BytesIO(self._data), read_only=True, data_only=with_values, keep_links=False)
        for sheet in book.worksheets:
            # Some programs state too small a size, and the rows beyond it would be lost.
            sheet.reset_dimensions()
        return list(book.worksheets)

    def table(self, given: Format, on_row: Callable[[int], None]) -> Table:
        records, last = [], given.skip or 0
        for line, row in _numbered(self._sheet):
            on_row(line)
            if line > (given.skip or 0) and (cells := trimmed(list(map(self._text, row)))):
                records.append(Record(line, cells, 0, line > last + 1, False))
                last = line
        self._check_formulas(on_row)
        size = max((len(record.cells) for record in records), default=0)
        table = table_of([record._replace(size=size) for record in records], given)
        self._unmerge(table)
        table.doubts.extend(self._doubts)
        return table._replace(columns=[c._replace(numbers=self._numbers[c.place]) for c in table.columns])

    def _text(self, cell: Any) -> str:
        value = cell.value
        if self._has_formulas and value in self._unset and cell is not EMPTY_CELL and cell.data_type == "n":
            self._blanks.add((cell.row, cell.column))
        if isinstance(value, str):
            return plain_text(unescape(value).replace("\r\n", "\n") if "_x" in value else value)
        if value is None or isinstance(value, bool):
            return "" if value is None else str(value).upper()
        if isinstance(value, date | time):
            return iso_text(value)
        if isinstance(value, timedelta):
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            sign = "-" * (value.days < 0)
            return f"{sign}{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
        # A spreadsheet shows 15 digits, beyond which 0.1 + 0.2 differs from 0.3.
        text = str(value) if isinstance(value, int) else f"{value:.15g}"
        shape = cell.number_format
        if text.isdigit() and _PADDED.fullmatch(shape):
            digits = iter(text.zfill(shape.count("0")))
            if len(text) <= shape.count("0"):
                return "".join(next(digits) if mark == "0" else mark for mark in shape.replace("\\", ""))
        text += _currency_of(shape)
        self._numbers[cell.column - 1].add(text)
        return text

    def _check_formulas(self, on_row: Callable[[int], None]) -> None:
        if not self._blanks:
            return
        with _reading():
            sheet = self._sheets(with_values=False)[self._position]
        for line, row in _numbered(sheet):
            on_row(line)
            for cell in row:
                if cell.data_type == "f" and (cell.row, cell.column) in self._blanks:
                    raise Unclear(line, "formula_without_value", cell.coordinate)

    def _unmerge(self, table: Table) -> None:
        """Below the header, each of the cells that are merged has the value that they show."""
        columns = {column.place: column for column in table.columns}
        for reference in self._merged:
            left, top, right, bottom = range_boundaries(reference.decode())
            rows = range(bisect_left(table.lines, top), bisect_right(table.lines, bottom))
            if rows and table.lines[rows[0]] == top and left - 1 in columns:
                shown = columns[left - 1].cells[rows[0]]
                for place in columns.keys() & range(left - 1, right):
                    columns[place].cells[rows.start : rows.stop] = [shown] * len(rows)
                    self._numbers[place] |= self._numbers[left - 1] & {shown}


@lru_cache(256)
def _currency_of(shape: str) -> str:
    """That which a number format shows, so that two in one column are noticed."""
    shown = re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].", r" \1 ", shape.partition(";")[0])
    unit = re.sub(r"""[\s"\\#?0,.()-]""", "", shown)
    numeral = numeral_of(f"1 {unit}") if unit != "%" else None
    return f" {unit}" if numeral is not None and numeral.unit else ""


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    """What the caller raises between two rows is not the file's fault."""
    rows = enumerate(sheet.iter_rows(), 1)
    while True:
        with _reading():
            some = [row for _, row in zip(range(256), rows, strict=False)]
        if not some:
            return
        yield from some


def _has_row(sheet: Any, size: int) -> bool:
    return any(len(row) - row.count(None) >= size for row in sheet.values)


def _chosen(sheets: list[Any], wanted: str | int | None) -> tuple[Any, list[Unclear]]:
    """With a doubt, if that is a guess."""
    if wanted is None:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        used = [sheet for sheet in visible if _has_row(sheet, 1)] if len(visible) > 1 else visible
        if not used:
            raise Unclear(1, "no_table")
        # A sheet with one cell to a line is likely to hold notes.
        found = used if len(used) == 1 else [sheet for sheet in used if _has_row(sheet, 2)] or used
        titles = make_list(sheet.title for sheet in used)
        if len(found) > 1:
            raise Unclear(1, "several_sheets", titles, found[0].title)
        return found[0], [Unclear(1, "sheet_chosen", titles, found[0].title)] * (len(used) > 1)
    names = [sheet.title for sheet in sheets]
    # A sheet that is called 2025 is not the 2025th.
    positions = positions_of(str(wanted), names) or positions_of(wanted, names)
    if len(positions) != 1:
        raise Unclear(1, "unknown_sheet", wanted, make_list(names))
    return sheets[positions[0]], []
