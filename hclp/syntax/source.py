"""A text being read, and positions in it."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from functools import cached_property

from hclp.engine.errors import PrologError
from hclp.engine.terms import Place, String

# The four-byte marks come first: UTF-32's begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def encoding_of(data: bytes) -> str:
    """The encoding that a file marks; otherwise UTF-8 if it is valid, and Windows-1252 if it is not."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and 0 in data[:2] and any(data[:2]):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    for encoding in ("utf-8", "cp1252"):
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"


class Source:
    def __init__(self, text: str, name: str, first_line: int = 1) -> None:
        text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
        self.text = re.sub(r"\A#![^\n]*", "", text)
        self.name = name
        self._first_line = first_line

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def place(self, offset: int) -> Place:
        return Place(self.name, bisect_right(self._line_starts, offset) + self._first_line - 1)

    def syntax_error(self, offset: int, complaint: str) -> PrologError:
        place = self.place(offset)
        start = self._line_starts[place.line - self._first_line]
        end = self.text.find("\n", start)
        line = self.text[start : end if end >= 0 else None]
        position = ("position", self.name, place.line, offset - start + 1, String(line))
        return PrologError(("error", ("syntax_error", complaint), position), place)
