"""The experiment of the Houria paper's section 3.4: the planner, the paper's plain algorithm, and CP-SAT."""

from __future__ import annotations

import random
from collections.abc import Callable
from importlib.util import find_spec
from statistics import median
from time import perf_counter, process_time
from typing import Any

from hclp.houria.budget import Budget
from hclp.houria.items import Scale, items_of
from hclp.houria.maximal_graphs import MaximalGraphs
from hclp.houria.planning import Criterion, LabelWeight, Rule, best_choice, linear_methods

LEVELS = 3
INSTANCES = 50

# The best label-weight, or None if it was not proven within the limit.
Solver = Callable[[list[Rule], float], LabelWeight | None]


def network(size: int, arity: int, seed: int = 0) -> list[Rule]:
    """`size` random linear equations on a third as many variables, with weights from 1 to 9."""
    rng = random.Random(seed)
    rules = []
    for _ in range(size):
        coefficients = {variable: rng.randint(1, 9) for variable in rng.sample(range(size // 3), arity)}
        methods = linear_methods(coefficients, rng.randint(-9, 9))
        rules.append(Rule(methods, rng.randint(1, LEVELS), rng.randint(1, 9)))
    return rules


def planner(
    rules: list[Rule], limit: float, criterion: Criterion = Criterion.SATISFIED_WEIGHT
) -> LabelWeight | None:
    _, outcome = best_choice(items_of(rules), criterion, Budget(time_limit=limit))
    return outcome.label_weight if outcome.proven else None


def plain_algorithm(rules: list[Rule], limit: float) -> LabelWeight | None:
    """Section 3.3.2 with both improvements and no reduction, given the strongest constraints first."""
    items = items_of(rules)
    scale = Scale(items, [rule.weight for rule in rules])
    choice, gain = MaximalGraphs(sorted(items, key=lambda item: -item.gain)).best(Budget(time_limit=limit))
    return None if choice is None else scale.label_weight(gain, max(rule.level for rule in rules))


def cp_sat(rules: list[Rule], limit: float) -> LabelWeight | None:
    """A Boolean a method and a position a variable; outputs come after inputs. Levels are solved in turn."""
    from ortools.sat.python import cp_model

    deadline = perf_counter() + limit
    model = cp_model.CpModel()
    variables = dict.fromkeys(variable for rule in rules for variable in rule.methods[0].variables)
    position = {variable: model.new_int_var(0, len(variables) - 1, "") for variable in variables}
    writers: dict[Any, list[Any]] = {variable: [] for variable in variables}
    terms: list[list[Any]] = [[] for _ in range(max(rule.level for rule in rules))]
    for rule in rules:
        chosen = [model.new_bool_var("") for _ in rule.methods]
        model.add_at_most_one(chosen)
        terms[rule.level - 1] += [rule.weight * each for each in chosen]
        for method, each in zip(rule.methods, chosen, strict=True):
            (output,) = method.outputs
            writers[output].append(each)
            for variable in method.inputs:
                model.add(position[variable] < position[output]).only_enforce_if(each)
    for rivals in writers.values():
        model.add_at_most_one(rivals)
    totals = []
    for level in terms:
        model.maximize(sum(level))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0, deadline - perf_counter())
        solver.parameters.num_workers = 8
        if solver.solve(model) != cp_model.OPTIMAL:
            return None
        totals.append(round(solver.objective_value))
        model.add(sum(level) == totals[-1])
    return tuple(totals)


def measure(solver: Solver, rules: list[Rule], limit: float) -> tuple[LabelWeight | None, float]:
    """Elapsed time, since CP-SAT runs on every core; the least of five runs if they are short."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        start = perf_counter()
        result = solver(rules, limit)
        times.append(perf_counter() - start)
    return result, min(times)


def compare(peers: dict[str, Solver], arity: int, limit: float) -> None:
    print(f"\nNetwork n, arity {arity}: seconds to a proven best graph")
    print(f"{'n':>6}{'planner':>12}{'plain':>12}{'CP-SAT':>12}")
    for size in range(10, 101, 10):
        rules = network(size, arity)
        results = [measure(solver, rules, limit) for solver in (planner, *peers.values())]
        assert len({best for best, _ in results if best is not None}) <= 1, "the solvers disagree"
        cells = [f"> {limit:g}" if best is None else f"{seconds:.5f}" for best, seconds in results]
        print(f"{size:6}" + "".join(f"{cell:>12}" for cell in cells), flush=True)


def spread(size: int, arity: int, criterion: Criterion, instances: int, limit: float) -> None:
    times = []
    proven = 0
    for seed in range(instances):
        rules = network(size, arity, seed)
        start = process_time()
        proven += planner(rules, limit, criterion) is not None
        times.append(process_time() - start)
    print(
        f"Network {size:,}, arity {arity}, {criterion.name}: {proven} of {instances} proven, "
        f"median {median(times):.4f} s, longest {max(times):.4f} s",
        flush=True,
    )


def report(limit: float) -> None:
    peers: dict[str, Solver] = {"plain": plain_algorithm}
    if find_spec("ortools") is None:
        print("CP-SAT skipped: ortools is not installed.")
    else:
        peers["CP-SAT"] = cp_sat
        cp_sat(network(10, 2), limit)  # Its import is not to be timed.
    for arity in (2, 3):
        compare(peers, arity, limit)
    print("\nThe planner alone on many instances, CPU time")
    for criterion in Criterion:
        spread(100, 2, criterion, INSTANCES, limit)
        spread(10_000, 2, criterion, 5, limit)
        spread(100, 3, criterion, INSTANCES, limit)
