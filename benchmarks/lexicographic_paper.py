"""The lexicographic paper's tables 1, 3 and 5, beside ours: `python -m benchmarks.lexicographic_paper`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, count, islice, product
from pathlib import Path
from random import Random
from statistics import mean, median
from time import process_time
from typing import NamedTuple

from hclp.lexicographic import SEARCHES, Preference, Statistics, TableNetwork, optimum

BinaryTable = tuple[tuple[int, int], list[tuple[int, int]]]
Problem = tuple[list[int], list[BinaryTable]]


def random_problem(n: int, d: int, tightness: float, seed: int, density: float = 0.5) -> Problem:
    """Sizes and tables: exactly this share of the pairs is constrained, and of their tuples forbidden."""
    random = Random(seed)
    return [d] * n, _random_tables(random, list(combinations(range(n), 2)), d, tightness, density)


def composed_problem(tightness: float, seed: int) -> Problem:
    """Ten loosely constrained variables, loosely linked to ten more that have this tightness."""
    random, easy, hard = Random(seed), range(10), range(10, 20)
    return [10] * 20, [
        *_random_tables(random, list(combinations(easy, 2)), 10, 0.05, 0.5),
        *_random_tables(random, list(product(easy, hard)), 10, 0.05, 0.5),
        *_random_tables(random, list(combinations(hard, 2)), 10, tightness, 0.5),
    ]


def _random_tables(
    random: Random, pairs: list[tuple[int, int]], d: int, tightness: float, density: float
) -> list[BinaryTable]:
    tuples = [(first, second) for first in range(d) for second in range(d)]
    return [
        (pair, sorted(random.sample(tuples, len(tuples) - round(tightness * len(tuples)))))
        for pair in sorted(random.sample(pairs, round(density * len(pairs))))
    ]


class Column(NamedTuple):
    """A class of problems in one of the paper's tables."""

    name: str
    problem: Callable[[int], Problem]
    # The median and mean nodes of each search, as published.
    published: dict[str, tuple[str, str]]
    samples: int
    # How many of the variables are in the lexicographic order.
    ranked: int = 20
    variable_order: str = "minimum_domain"
    node_limit: int | None = None


def _published(**nodes: str) -> dict[str, tuple[str, str]]:
    return {search: (figures.split()[0], figures.split()[1]) for search, figures in nodes.items()}


def _random(d: int, tightness: float, samples: int, ranked: int = 20, **nodes: str) -> Column:
    name = f"⟨20,{d},{tightness:.2f}⟩" + (f", {ranked} ranked" if ranked < 20 else "")
    return Column(name, partial(random_problem, 20, d, tightness), _published(**nodes), samples, ranked)


def _composed(tightness: float, samples: int, ranked: int = 20, **nodes: str) -> Column:
    name = f"composed {tightness:.2f}" + (f", {ranked} ranked" if ranked < 20 else "")
    problem = partial(composed_problem, tightness)
    return Column(name, problem, _published(**nodes), samples, ranked, "ff2", node_limit=150_000)


# fmt: off
TABLES = {
    "1": [
        _random(10, 0.35, 100, lexical="149 347", compromise="1,402 1,599", branch_and_bound="165 217",
                staged="325 390"),
        _random(20, 0.45, 30, lexical="4,631 9,084", compromise="7,404 7,927", branch_and_bound="1,238 2,020",
                staged="1,511 2,330"),
        _random(30, 0.50, 12, lexical="30,959 121,786", compromise="26,053 29,858",
                branch_and_bound="6,252 9,395", staged="7,152 9,778"),
        _random(10, 0.30, 100, lexical="26 37", branch_and_bound="322 380", staged="230 237"),
        _random(10, 0.30, 3, compromise="373,260 410,654"),
        _random(20, 0.40, 50, lexical="85 174", branch_and_bound="945 1,189", staged="338 375"),
        _random(30, 0.45, 30, lexical="292 1,027", branch_and_bound="2,381 2,991", staged="506 607"),
    ],
    "3": [
        _composed(0.60, 25, lexical="138,999 >10M", branch_and_bound="389 109,332", staged="254 259"),
        _composed(0.55, 25, lexical="27 >7M", branch_and_bound="1,268 411,791", staged="243 247"),
    ],
    "5": [
        _random(10, 0.35, 100, 10, lexical="149 347", branch_and_bound="171 220", staged="280 345"),
        _random(10, 0.30, 100, 10, lexical="26 37", branch_and_bound="373 422", staged="185 192"),
        _composed(0.60, 25, 10, lexical="122,480 >10M", branch_and_bound="535 109,480", staged="209 214"),
        _composed(0.60, 25, 5, lexical="29 12,000", branch_and_bound="209 213", staged="132 135"),
    ],
}
# fmt: on


class Run(NamedTuple):
    nodes: int
    seconds: float
    key: tuple[int, ...] | None
    proven: bool


def run(
    problem: Problem, search: str, ranked: int, variable_order: str | None, node_limit: int | None
) -> Run:
    """One search from a cold start. The time is the processor's, and includes building the network."""
    (sizes, tables), statistics, start = problem, Statistics(), process_time()
    preferences = [Preference(variable, range(sizes[variable])) for variable in range(ranked)]
    result = optimum(
        TableNetwork(sizes, tables),
        preferences,
        search,
        statistics=statistics,
        variable_order=variable_order,
        node_limit=node_limit,
    )
    return Run(statistics.nodes, process_time() - start, result.key, result.proven)


def measure(column: Column, samples: int) -> dict[str, list[Run]]:
    """The runs of each published search, and of `auto`, on the first seeds that have a solution."""

    def soluble() -> Iterator[dict[str, Run]]:
        for problem in map(column.problem, count()):
            runs = {"auto": run(problem, "auto", column.ranked, None, None)}
            if runs["auto"].key is None:
                continue
            for search in column.published:
                runs[search] = run(problem, search, column.ranked, column.variable_order, column.node_limit)
            if len({each.key for each in runs.values() if each.proven}) > 1:
                raise AssertionError(f"the searches disagree on {column.name}: {runs}")
            yield runs

    problems = list(islice(soluble(), samples))
    return {search: [runs[search] for runs in problems] for search in (*column.published, "auto")}


def report(table: str, scale: float) -> None:
    print(f"\nTable {table}. After > is a lower bound: some runs stopped at the node limit.\n")
    print("| Problems (sample) | Search | Median nodes | Paper | Mean nodes | Paper | Mean ms |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for column in TABLES[table]:
        samples = max(1, round(column.samples * scale))
        name = f"{column.name} ({samples})"
        for search, runs in measure(column, samples).items():
            nodes, stopped = [each.nodes for each in runs], sum(not each.proven for each in runs)
            paper_median, paper_mean = column.published.get(search, ("", ""))
            cells = (
                name,
                search + (f" ({stopped} stopped)" if stopped else ""),
                f"{'>' if 2 * stopped >= samples else ''}{median(nodes):,.0f}",
                paper_median,
                f"{'>' if stopped else ''}{mean(nodes):,.0f}",
                paper_mean,
                f"{'>' if stopped else ''}{1000 * mean(each.seconds for each in runs):,.0f}",
            )
            print("| " + " | ".join(cells) + " |", flush=True)
            name = ""


def plot(path: Path, scale: float) -> None:
    """Effort against tightness, with and without solutions, as in the paper's figure 3."""
    from matplotlib.figure import Figure

    samples = max(1, round(20 * scale))
    tightnesses = [percent / 100 for percent in (10, 20, 25, 30, 33, 35, 37, 39, 42, 45, 50, 60)]
    problems = [[random_problem(20, 10, t, seed) for seed in range(samples)] for t in tightnesses]
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for search, marker in zip(SEARCHES, "osD^vP", strict=True):
        # Compromise visits every solution, and loose problems have far too many.
        first = tightnesses.index(0.33) if search == "compromise" else 0
        nodes = [mean(run(each, search, 20, None, None).nodes for each in row) for row in problems[first:]]
        axes.plot(tightnesses[first:], nodes, marker=marker, markersize=4, label=search)
    axes.set(xlabel="Tightness", ylabel=f"Mean nodes of {samples} problems", yscale="log")
    axes.set_title("20 variables, 10 values, density 0.5, arc consistency")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.lexicographic_paper")
    parser.add_argument("--tables", nargs="*", choices=list(TABLES), default=list(TABLES))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the size of every sample")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also draw effort against tightness")
    options = parser.parse_args(arguments)
    for table in options.tables:
        report(table, options.scale)
    if options.plot:
        plot(options.plot, options.scale)


if __name__ == "__main__":
    main(sys.argv[1:])
