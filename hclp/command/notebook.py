"""The cell magic ``%%hclp``, which ``%load_ext hclp`` adds to IPython."""

from __future__ import annotations

import re
import shlex
from argparse import Namespace
from importlib import import_module
from itertools import islice
from typing import Any

from hclp import Answers, Error, Program, Query
from hclp.api.tables.layout import html_of
from hclp.command.arguments import parse_magic
from hclp.command.formats import cut_short
from hclp.command.status import complain


class CellError(Exception):
    """It stops a run of all the cells, as any exception does, but shows only its message."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


def run_cell(shell: Any, line: str, cell: str) -> None:
    """Load the cell's clauses in place of those that it gave before, and show the answers of its queries."""
    try:
        given = parse_magic(shlex.split(line))
    except ValueError as fault:
        raise CellError(f"error: %%hclp: {fault}") from None
    program = shell.user_ns.get(given.program)
    if program is None:
        program = shell.user_ns[given.program] = Program(on_warning=complain)
    if not isinstance(program, Program):
        raise CellError(f"error: {given.program} is not an hclp.Program; name another, as in %%hclp rules")
    # The magic is the cell's first line.
    clauses, goals = _divided(program, "\n" + cell)
    # A front end that does not say which cell this is leaves only its text to know it by.
    request = getattr(shell, "parent_header", None) or {}
    key = request.get("metadata", {}).get("cellId") or clauses
    try:
        program._load_text(clauses, "cell", f"cell {key}", given.options)
        for goal in goals:
            if len(goals) > 1:
                print("?-", goal)
            with program.query(goal, **given.options, explain=given.explain, catch_ctrl_c=True) as query:
                _show(program, query, given)
            if query.stopped == "interrupt":
                break
    except Error as error:
        raise CellError(str(error)) from None


def _divided(program: Program, text: str) -> tuple[str, list[str]]:
    """The text with blank lines in place of its ``?-`` queries; and those, with its ``%?-`` ones."""
    kept, goals, position, start = list[str](), list[str](), 0, None
    for token in program.tokens(text):
        word = text[token.start : token.end]
        if token.kind == "comment":
            goals += [word[3:].strip()] * (start is None and word.startswith("%?-"))
            continue
        start = token.start if start is None else start
        if token.kind == "end":
            if text.startswith("?-", start):
                goals.append(text[start + 2 : token.end].strip())
                kept += (text[position:start], re.sub(r"[^\n]", " ", text[start : token.end]))
                position = token.end
            start = None
    return "".join(kept) + text[position:], goals


def _show(program: Program, query: Query, given: Namespace) -> None:
    display = import_module("IPython.display").display
    answers = Answers(islice(query, given.most))
    program.fresh_line()
    if answers:
        text = answers.report(digits=given.digits, full=given.full)
        html = html_of(answers._shown(given.digits, given.full), given.digits)
        display({"text/plain": text.rstrip(), "text/html": html}, raw=True)
    print(query.report(), end="")
    if not query.finished:
        print(f"% {cut_short(len(answers))}")
    if given.explain and not query.stopped:
        effort: dict[str, Any] = {"time_limit": given.time_limit} if given.time_limit else {}
        for answer in answers:
            print(answer.explain(**effort).report(digits=given.digits), end="")
        if not answers:
            print(query.explain_failure(**effort).report(digits=given.digits), end="")
