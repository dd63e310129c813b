"""The scripts that an expert would write by hand: `python benchmarks/peers.py NAME DATA.json`.

Each imports only its own solver, and prints its optimum so that the benchmark can compare it with hclp's.
"""

import json
import sys
from itertools import combinations, pairwise


def layout_kiwisolver(boxes):
    from kiwisolver import Solver, Variable, strength

    solver = Solver()
    edges = [Variable() for _ in range(len(boxes) + 1)]
    solver.addConstraint(edges[0] == 0)
    solver.addConstraint(edges[-1] <= 70 * len(boxes))
    for left, right, (wish, weight) in zip(edges, edges[1:], boxes, strict=False):
        solver.addConstraint(right - left >= 20)
        solver.addConstraint((right - left >= wish / 2) | strength.strong)
        solver.addConstraint((right - left == wish) | strength.create(0, 0, weight))
    solver.updateVariables()
    widths = [right.value() - left.value() for left, right in pairwise(edges)]
    return [sum(weight * abs(width - wish) for width, (wish, weight) in zip(widths, boxes, strict=True))]


def layout_glop(boxes):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    edges = [0, *(solver.NumVar(0, 70 * len(boxes), "") for _ in boxes)]
    strong, weak = [], []
    for left, right, (wish, weight) in zip(edges, edges[1:], boxes, strict=False):
        short, under, over = (solver.NumVar(0, solver.infinity(), "") for _ in range(3))
        solver.Add(right - left >= 20)
        solver.Add(right - left + short >= wish / 2)
        solver.Add(right - left + under - over == wish)
        strong.append(short)
        weak.append(weight * (under + over))
    for level in (strong, weak):
        solver.Minimize(solver.Sum(level))
        assert solver.Solve() == solver.OPTIMAL
        least = solver.Objective().Value()
        solver.Add(solver.Sum(level) <= least)
    return [least]


def network_z3(equations):
    import z3

    optimiser = z3.Optimize()
    levels = {}
    for level, weight, terms, constant in sorted(equations, key=lambda equation: equation[0]):
        holds = z3.Sum([coefficient * z3.Real(f"x{index}") for coefficient, index in terms]) == constant
        levels[level] = optimiser.add_soft(holds, weight, id=f"level{level}")
    assert optimiser.check() == z3.sat
    return [levels[level].value().as_long() for level in sorted(levels)]


def _minimised_in_turn(model, objectives):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    least = []
    for objective in objectives:
        model.minimize(objective)
        if solver.solve(model) != cp_model.OPTIMAL:
            return []
        least.append(solver.value(objective))
        model.add(objective <= least[-1])
    return least


def lexicographic_cp_sat(problem):
    from ortools.sat.python import cp_model

    size, tables = problem
    model = cp_model.CpModel()
    values = [model.new_int_var(0, size - 1, "") for _ in range(20)]
    for scope, rows in tables:
        model.add_allowed_assignments([values[at] for at in scope], rows)
    return _minimised_in_turn(model, values)


def timetable_cp_sat(problem):
    from ortools.sat.python import cp_model

    talks, slots, must, should, wishes = problem
    model = cp_model.CpModel()
    grid = [[model.new_bool_var("") for _ in range(slots)] for _ in range(talks)]
    for row in grid:
        model.add_exactly_one(row)
    clashes = [model.new_bool_var("") for _ in should]
    for slot in range(slots):
        for first, second in must:
            model.add_bool_or([~grid[first][slot], ~grid[second][slot]])
        for (first, second, _), clash in zip(should, clashes, strict=True):
            model.add_bool_or([~grid[first][slot], ~grid[second][slot], clash])
    strong = sum(weight * clash for (_, _, weight), clash in zip(should, clashes, strict=True))
    weak = sum(weight * (1 - grid[talk][slot - 1]) for talk, slot, weight in wishes)
    return _minimised_in_turn(model, [strong, weak])


def knapsack_z3(problem):
    import z3

    weights, capacity, profits = problem
    items = [z3.Bool(f"item{number}") for number in range(len(weights))]
    solver = z3.Optimize()
    solver.set(priority="pareto")
    solver.add(z3.PbLe(list(zip(items, weights, strict=True)), capacity))
    totals = [z3.Sum([z3.If(item, p, 0) for item, p in zip(items, own, strict=True)]) for own in profits]
    for total in totals:
        solver.maximize(total)
    front = []
    while solver.check() == z3.sat:
        front.append([solver.model().eval(total, model_completion=True).as_long() for total in totals])
    return sorted(front)


def knapsack_cp_sat(problem):
    """An epsilon-constraint loop, one solve a point: the second total breaks ties, and must then grow."""
    from ortools.sat.python import cp_model

    weights, capacity, profits = problem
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
    front = []
    while solver.solve(model) == cp_model.OPTIMAL:
        front.append([solver.value(first), solver.value(second)])
        model.add(second > solver.value(second))
    return sorted(front)


def options_cp_sat(count):
    from ortools.sat.python import cp_model

    model, medium, weak, price = cp_model.CpModel(), 0, 0, 0
    for i in range(1, count + 1):
        none, basic, deluxe = grades = [model.new_bool_var("") for _ in range(3)]
        model.add_exactly_one(grades)
        medium += (1 + i * 7 % 5) * none
        weak += (1 + i * 11 % 9) * basic
        price += (20 + i * 37 % 50) * basic + (75 + i * 53 % 70) * deluxe
    model.add(price <= 60 * count)
    return [0, *_minimised_in_turn(model, [medium, weak])]


def talks_cp_sat(count):
    talks = range(1, count + 1)
    pairs = [(i - 1, j - 1, 1) for i, j in combinations(talks, 2) if (i * i * 31 + j * 17 + i * j) % 11 < 2]
    strong, weak = timetable_cp_sat(
        [count, 4, [], pairs, [(i - 1, 1 + i * i % 7 % 4, 1 + i % 5) for i in talks]]
    )
    return [strong, 0, weak]


def labels_cp_sat(count):
    """Only differences of whole numbers are compared, so some optimum is whole."""
    from ortools.sat.python import cp_model

    model, cost, points, sizes = cp_model.CpModel(), 0, [], (40, 16)
    for i in range(1, count + 1):
        points.append([model.new_int_var(-size * count, 150 + size * count, "") for size in sizes])
        for at, wish in zip(points[-1], (i * i * 37 % 150, i * 29 % 45), strict=True):
            gap = model.new_int_var(0, 150 + 40 * count, "")
            model.add(gap >= at - wish)
            model.add(gap >= wish - at)
            cost += (1 + i % 3) * gap
    for first, second in combinations(points, 2):
        ways = []
        for one, other, size in (
            *zip(first, second, sizes, strict=True),
            *zip(second, first, sizes, strict=True),
        ):
            ways.append(model.new_bool_var(""))
            model.add(one + size <= other).only_enforce_if(ways[-1])
        model.add_bool_or(ways)
    return [0, 0, *_minimised_in_turn(model, [cost])]


def assembly_cp_sat(depth):
    from ortools.sat.python import cp_model

    model, cost, weak, needed = cp_model.CpModel(), 0, 0, {1: 1}
    for part in range(1, 2 ** (depth + 1)):
        scale = 2 ** (depth + 1 - part.bit_length())
        bought, made = model.new_bool_var(""), model.new_bool_var("") if scale > 1 else 0
        model.add(bought + made == needed[part])
        needed[2 * part] = needed[2 * part + 1] = made
        cost += (30 + part * 47 % 41) * scale * bought + (3 + part % 5) * made
        weak += (1 + part * 13 % 7) * scale * bought
    is_over = model.new_bool_var("")
    model.add(cost <= 44 * 2**depth).only_enforce_if(~is_over)
    strong, weak = _minimised_in_turn(model, [is_over, weak])
    return [strong, 0, weak]


def subset_cp_sat(count):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    packed = {i: model.new_bool_var("") for i in range(1, count + 1)}
    model.add(sum((10 + i * 41 % 83) * own for i, own in packed.items()) <= 22 * count)
    missed = sum((5 + i * i * 7 % 61) * (1 - own) for i, own in packed.items())
    return [0, 0, *_minimised_in_turn(model, [missed])]


if __name__ == "__main__":
    with open(sys.argv[2]) as file:
        print(json.dumps(globals()[sys.argv[1]](json.load(file))))
