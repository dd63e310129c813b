"""The experiment of the Houria paper's section 3.4: `python -m benchmarks.houria_paper`."""

from __future__ import annotations

from statistics import median
from time import process_time

from hclp.houria.planning import Criterion

from .houria_networks import LIMIT, compared, cp_sat, network, plain_algorithm, planner
from .ratios import Figure


def by_size() -> None:
    print("| n | Arity 2: planner | plain | CP-SAT | Arity 3: planner | plain | CP-SAT |")
    print("| ---: " * 7 + "|")
    for size in range(10, 101, 10):
        solvers = (planner, plain_algorithm, cp_sat)
        figures = [figure for arity in (2, 3) for figure in compared(network(size, arity), *solvers)]
        print(f"| {size} | {' | '.join(map(str, figures))} |", flush=True)


def _spread(size: int, arity: int, criterion: Criterion, instances: int) -> str:
    times = []
    for seed in range(instances):
        rules = network(size, arity, seed)
        start = process_time()
        is_proven = planner(rules, LIMIT, criterion) is not None
        times.append(Figure(process_time() - start, is_over=not is_proven))
    return f"{Figure(median(time.value for time in times))} / {max(times)}"


def planner_alone() -> None:
    print("\n| Network | Instances | Count: median / longest | Best case | Weight |")
    print("| --- " + "| ---: " * 4 + "|")
    for size, arity, instances in ((100, 2, 50), (10_000, 2, 5), (100, 3, 50)):
        cells = [_spread(size, arity, criterion, instances) for criterion in Criterion]
        print(f"| {size:,}, arity {arity} | {instances} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    by_size()
    planner_alone()
