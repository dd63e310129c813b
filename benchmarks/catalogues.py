"""Choosing among 100,000 facts by each kind of preference, beside findall/3 and msort/2 over them."""

from __future__ import annotations

import random
from collections.abc import Iterator
from pathlib import Path

from .ratios import Ratio
from .timing import check, hclp, timed, with_facts

COLOURS = ("blue", "red", "white", "black")
# For each query, its flags and a cost that is least for one of its answers.
QUERIES = {
    "wishes": ((), lambda p, r, c, w: (p > 120, r < 499, 2 * (c != "red") + (w >= 81) + (p >= 101))),
    "distances": (
        ("--comparator", "weighted_sum"),
        lambda p, r, c, w: 10 * abs(p - 700) + 30 * abs(r - 250) + max(0, w - 80),
    ),
    "order": ((), lambda p, r, c, w: (p, min(2, COLOURS.index(c)), -r)),
    "criteria": ((), lambda p, r, c, w: (p, -r)),
}


def ratios(folder: Path) -> Iterator[Ratio]:
    draw = random.Random(0)
    rows = [
        (draw.randint(100, 2000), draw.randint(1, 500), draw.choice(COLOURS), draw.randint(80, 300))
        for _ in range(100_000)
    ]
    facts = [f"item(m{n}, {p}, {r}, {c}, {w / 10})." for n, (p, r, c, w) in enumerate(rows)]
    program = with_facts("catalogue.hclp", facts, folder)
    scan, _ = timed(hclp(program, "scan(M)"), runs=5)
    for name, (flags, cost) in QUERIES.items():
        ours, output = timed(hclp(program, f"{name}(M)", "--all", *flags), runs=5)
        best = min(range(len(rows)), key=lambda n, cost=cost: cost(*rows[n]))
        check(f"M = m{best}." in output, True)
        yield Ratio(f"100,000 facts, by {name}", ours, "The plain scan", scan, at_most=2)
