"""Renault's catalogues as a live configurator: `python -m benchmarks.real.clicks DATA_FOLDER [INSTANCE...]`.

The menus are first asked for with nothing chosen, as a configurator does. A click is the first of the
instance's wishes, and its time includes the menus of all options. A changed wish is the mean of six.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import hclp

from ..ratios import HEADING, Figure, Ratio, mean
from ..timing import check
from . import renault

CHOICE = "memberchk(Option-Value, Car), {} Value = Wanted"


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Figure, Any]:
    began = time.perf_counter()
    result = work(*arguments)
    return Figure(time.perf_counter() - began), result


def ratios(folder: Path, name: str) -> Iterator[Ratio]:
    problem, program = renault.parse(folder, name), hclp.load(Path(__file__).with_name("renault.hclp"))
    program.loads(renault.facts(problem))
    wishes, live = [list(own) for own in problem["wishes"]], program.live("car(Car)")
    live.possible("Car")
    # Neither side is timed while it loads the library of lists.
    next(program.query("memberchk(a, [a])"))

    def add(level: str, option: str, value: int) -> Any:
        return live.add(CHOICE.format(level), Option=option, Wanted=value)

    ours, (click, menus) = timed(lambda: (add("required", *wishes[0][1:]), live.possible("Car")))
    theirs, answer = timed(next, program.query("possible([Click], Menus)", Click=wishes[0][1:]))
    check([list(own.args) for own in menus], answer["Menus"])
    yield Ratio(f"`{name}`, a click", ours, "`possible/2`", theirs, 1 / 20)
    with live.batch():
        live.remove(click)
        handles = [add(*own) for own in wishes]

    def change(at: int) -> None:
        values = problem["options"][wishes[at][1]]
        wishes[at][2] = values[values.index(wishes[at][2]) - 1]
        with live.batch():
            live.remove(handles[at])
            add(*wishes[at])

    changes = [timed(change, at * len(wishes) // 6)[0] for at in range(6)]
    theirs, answer = timed(next, program.query("best_for(Wishes, Car)", Wishes=wishes))
    check(live.score, answer.score)
    yield Ratio(f"`{name}`, a changed wish", mean(changes), "A query", theirs, 1 / 5)


if __name__ == "__main__":
    print(HEADING)
    for instance in sys.argv[2:] or ("medium-20", "big-40"):
        for ratio in ratios(Path(sys.argv[1]) / "renault", instance):
            print(ratio, flush=True)
