"""Start-up time, and growth with the number of hierarchies."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

from .ratios import Ratio
from .timing import PROGRAMS, hclp, timed


def ratios(folder: Path) -> Iterator[Ratio]:
    ours, _ = timed(hclp(Path(__file__).parents[1] / "programs" / "houria_paper.hclp", "f(A, B, C)"), runs=10)
    floor, _ = timed([sys.executable, "-c", "import pyparsing"], runs=10)
    yield Ratio("The Houria paper's program", ours, "Importing pyparsing", floor, at_most=4)
    for comparator in ("unsatisfied_weight", "satisfied_count"):
        (few, _), (many, _) = (
            timed(hclp(PROGRAMS / "alternates.hclp", f"alternate({count}, X, Y)", "--comparator", comparator))
            for count in (1000, 10_000)
        )
        yield Ratio(f"10,000 hierarchies, `{comparator}`", many, "1,000", few, at_most=12)
