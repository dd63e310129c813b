"""The REPL's live hierarchy: numbered constraints on an `hclp.Live`, and a report of each change."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from hclp import Answer, ConflictError, Live, Program, Variable

from .refusal import Refusal
from .settings import Settings
from .statements import Statement, conjuncts, is_call, names_in, statements

_SECONDS_FOR_A_CHANGE = 30.0
# A longer hierarchy shows only the rows and values that a change has changed.
_MOST_SHOWN_WHOLE = 15
_MOST_CHANGES, _WIDEST_COLUMN = 30, 44


class LiveHierarchy:
    def __init__(self, program: Program, settings: Settings, goal: str | None = None) -> None:
        self._program, self._settings, self._goal = program, settings, goal
        self._statements: dict[int, Statement] = {}
        self._handles: dict[Statement, Any] = {}
        self._last_number = 0
        self._chosen = self._choices()
        self._live = self._started()
        self._own_names = self._live.keys()
        # What the last report had, to mark what has changed since.
        self._rows: dict[Statement, str] = {}
        self._values: dict[str, str] = {}

    @property
    def is_empty(self) -> bool:
        return not self._statements and self._goal is None

    @property
    def answer(self) -> Answer:
        return self._live.answer

    def text_of(self, number: int) -> str:
        return self._statement(number).text

    def goal(self) -> str:
        """The hierarchy as a query, in which a stay asks for the present value."""
        return ", ".join(
            [f"({self._goal})"] * (self._goal is not None)
            + list(map(self._goal_of, self._statements.values()))
        )

    def add(self, text: str) -> str:
        return self._change(statements(self._program, text), [])

    def remove(self, numbers: Sequence[int]) -> str:
        return self._change([], [self._statement(number) for number in dict.fromkeys(numbers)])

    def replace(self, number: int, text: str) -> str:
        old, added = self._statement(number), statements(self._program, text)
        added[0].number = number
        return self._change(added, [old])

    def edit(self, text: str) -> str:
        """A drag is at the strongest soft level, and outweighs what has been added there."""
        if len(self._program.levels) < 2:
            raise Refusal("a drag needs a soft level, and the program has none")
        level, old = self._program.levels[1], [each for each in self._statements.values() if each.is_drag]
        rivals = sum(
            each.weight for each in self._statements.values() if each.level == level and not each.is_drag
        )
        weight = f" weight {int(rivals) + 1}" if rivals else ""
        drags = []
        for piece in conjuncts(self._program, text):
            term = self._program.read(piece)
            if not is_call(term, 2, "=") or not isinstance(term.args[0], Variable) or names_in(term.args[1]):
                raise Refusal(f"expected :edit VARIABLE = VALUE or :edit N CONSTRAINT, found {piece}")
            if term.args[0].name not in self._names():
                known = ", ".join(self._names())
                raise Refusal(f"the live hierarchy has no variable {term.args[0].name}; it has {known}")
            drags += statements(self._program, f"{level} {piece}{weight}")
        for drag, number in zip(drags, [*(each.number for each in old), *[0] * len(drags)], strict=False):
            drag.is_drag, drag.number = True, number
        return self._change(drags, old)

    def report(self) -> str:
        if self._choices() != self._chosen:
            self._exchange([], [])
        return self._report(is_whole=True)

    def _statement(self, number: int) -> Statement:
        if number not in self._statements:
            raise Refusal(f"there is no constraint {number}; :plan shows their numbers")
        return self._statements[number]

    def _goal_of(self, statement: Statement) -> str:
        if not statement.is_stay:
            return statement.text
        name, write = statement.names[0], self._program.write
        weight = "" if statement.weight == 1 else f" weight {write(statement.weight)}"
        return f"{write(statement.level)} {name} = {write(self._live[name])}{weight}"

    def _names(self) -> list[str]:
        return list(
            dict.fromkeys(
                [*self._own_names, *(name for each in self._statements.values() for name in each.names)]
            )
        )

    def _choices(self) -> tuple[Any, ...]:
        seconds = self._settings.options.get("time_limit", _SECONDS_FOR_A_CHANGE)
        return self._settings.value("comparator"), seconds, self._program.levels

    def _started(self) -> Live:
        comparator, seconds, _ = self._choices()
        return self._program.live(self._goal or "true", comparator=comparator, time_limit=seconds)

    def _change(self, added: list[Statement], removed: list[Statement]) -> str:
        self._exchange(added, removed)
        for statement in added:
            if not statement.number:
                statement.number = self._last_number = self._last_number + 1
        self._statements = {each.number: each for each in sorted(self._handles, key=lambda each: each.number)}
        return self._report(is_whole=len(self._statements) <= _MOST_SHOWN_WHOLE)

    def _exchange(self, added: list[Statement], removed: list[Statement]) -> None:
        """All at once or not at all. It starts afresh if the options or the levels have changed."""
        live = self._live
        handles = {each: own for each, own in self._handles.items() if each not in removed}
        if lost := [str(each.number) for each in handles if each.level not in self._program.levels]:
            raise Refusal(
                f"the program no longer has the level of some constraints; :remove {' '.join(lost)}"
            )
        if self._choices() != self._chosen:
            live, added, removed = self._started(), [*handles, *added], []
        try:
            with live.batch():
                live.remove(*(self._handles[each] for each in removed))
                for each in added:
                    for name in (name for name in each.names if name not in live):
                        live.variable(name, 0 if name not in self._values else self._live[name])
                    handles[each] = (
                        live.stay(each.names[0], each.level, each.weight)
                        if each.is_stay
                        else live.add(each.text)
                    )
        except ConflictError as conflict:
            numbers = {str(own.number): each.number or "new" for each, own in handles.items()}
            text = re.sub(
                r" at live:(\d+)", lambda found: f" [{numbers.get(found[1], 'new')}]", str(conflict)
            )
            raise Refusal(text.removeprefix("error: ")) from None
        self._live, self._handles, self._chosen = live, handles, self._choices()

    def _report(self, is_whole: bool) -> str:
        """Unless it `is_whole`, it leaves out what has not changed."""
        if self.is_empty:
            return "% the live hierarchy is empty\n"
        answer, old_rows, old = self._live.answer, self._rows, self._values
        unmet = {each.line for each in answer.given_up if each.file == "live"}
        self._rows = {
            each: ("moved" if each.is_stay else "given up")
            if self._handles[each].number in unmet
            else "counted"
            if is_call(each.constraint, 1, "minimize", "maximize")
            else "holds"
            for each in self._statements.values()
        }
        self._values = {name: self._program.write(self._live[name]) for name in self._names()}
        shown = {
            each: each.text + " (drag)" * each.is_drag
            for each, row in self._rows.items()
            if is_whole or row != old_rows.get(each)
        }
        width = max((len(text) for text in shown.values() if len(text) <= _WIDEST_COLUMN), default=0)
        marks = {each: " " if self._rows[each] == old_rows.get(each) else "*" for each in shown}
        lines = [
            f"% {marks[each]}{each.number:2}  {text:{width}}  {self._rows[each]}"
            for each, text in shown.items()
        ]
        if not is_whole and len(lines) > _MOST_CHANGES:
            lines[_MOST_CHANGES:] = [f"% and {len(lines) - _MOST_CHANGES} more"]
        bindings = [
            f"{name} = {text}" for name, text in self._values.items() if is_whole or text != old.get(name)
        ]
        lines += [", ".join(bindings) + "."] * bool(bindings)
        others = [f"gave up {each}" for each in answer.given_up if each.file != "live"]
        remarks = [
            ", ".join(
                f"{name} was {text}" for name, text in old.items() if self._values.get(name, text) != text
            ),
            *others[:_MOST_SHOWN_WHOLE],
            f"and {len(others) - _MOST_SHOWN_WHOLE} more" * (len(others) > _MOST_SHOWN_WHOLE),
            "only the changes are shown; :plan shows everything" * (not is_whole),
            "solved by the planner alone: best by what a solution graph enforces" * answer.by_planner_alone,
            "not proven: there may be better values" * (not answer.proven),
        ]
        return "".join(line + "\n" for line in [*lines, *(f"% {remark}" for remark in remarks if remark)])
