"""A region of equations and of methods that have a choice of direction, whose graph Houria keeps.

The planner only chooses the graph. Its steps run on terms, and only where an input has changed. A best
graph whose methods succeed and whose values fit the inequalities is also what a query would find.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from functools import partial

from hclp.engine.order import identical
from hclp.engine.terms import Term, Var, is_ground
from hclp.houria import constraints
from hclp.houria.planner import Planner
from hclp.houria.rules import NoSolutionGraph
from hclp.live.functional import Step, ways_of
from hclp.live.statements import Result, Setting, Statement
from hclp.model.distances import NONE, UNIT
from hclp.model.problem import Problem
from hclp.solvers.planner.stages import stages_of
from hclp.stores.expressions import is_relation
from hclp.stores.methods import methods_of, read_only_variables
from hclp.stores.posting import Planned, holds
from hclp.stores.snapshots import Snapshot, Waiting, instance


class PlannedRegion:
    """`broken` has the inequalities that the last values which it computed did not fit."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._planner = setting, Planner()
        self._variables: dict[Var, constraints.Variable] = {}
        self.constraints: dict[Statement, constraints.Constraint] = {}
        self._ways: dict[constraints.Constraint, dict[constraints.Method, Step]] = {}
        self._steps: list[Step] = []
        self._checks: list[Statement] = []
        self._unenforced: frozenset[Statement] = frozenset()
        self.broken: list[Statement] = []

    def plan(self, statements: Sequence[Statement]) -> bool:
        """Have these and no others. After False it is of no more use."""
        planner, wanted = self._planner, set(statements)
        new = {own: ways_of(self._setting.machine, own) for own in statements if own not in self.constraints}
        self._checks = [own for own, ways in new.items() if not ways]
        if not all(self._takes(*pair) for pair in new.items()) or not self._is_one_stage(statements):
            return False
        try:
            with planner.batch():
                for statement in self.constraints.keys() - wanted:
                    del self._ways[gone := self.constraints.pop(statement)]
                    planner.remove(gone)
                for statement in (own for own, ways in new.items() if ways):
                    self._add(statement, new[statement])
        except NoSolutionGraph:
            return False
        self._steps = [self._ways[constraint][method] for constraint, method in planner.graph.steps]
        self._unenforced = frozenset(own for own, each in self.constraints.items() if not each.enforced)
        return True

    def _takes(self, statement: Statement, ways: Sequence[Step]) -> bool:
        constraint, wish = statement.constraint, statement.wish
        if read_only_variables(constraint) or (wish is not None and wish.is_objective):
            return False
        if len(ways) < len(methods_of(self._setting.machine, constraint)):
            return False
        if not ways:
            return is_relation(constraint) and constraint[0] not in ("=", "=:=")
        # A query computes what required constraints determine before it plans, and that cuts the region.
        return wish is not None or all(len(own.outputs) < len(statement.unknowns) for own in ways)

    def _is_one_stage(self, statements: Sequence[Statement]) -> bool:
        if all(
            set(own.unknowns) <= {v for way in own.ways or () for v in way.outputs}
            for own in statements
            if own.ways
        ):
            return True
        given = {each: 0 for own in statements for each in own.parameters}
        required = [
            Waiting(Planned, instance(own.constraint, given), None) for own in statements if not own.wish
        ]
        wishes = [
            own.wish._replace(constraint=instance(own.constraint, given)) for own in statements if own.wish
        ]
        return len(stages_of(self._setting.machine, Problem(Snapshot("", (), tuple(required)), wishes))) == 1

    def _add(self, statement: Statement, ways: Sequence[Step]) -> None:
        for own in statement.unknowns:
            if own not in self._variables:
                self._variables[own] = self._planner.variable("")
        every, wish = {own: self._variables[own] for own in statement.unknowns}, statement.wish
        methods = {
            constraints.Method(
                [every[own] for own in way.inputs if own in every],
                [every[own] for own in way.outputs],
                partial(_nothing, len(way.outputs)),
            ): way
            for way in ways
        }
        label = (0, 1) if wish is None else (wish.level + 1, self._setting.comparator.weight(wish))
        self.constraints[statement] = self._planner.add(methods, *label)
        self._ways[self.constraints[statement]] = methods

    def solve(
        self, parameters: Mapping[Var, Term], last: Mapping[Var, Term], held: Container[Statement]
    ) -> Result | None:
        """None if it takes another graph. The statements that are `held` are true of the `last` values."""
        setting, self.broken = self._setting, []
        values = {each: last.get(each) for own in (*self.constraints, *self._checks) for each in own.unknowns}
        if any(own is None or not is_ground(own) for own in values.values()):
            return None
        known = {**values, **parameters}
        moved = {own for own, value in parameters.items() if last.get(own) is not value}
        for step in self._steps:
            if step.statement not in held or not moved.isdisjoint(step.inputs):
                if (outputs := step.run(setting.machine, {own: known[own] for own in step.inputs})) is None:
                    return None
                for variable, value in zip(step.outputs, outputs, strict=True):
                    if not identical(known[variable], value):
                        known[variable] = values[variable] = value
                        moved.add(variable)
        self.broken = self._false(self._checks, known)
        if self.broken:
            return None
        # As in a query, a wish that is not enforced costs its weight, but is not given up if it holds anyway.
        every = (*self.constraints, *self._checks)
        judged = ((own.wish, UNIT if own in self._unenforced else NONE) for own in every if own.wish)
        score = setting.comparator.score((NONE,) * len(setting.levels), judged)
        return Result(values, frozenset(self._false(self._unenforced, known)), score, by_planner_alone=True)

    def _false(self, statements: Iterable[Statement], values: Mapping[Var, Term]) -> list[Statement]:
        machine = self._setting.machine
        return [own for own in statements if not holds(machine, instance(own.constraint, values))]


def _nothing(count: int, *_: object) -> list[None]:
    return [None] * count


def planned(
    setting: Setting, statements: Sequence[Statement], earlier: list[PlannedRegion]
) -> PlannedRegion | None:
    """It goes on from an `earlier` one that had some of the statements, and takes that off the list."""
    if not any(methods_of(setting.machine, own.constraint) for own in statements):
        return None
    kept = (own for own in earlier if not own.constraints.keys().isdisjoint(statements))
    if (region := next(kept, None)) is None:
        region = PlannedRegion(setting)
    else:
        earlier.remove(region)
    return region if region.plan(statements) else None
