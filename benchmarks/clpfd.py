"""Plain library(clpfd) programs beside SWI-Prolog, as whole processes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from .ratios import Ratio
from .timing import PROGRAMS, check, hclp, swipl, timed

GOALS = {
    "SEND+MORE": "first(money)",
    "30 queens": "first(queens(30))",
    "A hard sudoku": "first(sudoku)",
    "100 tables of 500 tuples": "\\+ \\+ first(tables)",
}


def ratios(folder: Path) -> Iterator[Ratio]:
    program = PROGRAMS / "clpfd_puzzles.pl"
    for work, goal in GOALS.items():
        ours, found = timed(hclp(program, goal), runs=5)
        theirs, expected = swipl(program, goal, runs=5)
        check(found.splitlines()[0], expected and expected.strip())
        yield Ratio(work, ours, "SWI-Prolog", theirs, at_most=2)
