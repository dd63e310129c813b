"""The live hierarchy as text: what the plan does with each constraint, and then the values."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hclp import Program, houria

from .relations import holds, instance, is_call, prolog_value
from .statements import Statement

_WIDEST_COLUMN = 44
_MOST_CHANGES = 30
_RELATIONS = ("=", "\\=", "<", "=<", ">", ">=", "=:=", "=\\=")
_VERDICTS = {True: "holds", False: "does not hold", None: "cannot be judged"}


class Row(NamedTuple):
    """A row `is_doubtful` if its constraint is not met, and the planner could not try to meet it."""

    statement: Statement
    state: str
    is_doubtful: bool = False

    @property
    def text(self) -> str:
        return self.statement.text + " (drag)" * self.statement.is_drag


class PlanTable:
    """It remembers the last report, to mark what has changed since."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._verdicts: dict[Statement, tuple[Any, bool | None]] = {}
        self._rows: set[Row] = set()
        self._values: dict[str, str] = {}

    def rows(
        self,
        planner: houria.Planner,
        statements: Iterable[Statement],
        planned: Mapping[Statement, houria.Constraint],
        crowded_out: Collection[Statement],
        values: Mapping[str, Any],
    ) -> list[Row]:
        """The enforced constraints in the order in which they run, and then the others."""
        owners = {constraint: statement for statement, constraint in planned.items()}
        rows = {}
        for constraint, method in planner.graph.steps:
            statement = owners[constraint]
            outputs, inputs = (", ".join(v.name for v in side) for side in (method.outputs, method.inputs))
            verb = "keeps" if statement.is_stay else "computes" if inputs else "sets"
            rows[statement] = Row(statement, f"{verb} {outputs}" + (f" from {inputs}" if inputs else ""))
        for statement in (each for each in statements if each not in rows):
            verdict = not statement.is_stay and self._verdict(statement, values)
            if statement in planned:
                rows[statement] = Row(statement, "not enforced" + (", but holds" if verdict else ""))
            else:
                standing = "fits no graph" if statement in crowded_out else "only checked"
                rows[statement] = Row(statement, f"{standing}: {_VERDICTS[verdict]}", not verdict)
        return list(rows.values())

    def _verdict(self, statement: Statement, values: Mapping[str, Any]) -> bool | None:
        """A relation is judged again only when its values change. A goal depends on the program too."""
        ground = instance(statement.constraint, values)
        if not is_call(ground, 2, *_RELATIONS) or self._verdicts.get(statement, (None,))[0] != ground:
            self._verdicts[statement] = ground, holds(self._program, ground)
        return self._verdicts[statement][1]

    def text(
        self, rows: Sequence[Row], values: Mapping[str, Any], notes: Sequence[str], is_whole: bool
    ) -> str:
        """Unless it `is_whole`, it leaves out what has not changed."""
        old_rows, old_values = self._rows, self._values
        texts = {name: self._program.write(prolog_value(value)) for name, value in values.items()}
        self._rows, self._values = set(rows), texts
        if not rows:
            return "% the live hierarchy is empty\n"
        shown = [row for row in rows if is_whole or row not in old_rows or row.is_doubtful]
        hidden = 0 if is_whole else max(len(shown) - _MOST_CHANGES, 0)
        del shown[len(shown) - hidden :]
        width = max((len(row.text) for row in shown if len(row.text) <= _WIDEST_COLUMN), default=0)
        lines = [
            f"% {' ' if row in old_rows else '*'}{row.statement.number:2}  {row.text:{width}}  {row.state}"
            for row in shown
        ]
        lines += [f"% and {hidden} more"] if hidden else []
        bindings = [
            f"{name} = {text}" for name, text in texts.items() if is_whole or text != old_values.get(name)
        ]
        lines += [", ".join(bindings) + "."] if bindings else []
        moved = [f"{name} was {old}" for name, old in old_values.items() if texts.get(name, old) != old]
        rounded = [name for name, value in values.items() if isinstance(value, float)]
        remarks = [
            ", ".join(moved),
            f"rounded: {', '.join(rounded)}" if rounded else "",
            "" if is_whole else "only the changes are shown; :plan shows everything",
            *notes,
        ]
        doubtful = [row.statement for row in rows if row.is_doubtful]
        if broken := [str(statement.number) for statement in doubtful if statement.is_required]:
            remarks.append(f"these values are not a solution: see required constraint {', '.join(broken)}")
        if doubtful:
            remarks.append("the planner enforces no inequality, test or cycle; :solve weighs those too")
        return "".join(line + "\n" for line in [*lines, *(f"% {remark}" for remark in remarks if remark)])
