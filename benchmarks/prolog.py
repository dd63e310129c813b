"""Plain Prolog beside SWI-Prolog, in CPU time: eight classic programs, and a large table of facts."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from .ratios import Figure, Ratio
from .timing import PROGRAMS, hclp, swipl, timed

_RUNS = 3
_STOPWATCH = PROGRAMS / "stopwatch.pl"
_LOOK_UPS = 4000


def _least(outputs: list[str | None]) -> Figure | None:
    return None if None in outputs else Figure(min(float(output.split()[0]) for output in outputs))


def _ours(goal: str, *files: Path) -> Figure:
    return _least([timed(hclp(_STOPWATCH, goal, *map(str, files)), runs=1)[1] for _ in range(_RUNS)])


def _beside_swipl(work: str, at_most: float, goal: str, *files: Path) -> Ratio:
    theirs = _least([swipl(_STOPWATCH, goal, *map(str, files), runs=1)[1] for _ in range(_RUNS)])
    return Ratio(work, _ours(goal, *files), "SWI-Prolog", theirs, at_most)


def _classics() -> Iterator[Ratio]:
    each = []
    for program in sorted((PROGRAMS / "classic").glob("*.pl")):
        at_most = 40 if program.stem == "naive_reverse" else 60
        each.append(_beside_swipl(f"`{program.stem}`", at_most, "print_each(work)", program))
        yield each[-1]
    ours = Figure(geometric_mean(ratio.ours.value for ratio in each))
    theirs = each[0].theirs and Figure(geometric_mean(ratio.theirs.value for ratio in each))
    yield Ratio("Classic programs, geometric mean", ours, "SWI-Prolog", theirs, at_most=25)


def _table(folder: Path, rows: int) -> Path:
    path = folder / f"items{rows}.pl"
    path.write_text("".join(f"item({n}, 'Item {n}', {n}.5, code{n}).\n" for n in range(1, rows + 1)))
    return path


def ratios(folder: Path) -> Iterator[Ratio]:
    yield from _classics()
    small, large = (_table(folder, rows) for rows in (10_000, 100_000))
    yield _beside_swipl("Loading 100,000 facts", 3, f"print_once(consult('{large}'))")
    few, many = (Figure(_ours("print_each(look_up)", table).value / _LOOK_UPS) for table in (small, large))
    yield Ratio("A look-up in 100,000 facts", many, "In 10,000", few, at_most=1.5)
