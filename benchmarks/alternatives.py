"""Rules with very many alternatives, beside CP-SAT scripts: `python -m benchmarks.alternatives FOLDER`.

The folder holds the acceptance workloads, `NAME.hclp` for each name below and `siblings.hclp`. They are not
part of the project; the scripts in `peers` state the same problems.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from .ratios import HEADING, Ratio, summary
from .timing import check, hclp, peer, timed

WORKLOADS = (
    ("options", "order", 200),
    ("talks", "programme", 40),
    ("labels", "map", 10),
    ("assembly", "product", 6),
    ("subset", "bag", 100),
)


def ratios(workloads: Path, folder: Path) -> Iterator[Ratio]:
    for name, predicate, size in WORKLOADS:
        goal = f"{predicate}({size}, X)"
        ours, output = timed(hclp(workloads / f"{name}.hclp", goal, "-n", "1", "--format", "json"))
        answer = json.loads(output.splitlines()[0])
        theirs, expected = peer(f"{name}_cp_sat", size, folder, runs=3)
        check(answer["proven"], True)
        check([answer["score"][level] for level in ("strong", "medium", "weak")], expected)
        yield Ratio(f"`{goal}`", ours, "CP-SAT", theirs, at_most=5)
    few, many = (timed(hclp(workloads / "siblings.hclp", f"ends(1000, {k}, I)"))[0] for k in (3, 300))
    yield Ratio("`ends(1000, 300, I)`", many, "`ends(1000, 3, I)`", few, at_most=4)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.alternatives")
    parser.add_argument("workloads", type=Path, metavar="FOLDER")
    given, found = parser.parse_args(), []
    print(HEADING)
    with TemporaryDirectory() as scratch:
        for ratio in ratios(given.workloads, Path(scratch)):
            found.append(ratio)
            print(ratio, flush=True)
    print(f"\n{summary(found)}")
