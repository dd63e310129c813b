"""Start-up time, and growth with the number of hierarchies."""

from __future__ import annotations

import sys
from pathlib import Path

from .timing import PROGRAMS, hclp, report, timed


def start_up() -> None:
    ours, _ = timed(hclp(Path(__file__).parents[1] / "programs" / "houria_paper.hclp", "f(A, B, C)"), runs=10)
    floor, _ = timed([sys.executable, "-c", "import pyparsing"], runs=10)
    report("the paper's program", f"{ours:.3f} s, importing pyparsing {floor:.3f} s", ours / floor, at_most=4)


def alternate_hierarchies() -> None:
    for comparator in ("unsatisfied_weight", "satisfied_count"):
        small, large = (
            timed(
                hclp(PROGRAMS / "alternates.hclp", f"alternate({count}, X, Y)", "--comparator", comparator)
            )[0]
            for count in (1000, 10_000)
        )
        report(
            f"hierarchies, {comparator}",
            f"10,000 in {large:.2f} s, 1,000 in {small:.2f} s",
            large / small,
            at_most=12,
        )


def main() -> None:
    start_up()
    alternate_hierarchies()


if __name__ == "__main__":
    main()
