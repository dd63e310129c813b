"""Timing whole processes: hclp's, SWI-Prolog's, and those of the scripts in `peers`."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

from .ratios import Figure

PROGRAMS = Path(__file__).parent / "programs"
# An installed package has its bytecode cached.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def hclp(program: Path, goal: str, *arguments: str) -> list[str]:
    return [sys.executable, "-m", "hclp", "run", str(program), *arguments, "-g", goal]


def with_facts(rules: str, facts: Sequence[str], folder: Path) -> Path:
    """A file that holds the rules of one of the programs, and then these facts."""
    path = folder / rules
    path.write_text((PROGRAMS / rules).read_text() + "\n".join(facts) + "\n")
    return path


def timed(command: Sequence[str], runs: int = 3, limit: float | None = None) -> tuple[Figure, str | None]:
    """The least elapsed time of several runs and what was printed, which is None if one met the `limit`."""
    seconds = []
    for _ in range(runs):
        start = perf_counter()
        try:
            run = subprocess.run(command, capture_output=True, text=True, env=_ENVIRONMENT, timeout=limit)
        except subprocess.TimeoutExpired:
            return Figure(limit, is_over=True), None
        seconds.append(perf_counter() - start)
        # Status 1 with nothing to complain of is a query with no answer.
        if run.returncode not in (0, 1) or (run.returncode and run.stderr):
            failure = subprocess.CalledProcessError(run.returncode, command, run.stdout, run.stderr)
            failure.add_note(run.stderr)
            raise failure
    return Figure(min(seconds)), run.stdout


def swipl(
    program: Path, goal: str, *others: str, runs: int, limit: float | None = None
) -> tuple[Figure | None, str | None]:
    """As `timed`, but None for both if SWI-Prolog is not installed."""
    if shutil.which("swipl") is None:
        return None, None
    return timed(["swipl", "-O", "-g", goal, "-t", "halt", str(program), *others], runs, limit)


def peer(
    name: str, data: object, folder: Path, runs: int, limit: float | None = None
) -> tuple[Figure | None, Any]:
    """As `timed`, with a script's result for its output; None for both if its solver is not installed."""
    path = folder / "data.json"
    path.write_text(json.dumps(data))
    command = [sys.executable, str(Path(__file__).with_name("peers.py")), name, str(path)]
    try:
        figure, output = timed(command, runs, limit)
    except subprocess.CalledProcessError as failure:
        if "ModuleNotFoundError" not in failure.stderr:
            raise
        return None, None
    return figure, output and json.loads(output)


def check(ours: object, theirs: object) -> None:
    """A peer that finished must have found what hclp did."""
    if theirs is not None and ours != theirs:
        raise AssertionError(f"hclp found {ours}, but its peer {theirs}")
