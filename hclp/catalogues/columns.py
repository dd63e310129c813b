"""A table's cells as terms. A column has one type, and a file has one decimal mark."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from hclp.catalogues.dates import DAY_FIRST, MONTH_FIRST, column_of_dates
from hclp.catalogues.format import Format, Unclear
from hclp.catalogues.headings import positions_of
from hclp.catalogues.numerals import COMMA, POINT, Numeral, is_code, numeral_of, with_any_unit
from hclp.catalogues.table import Column, Table
from hclp.engine.terms import String, Term, make_list
from hclp.faults import first_of

_DATES = ("date", DAY_FIRST, MONTH_FIRST)
TYPES = ("atom", "string", "number", "mixed", *_DATES)

# They do not count towards a column's being text. Nor does a spreadsheet's error, such as #DIV/0!.
_PLACEHOLDERS = {"-", "--", "\u2013", "\u2014", "?", "n/a", "na", "n.a.", "nan", "null", "none", "tbd"}
_CENTS = re.compile("[0-9][.,][0-9]{2}(?![0-9])")
# PC 17599, A/5 21171, 4711-B or 12A; but not 7 kg, ca. 200, 10-12, or 12O with a letter for a zero.
_LETTERED_CODE = re.compile(r"[A-Z][^a-z]*[0-9][A-Z]?|[0-9]+[-/]?[A-Z]+[-/]?[0-9]+|[0-9]+[-/]?[A-NP-Z]")
_LONGEST_CODE = 40


class _Typed(NamedTuple):
    """`numerals` has the distinct cells that are to be numbers, and `atoms` its dates or truth values."""

    column: Column
    numerals: Mapping[str, Numeral]
    atoms: Mapping[str, str]
    is_string: bool


def values_of(
    table: Table, given: Format, is_comma_separated: bool, poll: Callable[[], None]
) -> tuple[list[str | int], list[list[Term]]]:
    """The name of each chosen column, and its terms."""
    kinds = {_position(table, name): kind for name, kind in given.types}
    chosen = (
        range(len(table.columns)) if given.columns is None else [_position(table, n) for n in given.columns]
    )
    typed = []
    for position in chosen:
        poll()
        column, kind = table.columns[position], kinds.get(position)
        if given.missing:
            column = column._replace(cells=["" if cell in given.missing else cell for cell in column.cells])
        numerals = _numerals(table, column, kind) if kind in (None, "number", "mixed") else {}
        atoms: dict[str, str] = {}
        if kind in _DATES or (kind is None and given.finds_dates and not numerals):
            distinct = dict.fromkeys(filter(None, column.cells))
            atoms = column_of_dates(distinct, column.name, kind, partial(_line, table, column))
            if kind is None and all(cell.lower() in ("true", "false") for cell in distinct):
                atoms = {cell: cell.lower() for cell in distinct}
        typed.append(_Typed(column, numerals, atoms, kind == "string"))
    decimal = given.decimal or _decimal_mark(table, typed, is_comma_separated)
    names = [each.column.name if type(each.column.name) is str else n for n, each in enumerate(typed, 1)]
    return names, [_terms(table, each, decimal, given.empty) for each in typed]


def _position(table: Table, name: str | int) -> int:
    found = positions_of(name, [column.name for column in table.columns])
    if not found:
        raise Unclear(table.top, "unknown_column", name, make_list(column.name for column in table.columns))
    if len(found) > 1:
        raise Unclear(table.top, "column_twice", name, found[0] + 1, found[1] + 1)
    return found[0]


def _line(table: Table, column: Column, cell: str) -> int:
    return table.lines[column.cells.index(cell)]


def _numerals(table: Table, column: Column, kind: str | None) -> dict[str, Numeral]:
    distinct = dict.fromkeys(filter(None, column.cells))
    numerals = {cell: numeral for cell in distinct if (numeral := numeral_of(cell)) is not None}
    for cell in numerals.keys() & column.numbers:
        numerals[cell] = numerals[cell]._replace(comma=numerals[cell].point)
    if kind == "number":
        numerals = {cell: own for cell in distinct if (own := numerals.get(cell) or with_any_unit(cell))}
    elif kind is None and not numerals:
        _doubt_amounts(table, column, list(distinct))
    codes = [] if kind == "number" else [cell for cell in numerals if is_code(cell)]
    if kind is None:
        if all(numeral.is_bracketed and not numeral.unit for numeral in numerals.values()):
            return {}
        words = sum(1 for cell in distinct if cell not in numerals and not _is_placeholder(cell))
        if words > len(numerals):
            return {}
        if codes:
            # Among amounts, a leading zero is more likely a slip than a sign of codes.
            if any(n.point != n.comma and not is_code(cell) for cell, n in numerals.items()):
                raise Unclear(_line(table, column, codes[0]), "code_among_numbers", codes[0], column.name)
            return {}
        if words and _are_codes(table, column, numerals, [cell for cell in distinct if cell not in numerals]):
            return {}
    if kind == "mixed":
        numerals = {cell: numeral for cell, numeral in numerals.items() if not is_code(cell)}
    elif len(numerals) < len(distinct):
        word = first_of(cell for cell in distinct if cell not in numerals)
        line = _line(table, column, word)
        if kind is None and line == table.lines[0] and not _is_placeholder(word):
            raise Unclear(line, "text_above_numbers", word, column.name, line - 1)
        raise Unclear(line, "text_among_numbers", word, column.name)
    _check_units(table, column, numerals)
    return numerals


def _are_codes(table: Table, column: Column, numerals: Mapping[str, Numeral], words: list[str]) -> bool:
    """Bare digits are likely to be codes too, where most of the other cells are codes with letters."""
    codes = [word for word in words if len(word) <= _LONGEST_CODE and _LETTERED_CODE.fullmatch(word)]
    if 2 * len(codes) <= len(words) or not all(map(str.isdigit, numerals)):
        return False
    line = _line(table, column, codes[0])
    table.doubts.append(Unclear(line, "codes_as_text", codes[0], column.name, first_of(numerals)))
    return True


def _doubt_amounts(table: Table, column: Column, cells: list[str]) -> None:
    """Text in which every cell has cents and the same word is likely to be prices in an unknown currency."""
    if cells and all(map(_CENTS.search, cells)):
        units = {None if (numeral := with_any_unit(cell)) is None else numeral.unit for cell in cells}
        if len(units) == 1 and None not in units:
            table.doubts.append(
                Unclear(_line(table, column, cells[0]), "amounts_as_text", cells[0], column.name)
            )


def _is_placeholder(cell: str) -> bool:
    return cell.casefold() in _PLACEHOLDERS or (
        cell.startswith("#") and cell.endswith(("!", "?", "#", "N/A"))
    )


def _check_units(table: Table, column: Column, numerals: Mapping[str, Numeral]) -> None:
    """A price may go without its currency sign, but 5 beside 5% may mean either."""
    examples: dict[str, str] = {}
    for cell, numeral in numerals.items():
        if numeral.point != 0 and numeral.comma != 0:
            examples.setdefault(numeral.unit, cell)
    if "%" not in examples:
        examples.pop("", None)
    if len(examples) > 1:
        first, second, *_ = examples.values()
        raise Unclear(_line(table, column, second), "two_units", second, column.name, first)


def _decimal_mark(table: Table, typed: list[_Typed], is_comma_separated: bool) -> str:
    """A numeral that has only one reading settles those, such as 1,234, that have two."""
    shown: dict[str, tuple[int, str, str | int]] = {}
    doubtful: tuple[int, str, Numeral] | None = None
    for column, numerals, *_ in typed:
        for cell, numeral in numerals.items():
            if numeral.point is None or numeral.comma is None:
                mark = COMMA if numeral.point is None else POINT
                if mark not in shown:
                    shown[mark] = (_line(table, column, cell), cell, column.name)
            elif numeral.point != numeral.comma and ("," in cell or not is_comma_separated):
                doubtful = doubtful or (_line(table, column, cell), cell, numeral)
    if len(shown) > 1:
        (first_line, first, _), (line, cell, name) = sorted(shown.values(), key=lambda each: each[0])
        raise Unclear(line, "two_decimal_marks", cell, name, first, first_line)
    if doubtful is not None and not shown:
        line, cell, numeral = doubtful
        raise Unclear(line, "ambiguous_number", cell, numeral.point, numeral.comma)
    return next(iter(shown), POINT)


def _terms(table: Table, typed: _Typed, decimal: str, empty: Term) -> list[Term]:
    column = typed.column
    terms: dict[str, Term] = {cell: String(cell) for cell in column.cells} if typed.is_string else {}
    for cell, numeral in typed.numerals.items():
        terms[cell] = numeral.under(decimal)
        if terms[cell] is None:
            raise Unclear(_line(table, column, cell), "other_decimal_mark", cell, column.name, decimal)
    terms |= {**typed.atoms, "": empty}
    return [terms.get(cell, cell) for cell in column.cells]
