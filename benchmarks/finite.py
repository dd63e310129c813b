"""Lexicographic CSPs and timetables, as whole HCLP programs, beside SWI-Prolog and hand-written CP-SAT."""

from __future__ import annotations

import json
import random
import re
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from .lexicographic_paper import random_problem
from .ratios import Ratio, mean
from .timing import check, hclp, peer, swipl, timed, with_facts

SEEDS = 3
# SWI-Prolog is stopped after this many times hclp's time, which is enough to show the target.
PATIENCE = 15


def _first_list(output: str) -> list[int]:
    found = re.search(r"\[[\d,]*\]", output)
    return json.loads(found[0]) if found else []


def _lexicographic(folder: Path, size: int, tightness: float) -> Iterator[Ratio]:
    runs = []
    for seed in range(SEEDS):
        _, tables = random_problem(20, size, tightness, seed)
        facts = [f"allowed({first}, {second}, {json.dumps(rows)})." for (first, second), rows in tables]
        ours, output = timed(hclp(with_facts("finite.hclp", facts, folder), f"least(20, {size}, Values)"))
        by_cp_sat, expected = peer("lexicographic_cp_sat", [size, tables], folder, runs=1)
        check(_first_list(output), expected)
        program = with_facts("lexicographic_swi.pl", facts, folder)
        by_swipl, printed = swipl(program, f"least(20, {size})", runs=1, limit=PATIENCE * ours.value)
        check(_first_list(output), None if printed is None else _first_list(printed))
        runs.append((ours, by_cp_sat, by_swipl))
    ours, by_cp_sat, by_swipl = map(mean, zip(*runs, strict=True))
    work = f"Lexicographic <20, {size}, {tightness:.2f}>"
    yield Ratio(work, ours, "CP-SAT", by_cp_sat, at_most=1)
    yield Ratio(work, ours, "SWI-Prolog", by_swipl, at_most=1 / 10)


def _timetable(folder: Path, talks: int, slots: int) -> Ratio:
    runs = []
    for seed in range(SEEDS):
        rng = random.Random(seed)
        draws = [(pair, rng.random()) for pair in combinations(range(talks), 2)]
        must = [pair for pair, draw in draws if draw < 0.15]
        should = [(*pair, rng.randint(1, 5)) for pair, draw in draws if 0.15 <= draw < 0.23]
        wishes = [
            (talk, slot, rng.randint(1, 9))
            for talk in range(talks)
            for slot in rng.sample(range(1, slots + 1), 2)
        ]
        facts = [
            f"{name}{row}."
            for name, rows in (("must", must), ("should", should), ("wish", wishes))
            for row in rows
        ]
        command = hclp(with_facts("finite.hclp", facts, folder), f"timetable({talks}, {slots}, T)", "-n", "1")
        ours, output = timed(command)
        theirs, expected = peer("timetable_cp_sat", [talks, slots, must, should, wishes], folder, runs=3)
        chosen = _first_list(output)
        clashes = sum(weight for a, b, weight in should if chosen[a] == chosen[b])
        check([clashes, sum(weight for talk, slot, weight in wishes if chosen[talk] != slot)], expected)
        runs.append((ours, theirs))
    ours, theirs = map(mean, zip(*runs, strict=True))
    return Ratio(f"Timetable {talks} by {slots}", ours, "CP-SAT", theirs, at_most=3)


def ratios(folder: Path) -> Iterator[Ratio]:
    yield _timetable(folder, 60, 8)
    yield from _lexicographic(folder, 20, 0.45)
    yield from _lexicographic(folder, 30, 0.5)
