"""Large linear hierarchies, as whole HCLP programs, beside hand-written scripts."""

from __future__ import annotations

import os
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from .timing import hclp, peer, report, timed, with_facts

LEVELS = ("strong", "medium", "weak")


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


def layout(folder: Path) -> None:
    for size, rivals in ((300, {"kiwisolver": 2}), (1000, {"kiwisolver": 10, "glop": None})):
        ours, _ = timed(_layout_command(folder, size))
        cost = _layout_cost(folder, size)
        for name, at_least in rivals.items():
            found = peer(f"layout_{name}", _boxes(size), folder, runs=3 if name == "glop" else 1)
            if found is not None:
                theirs, (their_cost,) = found
                assert abs(their_cost - cost) < 1e-3, (their_cost, cost)
                what, figures = f"Layout {size}", f"{ours:.2f} s, {name} {theirs:.2f} s"
                if at_least is None:
                    report(what, figures, ours / theirs, at_most=5)
                else:
                    report(what, figures, theirs / ours, at_least=at_least)
    start = perf_counter()
    process = subprocess.Popen(_layout_command(folder, 10_000), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    report("Layout 10,000, in GB", f"{perf_counter() - start:.1f} s", usage.ru_maxrss / 2**20, at_most=1)


def network(folder: Path, seeds: int = 5) -> None:
    for arity in (2, 3):
        ours = theirs = 0.0
        for seed in range(seeds):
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
            seconds, output = timed(
                hclp(with_facts("hierarchies.hclp", facts, folder), "network(33, Values)", "-n", "1"), runs=1
            )
            found = peer("network_z3", equations, folder, runs=1)
            if found is None:
                return
            assert _violated(equations, output) == found[1]
            ours, theirs = ours + seconds, theirs + found[0]
        figures = f"{ours / seeds:.2f} s, z3 {theirs / seeds:.2f} s (mean of {seeds} seeds)"
        report(f"Network 100, arity {arity}", figures, ours / theirs, at_most=2)


def _violated(equations: list, output: str) -> list[int]:
    """The weight that the printed values violate at each level."""
    printed = re.search(r"values\((.*?)\)", output)[1].split(",")
    # A variable that is in no equation is printed as _.
    values = [Fraction(0 if text == "_" else text.replace("r", "/")) for text in printed]
    missed = [e for e in equations if sum(c * values[index - 1] for c, index in e[2]) != e[3]]
    return [sum(weight for own, weight, _, _ in missed if own == level) for level in range(len(LEVELS))]


def main() -> None:
    with TemporaryDirectory() as folder:
        network(Path(folder))
        layout(Path(folder))


if __name__ == "__main__":
    main()
