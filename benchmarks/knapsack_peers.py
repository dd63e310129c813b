"""The Pareto front of a knapsack, written for z3 and for CP-SAT: `knapsack_peers.py NAME FILE`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from pathlib import Path


def z3_pareto(weights: list[int], capacity: int, profits: list[list[int]]) -> Iterator[list[int]]:
    import z3

    items = [z3.Bool(f"item{number}") for number in range(len(weights))]
    solver = z3.Optimize()
    solver.set(priority="pareto")
    solver.add(z3.PbLe(list(zip(items, weights, strict=True)), capacity))
    totals = [z3.Sum([z3.If(item, p, 0) for item, p in zip(items, own, strict=True)]) for own in profits]
    for total in totals:
        solver.maximize(total)
    while solver.check() == z3.sat:
        yield [solver.model().eval(total, model_completion=True).as_long() for total in totals]


def epsilon_constraint(weights: list[int], capacity: int, profits: list[list[int]]) -> Iterator[list[int]]:
    """One solve for each point: the second total breaks ties, and must then grow."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    items = [model.new_bool_var("") for _ in weights]
    first, second, weight = (cp_model.LinearExpr.weighted_sum(items, own) for own in (*profits, weights))
    model.add(weight <= capacity)
    model.maximize(first * (sum(profits[1]) + 1) + second)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # The quickest of the settings tried: five times quicker than the defaults.
    solver.parameters.cut_level = 0
    solver.parameters.cp_model_presolve = False
    while solver.solve(model) == cp_model.OPTIMAL:
        yield [solver.value(first), solver.value(second)]
        model.add(second > solver.value(second))


if __name__ == "__main__":
    front = {"z3": z3_pareto, "cp_sat": epsilon_constraint}[sys.argv[1]]
    print(json.dumps(list(front(*json.loads(Path(sys.argv[2]).read_text())))))
