"""DeltaBlue's chain and projection workloads, on `hclp.houria` and on pyperformance's DeltaBlue."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from itertools import pairwise, product
from math import inf
from pathlib import Path
from time import process_time
from typing import Any

from hclp.houria import Planner, Strength

from .ratios import Figure, Ratio

SIZES = SMALL, LARGE = 1_000, 10_000
ROUNDS = 9
EDITS = 20
LOCAL_CHANGES = 200
# For each measure, its targets against DeltaBlue and against a tenth of the size.
TARGETS = {
    "build": (3, 15),
    "start an edit": (None, 15),
    "repeated edit": (1 / 3, 15),
    "build and all edits": (None, 15),
    "first local changes": (None, None),
    "local add and remove": (None, 1.5),
}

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


def _least_timings(workload: Callable[[Any, int], Timings]) -> dict[tuple[str, int, str], Figure]:
    """By measure, size and solver. The solvers take turns, so that they meet the same load."""
    solvers: dict[str, Callable[[], Any]] = {"Houria": Houria}
    with suppress(ImportError):
        peer = import_module("pyperformance.data-files.benchmarks.bm_deltablue.run_benchmark")
        solvers["DeltaBlue"] = partial(DeltaBlue, peer)
    least: dict[tuple[str, int, str], float] = {}
    for _, n, name in product(range(ROUNDS), SIZES, solvers):
        gc.collect()
        timings = workload(solvers[name](), n)
        edits = timings["start an edit"] + EDITS * timings["repeated edit"]
        timings["build and all edits"] = timings["build"] + edits
        for measure, seconds in timings.items():
            least[measure, n, name] = min(seconds, least.get((measure, n, name), inf))
    return {key: Figure(seconds) for key, seconds in least.items()}


def ratios(folder: Path) -> Iterator[Ratio]:
    for workload in (chain, projection):
        least = _least_timings(workload)
        for measure, (against_peer, growth) in TARGETS.items():
            work = {n: f"{workload.__name__.capitalize()} {n:,}: {measure}" for n in SIZES}
            ours = {n: least[measure, n, "Houria"] for n in SIZES}
            for n in () if "local" in measure else SIZES:
                yield Ratio(work[n], ours[n], "DeltaBlue", least.get((measure, n, "DeltaBlue")), against_peer)
            yield Ratio(work[LARGE], ours[LARGE], f"At {SMALL:,}", ours[SMALL], growth)
    for n in SIZES:
        ours, floor = least["repeated edit", n, "Houria"], Figure(bare_projection_arithmetic(n))
        yield Ratio(f"Projection {n:,}: repeated edit", ours, "Its arithmetic alone", floor)
