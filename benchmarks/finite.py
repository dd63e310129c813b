"""Lexicographic CSPs and timetables, as whole HCLP programs, beside SWI-Prolog and hand-written CP-SAT."""

from __future__ import annotations

import json
import random
import re
import shutil
import subprocess
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

from .lexicographic_paper import random_problem
from .timing import hclp, peer, report, timed, with_facts

SEEDS = 3
# SWI-Prolog is stopped after this many times hclp's time, which is enough to show the target.
PATIENCE = 15


def _first_list(output: str) -> list[int]:
    found = re.search(r"\[[\d,]*\]", output)
    return json.loads(found[0]) if found else []


def lexicographic(folder: Path, size: int, tightness: float) -> None:
    ours = cp_sat = swipl = 0.0
    was_stopped = False
    for seed in range(SEEDS):
        _, tables = random_problem(20, size, tightness, seed)
        facts = [f"allowed({first}, {second}, {json.dumps(rows)})." for (first, second), rows in tables]
        seconds, output = timed(hclp(with_facts("finite.hclp", facts, folder), f"least(20, {size}, Values)"))
        ours += seconds
        found = peer("lexicographic_cp_sat", [size, tables], folder, runs=1)
        if found is not None:
            assert found[1] == _first_list(output)
            cp_sat += found[0]
        if shutil.which("swipl") is not None:
            program = with_facts("lexicographic_swi.pl", facts, folder)
            try:
                theirs, expected = timed(
                    ["swipl", "-O", "-g", f"least(20, {size})", "-t", "halt", str(program)],
                    1,
                    PATIENCE * seconds,
                )
                assert _first_list(expected) == _first_list(output)
            except subprocess.TimeoutExpired:
                theirs, was_stopped = PATIENCE * seconds, True
            swipl += theirs
    what, mean = f"Lexicographic <20,{size},{tightness}>", f"{ours / SEEDS:.2f} s (mean of {SEEDS} seeds)"
    if cp_sat:
        report(what, f"{mean}, CP-SAT {cp_sat / SEEDS:.2f} s", cp_sat / ours, at_least=1)
    if swipl:
        report(
            what,
            f"{mean}, SWI-Prolog {'over ' * was_stopped}{swipl / SEEDS:.1f} s",
            swipl / ours,
            at_least=10,
        )
    else:
        print(f"{what}: SWI-Prolog is not installed, so no ratio")


def timetable(folder: Path, talks: int = 60, slots: int = 8) -> None:
    ours = theirs = 0.0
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
        seconds, output = timed(command, runs=1)
        found = peer("timetable_cp_sat", [talks, slots, must, should, wishes], folder, runs=1)
        if found is None:
            return
        chosen = _first_list(output)
        clashes = sum(weight for a, b, weight in should if chosen[a] == chosen[b])
        assert [clashes, sum(weight for talk, slot, weight in wishes if chosen[talk] != slot)] == found[1]
        ours, theirs = ours + seconds, theirs + found[0]
    figures = f"{ours / SEEDS:.2f} s, CP-SAT {theirs / SEEDS:.2f} s (mean of {SEEDS} seeds)"
    report(f"Timetable {talks}x{slots}", figures, ours / theirs, at_most=3)


def main() -> None:
    with TemporaryDirectory() as folder:
        timetable(Path(folder))
        lexicographic(Path(folder), 20, 0.45)
        lexicographic(Path(folder), 30, 0.5)


if __name__ == "__main__":
    main()
