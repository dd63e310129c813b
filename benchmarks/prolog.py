"""Plain Prolog beside SWI-Prolog, in CPU time: eight classic programs, and a large table of facts."""

from __future__ import annotations

import shutil
import sys
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from .timing import PROGRAMS, report, timed

_RUNS = 3
_HCLP = [sys.executable, "-m", "hclp", "run"]


def _seconds(goal: str, *files: Path, by_swipl: bool = False) -> float:
    paths = [str(path) for path in (PROGRAMS / "stopwatch.pl", *files)]
    command = ["swipl", "-O", "-g", goal, "-t", "halt", *paths] if by_swipl else [*_HCLP, *paths, "-g", goal]
    return min(float(timed(command, runs=1)[1].split()[0]) for _ in range(_RUNS))


def classics() -> None:
    ratios = []
    for program in sorted((PROGRAMS / "classic").glob("*.pl")):
        ours, theirs = (_seconds("print_each(work)", program, by_swipl=by) for by in (False, True))
        ratios.append(ours / theirs)
        report(
            program.stem, f"{ours * 1000:.3g} ms, SWI-Prolog {theirs * 1000:.3g} ms", ratios[-1], at_most=60
        )
    report("classic programs", "geometric mean", geometric_mean(ratios), at_most=25)


def _table(folder: Path, rows: int) -> Path:
    path = folder / f"items{rows}.pl"
    path.write_text("".join(f"item({n}, 'Item {n}', {n}.5, code{n}).\n" for n in range(1, rows + 1)))
    return path


def facts() -> None:
    with TemporaryDirectory() as folder:
        small, large = (_table(Path(folder), rows) for rows in (10_000, 100_000))
        ours, theirs = (_seconds(f"print_once(consult('{large}'))", by_swipl=by) for by in (False, True))
        report("loading 100,000 facts", f"{ours:.2f} s, SWI-Prolog {theirs:.2f} s", ours / theirs, at_most=3)
        few, many = (_seconds("print_each(look_up)", table) / 4000 * 1e6 for table in (small, large))
        report(
            "a look-up", f"{many:.1f} us in 100,000 facts, {few:.1f} us in 10,000", many / few, at_most=1.5
        )


def main() -> None:
    if shutil.which("swipl") is None:
        print("plain Prolog: skipped, because SWI-Prolog is not installed")
        return
    classics()
    facts()


if __name__ == "__main__":
    main()
