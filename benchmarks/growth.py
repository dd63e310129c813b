"""The CPU time and peak memory of ordinary jobs at ten times their usual size, against the usual size.

What a run with a tiny size takes is subtracted from both, so that start-up hides no growth.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from .ratios import Figure, Ratio
from .timing import PROGRAMS, hclp, timed

# Ten for the size, and the rest for sorting, caches that no longer fit, and noise.
MOST_GROWTH = 15
_TINY = 3
# Differences smaller than these are noise.
_LEAST_SECONDS, _LEAST_MEGABYTES = 0.05, 2.0
_JOBS_FILE = PROGRAMS / "growth.hclp"
# A process inherits the peak memory of the one that starts it, so a small one does that.
_MEASURER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class Job(NamedTuple):
    work: str
    size: int
    command: Callable[[int, Path], list[str]]


def _asking(goal: str, *flags: str) -> Callable[[int, Path], list[str]]:
    return lambda size, _: hclp(_JOBS_FILE, goal.format(size), *flags)


def _rules(size: int, folder: Path) -> list[str]:
    path = folder / "rules.pl"
    rules = (f"step{n}(X, Z) :- Y is X + 1, step{n + 1}(Y, Z).\n" for n in range(size))
    path.write_text("".join(rules) + f"step{size}(X, X).\n")
    return hclp(path, "step0(0, Z)")


def _catalogue(size: int, folder: Path) -> list[str]:
    rows = (f"item {n},{n * 37 % 1000}.5,{n % 7}\n" for n in range(size))
    (folder / "items.csv").write_text("name,price,grade\n" + "".join(rows))
    path = folder / "items.pl"
    path.write_text(":- load_csv('items.csv', item).\n")
    return hclp(path, "aggregate_all(max(P), item(_, P, _), Most)")


JOBS = (
    Job("rules loaded and called", 1000, _rules),
    Job("list items", 20_000, _asking("long_lists({})")),
    Job("levels of a term written and read", 20_000, _asking("deep_term({})")),
    Job("answers", 5000, _asking("between(1, {}, X)", "--all")),
    Job("answers as JSON", 3000, _asking("between(1, {}, X)", "--all", "--format", "json")),
    Job("tabled answers", 20_000, _asking("tabled({})")),
    Job("facts asserted and retracted", 10_000, _asking("asserted({})")),
    Job("CSV rows", 20_000, _catalogue),
    Job("derivations, each better", 2000, _asking("nearest({}, X)", "--comparator", "weighted_sum")),
    Job("derivations that tie", 2000, _asking("tied({}, X)", "--all")),
    Job("independent parts", 500, _asking("independent({}, Xs)")),
    Job(
        "independent parts, `weighted_sum`",
        500,
        _asking("independent({}, Xs)", "--comparator", "weighted_sum"),
    ),
    Job("independent parts, as JSON", 500, _asking("independent({}, Xs)", "--format", "json")),
    Job("independent parts, explained", 100, _asking("independent({}, Xs)", "--explain")),
    Job("chained soft equations", 300, _asking("chained({}, Xs)")),
    Job("chained inequalities and wishes", 300, _asking("ordered({}, Xs)")),
    Job("finite-domain variables in a chain", 3000, _asking("finite_chain({}, Xs)")),
    Job("rows of a table constraint", 20_000, _asking("table_lookup({}, Key)")),
)


def _cost(command: list[str]) -> tuple[float, float]:
    """Seconds of CPU, and the peak in megabytes."""
    _, output = timed([sys.executable, "-S", "-c", _MEASURER, *command], runs=1)
    seconds, kilobytes = map(float, str(output).split())
    return seconds, kilobytes / 1024


def ratios(folder: Path) -> Iterator[Ratio]:
    for job in JOBS:
        tiny, usual, large = (_cost(job.command(n, folder)) for n in (_TINY, job.size, 10 * job.size))
        for at, (unit, least) in enumerate((("s", _LEAST_SECONDS), ("MB", _LEAST_MEGABYTES))):
            ours, theirs = (Figure(max(cost[at] - tiny[at], least), unit) for cost in (large, usual))
            yield Ratio(f"{10 * job.size:,} {job.work}", ours, "a tenth as many", theirs, MOST_GROWTH)
