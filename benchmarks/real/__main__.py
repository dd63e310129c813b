"""Solve public instances with hclp and with a plain CP-SAT script, one after the other.

Both answers are checked and scored by the family's scorer; less is better. hclp is level on an instance if
it ends within 3 s of the limit, answers whenever the script does, costs at most a tenth more (and 2), and,
whenever the script proves its answer in a third of the limit, does so in three times the script's time
(and 2 s). The status is 1 if hclp is behind on any.
"""

import argparse
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from . import CASES, FAMILIES
from .processes import measured

HERE = Path(__file__).resolve().parent
HEADING = (
    "| Instance | hclp: cost | Proven | Seconds | MB | Script: cost | Proven | Seconds | MB | hclp is |\n"
    "| --- | ---: | --- | ---: | ---: | ---: | --- | ---: | ---: | --- |"
)


class Result(NamedTuple):
    cost: int | None
    proven: bool
    seconds: float
    megabytes: int

    def __str__(self):
        cost = "no answer" if self.cost is None else self.cost
        return f"{cost} | {'yes' if self.proven else 'no'} | {self.seconds:.1f} | {self.megabytes}"


def is_level(ours, peer, limit):
    if ours.seconds > limit + 3:
        return False
    if peer.cost is None:
        return True
    if ours.cost is None:
        return False
    assert not (ours.proven and ours.cost > peer.cost), "hclp calls a worse answer proven"
    if peer.proven and peer.seconds <= limit / 3:
        return ours.proven and ours.seconds <= 3 * peer.seconds + 2
    return ours.cost <= peer.cost * 1.1 + 2


def compared(data, case, limit):
    """The results of hclp and of the script."""
    name, instance, goal = case.split(":")
    family = FAMILIES[name]
    problem = family.parse(data / name, instance)

    def result(module, *arguments):
        run = measured(
            [sys.executable, "-m", module, *map(str, arguments)], 2 * limit + 10, HERE.parent.parent
        )
        answer = next((json.loads(line) for line in run.output.splitlines() if line.startswith("{")), {})
        cost = family.score(problem, answer["values"]["Answer"]) if answer.get("values") else None
        return Result(cost, answer.get("proven", False), run.seconds, run.megabytes)

    with TemporaryDirectory() as folder:
        facts = Path(folder, "facts.pl")
        facts.write_text(family.facts(problem), "utf-8")
        options = ("-g", family.GOALS[goal], "-n", 1, "--format", "json", "--time-limit", limit)
        ours = result("hclp", "run", HERE / f"{name}.hclp", facts, *options)
    return ours, result(f"{__package__}.script", name, data / name, instance, limit)


def _case(text):
    parts = text.split(":")
    if len(parts) != 3 or parts[0] not in FAMILIES:
        raise argparse.ArgumentTypeError(
            f"{text} does not name one of {', '.join(FAMILIES)}, an instance and a goal"
        )
    if parts[2] not in (goals := FAMILIES[parts[0]].GOALS):
        raise argparse.ArgumentTypeError(f"{parts[0]} has no goal {parts[2]}; choose from {', '.join(goals)}")
    return text


def main(arguments):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.real", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER", help="it has a folder for each family")
    parser.add_argument("--seconds", type=float, default=30, help="the limit for each side; by default 30")
    parser.add_argument(
        "cases", nargs="*", type=_case, metavar="FAMILY:INSTANCE:GOAL", help=f"by default {', '.join(CASES)}"
    )
    chosen = parser.parse_intermixed_args(arguments)
    cases, level = chosen.cases or CASES, 0
    for case in cases:
        if not (folder := chosen.data / case.partition(":")[0]).is_dir():
            parser.error(f"there is no folder {folder}")
    print(HEADING, flush=True)
    for case in cases:
        ours, peer = compared(chosen.data.resolve(), case, chosen.seconds)
        verdict = is_level(ours, peer, chosen.seconds)
        level += verdict
        print(f"| {case} | {ours} | {peer} | {'level' if verdict else 'behind'} |", flush=True)
    print(f"\nLevel on {level} of {len(cases)}.")
    return int(level < len(cases))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
