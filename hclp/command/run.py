"""`hclp run`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from hclp import Program, QueryError
from hclp.command.cases import CaseFile
from hclp.command.status import ANSWERED, ERROR, NO_ANSWER, STOPPED, complain


def run(
    files: Sequence[str], goal: str | None, most: int | None, stats: bool, options: Mapping[str, Any]
) -> int:
    program = Program(on_warning=complain)
    for file in files:
        program.load(file)
    if goal is not None:
        return _print_answers(program, goal, most, stats, options)
    goals = [case.goal for file in files for case in CaseFile(file).cases]
    if not goals:
        complain("% nothing to run: give a query with -g GOAL, or write %?- Goal. lines in a file")
        return ANSWERED if files else ERROR
    statuses = []
    for goal in goals:
        print("%?-", goal)
        try:
            statuses.append(_print_answers(program, goal, most, stats, options))
        except QueryError as error:
            complain(str(error))
            statuses.append(ERROR)
    return next((status for status in (ERROR, STOPPED, ANSWERED) if status in statuses), NO_ANSWER)


def _print_answers(
    program: Program, goal: str, most: int | None, stats: bool, options: Mapping[str, Any]
) -> int:
    query = program.query(goal, **options, catch_ctrl_c=True)
    count = 0
    try:
        for count, answer in enumerate(query, 1):
            program.fresh_line()
            print(answer.report(), end="", flush=True)
            if count == most and not query.finished:
                print(f"% stopped after {count} answer{'s' * (count > 1)}; there may be more (-n N, --all)")
                break
    finally:
        program.fresh_line()
    print(query.report(), end="")
    if stats:
        print("% {nodes} nodes, {checks} checks, {seconds:.3f} s of search".format(**query.statistics))
    return STOPPED if query.stopped else ANSWERED if count else NO_ANSWER
