"""Several answers, to be shown together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, overload

from hclp.api.answer import Answer
from hclp.api.tables import layout
from hclp.api.tables.grids import grid_of_records
from hclp.api.tables.writing import as_csv, as_frame
from hclp.values import unexpected


class Answers(Sequence[Answer]):
    """A sequence of answers, such as all those of a query. A notebook shows it as a table."""

    def __init__(self, answers: Iterable[Answer]) -> None:
        if isinstance(answers, Answer) or not isinstance(answers, Iterable):
            raise unexpected("a query, or answers in a list", answers)
        self._answers = tuple(answers)
        for answer in self._answers:
            if not isinstance(answer, Answer):
                raise unexpected("an Answer", answer)

    @overload
    def __getitem__(self, index: int) -> Answer: ...
    @overload
    def __getitem__(self, index: slice) -> Answers: ...
    def __getitem__(self, index: int | slice) -> Answer | Answers:
        return Answers(self._answers[index]) if isinstance(index, slice) else self._answers[index]

    def __len__(self) -> int:
        return len(self._answers)

    def __repr__(self) -> str:
        shown = [*map(repr, self._answers[:3]), *[f"and {len(self) - 3:,} more"] * (len(self) > 3)]
        return f"<Answers [{', '.join(shown)}]>"

    def _shown(self, digits: int | None = None, full: bool = False) -> list[layout.Shown]:
        says_proven = not all(answer.proven for answer in self._answers)
        return [answer._shown(digits, full, says_proven) for answer in self._answers]

    def report(self, *, digits: int | None = None, full: bool = False) -> str:
        """What ``--format table`` prints: the tables, and the comments on them."""
        return layout.text_of(self._shown(digits, full), digits)

    __str__ = report

    def comments(self, *, digits: int | None = None, full: bool = False) -> str:
        """The lines on what each gave up, and on its score."""
        return layout.comments(self._shown(digits, full))

    def to_csv(self, *, digits: int | None = None) -> str:
        """What ``--format csv`` prints."""
        return as_csv(layout.one_table(self._shown()), digits)

    def to_frame(self, *, library: str = "pandas") -> Any:
        """A row for each answer, and a column for each variable, in a frame of pandas or polars."""
        return self._frame((), library)

    def _frame(self, columns: Iterable[str], library: str) -> Any:
        return as_frame(grid_of_records([each.cells for each in self._shown()], columns), library)

    def _repr_html_(self) -> str:
        return layout.html_of(self._shown(), None)

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(self.report().rstrip() or repr(self))
