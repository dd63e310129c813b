"""Streams that are read: a text, a file, and the terminal."""

from __future__ import annotations

import codecs
import sys
import weakref
from collections.abc import Callable
from io import BufferedIOBase

from hclp.engine.errors import permission_error
from hclp.engine.terms import Term
from hclp.faults import first_of
from hclp.library.streams.sinks import (
    CODECS,
    Sink,
    Stream,
    check_length,
    close_quietly,
    column_after,
    size_of,
    system_error,
)
from hclp.syntax.source import Source, encoding_of

_CHUNK = 1 << 22


def _as_windows_1252(fault: UnicodeError) -> tuple[str, int]:
    assert isinstance(fault, UnicodeDecodeError)
    stray = fault.object[fault.start : fault.end]
    return "\ufffd" if fault.encoding[4:6] in ("16", "32") else stray.decode("cp1252", "replace"), fault.end


codecs.register_error("hclp", _as_windows_1252)


class Input(Stream):
    """Somewhere to read: at first, a text that is all there.

    `text[at:]` has arrived and is not yet taken; if `is_whole`, no more is expected. The position is
    brought up to `at` only when it is asked for. `is_past` is whether the end has been read.
    """

    mode = "read"
    can_reposition = True

    def __init__(self, text: str = "") -> None:
        self.text, self.at, self._counted = text, 0, 0
        self.is_whole = True
        self.is_past = False
        self._source: Source | None = None

    def source(self) -> Source:
        """`text`, for a reader."""
        if self._source is None or self._source.text is not self.text:
            first_line = self.position()[2] - self.text.count("\n", 0, self.at)
            name = self.file_name or ("text" if self.can_reposition else "user_input")
            self._source = Source(self.text, name, first_line, verbatim=True)
        return self._source

    def _arriving(self) -> str:
        """The next piece, which is empty at the end."""
        return ""

    def fill(self, suffices: Callable[[str], object] = bool) -> bool:
        """Wait for pieces until one `suffices`; False if the end came before any."""
        pieces, length = [], len(self.text) - self.at
        while piece := self._arriving():
            pieces.append(piece)
            check_length(length := length + len(piece))
            if suffices(piece):
                break
        if pieces:
            self._count()
            self.text, self.at, self._counted = "".join([self.text[self.at :], *pieces]), 0, 0
        return bool(pieces)

    def check_not_past(self, culprit: Term) -> None:
        if self.is_past and self.eof_action == "error":
            raise permission_error("input", "past_end_of_stream", culprit)

    def peek(self, count: int = 1) -> str:
        while len(self.text) - self.at < count and self.fill():
            pass
        return self.text[self.at : self.at + count]

    def take(self, count: int = 1) -> str:
        taken = self.peek(count)
        self.at += len(taken)
        self.is_past = len(taken) < count
        return taken

    def take_through(self, search: Callable[[str, int], int]) -> str:
        """Up to and with the character at the offset that `search` finds, or else to the end."""
        end = search(self.text, self.at)
        if end < 0 and self.fill(lambda piece: search(piece, 0) >= 0):
            end = search(self.text, self.at)
        taken = self.text[self.at : end + 1 if end >= 0 else None]
        self.at += len(taken)
        self.is_past = not taken
        return taken

    def _count(self) -> None:
        taken, self._counted = self.text[self._counted : self.at], self.at
        self.characters += len(taken)
        self.bytes += len(taken.encode(CODECS[self.encoding], "replace"))
        self.line += taken.count("\n")
        self.column = column_after(self.column, taken)

    def position(self) -> Term:
        self._count()
        return super().position()

    def move_to(self, characters: int, line: int, column: int, offset: int) -> None:
        """`characters` is negative if only the `offset` in bytes is known."""
        self._count()
        at = self.at + characters - self.characters
        self.at = self._counted = at if characters >= 0 and 0 <= at <= len(self.text) else self._seek(offset)
        self.is_past = False
        super().move_to(characters if characters >= 0 else offset, line, column, offset)

    def _seek(self, offset: int) -> int:
        """Where in `text`, which this may replace, the byte at `offset` is."""
        return len(self.text.encode()[:offset].decode(errors="ignore"))

    def size(self) -> int:
        return len(self.text.encode())


class FileInput(Input):
    """If it `detects` the encoding, a byte-order mark decides. Bytes that do not fit are Windows-1252."""

    def __init__(self, file: BufferedIOBase, detects: bool) -> None:
        super().__init__()
        self._file, self._detects = file, detects
        self._decoder: codecs.IncrementalDecoder = codecs.getincrementaldecoder("utf-8")("hclp")
        self.is_whole = False
        self.can_reposition = file.seekable()
        weakref.finalize(self, close_quietly, file)

    def _arriving(self) -> str:
        while True:
            try:
                data = self._file.read(_CHUNK) if self.can_reposition else self._file.read1(_CHUNK)
            except OSError as fault:
                raise system_error(("io_error", "read", self.term), fault) from None
            self.is_whole = not data or (self.can_reposition and len(data) < _CHUNK)
            if self._detects and data:
                data = self._without_mark(data)
            if (piece := self._decoder.decode(data, self.is_whole)) or self.is_whole:
                return piece

    def _without_mark(self, data: bytes) -> bytes:
        codec, self._detects = encoding_of(data[:4]), False
        if codec.startswith("utf"):
            mark = "\ufeff".encode(codec)
            if data.startswith(mark) or codec != "utf-8":
                self.set_encoding(first_of(name for name, own in CODECS.items() if own == codec))
                self.bytes += len(mark) * data.startswith(mark)
                return data.removeprefix(mark)
        return data

    def set_encoding(self, encoding: str) -> None:
        self._count()
        unread = self.text[self.at :].encode(CODECS[self.encoding], "replace") + self._decoder.getstate()[0]
        if unread and self.can_reposition:
            self._file.seek(self.bytes)
            unread, self.is_whole = b"", False
        self.encoding = encoding
        self._decoder = codecs.getincrementaldecoder(CODECS[encoding])("hclp")
        self.text, self.at, self._counted = self._decoder.decode(unread), 0, 0

    def _seek(self, offset: int) -> int:
        try:
            self._file.seek(offset)
        except (OSError, ValueError) as fault:
            raise system_error(("io_error", "seek", self.term), fault) from None
        self._decoder.reset()
        self.text, self.is_whole = "", False
        self._detects &= offset == 0
        return 0

    def size(self) -> int:
        return size_of(self._file)

    def close(self) -> None:
        close_quietly(self._file)


class TerminalInput(Input):
    """Python's standard input, a line at a time, because the REPL reads its queries there too."""

    can_reposition = False
    eof_action = "reset"
    buffering = "line"

    def __init__(self, echo: Sink) -> None:
        super().__init__()
        self.is_whole = self.is_muted = False
        self.prompt = "|: "
        self.next_prompt: str | None = None
        self._echo = echo

    def _arriving(self) -> str:
        if self.is_muted or sys.stdin is None:
            return ""
        is_typed = sys.stdin.isatty()
        if is_typed and not self._echo.column:
            self._echo.write(self.prompt if self.next_prompt is None else self.next_prompt)
        self.next_prompt = None
        self._echo.flush()
        try:
            line: str = sys.stdin.readline(_CHUNK)
            # Python keeps the bytes that are not in its encoding as surrogates, which no atom may hold.
            line = line if line.isascii() else line.encode(errors="surrogateescape").decode(errors="hclp")
        except (OSError, ValueError) as fault:
            raise system_error(("io_error", "read", "user_input"), fault) from None
        if is_typed and line.endswith("\n"):
            self._echo.column = 0
        return line
