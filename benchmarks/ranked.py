"""The three best rosters of 12 nurses for 14 days, beside the best alone."""

from __future__ import annotations

import json
import random
import shutil
from collections.abc import Iterator
from pathlib import Path

from .ratios import Ratio
from .timing import check, hclp, timed

SHIFTS, NURSES, DAYS = ("early", "late"), 12, 14


def ward(seed: int) -> list[str]:
    draw = random.Random(seed)
    facts = [f"horizon({DAYS}).", "cannot_follow(late, early).", *(f"shift({s}, 480)." for s in SHIFTS)]
    nurses = [f"n{n}" for n in range(NURSES)]
    facts += (f"staff({nurse}, 4800, 2880, 5, 2, 1, 2)." for nurse in nurses)
    facts += (f"most({nurse}, {shift}, {draw.randint(5, 9)})." for nurse in nurses for shift in SHIFTS)
    facts += (f"day_off({nurse}, {draw.randrange(DAYS)})." for nurse in nurses)
    for name in ("wants", "avoids"):
        days = ((nurse, day) for nurse in nurses for day in draw.sample(range(DAYS), 4))
        facts += (f"{name}({n}, {day}, {draw.choice(SHIFTS)}, {draw.randint(1, 9)})." for n, day in days)
    return facts + [f"cover({day}, {shift}, 3, 100, 1)." for day in range(DAYS) for shift in SHIFTS]


def ratios(folder: Path) -> Iterator[Ratio]:
    program = Path(shutil.copy(Path(__file__).parent.parent / "programs" / "ward.hclp", folder))
    for seed in range(2):
        program.with_suffix(".pl").write_text("\n".join(ward(seed)) + "\n")
        best, first = timed(hclp(program, "roster(R)", "--format", "json", "-n", "1"))
        for differ in ("values", "given_up"):
            ours, output = timed(
                hclp(program, "roster(R)", "--format", "json", "--top", "3", "--differ", differ)
            )
            scores = [json.loads(line)["score"] for line in output.splitlines()]
            check((3, scores[0]), (len(scores), json.loads(first)["score"]))
            yield Ratio(
                f"The three best of ward {seed + 1}, by `{differ}`", ours, "The best", best, at_most=5
            )
