"""pytest collects each ``%?-`` query of a ``.hclp`` file as a test, and checks it as `hclp test` does.

pytest imports this at each start, so the interpreter is imported only once there is such a file.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from hclp.exceptions import LoadError

if TYPE_CHECKING:
    from hclp.command.cases import Case


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return _ProgramFile.from_parent(parent, path=file_path) if file_path.suffix == ".hclp" else None


class _ProgramFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        from hclp.command.cases import CaseFile

        try:
            cases = CaseFile(str(self.path)).cases
        except LoadError as error:
            raise self.CollectError(str(error)) from None
        for case in cases:
            item = _Query.from_parent(self, name=f"line{case.line}", case=case)
            item.extra_keyword_matches.add(case.goal)
            yield item


class _Query(pytest.Item):
    def __init__(self, *, case: Case, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._case = case

    def runtest(self) -> None:
        from hclp.command.test import difference, outcome_of

        outcome = outcome_of(str(self.path), self._case.goal, {})
        if not outcome.meets(self._case.expected):
            pytest.fail(difference(str(self.path), self._case, outcome), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self._case.line - 1, self._case.goal
