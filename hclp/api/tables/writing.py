"""A grid as aligned text, as CSV, as HTML and as a frame. In each, what was text stays text."""

from __future__ import annotations

import csv
import io
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from html import escape
from importlib import import_module
from typing import Any

from hclp.api.rounding import rounded
from hclp.api.tables.grids import Cell, Grid
from hclp.engine.terms import String, is_number
from hclp.exceptions import ConversionError
from hclp.values import value_of

_LIBRARIES = ("pandas", "polars")
# What makes a spreadsheet take a cell for a formula, in its full-width forms too.
_FORMULA = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_MOST_ROWS_IN_HTML = 500


def _is_text(cell: Cell) -> bool:
    return type(cell.term) in (str, String)


def _is_empty(cell: Cell) -> bool:
    return type(cell.term) is str and not cell.term


def _shown(cell: Cell, digits: int | None) -> str:
    """Text that would not show as it is, such as a line break, is quoted."""
    if not _is_text(cell):
        return rounded(cell.text, digits)
    return cell.text if cell.text.isprintable() and cell.text == cell.text.strip() else cell.quoted


def _columns(grid: Grid) -> list[list[Cell]]:
    return [[row[n] for row in grid.rows] for n in range(len(grid.columns))]


def _are_numbers(cells: Sequence[Cell]) -> bool:
    return all(is_number(cell.term) or _is_empty(cell) for cell in cells) and not all(map(_is_empty, cells))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def as_text(grid: Grid, digits: int | None) -> str:
    laid = []
    for name, cells in zip(grid.columns, _columns(grid), strict=True):
        heading, *texts = (_shown(cell, digits) for cell in (Cell(name), *cells))
        width, is_right = max(map(_width, (heading, *texts))), _are_numbers(cells)
        padded = ((" " * (width - _width(text)), text) for text in (heading, "-" * width, *texts))
        laid.append([gap + text if is_right else text + gap for gap, text in padded])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*laid, strict=True))


def as_csv(grid: Grid, digits: int | None) -> str:
    def written(cell: Cell) -> str:
        if is_number(cell.term):
            return rounded(cell.text, digits, as_decimals=True).removeprefix("~")
        text = cell.text if _is_text(cell) else rounded(cell.text, digits)
        return "'" + text if text.lstrip().startswith(_FORMULA) else text

    def line(cells: Sequence[Cell]) -> str:
        # A spreadsheet may split at a semicolon or a tab, and find a formula after it.
        texts, output = list(map(written, cells)), io.StringIO()
        is_risky = any(mark in text for text in texts for mark in ";\t")
        csv.writer(output, quoting=csv.QUOTE_ALL if is_risky else csv.QUOTE_MINIMAL).writerow(texts)
        return output.getvalue().removesuffix("\r\n") + "\n"

    return "".join(map(line, [list(map(Cell, grid.columns)), *grid.rows])) if grid.columns else ""


def _escaped(text: str) -> str:
    """In an element of its own, a dollar sign cannot open a formula for the notebook's MathJax."""
    return escape(text).replace("$", "<span>$</span>")


def preformatted(text: str) -> str:
    return f'<pre style="white-space: pre-wrap">{escape(text.rstrip())}</pre>' if text else ""


def as_html(grid: Grid, digits: int | None) -> str:
    sides = ["right" if _are_numbers(cells) else "left" for cells in _columns(grid)]

    def row(cells: Sequence[Cell], headings: int) -> str:
        tags = ["th" if n < headings else "td" for n in range(len(cells))]
        parts = (
            f'<{tag} style="text-align: {side}; white-space: pre">{_escaped(_shown(cell, digits))}</{tag}>'
            for tag, side, cell in zip(tags, sides, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    head = row(list(map(Cell, grid.columns)), len(sides))
    body = "\n".join(row(cells, grid.is_labelled) for cells in grid.rows[:_MOST_ROWS_IN_HTML])
    more = len(grid.rows) - _MOST_ROWS_IN_HTML
    table = (
        f'<table class="tex2jax_ignore mathjax_ignore"><thead>{head}</thead><tbody>\n{body}\n</tbody></table>'
    )
    return table + preformatted(f"% and {more:,} more rows" if more > 0 else "")


def as_frame(grid: Grid, library: str) -> Any:
    if library not in _LIBRARIES:
        raise ConversionError(f"expected the library {' or '.join(_LIBRARIES)}, found {library!r}")
    try:
        module = import_module(library)
    except ImportError:
        raise ConversionError(f"this frame needs {library}; install it with: pip install {library}") from None
    columns = zip(grid.columns, _columns(grid), strict=True)
    return module.DataFrame({name: _series(cells, module) for name, cells in columns})


def _series(cells: list[Cell], module: Any) -> Any:
    """It has one type if the values allow. If not, pandas keeps each as it is, and polars as text."""
    values: list[Any] = [None if _is_empty(cell) else value_of(cell.term, cell.names) for cell in cells]
    known, is_pandas = [value for value in values if value is not None], module.__name__ == "pandas"
    if known and all(type(value) is str and value in ("true", "false") for value in known):
        truths = [None if value is None else value == "true" for value in values]
        return module.array(truths, dtype="boolean") if is_pandas and len(known) < len(values) else truths
    if all(isinstance(value, str) for value in known):
        return [None if value is None else str(value) for value in values]
    if all(type(value) is int and abs(value) < 2**63 for value in known):
        return module.array(values, dtype="Int64") if is_pandas and len(known) < len(values) else values
    if all(
        type(value) is float or (type(value) in (int, Fraction) and abs(value) < 2**53) for value in known
    ):
        return [None if value is None else float(value) for value in values]
    if is_pandas:
        return module.Series(values, dtype=object)
    return [None if _is_empty(cell) else cell.text for cell in cells]
