"""`hclp run`."""

from __future__ import annotations

import os
import re
import sys
from argparse import Namespace
from contextlib import nullcontext, redirect_stdout
from typing import TYPE_CHECKING, Any

import hclp
from hclp import Compound, Error, ExplanationError, Halted, LoadError, Program, QueryError
from hclp.command.cases import CaseFile
from hclp.command.clock import LEEWAY, Clock, Overdue
from hclp.command.formats import FORMATS, Text, cut_short
from hclp.command.status import ANSWERED, ERROR, NO_ANSWER, STOPPED, complain
from hclp.engine.limits import GRACE

if TYPE_CHECKING:
    from hclp import Answer, Explanation, Query
    from hclp.command.progress import Working

# A file that does its own work while it loads: `:- initialization(main).` or `:- main.`
_SCRIPT = re.compile(r"(?<!%)[:?]-[ \t]*initialization\b|^[:?]-[ \t]*\w+[.,]", re.MULTILINE)


def run(given: Namespace, working: Working) -> int:
    printer = FORMATS[given.format](given.digits, given.full)
    with redirect_stdout(sys.stderr) if printer.keeps_output else nullcontext():
        return _Run(given, working, printer).status()


class _Run:
    """`_first` and `_front` are the answers that --graph and --plot will draw.

    `_effort` bounds an explanation, and `_clock` all else.
    """

    def __init__(self, given: Namespace, working: Working, printer: Text) -> None:
        self._given, self._working, self._printer = given, working, printer
        self._clock = Clock(given.time_limit)
        self._program = Program(on_warning=complain, argv=given.argv)
        self._first: Answer | None = None
        self._front: list[Answer] = []
        self._was_interrupted = False
        limit = {} if given.time_limit is None else {"time_limit": given.time_limit}
        self._effort: dict[str, Any] = {"catch_ctrl_c": True, **limit}

    def status(self) -> int:
        given = self._given
        if given.time_limit is not None and not given.time_limit > 0:
            self._program.loads("", time_limit=given.time_limit)  # Refuses it, in the usual words.
        try:
            with self._working(self._program):
                files = [file for path in given.files if (file := self._load(path)) is not None]
        except Overdue:
            self._program.fresh_line()
            complain("error: the time limit ran out during the load")
            return STOPPED
        except LoadError as error:
            self._program.fresh_line()
            complain(str(error))
            is_late = isinstance(error.term, Compound) and error.term.args[:1] == ("load_time_limit",)
            return STOPPED if is_late else ERROR
        goals = given.goals or [case.goal for file in files for case in file.cases]
        if not goals and not any(_SCRIPT.search(file.text) for file in files):
            complain("% nothing to run: give a query with -g GOAL, or write %?- Goal. lines in a file")
        statuses = [] if goals else [ANSWERED if given.files else ERROR]
        for goal in goals:
            if len(given.goals or ()) != 1:
                self._program.fresh_line()
                self._printer.heading(goal)
            statuses.append(self._status_of(goal))
            if self._was_interrupted:
                break
            self._clock = Clock(given.time_limit)
        if (given.graph, given.plot) != (None, None) and not self._draw():
            statuses.append(ERROR if ANSWERED in statuses else NO_ANSWER)
        return next((status for status in (ERROR, STOPPED, ANSWERED) if status in statuses), NO_ANSWER)

    def _load(self, path: str) -> CaseFile | None:
        """The file's text and queries, if there is no -g to make them needless."""
        with self._clock.loading():
            file = None if self._given.goals or not os.path.exists(path) else CaseFile(path)
            is_script = file is not None and _SCRIPT.search(file.text)
        # A script prints its best so far itself, and so has all of the engine's grace.
        with self._clock.loading(GRACE + LEEWAY if is_script else LEEWAY):
            if file is None or os.path.isfile(path):
                self._program.load(path, **self._options())
            else:
                self._program.loads(file.text, name=path, **self._options())  # A pipe can be read only once.
        return file

    def _options(self) -> dict[str, Any]:
        return {**self._given.options, "time_limit": self._clock.time_limit}

    def _status_of(self, goal: str) -> int:
        given = self._given
        trace = self._remark if given.trace else None
        try:
            query = self._program.query(
                goal,
                **self._options(),
                trace=trace,
                explain=given.explain,
                catch_ctrl_c=True,
            )
            with self._working(query):
                count = self._print_answers(query)
        except Overdue:
            self._remark("stopped by the time limit; an answer was too large to write in time")
            return STOPPED
        except (QueryError, Halted) as error:
            self._program.fresh_line()
            if isinstance(error, Halted):
                raise
            complain(str(error))
            return ERROR
        self._program.fresh_line()
        print(query.report(), end="")
        if given.explain and not count and not query.stopped:
            self._explain_failure(query)
        if given.stats:
            from decimal import Decimal

            chosen = query._task.limits.effort.choices.items()
            effort = "{nodes} nodes, {checks} checks, {seconds:.3f} s of search".format(**query.statistics)
            if folded := query._task.limits.effort.folded:
                number = f"{folded:,}" if folded < 10**15 else f"{Decimal(folded):.1e}"
                effort += f"; up to {number} derivations folded"
            self._remark("; ".join([effort, *(f"{n:,} part{'s' * (n > 1)} by {how}" for how, n in chosen)]))
        self._was_interrupted = query.stopped == "interrupt"
        return STOPPED if query.stopped else ANSWERED if count else NO_ANSWER

    def _print_answers(self, query: Query) -> int:
        given, count = self._given, 0
        front = self._front if given.plot and not self._front else None
        with self._clock.answering(query):
            answers = self._clock.answers(query)
            try:
                for answer in answers:
                    text = self._printer.answer(answer, self._explanation(answer) if given.explain else None)
                    self._clock.reserve(self._printer.rehearse)
                    query._unwritten = None  # The alarm must not leave half a line.
                    self._program.fresh_line()
                    self._printer.put(text)
                    count += 1
                    self._first = self._first or answer
                    if front is not None and answer.criteria:
                        front.append(answer)
                    if count == given.most:
                        break
            finally:
                query._unwritten = None
                if rest := self._printer.rest():
                    self._program.fresh_line()
                    print(rest, end="")
            if count == given.most and not query.finished:
                self._remark(cut_short(count))
                if front:
                    front += answers
                query.close()
        return count

    def _explanation(self, answer: Answer) -> Explanation | None:
        """An answer stands even if it cannot be explained."""
        try:
            with self._clock.paused():
                return answer.explain(**self._effort)
        except ExplanationError as error:
            complain(str(error))
            return None

    def _explain_failure(self, query: Query) -> None:
        try:
            with self._working(None):
                failure = query.explain_failure(**self._effort)
            self._printer.put(self._printer.failure(failure))
        except ExplanationError as error:
            complain(str(error))

    def _draw(self) -> bool:
        """Whether every picture that was asked for has been written."""
        given, is_complete = self._given, True
        for path, is_graph in ((given.graph, True), (given.plot, False)):
            if path is not None and self._first is None:
                complain(f"% {path} was not written: there is no answer to draw")
                is_complete = False
            elif path is not None and self._first is not None:
                try:
                    with self._working(None):
                        front = self._front or [self._first]
                        (hclp.draw_graph(self._first) if is_graph else hclp.draw_front(front)).save(path)
                    self._remark(f"wrote {path}")
                except Error as error:
                    complain(str(error))
                    is_complete = False
        return is_complete

    def _remark(self, line: str) -> None:
        self._program.fresh_line()
        print("%", line)
