"""Plain Prolog beside SWI-Prolog, in CPU time: classic programs, hot spots, and large tables of facts."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from .ratios import Figure, Ratio
from .timing import PROGRAMS, hclp, swipl, timed

_RUNS = 2
_STOPWATCH = PROGRAMS / "stopwatch.pl"
_LOOK_UPS = 4000
_CLASSIC_TARGETS = {"naive_reverse": 40, "rewriter": 25}
# The work, its target, and its goal in hot_spots.pl.
_HOT_SPOTS = (
    ("`X #= 3*I+1` with `I` known", 15, "known(1000)"),
    ("`nth1/3` on a list of 1,000", 12, "positions"),
    ("`nth1/3` in `forall/2`, on a list that a rule built", 12, "undone_positions"),
    ("`functor/3`", 12, "functors(1000, f(a, b, c))"),
    ("`number_codes/2`", 12, "numerals(1000)"),
    ("A tabled look-up", 12, "look_ups(1000)"),
    ("`arg/3`", 12, "arguments(1000, f(1, 2, 3, 4, 5, 6, 7, 8), 0)"),
)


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
        at_most = _CLASSIC_TARGETS.get(program.stem, 60)
        each.append(_beside_swipl(f"`{program.stem}`", at_most, "print_each(work)", program))
        yield each[-1]
    ours = Figure(geometric_mean(ratio.ours.value for ratio in each))
    theirs = each[0].theirs and Figure(geometric_mean(ratio.theirs.value for ratio in each))
    yield Ratio("Classic programs, geometric mean", ours, "SWI-Prolog", theirs, at_most=8)


def _table(folder: Path, rows: int) -> Path:
    path = folder / f"items{rows}.pl"
    path.write_text("".join(f"item({n}, 'Item {n}', {n}.5, code{n}).\n" for n in range(1, rows + 1)))
    return path


def _open_table(folder: Path) -> Path:
    path = folder / "rules.pl"
    rows = (f"rule(r{n}, f(X, g(Y, {n})), [X, Y|Rest], _, Rest).\n" for n in range(30_000))
    path.write_text("".join(rows))
    return path


def ratios(folder: Path) -> Iterator[Ratio]:
    yield from _classics()
    for work, at_most, goal in _HOT_SPOTS:
        yield _beside_swipl(work, at_most, f"print_each({goal})", PROGRAMS / "hot_spots.pl")
    yield _beside_swipl(
        "`bb_inf/4` on three small programs", 1, "print_each(work)", PROGRAMS / "integer_programs.pl"
    )
    yield _beside_swipl(
        "Loading 30,000 facts with variables", 3, f"print_once(consult('{_open_table(folder)}'))"
    )
    small, large = (_table(folder, rows) for rows in (10_000, 100_000))
    yield _beside_swipl("Loading 100,000 facts", 3, f"print_once(consult('{large}'))")
    few, many = (Figure(_ours("print_each(look_up)", table).value / _LOOK_UPS) for table in (small, large))
    yield Ratio("A look-up in 100,000 facts", many, "In 10,000", few, at_most=1.5)
