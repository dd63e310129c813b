"""Running a goal with folding forced on it, and with none."""

import io
import math
from contextlib import ExitStack, redirect_stdout
from unittest.mock import patch

import hclp
from hclp.folding import folder, natively, revisits
from hclp.hierarchy import replaying, restless
from tests.asking import in_this_process, program_of


def folding(*, is_forced, is_interpreted=False):
    stack = ExitStack()
    stack.enter_context(in_this_process())
    stack.enter_context(patch.multiple(restless, FIRST_LOOK=1 if is_forced else math.inf, SCAN=0))
    stack.enter_context(patch.multiple(replaying, FEW=0, PATIENCE=0))
    if is_interpreted:
        stack.enter_context(patch.multiple(natively, MOST_SOLUTIONS=0, MOST_TABULATED=0))
        stack.enter_context(patch.object(folder, "MOST_MISSES", 0))
        stack.enter_context(patch.object(revisits, "LEAST_CALLS", 1))
    return stack


def outcome(text, goal, *, is_forced, is_interpreted=False, **options):
    """The answers in order, with their scores and what they give up; the output; whether it was folded."""
    found = []
    with (
        folding(is_forced=is_forced, is_interpreted=is_interpreted),
        redirect_stdout(io.StringIO()) as output,
    ):
        query = program_of(text).query(goal, **options)
        try:
            for answer in query:
                found.append((str(answer), str(answer.score), list(map(str, answer.given_up)), answer.proven))
        except hclp.QueryError as error:
            found.append(str(error))
    return (found, output.getvalue()), bool(query._task.limits.effort.folded)
