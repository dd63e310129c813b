"""The console of a real terminal, on prompt_toolkit."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.history import FileHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from hclp import is_complete

_GREETING = "hclp: end a query with a full stop. [file]. loads a file; halt. or Ctrl-D leaves."


class _History(FileHistory):
    """A history file that cannot be read or written costs only the history."""

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return super().load_history_strings()
        return ()

    def store_string(self, string: str) -> None:
        with suppress(OSError):
            super().store_string(string)


class Terminal:
    def __init__(self, is_blank: Callable[[str], bool]) -> None:
        typing = KeyBindings()

        @typing.add("enter")
        def _(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if is_complete(buffer.text) or is_blank(buffer.text):
                buffer.validate_and_handle()
            else:
                buffer.newline(copy_margin=False)

        choosing = KeyBindings()
        for key in (";", " ", "n", "enter", ".", "c-c", "c-d", "q"):
            more = key in (";", " ", "n")
            choosing.add(key)(lambda event, more=more: event.app.exit(result=";" if more else ""))
        choosing.add("<any>")(lambda event: None)
        path = os.environ.get("HCLP_HISTORY") or os.path.expanduser("~/.hclp_history")
        self._queries: PromptSession[str] = PromptSession(
            "?- ", multiline=True, prompt_continuation="|  ", key_bindings=typing, history=_History(path)
        )
        self._choices: PromptSession[str] = PromptSession(
            "; for more, Enter to stop ", key_bindings=choosing, erase_when_done=True
        )
        print(_GREETING)

    def read_query(self) -> str | None:
        sys.stdout.flush()
        try:
            return self._queries.prompt()
        except KeyboardInterrupt:
            return ""
        except EOFError:
            return None

    def wants_more(self) -> bool:
        sys.stdout.flush()
        try:
            return bool(self._choices.prompt())
        except EOFError:
            return False
