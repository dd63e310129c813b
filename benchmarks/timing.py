"""Timing whole processes, and reporting a ratio against its target."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

PROGRAMS = Path(__file__).parent / "programs"
# An installed package has its bytecode cached.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def hclp(program: Path, goal: str, *flags: str) -> list[str]:
    return [sys.executable, "-m", "hclp", "run", str(program), "-g", goal, *flags]


def with_facts(rules: str, facts: Sequence[str], folder: Path) -> Path:
    """A file that holds the rules of one of the programs, and then these facts."""
    path = folder / rules
    path.write_text((PROGRAMS / rules).read_text() + "\n".join(facts) + "\n")
    return path


def timed(command: Sequence[str], runs: int = 3, limit: float | None = None) -> tuple[float, str]:
    """The least wall time of several runs, and what the command printed."""
    seconds = []
    for _ in range(runs):
        start = perf_counter()
        run = subprocess.run(command, capture_output=True, text=True, env=_ENVIRONMENT, timeout=limit)
        # Status 1 with nothing to complain of is a query with no answer.
        if run.returncode > 1 or (run.returncode and run.stderr):
            run.check_returncode()
        output = run.stdout
        seconds.append(perf_counter() - start)
    return min(seconds), output


def peer(name: str, data: object, folder: Path, runs: int) -> tuple[float, list[float]] | None:
    """The time and result of a script in `peers.py`; None, with a word, if its solver is missing."""
    path = folder / "data.json"
    path.write_text(json.dumps(data))
    try:
        seconds, output = timed(
            [sys.executable, str(Path(__file__).with_name("peers.py")), name, str(path)], runs
        )
    except subprocess.CalledProcessError as failure:
        if "ModuleNotFoundError" not in failure.stderr:
            raise
        print(f"{name}: skipped, because its solver is not installed")
        return None
    return seconds, json.loads(output)


def report(
    what: str, figures: str, ratio: float, *, at_most: float | None = None, at_least: float = 0
) -> None:
    target = f"at least {at_least:g}" if at_most is None else f"at most {at_most:g}"
    is_met = ratio >= at_least if at_most is None else ratio <= at_most
    print(
        f"{what}: {figures}; ratio {ratio:.2f}, target {target}: {'met' if is_met else 'MISSED'}", flush=True
    )
