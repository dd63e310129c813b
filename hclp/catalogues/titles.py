"""Which record is the header, and whether those above it are surely titles."""

from __future__ import annotations

from collections import Counter

from hclp.catalogues.format import Unclear
from hclp.catalogues.numerals import is_numeral
from hclp.catalogues.records import SAMPLED, Record, cells_below
from hclp.faults import first_of

# Records that a preamble may have, if they are as wide as the table.
_LONGEST_PREAMBLE = 5


def heads_numbers(record: Record, rows: list[Record]) -> bool:
    """Words above a column of numbers: the one sure sign of a header."""
    below = (cells_below(position, rows) for position in range(len(record.cells)))
    return not any(map(is_numeral, record.cells)) and any(own and all(map(is_numeral, own)) for own in below)


def header_position(records: list[Record]) -> int:
    """That of the first record as wide as most, if what is above it can only be a title."""
    sample = records[:SAMPLED]
    several = [record for record in sample if record.filled > 1]
    if not several or (2 * len(several) < len(sample) and sample[-1] is not several[-1]):
        return 0
    usual = Counter(len(record.cells) for record in reversed(several)).most_common(1)[0][0]
    for position, record in enumerate(sample):
        # The corner of a table of two columns may be empty.
        if len(record.cells) >= usual and (record.filled > 1 or usual == 2):
            above = [title for title in sample[:position] if title.filled > 1]
            if not above or record.follows_blank or heads_numbers(record, sample[position + 1 :]):
                return position
            return sample.index(above[0])
    return 0


def doubt_about_titles(titles: list[Record], table: list[Record]) -> Unclear | None:
    """What to warn of, if leaving out the `titles` is a guess. Raises it if another reading is as likely."""
    header, *rows = table[:SAMPLED]
    if not titles or heads_numbers(header, rows):
        return None
    last, skip = titles[-1], header.line - 1
    text = first_of(filter(None, last.cells))
    if last.size == 1 and all(record.is_prose for record in (header, *rows)):
        raise Unclear(last.line, "title_or_only_heading", text, skip)
    if len(last.cells) >= len(header.cells):
        raise Unclear(last.line, "title_or_header", text, header.line, skip, last.line - 1)
    if header.follows_blank and all(title.filled == 1 for title in titles):
        return None
    return Unclear(last.line, "taken_for_title", text, header.line, skip, last.line - 1)


def check_preamble(header: Record, rows: list[Record]) -> None:
    """Records as wide as the table, with a blank row after them, may be a preamble and not its beginning."""
    sample = rows[:SAMPLED]
    gaps = [position for position, row in enumerate(sample) if row.follows_blank]
    is_spaced_out = len(gaps) == len(sample) > 1
    if not gaps or gaps[-1] >= min(_LONGEST_PREAMBLE, len(sample) - 1) or is_spaced_out:
        return
    second = sample[gaps[-1]]
    if second.filled > 1 and not any(map(is_numeral, second.cells)) and not heads_numbers(header, sample):
        raise Unclear(second.line, "header_after_blank", second.cells[-1], header.line, second.line - 1)
