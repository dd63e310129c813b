"""A text being read, and positions in it."""

from __future__ import annotations

import codecs
import re

from hclp.engine.errors import PrologError
from hclp.engine.terms import Place, String, Term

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


class SyntaxFault(PrologError):
    """A syntax error. Its term says what is wrong in words; `kind` is SWI-Prolog's name for it."""

    def __init__(self, term: Term, place: Place, kind: Term) -> None:
        super().__init__(term, place)
        self.kind = kind

    def as_caught(self) -> PrologError:
        """The error as a program expects it from read/1, with the words moved to the context."""
        _, (_, complaint), position = self.term
        return PrologError(("error", ("syntax_error", self.kind), (*position, complaint)))


class Source:
    """Unless it is `verbatim`, the text is a file's, and loses what editors and shells add to one."""

    def __init__(self, text: str, name: str, first_line: int = 1, *, verbatim: bool = False) -> None:
        if not verbatim:
            text = text.removeprefix("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
            text = re.sub(r"\A#![^\n]*", "", text) if text.startswith("#!") else text
        self.text = text
        self.name = name
        # Lines are counted from the offset that was last asked about, which is nearly always close by.
        self._offset, self._line = 0, first_line
        self._quoted_line = (0, -1, String(""))

    def place(self, offset: int) -> Place:
        if offset >= self._offset:
            self._line += self.text.count("\n", self._offset, offset)
        else:
            self._line -= self.text.count("\n", offset, self._offset)
        self._offset = offset
        return tuple.__new__(Place, (self.name, self._line))

    def syntax_error(self, offset: int, complaint: str, kind: Term) -> SyntaxFault:
        start, end, line = self._quoted_line
        if not start <= offset <= end:
            start, end = self.text.rfind("\n", 0, offset) + 1, self.text.find("\n", offset)
            end = len(self.text) if end < 0 else end
            line = String(self.text[start:end])
            self._quoted_line = (start, end, line)
        place = self.place(offset)
        position = ("position", self.name, place.line, offset - start + 1, line)
        return SyntaxFault(("error", ("syntax_error", complaint), position), place, kind)
