"""Running a goal the way a user would."""

import subprocess
import sys

import pytest

import hclp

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


def interrupt_during(monkeypatch, module, query):
    """Interrupt the query just as `module` hands its work to a solver."""
    run = module.run_interruptibly
    monkeypatch.setattr(module, "run_interruptibly", lambda *arguments: query.interrupt() or run(*arguments))
