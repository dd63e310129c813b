"""The exceptions of the Python API."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any


class Error(Exception):
    """Anything that hclp raises. Its text is a message for the user.

    `term` is the `Value` that a program would catch. It and the parts of the place are None if not known.
    """

    def __init__(
        self,
        message: str,
        *,
        term: Any = None,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.term, self.file, self.line, self.column = term, file, line, column


class LoadError(Error):
    """A program could not be loaded or added to, and nothing has changed.

    `errors` has each fault on its own. The place and the term are those of the first.
    """

    errors: Sequence[Error] = ()


class QueryError(Error):
    """A query could not be read, or raised an exception that it did not catch."""


class ConflictError(QueryError):
    """The required constraints of a live hierarchy would not hold, so nothing has changed.

    Their conflict is sought when `failure` or the message is first read, so a drag may meet many of these.
    """

    def __init__(self, explain: Callable[[], Any], *, is_first: bool = False) -> None:
        outcome = "has no solution" if is_first else "would have no solution, so nothing has changed"
        super().__init__(f"error: the live hierarchy {outcome}")
        self._explain = explain

    @cached_property
    def failure(self) -> Any:
        """A `Failure`, or None if none was found in time."""
        return self._explain()

    def __str__(self) -> str:
        return f"{self.args[0]}\n{self.failure or ''}".rstrip()

    def __reduce__(self) -> tuple[type[QueryError], tuple[str]]:
        return QueryError, (str(self),)


class ConversionError(Error):
    """A Python object has no term, or a term has no Python value."""


class ExplanationError(Error):
    """There is nothing of the kind to explain."""


class PictureError(Error):
    """There is nothing of the kind to draw, or the picture cannot be made or saved."""


class Halted(Error):
    """The program called halt/0,1."""

    def __init__(self, status: int) -> None:
        super().__init__(f"halted with status {status}")
        self.status = status

    def __reduce__(self) -> tuple[type[Halted], tuple[int]]:
        return Halted, (self.status,)
