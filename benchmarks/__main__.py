"""Every ratio with its peer, or those of some benchmarks: `python -m benchmarks [NAME...]`."""

from __future__ import annotations

import argparse
import os
import platform
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from .ratios import HEADING, Ratio, summary

# Modules with a generator `ratios(folder)`. The editing is timed in this process, with the garbage
# collector on, so it comes before whatever loads a solver here.
NAMES = (
    "prolog",
    "interpreter",
    "catalogues",
    "comparators",
    "clpfd",
    "finite",
    "ranked",
    "knapsacks",
    "live",
    "houria_editing",
    "houria_networks",
    "growth",
)


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if a benchmark failed. A missed target is a result, not a failure."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)}; by default all")
    chosen = parser.parse_args(arguments).names or NAMES
    if unknown := [name for name in chosen if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(NAMES)}")
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores.")
    print("A ratio is hclp's cost over the peer's, and a target is the most that it should be.")
    ratios: list[Ratio] = []
    failed = []
    for name in (name for name in NAMES if name in chosen):
        print(f"\n{name} (load {os.getloadavg()[0]:.1f})\n\n{HEADING}", flush=True)
        try:
            with TemporaryDirectory() as folder:
                for ratio in import_module(f".{name}", __package__).ratios(Path(folder)):
                    ratios.append(ratio)
                    print(ratio, flush=True)
        except Exception:
            traceback.print_exc()
            failed.append(name)
    print(f"\nBy distance from the target\n\n{summary(ratios)}")
    if missing := dict.fromkeys(ratio.peer for ratio in ratios if ratio.theirs is None):
        print(f"\nNot installed, so not compared: {', '.join(missing)}")
    if failed:
        print(f"\nFAILED: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
