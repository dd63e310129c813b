"""Best solution graphs of random networks: the planner, the paper's plain algorithm, and CP-SAT."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

from hclp.houria.budget import Budget
from hclp.houria.items import Scale, items_of
from hclp.houria.maximal_graphs import MaximalGraphs
from hclp.houria.planning import Criterion, LabelWeight, Rule, best_choice, linear_methods

from .ratios import Figure, Ratio
from .timing import check

LEVELS = 3
# The seconds allowed to a solver on one network.
LIMIT = 10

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


def compared(rules: list[Rule], *solvers: Solver) -> Iterator[Figure]:
    """Elapsed times, since CP-SAT runs on every core; the least of five runs if they are short."""
    optimum = None
    for solver in solvers:
        # What it imports is not to be timed.
        solver(network(10, 2), LIMIT)
        times: list[float] = []
        while len(times) < 5 and sum(times) < 1:
            start = perf_counter()
            best = solver(rules, LIMIT)
            times.append(perf_counter() - start)
        optimum = optimum or best
        check(optimum, best)
        yield Figure(LIMIT, is_over=True) if best is None else Figure(min(times))


def ratios(folder: Path) -> Iterator[Ratio]:
    for arity, at_most in ((2, 1 / 100), (3, 1)):
        ours, theirs = compared(network(100, arity), planner, cp_sat)
        assert not ours.is_over, "the planner's graph is not proven"
        yield Ratio(f"Best graph of network 100, arity {arity}", ours, "CP-SAT", theirs, at_most)
