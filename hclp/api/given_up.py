"""A soft constraint that was given up, and how a constraint is quoted."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class GivenUp:
    """A soft constraint that an answer does not meet.

    `text` is the labelled constraint as written. `instance` is the constraint with the answer's values
    in it, if they are all known. `file` and `line` are None for a constraint that the program built.
    """

    level: str
    text: str
    instance: str | None
    file: str | None
    line: int | None

    def __str__(self) -> str:
        is_shown = self.instance is not None and is_news(self.instance, self.text)
        return with_place(self.text, self.file, self.line) + (f" ({self.instance})" if is_shown else "")


def with_place(text: str, file: str | None, line: int | None) -> str:
    return text if file is None else f"{text} at {file}:{line}"


def is_news(instance: str, text: str) -> bool:
    """Whether an instance of a constraint says more than its text does."""
    return "".join(instance.split()) not in "".join(text.split())
