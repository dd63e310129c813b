"""DeltaBlue's chain and projection workloads, on `hclp.houria` and on pyperformance's DeltaBlue."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from itertools import pairwise
from math import inf
from time import process_time
from typing import Any

from hclp.houria import Planner, Strength

SIZES = (1_000, 10_000)
ROUNDS = 9
EDITS = 20
LOCAL_CHANGES = 200

Setter = Callable[[int], None]
Timings = dict[str, float]


class Houria:
    """The few operations that the workloads need. `DeltaBlue` has the same."""

    def __init__(self) -> None:
        self.planner = Planner()
        self.variable = self.planner.variable

    def equal(self, first: Any, second: Any) -> Any:
        return self.planner.add(first == second)

    def scaled(self, src: Any, scale: Any, offset: Any, dst: Any) -> Any:
        return self.planner.add(dst == src * scale + offset, read_only=(scale, offset))

    def stay(self, variable: Any) -> Any:
        return self.planner.stay(variable)

    @contextmanager
    def editing(self, variable: Any) -> Iterator[Setter]:
        with self.planner.edit(variable) as edit:
            yield edit.set


class DeltaBlue:
    def __init__(self, module: Any) -> None:
        self.module = module
        self.variable = module.Variable
        module.planner = module.Planner()

    def equal(self, first: Any, second: Any) -> Any:
        return self.module.EqualityConstraint(first, second, self.module.Strength.REQUIRED)

    def scaled(self, src: Any, scale: Any, offset: Any, dst: Any) -> Any:
        return self.module.ScaleConstraint(src, scale, offset, dst, self.module.Strength.REQUIRED)

    def stay(self, variable: Any) -> Any:
        return self.module.StayConstraint(variable, self.module.Strength.NORMAL)

    @contextmanager
    def editing(self, variable: Any) -> Iterator[Setter]:
        edit = self.module.EditConstraint(variable, self.module.Strength.PREFERRED)
        plan = self.module.planner.extract_plan_from_constraints([edit])

        def set_value(value: int) -> None:
            variable.value = value
            plan.execute()

        yield set_value
        edit.destroy_constraint()


@contextmanager
def timed(timings: Timings, name: str, repetitions: int = 1) -> Iterator[None]:
    start = process_time()
    yield
    timings[name] = timings.get(name, 0) + (process_time() - start) / repetitions


def drag(solver: Any, variable: Any, value: int, timings: Timings) -> None:
    """Starting an edit is its constraint, its plan and the first value; then the value is repeated."""
    editing = solver.editing(variable)
    with timed(timings, "start an edit"):
        set_value = editing.__enter__()
        set_value(value)
    with timed(timings, "repeated edit", EDITS):
        for _ in range(EDITS):
            set_value(value)
    editing.__exit__(None, None, None)


def change_locally(solver: Any, variable: Any, timings: Timings, displacing: bool = False) -> None:
    """Add and remove a link to a new variable, and a stay that displaces another or loses to it."""
    # The peer's removal does not terminate unless it uncovers an unenforced constraint.
    if not isinstance(solver, Houria):
        return
    planner, spur = solver.planner, solver.variable("spur", 0)

    def change() -> None:
        planner.remove(planner.add(spur == variable))
        planner.remove(planner.stay(variable, Strength.STRONG if displacing else Strength.VERY_WEAK))

    with timed(timings, "first local changes", 2):
        change()
    with timed(timings, "local add and remove", 2 * LOCAL_CHANGES):
        for _ in range(LOCAL_CHANGES):
            change()


def chain(solver: Any, n: int) -> Timings:
    timings: Timings = {}
    with timed(timings, "build"):
        variables = [solver.variable(f"v{i}", 0) for i in range(n)]
        for first, second in pairwise(variables):
            solver.equal(first, second)
        solver.stay(variables[-1])
    drag(solver, variables[0], 42, timings)
    assert all(variable.value == 42 for variable in variables)
    change_locally(solver, variables[n // 2], timings)
    return timings


def projection(solver: Any, n: int) -> Timings:
    timings: Timings = {}
    with timed(timings, "build"):
        scale, offset = solver.variable("scale", 10), solver.variable("offset", 1000)
        points = [(solver.variable(f"src{i}", i), solver.variable(f"dst{i}", i)) for i in range(n)]
        for src, dst in points:
            solver.stay(src)
            solver.scaled(src, scale, offset, dst)
    drag(solver, src, 17, timings)
    assert dst.value == 1170
    drag(solver, dst, 1050, timings)
    assert src.value == 5
    drag(solver, scale, 5, timings)
    assert all(point[1].value == 5 * i + 1000 for i, point in enumerate(points[:-1]))
    drag(solver, offset, 2000, timings)
    assert all(point[1].value == 5 * i + 2000 for i, point in enumerate(points[:-1]))
    change_locally(solver, points[n // 2][1], timings, displacing=True)
    return timings


def bare_projection_arithmetic(n: int) -> float:
    """The two large edits of the projection with no variables, plan or undo: what no solver can beat."""
    sources = list(range(n))
    least = inf
    for _ in range(ROUNDS):
        timings: Timings = {}
        with timed(timings, "edit", EDITS):
            for scale, offset in [(5, 1000), (5, 2000)] * EDITS:
                _ = [source * scale + offset for source in sources]
        least = min(least, timings["edit"])
    return least


def report() -> None:
    solvers: dict[str, Callable[[], Any]] = {"Houria": Houria}
    try:
        peer = import_module("pyperformance.data-files.benchmarks.bm_deltablue.run_benchmark")
        solvers["DeltaBlue"] = partial(DeltaBlue, peer)
    except ImportError:
        print("DeltaBlue skipped: pyperformance is not installed.")
    print(f"CPU milliseconds, least of {ROUNDS} rounds")
    print(f"{'':44}{'Houria':>10}{'DeltaBlue':>11}{'ratio':>8}{'growth':>8}")
    for workload in (chain, projection):
        least: dict[tuple[str, int, str], float] = {}
        for _ in range(ROUNDS):
            for n in SIZES:
                for name, solver in solvers.items():
                    gc.collect()
                    timings = workload(solver(), n)
                    edits = timings["start an edit"] + EDITS * timings["repeated edit"]
                    timings["build and all edits"] = timings["build"] + edits
                    for measure, seconds in timings.items():
                        least[measure, n, name] = min(seconds, least.get((measure, n, name), inf))
        for measure in dict.fromkeys(measure for measure, _, _ in least):
            for n in SIZES:
                ours, theirs = least[measure, n, "Houria"], least.get((measure, n, "DeltaBlue"))
                line = f"{f'{workload.__name__} {n:,}: {measure}':44}{ours * 1e3:10.4f}"
                line += f"{theirs * 1e3:11.4f}{ours / theirs:8.2f}" if theirs else f"{'-':>11}{'':8}"
                print(line + (f"{ours / least[measure, SIZES[0], 'Houria']:8.1f}" if n != SIZES[0] else ""))
    for n in SIZES:
        print(f"{f'projection {n:,}: its arithmetic alone':44}{bare_projection_arithmetic(n) * 1e3:10.4f}")
