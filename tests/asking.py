"""Running a goal the way a user would."""

import subprocess
import sys
from contextlib import contextmanager
from unittest.mock import patch

import pytest

import hclp
from hclp.solvers import choice, worker
from hclp.solvers.outside import modelling

COMMAND = [sys.executable, "-m", "hclp"]


def program_of(text="", warnings=None):
    program = hclp.Program(on_warning=(warnings if warnings is not None else []).append)
    program.loads(text)
    return program


def answers(goal, text="", **options):
    return [str(answer) for answer in program_of(text).query(goal, **options)]


def error_of(goal, text="", **options):
    with pytest.raises(hclp.Error) as raised:
        answers(goal, text, **options)
    return str(raised.value)


def run_command(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=60, **options
    )


def interrupt_during(monkeypatch, query):
    """Interrupt the query just after it has handed some work to an outside solver."""
    wait = worker._awaited
    monkeypatch.setattr(worker, "_awaited", lambda *arguments: query.interrupt() or wait(*arguments))


def in_this_process():
    """Run the outside solvers here, where a test can change what they do."""
    return patch.object(worker, "_is_worker", True)


@contextmanager
def by_back_end(name):
    """Send every part with finite domains to "stores", "cp_sat" or "mixed", whatever its size."""
    refusal = modelling.CP_SAT.refusal if name == "cp_sat" else lambda *_: "it is not wanted"
    with (
        patch.object(choice, "MOST_ENUMERATED", 10**6 if name == "stores" else 0),
        patch.object(modelling, "CP_SAT", modelling.CP_SAT._replace(refusal=refusal)),
    ):
        yield


def solvers_of(query):
    """The names of the solvers that have taken the query's parts."""
    return {chosen.split(",")[0] for chosen in query._task.limits.effort.choices}
