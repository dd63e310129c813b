"""The queries that a file carries: ``%?- Goal.`` lines, each with its ``%@`` answers."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hclp import LoadError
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
            with open(path, "rb") as file:
                data = file.read()
            self._encoding = encoding_of(data)
            self._lines: list[str] = _LINE.findall(data.decode(self._encoding))
        except (OSError, ValueError) as fault:
            raise LoadError(
                f"error: cannot read {path}: {getattr(fault, 'strerror', None) or fault}"
            ) from None
        self.cases: list[Case] = []
        for number, line in enumerate(self._lines, 1):
            line = line.removeprefix("\ufeff").strip()
            if line.startswith("%?-"):
                self.cases.append(Case(line[3:].strip(), number))
            elif line.startswith("%@") and self.cases:
                self.cases[-1].expected.append(line[2:].strip())
                self.cases[-1].answer_lines.append(number)

    def rewrite(self, answers: Mapping[Case, Sequence[str]]) -> None:
        """Put these answers under their queries, keeping the file's encoding and line ends. It is atomic."""
        ending = next((line[len(line.rstrip("\r\n")) :] for line in self._lines if line[-1] in "\r\n"), "\n")
        lines = list(self._lines)
        for case, found in answers.items():
            for number in case.answer_lines:
                lines[number - 1] = ""
            lines[case.line - 1] = ending.join(
                [lines[case.line - 1].rstrip("\r\n"), *(f"%@ {a}" for a in found), ""]
            )
        target = os.path.realpath(self.path)
        temporary = f"{target}.{os.getpid()}.new"
        try:
            data = "".join(lines).encode(self._encoding)
            with open(temporary, "wb") as file:
                file.write(data)
            shutil.copymode(target, temporary)
            os.replace(temporary, target)
        except (OSError, ValueError) as fault:
            if os.path.exists(temporary):
                os.remove(temporary)
            raise LoadError(
                f"error: cannot update {self.path}: {getattr(fault, 'strerror', None) or fault}"
            ) from None
