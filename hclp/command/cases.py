"""The queries that a file carries: ``%?- Goal.`` lines, each with its ``%@`` answers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hclp import LoadError
from hclp.command.files import replace
from hclp.command.status import reason
from hclp.syntax.source import encoding_of

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


@dataclass(eq=False)
class Case:
    """`line` counts from 1, as do `answer_lines`, the lines that `expected` came from."""

    goal: str
    line: int
    expected: list[str] = field(default_factory=list)
    answer_lines: list[int] = field(default_factory=list)


class CaseFile:
    def __init__(self, path: str) -> None:
        self.path = path
        try:
            self._data = self._read()
            self._encoding = encoding_of(self._data)
            # A byte-order mark stays in the first line, and so is written back.
            self.text = self._data.decode(self._encoding)
        except (OSError, ValueError) as fault:
            raise LoadError(f"error: cannot read {path}: {reason(fault)}") from None
        self._lines: list[str] = _LINE.findall(self.text)
        self.cases: list[Case] = []
        for number, line in enumerate(self._lines, 1):
            line = line.removeprefix("\ufeff").strip()
            if line.startswith("%?-"):
                self.cases.append(Case(line[3:].strip(), number))
            elif line.startswith("%@") and self.cases:
                self.cases[-1].expected.append(line[2:].strip())
                self.cases[-1].answer_lines.append(number)

    def _read(self) -> bytes:
        with open(self.path, "rb") as file:
            return file.read()

    def rewrite(self, answers: Mapping[Case, Sequence[str]]) -> None:
        """Put these answers under their queries, keeping the file's encoding and line ends. It is atomic."""
        lines = list(self._lines)
        for case, found in answers.items():
            for number in case.answer_lines:
                lines[number - 1] = ""
            query = lines[case.line - 1]
            ending = _ending(query) or _ending(self._lines[0]) or "\n"
            indent = query[: query.index("%")].removeprefix("\ufeff")
            lines[case.line - 1] = ending.join(
                [query.rstrip("\r\n"), *(f"{indent}%@ {a}" for a in found), ""]
            )
        try:
            if self._read() != self._data:
                raise ValueError("it has changed since its queries were read")
            replace(self.path, "".join(lines).encode(self._encoding))
        except UnicodeEncodeError as fault:
            raise LoadError(
                f"error: cannot update {self.path}: an answer has {fault.object[fault.start]!r}, "
                f"which its encoding, {self._encoding}, lacks; save the file as UTF-8"
            ) from None
        except (OSError, ValueError) as fault:
            raise LoadError(f"error: cannot update {self.path}: {reason(fault)}") from None


def _ending(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]
