"""What every stream has, and the streams that are written.

A binary stream is a text stream in Latin-1, whose characters are its bytes.
"""

from __future__ import annotations

import sys
import unicodedata
import weakref
from collections.abc import Callable
from contextlib import suppress
from io import BufferedIOBase

from hclp.engine.errors import PrologError, resource_error
from hclp.engine.terms import Term, new_var

# The most characters in one atom or string, so that a loop that doubles one ends in an error.
LONGEST_TEXT = 1 << 28

CODECS = {
    "utf8": "utf-8",
    "text": "utf-8",
    "octet": "latin-1",
    "iso_latin_1": "latin-1",
    "ascii": "ascii",
    "utf16be": "utf-16-be",
    "utf16le": "utf-16-le",
    "unicode_be": "utf-16-be",
    "unicode_le": "utf-16-le",
    "utf32be": "utf-32-be",
    "utf32le": "utf-32-le",
    "UTF-8": "utf-8",
    "utf-8": "utf-8",
}


def check_length(length: int) -> None:
    if length > LONGEST_TEXT:
        raise resource_error("text_length")


def system_error(formal: Term, fault: Exception) -> PrologError:
    """`formal`, with the operating system's words for what went wrong."""
    reason = fault.strerror if isinstance(fault, OSError) else None
    return PrologError(("error", formal, ("context", new_var(), reason or str(fault))))


def column_after(column: int, text: str) -> int:
    """Columns are those of a terminal: a tab goes to a multiple of 8, and a wide character takes two."""
    if text.isascii() and text.isprintable():
        return column + len(text)
    line_start = max(text.rfind("\n"), text.rfind("\r")) + 1
    column = 0 if line_start else column
    for character in text[line_start:]:
        if character == "\t":
            column = (column | 7) + 1
        elif character == "\b":
            column = max(column - 1, 0)
        elif character < "\u0300":
            column += 1
        elif unicodedata.category(character) not in ("Mn", "Me", "Cf"):
            column += 2 if unicodedata.east_asian_width(character) in "WF" else 1
    return column


class Stream:
    """`term` is what programs know it by. `characters`, `line`, `column` and `bytes` are its position."""

    term: Term = None
    file_name: Term = None
    mode = "write"
    is_binary = False
    can_reposition = False
    encoding = "utf8"
    eof_action = "eof_code"
    buffering = "full"
    characters = column = bytes = 0
    line = 1

    def position(self) -> Term:
        return ("$stream_position", self.characters, self.line, self.column, self.bytes)

    def move_to(self, characters: int, line: int, column: int, offset: int) -> None:
        self.characters, self.line, self.column, self.bytes = characters, line, column, offset

    def size(self) -> int:
        """In bytes, for a stream that can be repositioned."""
        return self.bytes

    def set_encoding(self, encoding: str) -> None:
        self.encoding = encoding

    def close(self) -> None:
        """The stream is closed even if this raises."""


class Sink(Stream):
    """Somewhere to write."""

    def __init__(self, put: Callable[[str], object], flush: Callable[[], object] = lambda: None) -> None:
        self.put, self.flush = put, flush

    def write(self, text: str) -> None:
        self.put(text)
        self.characters += len(text)
        self.bytes += len(text)
        self.line += text.count("\n")
        self.column = column_after(self.column, text)


class Capture(Sink):
    """A sink that keeps its text."""

    def __init__(self, column: int = 0) -> None:
        super().__init__(self._keep)
        self.column = column
        self._pieces: list[str] = []

    def _keep(self, text: str) -> None:
        check_length(self.characters + len(text))
        self._pieces.append(text)

    def text(self) -> str:
        return "".join(self._pieces)


def terminal_sink(name: str) -> Sink:
    """Python's stream of this name, which a front end may replace at any time. Its OSErrors are theirs."""

    def put(text: str) -> None:
        file = getattr(sys, name)
        try:
            file.write(text)
        except UnicodeEncodeError as fault:
            file.write(text.encode(fault.encoding, "backslashreplace").decode(fault.encoding))

    sink = Sink(put, lambda: getattr(sys, name).flush())
    sink.buffering = "line"
    return sink


def close_quietly(file: BufferedIOBase) -> None:
    with suppress(OSError):
        file.close()


class FileSink(Sink):
    """What is still unwritten when the program is dropped, or Python exits, is written then."""

    newline = "\n"

    def __init__(self, file: BufferedIOBase) -> None:
        super().__init__(self._put, lambda: self._attempt(file.flush))
        self._file = file
        self.can_reposition = file.seekable()
        weakref.finalize(self, close_quietly, file)

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        try:
            action(*arguments)
        except OSError as fault:
            raise system_error(("io_error", "write", self.term), fault) from None

    def _put(self, text: str) -> None:
        try:
            data = text.replace("\n", self.newline).encode(CODECS[self.encoding])
        except UnicodeEncodeError:
            fault = ValueError("Encoding cannot represent character")
            raise system_error(("io_error", "write", self.term), fault) from None
        self._attempt(self._file.write, data)
        self.bytes += len(data) - len(text)
        if self.buffering == "false" or (self.buffering == "line" and "\n" in text):
            self.flush()

    def move_to(self, characters: int, line: int, column: int, offset: int) -> None:
        self._attempt(self._file.seek, offset)
        super().move_to(characters, line, column, offset)

    def size(self) -> int:
        self.flush()
        return size_of(self._file)

    def close(self) -> None:
        self._attempt(self._file.close)


def size_of(file: BufferedIOBase) -> int:
    here = file.tell()
    size = file.seek(0, 2)
    file.seek(here)
    return size
