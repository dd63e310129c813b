"""The formats of `hclp run`. The text of an answer is made first, and then `put`."""

from __future__ import annotations

import json
import sys
from typing import TYPE_CHECKING

import hclp

if TYPE_CHECKING:
    from hclp import Answer, Explanation


def cut_short(count: int) -> str:
    return f"stopped after {count} answer{'s' * (count > 1)}; there may be more (-n N, --all)"


class Text:
    """If a format `keeps_output` for itself, all else that is printed goes to standard error."""

    keeps_output = False

    def __init__(self, digits: int | None, is_full: bool) -> None:
        self._digits, self._is_full, self._output = digits, is_full, sys.stdout

    def heading(self, goal: str) -> None:
        print("%?-", " ".join(goal.splitlines()))

    def answer(self, answer: Answer, explanation: Explanation | None) -> str:
        explained = "" if explanation is None else explanation.report(digits=self._digits)
        return answer.report(digits=self._digits, full=self._is_full) + explained

    def failure(self, failure: hclp.Failure) -> str:
        return failure.report(digits=self._digits)

    def put(self, text: str) -> None:
        print(text, end="", flush=True)

    def rehearse(self) -> None:
        """Take as long as the last answer will add to `rest`."""

    def rest(self) -> str:
        """The text of the answers that were held back."""
        return ""


class Json(Text):
    """When there are several queries, each object says which one it answers."""

    keeps_output = True
    _opening = "{"

    def heading(self, goal: str) -> None:
        super().heading(goal)
        self._opening = f'{{"query": {json.dumps(goal)}, '

    def answer(self, answer: Answer, explanation: Explanation | None) -> str:
        return answer.to_json(explanation)

    def failure(self, failure: hclp.Failure) -> str:
        return failure.to_json()

    def put(self, text: str) -> None:
        print(self._opening + text.removeprefix("{"), file=self._output, flush=True)


class Table(Text):
    """A column is as wide as its widest cell, so answers wait for the last. An explained one cannot."""

    def __init__(self, digits: int | None, is_full: bool) -> None:
        super().__init__(digits, is_full)
        self._waiting: list[Answer] = []

    def answer(self, answer: Answer, explanation: Explanation | None) -> str:
        self._waiting.append(answer)
        return "" if explanation is None else self.rest() + explanation.report(digits=self._digits)

    def rehearse(self) -> None:
        hclp.Answers(self._waiting[-1:]).report(digits=self._digits, full=self._is_full)

    def _taken(self) -> hclp.Answers:
        answers, self._waiting = hclp.Answers(self._waiting), []
        return answers

    def rest(self) -> str:
        return self._taken().report(digits=self._digits, full=self._is_full)


class Csv(Table):
    """One table for each query, with an empty line between two. The comments follow it."""

    keeps_output = True

    def __init__(self, digits: int | None, is_full: bool) -> None:
        super().__init__(digits, is_full)
        self._gap = ""

    def answer(self, answer: Answer, explanation: Explanation | None) -> str:
        super().answer(answer, None)
        return "" if explanation is None else explanation.report(digits=self._digits)

    def rest(self) -> str:
        answers = self._taken()
        if table := answers.to_csv(digits=self._digits):
            print(self._gap + table, end="", file=self._output, flush=True)
            self._gap = "\n"
        return answers.comments(digits=self._digits, full=self._is_full)


FORMATS = {"text": Text, "table": Table, "csv": Csv, "json": Json}
