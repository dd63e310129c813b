"""The peer: `python -m benchmarks.real.script FAMILY FOLDER INSTANCE SECONDS` prints its answer as JSON.

CP-SAT has 2 workers, and the limit covers loading it, reading the data and building the model too.
"""

import json
import sys
import time
from pathlib import Path

from . import FAMILIES


def main(name, folder, instance, seconds):
    deadline = time.monotonic() + float(seconds)
    from ortools.sat.python import cp_model

    family, model, solver = FAMILIES[name], cp_model.CpModel(), cp_model.CpSolver()
    answer_of = family.formulate(model, family.parse(Path(folder), instance))
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = max(0.1, deadline - time.monotonic())
    status = solver.solve(model)
    values = {"Answer": answer_of(solver)} if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    print(json.dumps({"values": values, "proven": status == cp_model.OPTIMAL}))


if __name__ == "__main__":
    main(*sys.argv[1:])
