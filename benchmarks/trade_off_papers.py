"""Junker's table 4, and Keppens and Shen's figure 3a: `python -m benchmarks.trade_off_papers`."""

from __future__ import annotations

import random
import re
from itertools import combinations, product
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from unittest.mock import patch

from hclp import Program, load
from hclp.hierarchy.trade_offs import TradeOffs
from hclp.preferences import subsearch
from hclp.preferences.projection import preference_projection

from .timing import with_facts

TRIP_SECONDS = 20
DYNAMIC_SEEDS = 10


def _subsearch(program: Program, goal: str, is_projected: bool) -> tuple[list[tuple[int, int]], int, bool]:
    """The value and the choices so far at each solution, the choices in all, and whether it ended."""
    query, met = program.query(goal, search="branch_and_bound", time_limit=TRIP_SECONDS), []
    progress = TradeOffs._progress

    def noted(self, winner, vector, regions):
        met.append((abs(int(vector[0])), query.statistics["nodes"]))
        progress(self, winner, vector, regions)

    def unguided(*arguments):
        """The same variables in the same order, with their values ascending."""
        return dict.fromkeys(preference_projection(*arguments), 1)

    with (
        patch.object(TradeOffs, "_progress", noted),
        patch.object(subsearch, "preference_projection", preference_projection if is_projected else unguided),
        patch.object(subsearch.Subsearch, "regions", lambda *_: iter(())),
    ):
        list(query)
    return met, query.statistics["nodes"], query.stopped is None


def trip(folder: Path) -> None:
    draw = random.Random(0)
    quality = [draw.randint(1, 5) for _ in range(1000)]
    rows = [
        [number, 20 * stars + draw.randint(0, 60), stars, draw.randint(1, 40), draw.randint(1, 4)]
        for number, stars in enumerate(quality)
    ]
    program = load(with_facts("trade_offs.hclp", [f"catalogue({rows})."], folder))
    for name, order in (("Price", "min"), ("Quality", "max")):
        goal = f"trip(_Price, _Quality), criterion(c, _{name}, {order}), Best = _{name}"
        start = process_time()
        best = int(re.findall(r"\d+", str(next(program.query(goal))))[0])
        print(f"Trip, {order} {name}: the best is {best}; search(auto) takes {process_time() - start:.1f} s")
        for is_projected in (False, True):
            start = process_time()
            met, choices, has_ended = _subsearch(program, goal, is_projected)
            assert not has_ended or met[-1][0] == best
            print(
                f"  projection {'yes' if is_projected else 'no'}: first solution "
                f"{abs(met[0][0] - best) / best:.0%} from the best; {met[-1][0]} after {met[-1][1]} choices; "
                f"{'proven' if has_ended else 'stopped'} after {choices}, {process_time() - start:.1f} s",
                flush=True,
            )


def dynamic_problem(size: int, seed: int) -> str:
    """Sub-problems of three attributes; a quarter of the pairs of values activate some of the next."""
    draw, values = random.Random(seed), ["a", "b", "c", "d"]
    names = [[f"X{level}_{n}" for n in range(3)] for level in range(size)]
    every = [name for own in names for name in own]
    goals = [f"attribute({name}, [{', '.join(values)}])" for name in every]
    goals += (f"activate({name}, [])" for name in names[0])
    for level, own in enumerate(names):
        # A longer problem starts with the shorter ones.
        draw.seed(f"{seed} {level}")
        for name in own:
            goals.append(f"utility({name}, [{', '.join(f'{v}-{draw.randint(1, 10)}' for v in values)}])")
        for (x, y), (u, v) in product(combinations(own, 2), product(values, values)):
            if draw.random() < 0.25:
                goals.append(f"incompatible([{x} = {u}, {y} = {v}])")
        for u, v in product(values, values) if level + 1 < size else ():
            if draw.random() < 0.25:
                activated = draw.sample(names[level + 1], draw.randint(1, 3))
                goals += (f"activate({name}, [{own[0]} = {u}, {own[1]} = {v}])" for name in activated)
    return f"problem([{', '.join(every)}]) :- {', '.join(goals)}."


def dynamic() -> None:
    for size in range(1, 11):
        seconds = dict.fromkeys(("none", "forward_checking", "arc"), 0.0)
        nodes = dict(seconds)
        for seed in range(DYNAMIC_SEEDS):
            program, found = Program(), []
            program.loads(dynamic_problem(size, seed))
            list(program.query("problem(_), fail"))  # This compiles the clause.
            for consistency in seconds:
                start = process_time()
                query = program.query("problem(X)", search="best_first", consistency=consistency)
                found.append(sorted(map(str, query)))
                seconds[consistency] += (process_time() - start) / DYNAMIC_SEEDS
                nodes[consistency] += query.statistics["nodes"] / DYNAMIC_SEEDS
            assert found[0] == found[1] == found[2]
        figures = (f"{name} {nodes[name]:.0f} nodes, {seconds[name]:.3f} s" for name in seconds)
        print(f"Dynamic, {size} sub-problems: {'; '.join(figures)}", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        trip(Path(folder))
    dynamic()
