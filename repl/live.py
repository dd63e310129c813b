"""The live hierarchy: constraints that come and go one at a time, kept by the incremental planner.

The planner holds only what it has a method for, and required constraints only while they admit a
solution graph. The others are kept beside it, checked against its values, and reported as what they are.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from hclp import Compound, Program, QueryError, Variable, houria
from hclp.houria import Criterion, NoSolutionGraph, Planner

from .plan_table import PlanTable
from .refusal import Refusal
from .relations import (
    Translation,
    holds,
    instance,
    is_call,
    is_nonlinear,
    names_in,
    prolog_value,
    refuse_unknown,
)
from .settings import Settings
from .statements import Statement, conjuncts, statements

_SECONDS_TO_PLAN = 5.0
# A longer hierarchy shows only the rows and values that a change has changed.
_MOST_SHOWN_WHOLE = 15
_CRITERIA = {
    "satisfied_count": Criterion.SATISFIED_COUNT,
    "unsatisfied_count": Criterion.SATISFIED_COUNT,
    "satisfied_best_case": Criterion.SATISFIED_BEST_CASE,
    "satisfied_weight": Criterion.SATISFIED_WEIGHT,
    "unsatisfied_weight": Criterion.SATISFIED_WEIGHT,
}
_METHOD_FAULTS = (ArithmeticError, ValueError, TypeError)


class LiveHierarchy:
    """`_planned` has the statements that the planner holds. `_crowded_out` has those that it would hold, but
    for a cycle or a conflict among the required ones."""

    def __init__(self, program: Program, settings: Settings) -> None:
        self._program, self._settings = program, settings
        self.planner = Planner()
        self._levels = program.levels
        self._statements: dict[int, Statement] = {}
        self._variables: dict[str, houria.Variable] = {}
        self._planned: dict[Statement, houria.Constraint] = {}
        self._crowded_out: list[Statement] = []
        self._last_number = 0
        self._table = PlanTable(program)

    @property
    def is_empty(self) -> bool:
        return not self._statements

    @property
    def unplanned(self) -> list[int]:
        """The numbers of the constraints that the planner does not hold."""
        return [number for number, each in self._statements.items() if each not in self._planned]

    def text_of(self, number: int) -> str:
        return self._statement(number).text

    def goal(self) -> str:
        """The hierarchy as a query, in which a stay asks for the present value."""
        return ", ".join(map(self._goal_of, self._statements.values()))

    def add(self, text: str) -> str:
        with self._refusing_faults():
            return self._change(statements(self._program, text), [])

    def remove(self, numbers: Sequence[int]) -> str:
        with self._refusing_faults():
            return self._change([], [self._statement(number) for number in dict.fromkeys(numbers)])

    def replace(self, number: int, text: str) -> str:
        with self._refusing_faults():
            old, added = self._statement(number), statements(self._program, text)
            added[0].number = number
            return self._change(added, [old])

    def edit(self, text: str) -> str:
        """A drag is at the strongest soft level, and outweighs what is there already."""
        if len(self._program.levels) < 2:
            raise Refusal("a drag needs a soft level, and the program has none")
        level, old = self._program.levels[1], [each for each in self._statements.values() if each.is_drag]
        rivals = sum(
            each.weight for each in self._statements.values() if each.level == level and not each.is_drag
        )
        weight = f" weight {int(rivals) + 1}" if rivals else ""
        drags = []
        with self._refusing_faults():
            for piece in conjuncts(self._program, text):
                term = self._program.read(piece)
                if (
                    not is_call(term, 2, "=")
                    or not isinstance(term.args[0], Variable)
                    or names_in(term.args[1])
                ):
                    raise Refusal(f"expected :edit VARIABLE = VALUE or :edit N CONSTRAINT, found {piece}")
                if term.args[0].name not in self._variables:
                    known = ", ".join(self._variables)
                    raise Refusal(f"the live hierarchy has no variable {term.args[0].name}; it has {known}")
                drags += statements(self._program, f"{level} {piece}{weight}")
            for drag, number in zip(drags, [*(each.number for each in old), *[0] * len(drags)], strict=False):
                drag.is_drag, drag.number = True, number
            return self._change(drags, old)

    def report(self) -> str:
        with self._refusing_faults():
            self._follow_settings(list(self._statements.values()))
        return self._report(is_whole=True)

    def _statement(self, number: int) -> Statement:
        if number not in self._statements:
            raise Refusal(f"there is no constraint {number}; :plan shows their numbers")
        return self._statements[number]

    def _goal_of(self, statement: Statement) -> str:
        if not statement.is_stay:
            return statement.text
        name = statement.names[0]
        value = self._variables[name].value
        weight = "" if statement.weight == 1 else f" weight {self._text(statement.weight)}"
        return f"{self._program.write(statement.level)} {name} = {self._text(value)}{weight}"

    def _text(self, value: Any) -> str:
        return self._program.write(prolog_value(value))

    @contextmanager
    def _refusing_faults(self) -> Iterator[None]:
        try:
            yield
        except _METHOD_FAULTS as fault:
            cause = (
                "it would divide by zero at the present values"
                if isinstance(fault, ZeroDivisionError)
                else "it would do arithmetic on something that is no number"
                if isinstance(fault, TypeError)
                else fault
            )
            raise Refusal(f"nothing has changed, because the plan cannot compute a value: {cause}") from None
        finally:
            self._variables = {name: self._variables[name] for name in self._used()}

    def _change(self, added: list[Statement], removed: list[Statement]) -> str:
        kept = [each for each in self._statements.values() if each not in removed]
        self._follow_settings(kept + added)
        for statement in added:
            for name in statement.names:
                if name not in self._variables:
                    # From 0, a product could not be solved for either factor.
                    self._variables[name] = self.planner.variable(
                        name, int(is_nonlinear(statement.constraint))
                    )
        plannable = [each for each in added if self._can_plan(each)]
        if any(each.is_required for each in added) and any(
            each.is_required and each not in self._planned and each not in plannable for each in kept + added
        ):
            self._refuse_contradiction(kept + added)
        crowded_out = self._exchange(plannable, removed, kept + added)
        for statement in added:
            if not statement.number:
                statement.number = self._last_number = self._last_number + 1
        self._statements = {each.number: each for each in sorted(kept + added, key=lambda each: each.number)}
        self._crowded_out = [each for each in self._crowded_out if each not in removed] + crowded_out
        for statement in list(self._crowded_out) if removed else ():
            with suppress(NoSolutionGraph, QueryError, *_METHOD_FAULTS):
                self._planned[statement] = self._add_to_planner(statement)
                self._crowded_out.remove(statement)
        return self._report(is_whole=len(self._statements) <= _MOST_SHOWN_WHOLE)

    def _exchange(
        self, added: list[Statement], removed: list[Statement], outcome: list[Statement]
    ) -> list[Statement]:
        """Change the planner, all at once or not at all. The result is what had to be left out."""
        leaving = [self._planned[each] for each in removed if each in self._planned]
        crowded_out: list[Statement] = []
        while True:
            entering = [each for each in added if each not in crowded_out]
            try:
                # One change alone is incremental, and a batch plans its whole region again.
                with self.planner.batch() if len(entering) + len(leaving) > 1 else nullcontext():
                    self.planner.remove(*leaving)
                    planned = {each: self._add_to_planner(each) for each in entering}
            except NoSolutionGraph as conflict:
                self._refuse_contradiction(outcome)
                suspects = [each for each in entering if each.is_required]
                if len(suspects) > 1:
                    suspects = [
                        each for each in suspects if planned[each] in conflict.constraints
                    ] or suspects
                crowded_out.append(suspects[-1])
            else:
                self._planned = {
                    key: each for key, each in self._planned.items() if key not in removed
                } | planned
                return crowded_out

    def _add_to_planner(self, statement: Statement) -> houria.Constraint:
        strength = self._levels.index(statement.level)
        if statement.is_stay:
            return self.planner.stay(self._variables[statement.names[0]], strength, statement.weight)
        translation = Translation(self._program, self._variables)
        relation, fixed = (
            translation.relation(statement.constraint),
            translation.read_only(statement.constraint),
        )
        assert relation is not None
        name = self._program.write(statement.constraint)
        return self.planner.add(relation, strength, statement.weight, read_only=fixed, name=name)

    def _can_plan(self, statement: Statement) -> bool:
        if statement.is_stay:
            return True
        trial = Planner()
        translation = Translation(self._program, {name: trial.variable(name) for name in statement.names})
        relation = translation.relation(statement.constraint)
        if relation is None:
            refuse_unknown(self._program, statement.constraint)
            return False
        try:
            with trial.batch():
                trial.remove(trial.add(relation, read_only=translation.read_only(statement.constraint)))
        except ValueError:
            return False
        return True

    def _refuse_contradiction(self, outcome: list[Statement]) -> None:
        """The planner cannot tell required constraints that contradict each other from a mere cycle."""

        def is_refuted(some: list[Statement]) -> bool:
            conjunction: Any = "true"
            for each in reversed(some):
                conjunction = Compound(",", (instance(each.constraint, {}), conjunction))
            return holds(self._program, conjunction) is False

        conflict = [each for each in outcome if each.is_required and not each.is_stay]
        if is_refuted(conflict):
            for statement in list(conflict):
                rest = [each for each in conflict if each is not statement]
                conflict = rest if is_refuted(rest) else conflict
            rows = "".join(f"\n  {each.number or 'new':>3}  {each.text}" for each in conflict)
            raise Refusal(f"nothing has changed, because these cannot all hold:{rows}")

    def _follow_settings(self, wanted: list[Statement]) -> None:
        """Plan afresh if the comparator or the levels have changed since the last time."""
        criterion = _CRITERIA.get(self._settings.value("comparator"), Criterion.SATISFIED_WEIGHT)
        levels = self._program.levels
        lost = [str(each.number) for each in wanted if each.level not in levels]
        if lost:
            raise Refusal(
                f"the program no longer has the level of some constraints; :remove {' '.join(lost)}"
            )
        if (criterion, levels) != (self.planner.criterion, self._levels):
            before = self.planner, self._levels, self._variables
            self.planner, self._levels = Planner(criterion, time_limit=_SECONDS_TO_PLAN), levels
            self._variables = {
                name: self.planner.variable(name, each.value) for name, each in before[2].items()
            }
            try:
                with self.planner.batch():
                    planned = {
                        each: self._add_to_planner(each) for each in self._planned if each.level in levels
                    }
            except BaseException:
                self.planner, self._levels, self._variables = before
                raise
            self._planned = planned
        self.planner.time_limit = self._settings.options.get("time_limit", _SECONDS_TO_PLAN)

    def _report(self, is_whole: bool) -> str:
        values = {name: self._variables[name].value for name in self._used()}
        comparator = self._settings.value("comparator")
        rows = self._table.rows(
            self.planner, self._statements.values(), self._planned, self._crowded_out, values
        )
        notes = (
            []
            if comparator in _CRITERIA
            else [f"the planner adds up weights, and does not follow {comparator}"]
        )
        if not self.planner.proven:
            notes.append("not proven: the best graph found in the time allowed")
        return self._table.text(rows, values, notes, is_whole)

    def _used(self) -> list[str]:
        return list(dict.fromkeys(name for each in self._statements.values() for name in each.names))
