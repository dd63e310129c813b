"""The errors and warnings of catalogues in CSV files and workbooks."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import Term

_LONGEST_CELL = 60

# Each is filled in with the arguments of its term.
_FAULTS = {
    "workbook": "this is a spreadsheet's own file or an archive, not text; "
    "load_table reads .xlsx files, or save the sheet as CSV",
    "other_workbook": "this is a spreadsheet's own file or an archive, but not an .xlsx file, or it has a "
    "password; save the sheet as .xlsx or as CSV",
    "damaged_workbook": "this workbook cannot be read ({0}); open it in a spreadsheet and save it again",
    "huge_workbook": "this workbook unpacks to more than {0} MiB; save the sheet by itself, or as CSV",
    "several_sheets": "the workbook has the sheets {0}; add sheet({1}) to choose one",
    "sheet_chosen": "of the sheets {0}, only {1} has several columns, so it was read; "
    "add sheet({1}) if that is right, or name another",
    "unknown_sheet": "there is no single sheet {0}; the sheets are {1}",
    "no_sheets": "this is a text file, which has no sheets; leave out the option sheet/1",
    "formula_without_value": "the formula in cell {0} has never been calculated; "
    "open the workbook in a spreadsheet and save it again",
    "codes_as_text": "column {1} was read as text, since it has codes such as {0} beside {2}; "
    "add types([{1}-atom]) if that is right, or correct the cell if the column holds numbers",
    "text_among_dates": "{0} is not a date, in column {1}, which holds dates; correct it, or add "
    "missing([{0}]) if it means no value, or types([{1}-atom]) for text",
    "ambiguous_date": "{0} could be {2} or {3}, and no other date in column {1} shows which; "
    "add types([{1}-dmy]) for the first or types([{1}-mdy]) for the second",
    "other_date_order": "{0} does not have its day and month in the order of column {1}; "
    "correct it, or add types([{1}-atom]) to keep the column as text",
    "not_in_encoding": "this line is not valid {0}; name the file's encoding with encoding(Name), "
    "or save it again as CSV UTF-8",
    "control_character": "this line has the control character with code {0}, so the file is damaged or is "
    "not text; if it is UTF-16, add encoding(utf_16_le) or encoding(utf_16_be)",
    "unknown_code_page": "the file is not UTF-8, and {0} does not look like Windows-1252 either; name its "
    "encoding, as in encoding(cp1252), encoding(cp1250), encoding(mac_roman) or encoding(shift_jis), "
    "or save it again as CSV UTF-8",
    "unclosed_quote": "the quote that opens {0} is not closed at the end of a cell; "
    "put the whole cell in quotes, and double each quote inside it",
    "two_separators": "the cells could be separated by a {0} or by a {1}; "
    "add separator({0}) or separator({1})",
    "no_table": "the file has no header and no rows",
    "repeated_header": "this line repeats the header of line {0}; delete it, or add header(true) to keep it "
    "as a row, or header(false) if both are rows",
    "doubtful_header": "this line should name the columns, but its cell {0} looks like data; add "
    "header(false) if it is a row, header(true) if it is the header, or skip(Lines) if it is a title",
    "title_or_header": "{0} may be a title above the header on line {1}, or the only heading of the table; "
    "add skip({2}) if it is a title, or skip({3}), header(true) if this line is the header",
    "title_or_only_heading": "{0} may be a title, or the heading of one column whose cells hold the "
    "separator; add skip({1}) if it is a title, or separator(tab) to keep each line whole",
    "taken_for_title": "{0} was left out as a title, and line {1} was taken for the header; "
    "add skip({2}) if that is right, or skip({3}), header(true) if this line is the header",
    "header_after_blank": "the line that ends in {0} follows a blank row, so it may be the header, with a "
    "title on line {1}; add skip({2}) if it is the header, or header(true) if it is a row",
    "doubtful_subtotal": "the row that starts with {0} adds up those above it; "
    "delete it if it is a subtotal, or add footer(0) if it is a row",
    "amounts_as_text": "column {1} was read as text, since {0} has a unit that is no known currency; "
    "add types([{1}-number]) to drop the unit, or types([{1}-atom]) to keep it",
    "doubtful_footer": "{0} looks like a total or a note below the table; "
    "add footer({1}) to leave it out, or footer(0) if it is a row",
    "wider_than_title": "this line has {0} cells, but line {2} has only {1}; add skip({3}) if this is the "
    "header, or else quote each cell that holds the separator",
    "long_row": "the row that ends in {0} has {1} cells, but line {3} has {2}; "
    "quote each cell that holds the separator, or give every column a heading",
    "short_row": "the row that starts with {0} has only {1} of the {2} cells of line {3}; fill it in, or add "
    "pad(true) if the missing cells are the last ones, or footer(Rows) if it is a note below the table",
    "unknown_column": "there is no column {0}; the columns are {1}",
    "no_such_column": "the table {1} has no column {0}; its columns are {2}",
    "unknown_table": "no table called {0} has named columns; those that have are {1}",
    "other_columns": "the rows of {0} came with the columns {1} and also with {2}, so a name has no one "
    "place; give each source the same columns in the same order",
    "nan_parameter": "the parameter {0} holds NaN, which is a float that no constraint can use; "
    "if it means a missing value, give an empty text",
    "frame_cut_short": "the search was stopped, so the frame may lack answers",
    "empty_distance": "a wish about an empty cell was given up, at distance 1, which may be less than for "
    "a known value; give the cell a value with the option empty(Value), or leave its row out",
    "table_twice": "the modules {1} each have a table called {0}; give one of them another name",
    "column_twice": "columns {1} and {2} are both called {0}; give the position instead",
    "text_among_numbers": "{0} is not a number, in column {1}, which holds numbers; correct it, or add "
    "missing([{0}]) if it means no value, types([{1}-atom]) for text, or types([{1}-mixed]) for both",
    "text_above_numbers": "{0} is not a number, in column {1}, which holds numbers; correct it, or add "
    "skip({2}) if this line is the header, missing([{0}]) if it means no value, types([{1}-atom]) for text, "
    "or types([{1}-mixed]) for both",
    "code_among_numbers": "{0} looks like a code, but column {1} also holds amounts; "
    "add types([{1}-number]) or types([{1}-atom])",
    "two_units": "{0} and {2} in column {1} are in different units; "
    "write them in one, or add types([{1}-atom]) to keep them as text",
    "two_decimal_marks": "{0} in column {1} and {2} on line {3} have different decimal marks; "
    "correct one, or make its column text, as in types([{1}-atom])",
    "other_decimal_mark": "{0} in column {1} is not a number with a decimal {2}; "
    "correct it or the option decimal({2}), or add types([{1}-atom]) to keep the column as text",
    "ambiguous_number": "{0} could be {1} or {2}, and no other number in the file shows which; "
    "add decimal(point) for the first or decimal(comma) for the second",
}


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    """The wording of `formal`, if it is of this subject. `text` writes a term."""
    match formal:
        case ("csv_error", str(name), _, _) if name in _FAULTS:
            return _FAULTS[name]
        case ("csv_error", (str(name), *details), _, _) | ("table_error", (str(name), *details)):
            return _filled(name, [text(_shortened(detail)) for detail in details])
        case ("type_error", "date", found):
            return (
                f"a date is compared with {text(found)}, which is none; write it in quotes, as '2025-03-01'"
            )
        case ("domain_error", "csv_separator", found):
            return f"expected comma, semicolon, tab, bar or one punctuation mark, found {text(found)}"
        case ("domain_error", "csv_encoding", found):
            return f"unknown encoding {text(found)}; expected one such as utf8, cp1252 or shift_jis"
        case ("domain_error", "csv_column", found):
            return f"expected a column's heading, or its position counted from 1, found {text(found)}"
    return None


def _filled(name: str, details: list[str]) -> str | None:
    """None for a term that a program has made up."""
    try:
        worded = _FAULTS[name].format(*details)
    except (KeyError, IndexError):
        return None
    return worded + (" (options go in a list, as the third argument)" if " add " in _FAULTS[name] else "")


def _shortened(detail: Term) -> Term:
    return detail[:_LONGEST_CELL] + "..." if type(detail) is str and len(detail) > _LONGEST_CELL else detail
