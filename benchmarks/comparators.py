"""Large linear hierarchies, as whole HCLP programs, beside hand-written scripts."""

from __future__ import annotations

import os
import random
import re
import subprocess
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from time import perf_counter

from .ratios import Figure, Ratio, mean
from .timing import check, hclp, peer, timed, with_facts

LEVELS = ("strong", "medium", "weak")
SEEDS = 5
# kiwisolver is stopped after this many times hclp's time, which is enough to show the target.
PATIENCE = 30


def _boxes(size: int) -> list[tuple[int, int]]:
    rng = random.Random(size)
    return [(rng.randint(40, 120), rng.randint(1, 7)) for _ in range(size)]


def _layout_program(folder: Path, size: int) -> Path:
    return with_facts("hierarchies.hclp", [f"box{box}." for box in _boxes(size)], folder)


def _layout_command(folder: Path, size: int) -> list[str]:
    program = _layout_program(folder, size)
    return hclp(program, "layout(Edges)", "--comparator", "weighted_sum", "-n", "1")


def _layout_cost(folder: Path, size: int) -> Fraction:
    """The weak level's cost over hclp's answer, which is a set: it is the same at every point of it."""
    program = _layout_program(folder, size)
    goal = (
        "best(layout(_Es), [comparator(weighted_sum)]), findall(_W-_K, box(_W, _K), _Bs), "
        "foldl([_W-_K, _R, _L-_C, _R-(_C + _K*(_W - _R + _L))]>>true, _Bs, _Es, 0-0, _-_Sum), inf(_Sum, Cost)"
    )
    return Fraction(re.search(r"Cost = ([\d.]*\d)", timed(hclp(program, goal), runs=1)[1])[1])


def _layouts(folder: Path) -> Iterator[Ratio]:
    for size, rivals in ((300, {"kiwisolver": 1 / 2}), (1000, {"kiwisolver": 1 / 10, "GLOP": 5})):
        ours, _ = timed(_layout_command(folder, size))
        cost = _layout_cost(folder, size)
        for name, at_most in rivals.items():
            theirs, found = peer(f"layout_{name.lower()}", _boxes(size), folder, 3, PATIENCE * ours.value)
            check(round(float(cost), 3), found and round(found[0], 3))
            yield Ratio(f"Layout {size:,}", ours, name, theirs, at_most)
    command, start = _layout_command(folder, 10_000), perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    yield Ratio("Layout 10,000", Figure(perf_counter() - start), "Layout 1,000", ours)
    peak = Figure(usage.ru_maxrss / 2**20, "GB")
    yield Ratio("Layout 10,000, peak memory", peak, "Allowed", Figure(1, "GB"), at_most=1)


def _networks(folder: Path) -> Iterator[Ratio]:
    for arity in (2, 3):
        ours, theirs = [], []
        for seed in range(SEEDS):
            rng = random.Random(seed)
            equations = [
                (
                    rng.randrange(len(LEVELS)),
                    rng.randint(1, 9),
                    [(rng.randint(1, 9), index) for index in rng.sample(range(1, 34), arity)],
                    rng.randint(-9, 9),
                )
                for _ in range(100)
            ]
            facts = [
                f"equation({LEVELS[level]},{weight},[{','.join(f'{c}*{i}' for c, i in terms)}],{constant})."
                for level, weight, terms, constant in equations
            ]
            command = hclp(with_facts("hierarchies.hclp", facts, folder), "network(33, Values)", "-n", "1")
            own, output = timed(command, runs=3 if arity == 2 else 1)
            other, expected = peer("network_z3", equations, folder, runs=3 if arity == 2 else 1)
            check(_violated(equations, output), expected)
            ours.append(own)
            theirs.append(other)
        yield Ratio(f"Network 100, arity {arity}", mean(ours), "z3", mean(theirs), at_most=2)


def _violated(equations: list, output: str) -> list[int]:
    """The weight that the printed values violate at each level."""
    printed = re.search(r"values\((.*?)\)", output)[1].split(",")
    # A variable that is in no equation is printed as _.
    values = [Fraction(0 if text == "_" else text.replace("r", "/")) for text in printed]
    missed = [e for e in equations if sum(c * values[index - 1] for c, index in e[2]) != e[3]]
    return [sum(weight for own, weight, _, _ in missed if own == level) for level in range(len(LEVELS))]


def ratios(folder: Path) -> Iterator[Ratio]:
    yield from _layouts(folder)
    yield from _networks(folder)
