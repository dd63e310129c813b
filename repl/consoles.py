"""Where entries come from and text goes: a pipe, or a terminal that can do no more than print."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum


class Wish(Enum):
    """What to do after an answer."""

    NEXT = "next"
    ALL = "all"
    STOP = "stop"


WISHES = {**dict.fromkeys("; \t", Wish.NEXT), "*": Wish.ALL, **dict.fromkeys("\r\n.\x03\x04", Wish.STOP)}
# Any other character begins the next entry, so that nothing which is typed is lost.
QUESTION = "; for more, * for all, Enter to stop "


@contextmanager
def ctrl_c(*, is_heard: bool) -> Iterator[None]:
    """People press it more than once. Only work should hear it: a prompt cannot be stopped half drawn."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler if is_heard else lambda *_: None)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


class Console:
    """Input that is not a terminal. Nobody is there to prompt or to ask."""

    is_interactive = False

    def read(self, prompt: str, is_continued: bool) -> str:
        """One or more whole lines, or "" at the end of the input."""
        sys.stdout.flush()
        return sys.stdin.readline()

    def ask(self) -> Wish:
        return Wish.STOP

    def offer(self, text: str) -> bool:
        """Put `text` at the next prompt, to be edited, if this console can."""
        return False

    def show(self, text: str) -> None:
        """`text` is whole lines."""
        sys.stdout.write(text)

    def complain(self, message: str) -> None:
        sys.stdout.flush()
        print(message, file=sys.stderr)


class PlainTerminal(Console):
    """The terminal's own line editing, and no escape sequences."""

    is_interactive = True

    def __init__(self) -> None:
        self._typed_ahead = ""

    def read(self, prompt: str, is_continued: bool) -> str:
        line, self._typed_ahead = self._typed_ahead, ""
        print(("|  " if is_continued else prompt) + line, end="", flush=True)
        try:
            line += "" if line.endswith("\n") else sys.stdin.readline()
        finally:
            if not line.endswith("\n"):
                print()
        return line

    def ask(self) -> Wish:
        try:
            key = self._key()
        finally:
            print()
        if key not in WISHES:
            # An arrow key begins no entry.
            self._typed_ahead = key + self._typed_ahead if key.isprintable() else ""
            return Wish.STOP
        # An editor's shell sends a whole line at a time.
        if key not in "\r\n":
            self._typed_ahead = self._typed_ahead.removeprefix("\n")
        return WISHES[key]

    def _key(self) -> str:
        if not self._typed_ahead:
            self._typed_ahead = _keys(QUESTION) or "\x04"
        key, self._typed_ahead = self._typed_ahead[0], self._typed_ahead[1:]
        return key


def _keys(prompt: str) -> str:
    """What is typed next, without waiting for Enter where the system allows."""
    if sys.platform == "win32":
        return input(prompt) + "\n"
    import termios
    import tty

    descriptor = sys.stdin.fileno()
    settings = termios.tcgetattr(descriptor)
    try:
        tty.setcbreak(descriptor, termios.TCSANOW)
        print(prompt, end="", flush=True)
        return os.read(descriptor, 4096).decode(sys.stdin.encoding, "replace")
    except KeyboardInterrupt:
        return "\x03"
    finally:
        termios.tcsetattr(descriptor, termios.TCSANOW, settings)
