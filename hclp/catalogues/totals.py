"""Rows that are no items: totals, subtotals, and notes below the table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress

from hclp.catalogues.format import Unclear
from hclp.catalogues.numerals import COMMA, POINT, is_numeral, numeral_of
from hclp.catalogues.records import Record, cells_below
from hclp.faults import first_of

_TOTAL = re.compile(r"\b((grand |sub-?)?total[es]?|sum|summe|gesamt(summe)?|totaal|summa|suma)\b ?:?", re.I)
# Rows that are added up, to see whether they are totals.
_MOST_SUSPECTS = 20


def check_totals(rows: list[Record]) -> None:
    if len(rows) < 2:
        return
    margin = min(first_of(n for n, cell in enumerate(row.cells) if cell) for row in rows)
    suspects = [n for n, row in enumerate(rows) if n and _may_be_total(row, margin)]
    last = rows[-1]
    first = first_of(filter(None, last.cells))
    is_named = _TOTAL.fullmatch(first) and any(map(is_numeral, last.cells))
    is_bare = all(map(is_numeral, filter(None, last.cells)))
    totals = [rows[position] for position in _adding_up(rows, suspects[:_MOST_SUSPECTS])]
    if totals and totals[0] is not last:
        raise Unclear(totals[0].line, "doubtful_subtotal", first_of(filter(None, totals[0].cells)))
    if totals or is_named or (is_bare and suspects == [len(rows) - 1] and rows[0].cells[margin]):
        raise Unclear(last.line, "doubtful_footer", first, 1)


def check_notes(rows: list[Record]) -> None:
    gaps = [position for position, row in enumerate(rows) if position and row.follows_blank]
    if len(gaps) == 1 and rows[gaps[0] - 1].filled > 1:
        notes = rows[gaps[0] :]
        if all(note.filled == 1 for note in notes):
            raise Unclear(
                notes[0].line, "doubtful_footer", first_of(filter(None, notes[0].cells)), len(notes)
            )


def _may_be_total(row: Record, margin: int) -> bool:
    """It has numbers, and either no label or one that speaks of a total."""
    label = row.cells[margin]
    return (not label or _TOTAL.search(label) is not None) and any(map(is_numeral, row.cells))


def _adding_up(rows: list[Record], suspects: list[int]) -> Iterator[int]:
    """Those with a cell that is the sum of two or more above it, back to the suspect before."""
    for start, position in zip([-1, *suspects], suspects, strict=False):
        above = rows[start + 1 : position]
        if any(_is_sum(cell, cells_below(n, above)) for n, cell in enumerate(rows[position].cells)):
            yield position


def _is_sum(cell: str, above: list[str]) -> bool:
    if len(above) < 2 or not is_numeral(cell):
        return False
    numerals = list(filter(None, map(numeral_of, [cell, *above])))
    for mark in (POINT, COMMA):
        total, *parts = values = [numeral.under(mark) for numeral in numerals]
        if total and None not in values:
            with suppress(OverflowError):
                if math.isclose(total, sum(filter(None, parts))):
                    return True
    return False
