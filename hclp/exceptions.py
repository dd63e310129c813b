"""The exceptions of the Python API."""

from __future__ import annotations


class Error(Exception):
    """Anything that hclp raises. Its text is a message for the user, with the place where that is known."""


class LoadError(Error):
    """A program could not be loaded. The text lists every error, and nothing has changed."""


class QueryError(Error):
    """A query could not be read, or raised an exception that it did not catch."""


class Halted(Error):
    """The program called halt/0,1."""

    def __init__(self, status: int) -> None:
        super().__init__(f"halted with status {status}")
        self.status = status
