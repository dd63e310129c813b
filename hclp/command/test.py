"""`hclp test`."""

from __future__ import annotations

import io
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any, NamedTuple

from hclp import Error, Halted, LoadError, Program
from hclp.command.cases import Case, CaseFile
from hclp.command.status import ERROR, complain, reason

if TYPE_CHECKING:
    from hclp.command.progress import Working

# Seconds for each load or query unless --time-limit says otherwise, so that an endless one does not hang.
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


def _quoted(lines: Sequence[str]) -> list[str]:
    """The quoted texts that have a space in them."""
    found = (match[0] for line in lines for match in re.finditer(r"""(['"])(?:\\.|(?!\1).)*\1""", line))
    return sorted(text for text in found if " " in text)


def _squeezed(lines: Sequence[str]) -> list[str]:
    return sorted("".join(line.split()) for line in lines)


@contextmanager
def _isolated(output: io.StringIO) -> Iterator[None]:
    """A program under test has no input to wait for, and cannot move the next one to another folder."""
    typed, sys.stdin, folder = sys.stdin, io.StringIO(), os.getcwd()
    try:
        with redirect_stdout(output):
            yield
    finally:
        sys.stdin = typed
        os.chdir(folder)


def _loaded(path: str, options: Mapping[str, Any]) -> Program:
    program = Program(on_warning=lambda warning: None, argv=[path])
    program.load(path, **{**options, "time_limit": options.get("time_limit") or TIME_LIMIT})
    return program


def outcome_of(path: str, goal: str, options: Mapping[str, Any]) -> Outcome:
    """Each query gets the program afresh, so that none depends on what another asserted."""
    output = io.StringIO()
    error, stopped = None, False
    with _isolated(output):
        try:
            program = _loaded(path, options)
            query = program.query(goal, **{**options, "time_limit": options.get("time_limit") or TIME_LIMIT})
            # The limit is a safeguard, and a test must give the same answers each time.
            query._task.limits.is_repeatable = True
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
    def refuse(fault: OSError) -> None:
        raise LoadError(f"error: cannot read {fault.filename}: {reason(fault)}")

    for path in paths:
        if os.path.isdir(path):
            walk = os.walk(path, onerror=refuse)
            yield from sorted(
                os.path.join(at, name) for at, _, names in walk for name in names if name.endswith(".hclp")
            )
        else:
            yield path


def test(paths: Sequence[str], update: bool, options: Mapping[str, Any], working: Working) -> int:
    Program().query("true", **options)  # a bad option is the command's fault, not each query's
    counts: Counter[str] = Counter()
    for path in program_files(paths):
        try:
            with working(None):
                _test_file(CaseFile(path), update, options, counts)
        except LoadError as error:
            complain(str(error))
            counts["errors"] += 1
    if counts["passed"] or counts["failed"] or counts["updated"]:
        updated = f", {counts['updated']} updated" if counts["updated"] else ""
        print(f"{counts['passed']} passed, {counts['failed']} failed{updated}")
    elif not counts["errors"]:
        complain("error: found no %?- queries")
        return ERROR
    return ERROR if counts["errors"] else 1 if counts["failed"] else 0


def _test_file(file: CaseFile, update: bool, options: Mapping[str, Any], counts: Counter[str]) -> None:
    outcomes = {case: outcome_of(file.path, case.goal, options) for case in file.cases}
    wrong = {case: outcome for case, outcome in outcomes.items() if not outcome.meets(case.expected)}
    counts.update(passed=len(outcomes) - len(wrong), failed=len(wrong))
    corrections = {case: found.as_expectation() for case, found in wrong.items() if found.is_worth_keeping}
    if update and corrections and _loads(file.path, options):
        file.rewrite(corrections)
        counts.update(updated=len(corrections), failed=-len(corrections))
        for case in corrections:
            print(f"updated {file.path}:{case.line}: {case.goal}")
            del wrong[case]
    for case, outcome in outcomes.items():
        if (
            outcome.meets(case.expected)
            and not outcome.error
            and _quoted(outcome.lines) != _quoted(case.expected)
        ):
            complain(f"{file.path}:{case.line}: warning: this passes, but the spaces inside quotes differ")
    for case, outcome in wrong.items():
        print("FAIL", difference(file.path, case, outcome))


def _loads(path: str, options: Mapping[str, Any]) -> bool:
    """A program that does not load must not have its answers replaced by that error."""
    try:
        with _isolated(io.StringIO()):
            _loaded(path, options)
    except (LoadError, Halted):
        return False
    return True


def difference(path: str, case: Case, outcome: Outcome) -> str:
    report = [f"{path}:{case.line}: {case.goal}"]
    found = outcome.lines[:_MOST_SHOWN] + ["..."] * (len(outcome.lines) > _MOST_SHOWN)
    found += ["(stopped by the time limit)"] * outcome.stopped + (outcome.error or "").splitlines()
    for title, lines in (
        ("expected", case.expected or ["(no %@ lines; --update writes them)"]),
        ("found", found),
    ):
        report += (f"    {'' if position else title:9}{line}" for position, line in enumerate(lines))
    return "\n".join(report)
