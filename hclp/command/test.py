"""`hclp test`."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from typing import Any, NamedTuple

from hclp import Error, Halted, LoadError, Program
from hclp.command.cases import Case, CaseFile
from hclp.command.status import ERROR, complain

# Seconds for each query unless --time-limit says otherwise, so that an endless one fails and does not hang.
TIME_LIMIT = 30.0
_MOST_SHOWN = 12


class Outcome(NamedTuple):
    """`lines` are those that `hclp run --all` prints and that do not start with ``%``."""

    lines: list[str]
    error: str | None = None
    stopped: bool = False

    def meets(self, expected: Sequence[str]) -> bool:
        if expected and expected[0].startswith("error:"):
            return self.error is not None and expected[0][6:].strip().lower() in self.error.lower()
        return self.error is None and not self.stopped and _squeezed(self.lines) == _squeezed(expected)

    @property
    def is_worth_keeping(self) -> bool:
        """A query that was cut short, or is mistyped, must not become a test that passes."""
        return not self.stopped and not any(
            slip in (self.error or "") for slip in ("syntax error:", "unknown procedure")
        )

    def as_expectation(self) -> list[str]:
        if self.error is None:
            return self.lines
        return ["error: " + self.error.splitlines()[0].split("error: ", 1)[-1]]


def _squeezed(lines: Sequence[str]) -> list[str]:
    return sorted("".join(line.split()) for line in lines)


def outcome_of(path: str, goal: str, options: Mapping[str, Any]) -> Outcome:
    """Each query gets the program afresh, so that none depends on what another asserted."""
    output = io.StringIO()
    error, stopped = None, False
    with redirect_stdout(output):
        try:
            program = Program(on_warning=lambda warning: None)
            program.load(path)
            query = program.query(goal, **{**options, "time_limit": options.get("time_limit") or TIME_LIMIT})
            answered = False
            for answer in query:
                answered = True
                program.fresh_line()
                print(answer)
            program.fresh_line()
            stopped = query.stopped is not None
            if not answered and not stopped:
                print("false.")
        except Halted as halt:
            error = str(halt) if halt.status else None
        except Error as fault:
            error = str(fault)
    lines = [line for line in output.getvalue().splitlines() if line.strip() and not line.startswith("%")]
    return Outcome(lines, error, stopped)


def program_files(paths: Sequence[str]) -> Iterator[str]:
    for path in paths:
        if os.path.isdir(path):
            walk = os.walk(path)
            yield from sorted(
                os.path.join(at, name) for at, _, names in walk for name in names if name.endswith(".hclp")
            )
        else:
            yield path


def test(paths: Sequence[str], update: bool, options: Mapping[str, Any]) -> int:
    Program().query("true", **options)  # a bad option is the command's fault, not each query's
    total = failed = updated = 0
    for file in map(CaseFile, program_files(paths)):
        outcomes = {case: outcome_of(file.path, case.goal, options) for case in file.cases}
        wrong = {case: outcome for case, outcome in outcomes.items() if not outcome.meets(case.expected)}
        if update and wrong and _loads(file.path):
            corrections = {
                case: outcome.as_expectation() for case, outcome in wrong.items() if outcome.is_worth_keeping
            }
            file.rewrite(corrections)
            for case in corrections:
                print(f"updated {file.path}:{case.line}: {case.goal}")
                del wrong[case]
            updated += len(corrections)
        for case, outcome in wrong.items():
            _report(file.path, case, outcome)
        total, failed = total + len(outcomes), failed + len(wrong)
    if not total:
        complain("error: found no %?- queries")
        return ERROR
    print(f"{total - failed - updated} passed, {failed} failed" + (f", {updated} updated" if updated else ""))
    return 1 if failed else 0


def _loads(path: str) -> bool:
    """A program that does not load must not have its answers replaced by that error."""
    try:
        with redirect_stdout(io.StringIO()):
            Program(on_warning=lambda warning: None).load(path)
    except LoadError:
        return False
    return True


def _report(path: str, case: Case, outcome: Outcome) -> None:
    print(f"FAIL {path}:{case.line}: {case.goal}")
    found = outcome.lines[:_MOST_SHOWN] + ["..."] * (len(outcome.lines) > _MOST_SHOWN)
    found += ["(stopped by the time limit)"] * outcome.stopped + (outcome.error or "").splitlines()
    for title, lines in (
        ("expected", case.expected or ["(no %@ lines; --update writes them)"]),
        ("found", found),
    ):
        for position, line in enumerate(lines):
            print(f"    {'' if position else title:9}{line}")
