"""A minimal reason for every wish that is given up: `python -m benchmarks.real.reasons DATA_FOLDER`.

Each problem is loaded, solved and explained in a process of its own, as a user's would be.
"""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import hclp

from ..ratios import HEADING, Ratio
from ..timing import check
from . import renault
from .clicks import timed

EXAMPLES = {"wedding": "seating(Plan)", "rota": "rota(Rota)", "shop": "phone(400, Model, Price, Released)"}


def ratio(folder: Path, name: str) -> Ratio:
    if name in EXAMPLES:
        query = hclp.load(Path(__file__).parents[2] / "programs" / f"{name}.hclp").query(EXAMPLES[name])
    else:
        problem, program = (
            renault.parse(folder / "renault", name),
            hclp.load(Path(__file__).with_name("renault.hclp")),
        )
        program.loads(renault.facts(problem))
        query = program.query("best_for(Wishes, Car)", Wishes=[list(own) for own in problem["wishes"]])
    solving, answer = timed(next, query)
    explaining, explanation = timed(answer.explain)
    check([own.minimal and own.ruled_out for own in explanation.sacrifices], [True] * len(answer.given_up))
    return Ratio(f"`{name}`, {len(answer.given_up)} reasons", explaining, "The solve", solving, 5)


if __name__ == "__main__":
    print(HEADING)
    for instance in (*EXAMPLES, "medium-20"):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(pool.submit(ratio, Path(sys.argv[1]), instance).result(), flush=True)
