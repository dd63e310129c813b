"""The history of entries, kept between runs."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from prompt_toolkit.history import FileHistory

_MOST_RECALLED = 5000


class History(FileHistory):
    """A file that cannot be read or written costs only the history of other runs."""

    def __init__(self) -> None:
        self._path = os.path.abspath(os.environ.get("HCLP_HISTORY") or os.path.expanduser("~/.hclp_history"))
        super().__init__(self._path)

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            if os.path.isfile(self._path):
                return list(islice(super().load_history_strings(), _MOST_RECALLED))
        return ()

    def store_string(self, string: str) -> None:
        with suppress(OSError):
            # Queries hold people's data, so a new file is for its owner alone.
            if not os.path.exists(self._path):
                os.close(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600))
            if os.path.isfile(self._path):
                super().store_string(string)
