"""Plain library(clpfd) programs beside SWI-Prolog, as whole processes."""

from __future__ import annotations

import shutil

from .timing import PROGRAMS, hclp, report, timed

GOALS = {
    "SEND+MORE": "first(money)",
    "30 queens": "first(queens(30))",
    "a hard sudoku": "first(sudoku)",
    "100 tables of 500 tuples": "\\+ \\+ first(tables)",
}


def main() -> None:
    program = PROGRAMS / "clpfd_puzzles.pl"
    for what, goal in GOALS.items():
        ours, found = timed(hclp(program, goal), runs=5)
        if shutil.which("swipl") is None:
            print(f"{what}: {ours:.2f} s; SWI-Prolog is not installed, so no ratio")
            continue
        theirs, expected = timed(["swipl", "-O", "-g", goal, "-t", "halt", str(program)], runs=5)
        if found.splitlines()[0] != expected.strip():
            raise SystemExit(f"{what}: the first solution is {found}, but SWI-Prolog's is {expected}")
        report(what, f"{ours:.2f} s, SWI-Prolog {theirs:.2f} s", ours / theirs, at_most=2)


if __name__ == "__main__":
    main()
