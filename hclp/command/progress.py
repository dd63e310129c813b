"""The line on standard error that shows how long work is going.

A timer thread draws it. Whatever else uses the terminal goes through a `_Shared` stream, which erases the
line first and keeps the thread waiting meanwhile.
"""

from __future__ import annotations

import os
import signal
import stat
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from typing import Any, TextIO

from hclp import Program, Progress, Query, Score

# Goes around work that may be long, to show the progress of a query, or of a program's load.
Working = Callable[[Query | Program | None], AbstractContextManager[None]]

_SECONDS_BEFORE_SHOWING = 1.0
_SECONDS_BETWEEN_DRAWINGS = 0.1
# A program that keeps printing shows its own progress, and the line would only flicker.
_SECONDS_OF_QUIET = 0.1
_SAVE_CURSOR, _RESTORE_CURSOR, _ERASE_RIGHT = "\x1b7", "\x1b8", "\x1b[K"


def _so_far(work: Query | Program | None) -> Progress:
    if isinstance(work, Query):
        return work.progress
    return Progress(0, 0, None, _activity=None if work is None else work._environment.activity)


def _fitted(progress: Progress, room: int) -> str:
    """What does not fit goes a whole item at a time: first the levels at 0, then from the end."""
    candidates = [progress]
    if (best := progress.best) is not None and any(best.values()):
        felt = Score(best.comparator, {level: amount for level, amount in best.items() if amount})
        candidates.append(replace(progress, best=felt))
    texts = ["".join(filter(str.isprintable, f"% {candidate}")) for candidate in candidates]
    items = texts[-1].split(", ")
    texts += (", ".join([*items[:kept], "..."]) for kept in range(len(items) - 1, 0, -1))
    return next((text for text in (*texts, items[0]) if _most_columns(text) <= room), "")


class ProgressLine:
    """`_erasure` is what removes the line, if it is showing. `_column` is at least the cursor's column."""

    def __init__(self) -> None:
        self._terminal, self._output = sys.stderr, sys.stdout
        self._is_dumb = os.environ.get("TERM", "dumb") in ("dumb", "unknown", "")
        self._lock = threading.RLock()
        self._erasure = ""
        self._column = 0
        self._last_used = 0.0

    @contextmanager
    def installed(self) -> Iterator[None]:
        streams: Any = sys.stdin, sys.stdout, sys.stderr
        sys.stdin, sys.stdout, sys.stderr = (
            _Shared(stream, self) if _may_reach_terminal(stream) else stream for stream in streams
        )
        try:
            yield
        finally:
            sys.stdin, sys.stdout, sys.stderr = streams

    @contextmanager
    def working(self, query: Query | Program | None) -> Iterator[None]:
        done = threading.Event()
        timer = threading.Thread(target=self._keep_drawing, args=(query, done), daemon=True)
        was_interrupted = False
        try:
            timer.start()
            yield
        except KeyboardInterrupt:
            was_interrupted = True
            raise
        finally:
            done.set()
            with self._lock:
                self._erase()
            if not self._column and (
                was_interrupted or (isinstance(query, Query) and query.stopped == "interrupt")
            ):
                self._put("\r    \r")  # The terminal's echo of Ctrl-C.

    def write(self, stream: TextIO, text: str, is_terminal: bool) -> int:
        with self._lock:
            self._erase()
            if is_terminal:
                _, broken, last = text.replace("\r", "\n").rpartition("\n")
                self._column = (0 if broken else self._column) + _most_columns(last)
            self._last_used = time.monotonic()
            return stream.write(text)

    def read(self, read: Callable[[], str]) -> str:
        """What is typed at the terminal."""
        with self._lock:
            self._erase()
            # A query's own handler only asks the search to stop, which would leave the read waiting.
            handler = signal.signal(signal.SIGINT, signal.default_int_handler)
            try:
                text = read()
            finally:
                signal.signal(signal.SIGINT, handler)
                # Waiting for the user is not work.
                self._last_used = time.monotonic() + _SECONDS_BEFORE_SHOWING
            self._column = 0 if text.endswith("\n") else self._column + _most_columns(text)
            return text

    def _keep_drawing(self, query: Query | Program | None, done: threading.Event) -> None:
        started, pause = time.monotonic(), _SECONDS_BEFORE_SHOWING
        while not done.wait(pause):
            pause = _SECONDS_BETWEEN_DRAWINGS
            with self._lock, suppress(OSError):
                now = time.monotonic()
                if not done.is_set() and now > self._last_used + _SECONDS_OF_QUIET and self._is_in_front():
                    self._draw(replace(_so_far(query), seconds=now - started))

    def _is_in_front(self) -> bool:
        """A job in the background must not write over the shell's prompt."""
        try:
            return os.tcgetpgrp(self._terminal.fileno()) == os.getpgrp()
        except (OSError, AttributeError):
            return True

    def _draw(self, progress: Progress) -> None:
        # The line never wraps, and the cursor goes back to where the program left it.
        room = (os.get_terminal_size(self._terminal.fileno()).columns or 80) - self._column - 2
        text = _fitted(progress, room)
        self._output.flush()
        if not self._column:
            width = max(_most_columns(text), len(self._erasure) - 2)
            self._erasure = f"\r{' ' * width}\r"
            self._put(f"\r{text}{' ' * (width - _most_columns(text))}\r")
        elif text and not self._is_dumb:
            self._erasure = _ERASE_RIGHT
            self._put(f"{_SAVE_CURSOR} {text}{_ERASE_RIGHT}{_RESTORE_CURSOR}")

    def _erase(self) -> None:
        if self._erasure:
            self._put(self._erasure)
            self._erasure = ""

    def _put(self, text: str) -> None:
        with suppress(OSError):
            self._terminal.write(text)
            self._terminal.flush()


def _most_columns(text: str) -> int:
    """A tab takes at most eight, and a wide character two."""
    wide = 0 if text.isascii() else sum(character >= "\u1100" for character in text)
    return len(text) + 7 * text.count("\t") + wide


def _may_reach_terminal(stream: TextIO) -> bool:
    """What goes into a pipe may come out of another program onto the same terminal."""
    try:
        return stream.isatty() or (stream.writable() and stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode))
    except (OSError, ValueError):
        return False


class _Shared:
    def __init__(self, stream: TextIO, line: ProgressLine) -> None:
        self._stream, self._line = stream, line
        self._is_terminal = stream.isatty()

    def write(self, text: str) -> int:
        return self._line.write(self._stream, text, self._is_terminal)

    def read(self, size: int = -1) -> str:
        return self._line.read(lambda: self._stream.read(size))

    def readline(self, size: int = -1) -> str:
        return self._line.read(lambda: self._stream.readline(size))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
