"""A minimal set that cannot hold, by Junker's QuickXplain."""

from __future__ import annotations

from collections.abc import Sequence

from hclp.api.explanation.checking import Checker
from hclp.api.explanation.members import Member
from hclp.stores.trials import quickxplain


class Narrowing:
    """Of `candidates` that cannot hold with what the `checker` assumes, `core` is the fewest so far.

    It is usable whenever the work is stopped. Earlier candidates are preferred: one is in the result
    only if those before it will not do. That keeps out a value that earlier members already imply.
    """

    def __init__(self, checker: Checker, candidates: Sequence[Member]) -> None:
        self.core = list(candidates)
        self.is_minimal = False
        self._checker = checker
        self._given = len(checker.assumed)

    def run(self) -> None:
        checker, candidates = self._checker, self.core
        found = quickxplain(candidates, checker.assuming, lambda: self._fails([])) if candidates else []
        if checker.is_monotone:
            self.core, self.is_minimal = found, True
        else:
            self._fails(found)
            self._drop_one_by_one()
        kept = set(self.core)
        self.core = [member for member in candidates if member in kept]

    def _fails(self, more: list[Member]) -> bool:
        if self._checker.verdict_on(more) is not False:
            return False
        if len(self._checker.assumed) - self._given + len(more) <= len(self.core):
            self.core = self._checker.assumed[self._given :] + more
        return True

    def _drop_one_by_one(self) -> None:
        """QuickXplain's own proof assumes that every verdict is known. This one tries each case."""
        while True:
            before, verdicts = self.core, []
            for member in reversed(before):
                rest = [other for other in self.core if other is not member]
                verdicts.append(self._checker.verdict_on(rest))
                self.core = rest if verdicts[-1] is False else self.core
            if self.core is before:
                self.is_minimal = all(verdicts)
                return
