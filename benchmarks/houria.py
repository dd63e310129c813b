"""The Houria planner beside its peers: `python -m benchmarks.houria`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from . import houria_editing, houria_networks


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.houria")
    parser.add_argument("--only", choices=["editing", "networks"], help="run one half of the benchmarks")
    parser.add_argument("--limit", type=float, default=10, help="seconds allowed to a solver on one network")
    options = parser.parse_args(arguments)
    if options.only != "networks":
        houria_editing.report()
    if options.only != "editing":
        houria_networks.report(options.limit)


if __name__ == "__main__":
    main(sys.argv[1:])
