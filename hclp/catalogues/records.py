"""Text as records of cells, and the separator that divides them.

The standard `csv` module is not used: it either refuses a space after a closing quote or accepts a quote
that never closes, and its limit on the size of a cell is shared by the whole process.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from hclp.catalogues.format import SEPARATORS, Format, Unclear
from hclp.catalogues.numerals import is_numeral

_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*(?:\n|\Z)', re.IGNORECASE)
_PADDING = " \t\n\v\f\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_ACCENT = re.compile("[\u0300-\u036f\u3099\u309a]")
SAMPLED = 200


class Record(NamedTuple):
    """A row with something in it. `size` counts the empty cells at its end too, which `cells` leaves out.

    It `is_prose` if it has no quotes and a space after every separator, as ``Smith, J`` does.
    """

    line: int
    cells: list[str]
    size: int
    follows_blank: bool
    is_prose: bool

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def cells_below(position: int, rows: list[Record]) -> list[str]:
    """Those of one column that are not empty."""
    return [cell for row in rows for cell in row.cells[position : position + 1] if cell]


def plain_text(text: str) -> str:
    """With a no-break space, or an accent apart from its letter, an atom would match none in a program."""
    text = text.replace("\xa0", " ")
    return unicodedata.normalize("NFC", text) if _ACCENT.search(text) else text


def trimmed(cells: list[str]) -> list[str]:
    """Without the space around each, and without the empty ones at the end."""
    cells = [each.strip(_PADDING) for each in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def records_of(text: str, given: Format) -> tuple[str, Iterator[Record]]:
    """The separator, and the records below the lines that are skipped."""
    separator, skipped = given.separator, given.skip or 0
    if declaration := _DECLARATION.match(text):
        separator, skipped = separator or declaration[1], max(skipped, 1)
    text = "".join(text.split("\n", min(skipped, len(text) + 1))[skipped:])
    text = plain_text(text)
    separator = separator or _separator_of(text, skipped + 1)
    return separator, _split(text, separator, skipped + 1)


def _split(text: str, separator: str, line: int) -> Iterator[Record]:
    mark = re.escape(separator)
    spaces = rf"(?:(?!{mark})[ \t])*+"
    # ="007" is how exports keep a spreadsheet from dropping the zeros.
    cell = re.compile(
        rf'(?:{spaces}=?"((?:[^"]++|"")*+)"{spaces}|(?!{spaces}")([^{mark}\n]*+))({mark}|\n|\Z)'
    )
    start, follows_blank = 0, False
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        written, lines = text[start:end], 1
        if '"' in written:
            cells, end = _quoted_cells(text, start, cell, line)
            lines = text.count("\n", start, end)
        else:
            cells = written.split(separator)
        size, cells = len(cells), trimmed(cells)
        if cells:
            is_prose = '"' not in written and written.count(separator + " ") == size - 1
            yield Record(line, cells, size, follows_blank, is_prose)
        start, line, follows_blank = end, line + lines, not cells


def _quoted_cells(text: str, start: int, cell: re.Pattern[str], line: int) -> tuple[list[str], int]:
    """The cells of the record at `start`, and where it ends."""
    cells, position = [], start
    while found := cell.match(text, position):
        quoted, plain, ending = found.groups()
        if quoted is not None:
            plain = quoted.replace('""', '"')
            if plain.startswith('="') and plain.endswith('"'):
                plain = plain[2:-1]
        cells.append(plain)
        position = found.end()
        if ending in "\n":
            return cells, position
    rest = text[position : position + 40].partition("\n")[0].strip()
    raise Unclear(line + text.count("\n", start, position), "unclosed_quote", rest)


def _separator_of(text: str, line: int) -> str:
    """The one that divides the most rows, and then the most into equally many cells."""
    samples: dict[str, list[Record]] = {}
    for name, separator in SEPARATORS.items():
        sample: list[Record] = []
        with suppress(Unclear):
            sample.extend(islice(_split(text, separator, line), SAMPLED))
        divided = [record for record in sample if record.size > 1]
        if divided and (sample[0].size > 1 or 2 * len(divided) >= len(sample)):
            samples[name] = divided
    if any(name != "comma" and _has_decimal_commas(sample, line) for name, sample in samples.items()):
        samples.pop("comma", None)
    scores = {
        name: (len(sample), max(Counter(record.size for record in sample).values()))
        for name, sample in samples.items()
    }
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise Unclear(samples[best[0]][0].line, "two_separators", *best[:2])
    return SEPARATORS[best[0]] if best else ","


def _has_decimal_commas(sample: list[Record], first_line: int) -> bool:
    """Whether the sample is a table in which each comma below the header is part of a number."""
    with_commas = [cell for record in sample[1:] for cell in record.cells if "," in cell]
    has_header = sample[0].line == first_line or not any(map(is_numeral, sample[0].cells))
    return has_header and bool(with_commas) and all(map(is_numeral, with_commas))
