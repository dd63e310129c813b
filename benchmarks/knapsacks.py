"""The Pareto fronts of knapsacks, as whole HCLP programs, beside z3 and a hand-written CP-SAT loop."""

from __future__ import annotations

import json
import random
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from .ratios import Ratio
from .timing import check, hclp, peer, timed, with_facts

# z3 is stopped after this many times hclp's time, which is enough to show the target.
PATIENCE = 5


def _front(output: str) -> list[list[int]]:
    return sorted(map(json.loads, set(re.findall(r"Totals = (\[[\d,]*\])", output))))


def _knapsack(folder: Path, size: int, criteria: int, seed: int) -> Iterator[Ratio]:
    draw = random.Random(seed)
    weights, *profits = ([draw.randint(1, 100) for _ in range(size)] for _ in range(criteria + 1))
    capacity = sum(weights) // 2
    facts = [f"weights({weights}).", f"capacity({capacity})."]
    facts += (f"profits(c{n}, {own})." for n, own in enumerate(profits))
    program, problem = with_facts("trade_offs.hclp", facts, folder), [weights, capacity, profits]
    ours, output = timed(hclp(program, "knapsack(_, Totals)", "--all"))
    front = _front(output)
    work = f"Knapsack {size} by {criteria}, {len(front)} points"
    theirs, expected = peer("knapsack_z3", problem, folder, runs=1, limit=PATIENCE * ours.value)
    check(front, expected)
    yield Ratio(work, ours, "z3", theirs, at_most=1)
    with_items, output = timed(hclp(program, "knapsack(Items, Totals)", "--all"))
    check(_front(output), front)
    name = "z3"
    if criteria == 2:
        name, (theirs, expected) = "CP-SAT", peer("knapsack_cp_sat", problem, folder, runs=3)
        check(front, expected)
        yield Ratio(work, ours, name, theirs, at_most=2)
    yield Ratio(f"{work}, with every packing", with_items, name, theirs)


def ratios(folder: Path) -> Iterator[Ratio]:
    for (size, criteria), seed in product(((50, 2), (20, 3)), range(2)):
        yield from _knapsack(folder, size, criteria, seed)
