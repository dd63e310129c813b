"""The hierarchies of a goal as they stand, unsolved."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass

from hclp.api.given_up import with_place
from hclp.api.question import Question
from hclp.api.running import running
from hclp.api.tracing import hierarchy_writer
from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine, Proof, Task
from hclp.engine.terms import Number, Var, operands
from hclp.exceptions import QueryError
from hclp.hierarchy import hierarchy
from hclp.hierarchy.best import Searches
from hclp.hierarchy.recording import closed_hierarchy
from hclp.library.environment import Environment
from hclp.model.kinds import as_stated
from hclp.model.problem import Wish
from hclp.model.rankings import Ranking
from hclp.model.statements import Statement
from hclp.stores.rationals import number
from hclp.syntax.spelling import number_text


@dataclass(frozen=True)
class Soft:
    """`constraint` has the derivation's values in it. `file` and `line` are None if the program built it."""

    level: str
    weight: Number
    constraint: str
    file: str | None
    line: int | None
    name: str | None = None

    def __str__(self) -> str:
        weight = "" if self.weight == 1 else f" weight {number_text(self.weight)}"
        name = "" if self.name is None else f" named {self.name}"
        return with_place(f"{self.level} {self.constraint}{weight}{name}", self.file, self.line)


@dataclass(frozen=True)
class Hierarchy:
    """What one derivation asks for. `required` has its bindings and then what is left in its store."""

    number: int
    required: tuple[str, ...]
    soft: tuple[Soft, ...]
    preferences: tuple[str, ...]

    def __str__(self) -> str:
        lines = [*(f"required {text}" for text in self.required), *map(str, self.soft), *self.preferences]
        return "\n  ".join([f"hierarchy {self.number}:", *(lines or ["no constraints"])])


def hierarchies(machine: Machine, question: Question) -> Iterator[Hierarchy]:
    task, count = Task(), 0
    with running(machine, task, QueryError):
        machine.local(Searches).options = question.options
        proof = Proof(machine, ("call", machine.runnable(question.goal)))
    task.limits.deadline = task.limits.clock() + (question.options.time_limit or task.limits.deadline)
    while True:
        with running(machine, task, QueryError):
            try:
                if not proof.advance():
                    return
                levels = machine.shared(Environment).operators.levels
                closed = closed_hierarchy(machine, count + 1, levels, question.template)
                found = closed and _written(machine, closed, question.names)
                task.limits.stop_now()
            except Stopped:
                raise QueryError("error: the time limit ran out; there may be other hierarchies") from None
        if found is not None:
            count, idle_since = count + 1, time.monotonic()
            yield found
            task.limits.idle += time.monotonic() - idle_since


def _written(machine: Machine, own: hierarchy.Hierarchy, names: dict[Var, str]) -> Hierarchy:
    writer = hierarchy_writer(machine.shared(Environment), own, names)
    required = [
        f"{names[variable]} = {text}"
        for variable, value in zip(own.variables, own.required.term[1:], strict=True)
        if (text := writer.text(value, 699)) != names[variable]
    ]
    for goal in own.required.residual_goals():
        required += map(writer.text, operands(goal[1], ",") if goal[0] == "{}" else [goal])

    def soft(wish: Wish) -> Soft:
        text, (file, line) = (
            writer.text(as_stated(wish.kind, wish.constraint), 900),
            wish.place or (None, None),
        )
        name = None if wish.name is None else writer.text(wish.name, 699)
        return Soft(own.levels[wish.level], number(wish.weight), text, file, line, name)

    def preference(stated: Ranking | Statement) -> str:
        if stated.place is not None:
            return f"{getattr(stated.place, 'text', 'a preference')} at {stated.place}"
        return f"a preference on {', '.join(map(writer.text, stated.subjects[1:])) or 'the criteria'}"

    preferences = dict.fromkeys(map(preference, (*own.rankings, *own.trade_offs)))
    wishes = sorted(own.soft, key=lambda wish: wish.level)
    return Hierarchy(own.number, tuple(required), tuple(map(soft, wishes)), tuple(preferences))
