"""A row of widgets whose end is dragged, beside kiwisolver. Each frame reads all the widths."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import hclp

from .ratios import Figure, Ratio
from .timing import check

Frame = Callable[[int], Sequence[float]]
FRAMES = 1000


def ours(count: int) -> Frame:
    program = hclp.load(Path(__file__).parent / "programs" / "row.hclp")
    live = program.live("row(N, Total, Widths)", N=count, Total=50 * count)

    def frame(total: int) -> Sequence[float]:
        live.set(Total=total)
        return live["Widths"]

    return frame


def kiwi(count: int) -> Frame:
    import kiwisolver

    solver, total, strength = kiwisolver.Solver(), kiwisolver.Variable(), kiwisolver.strength
    widths, end = [kiwisolver.Variable() for _ in range(count)], -4
    for number, width in enumerate(widths, 1):
        before, end = end, kiwisolver.Variable()
        solver.addConstraint(width >= 0)
        solver.addConstraint((width >= 20) | strength.strong)
        solver.addConstraint((width == 40 + 7 * number % 30) | strength.create(0, 0, 1 + number % 97))
        solver.addConstraint(end == before + 4 + width)
    solver.addConstraint(end <= total)
    solver.addConstraint((end == total) | strength.medium)
    solver.addEditVariable(total, strength.create(999, 0, 0))

    def frame(value: int) -> Sequence[float]:
        solver.suggestValue(total, value)
        solver.updateVariables()
        return [width.value() for width in widths]

    frame(50 * count)
    return frame


def measured(build: Callable[[int], Frame], count: int) -> tuple[Figure, Figure, int]:
    """The time to build, that of a mean frame, and the weak cost of the last one."""
    began = time.perf_counter()
    frame = build(count)
    built = time.perf_counter()
    for number in range(FRAMES):
        widths = frame(round(50 * count + 300 * math.sin(number / 20)))
    mean = (time.perf_counter() - built) / FRAMES
    cost = sum((1 + n % 97) * abs(width - 40 - 7 * n % 30) for n, width in enumerate(widths, 1))
    return Figure(built - began), Figure(mean), round(cost)


def ratios(folder: Path) -> Iterator[Ratio]:
    ours(2)
    for count, targets in ((20, (None, 20)), (200, (1, 1))):
        build, frame, cost = measured(ours, count)
        theirs = measured(kiwi, count) if find_spec("kiwisolver") else (None, None, None)
        check(cost, theirs[2])
        yield Ratio(f"Row {count}, building", build, "kiwisolver", theirs[0], targets[0])
        yield Ratio(f"Row {count}, a frame", frame, "kiwisolver", theirs[1], targets[1])
    large = measured(ours, 2000)
    yield Ratio("Row 2,000, building", large[0], "Row 200", build)
    yield Ratio("Row 2,000, a frame", large[1], "Row 200", frame, 15)
