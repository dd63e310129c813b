"""An answer as the user sees it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING

from hclp.engine.terms import Term, Var, is_ground, operands, subterms
from hclp.library.environment import Environment
from hclp.stores.snapshots import Snapshot
from hclp.syntax.tokens import SYMBOL_CHARACTERS
from hclp.syntax.writer import number_text, variable_name

if TYPE_CHECKING:
    from hclp.hierarchy import hierarchy

_MOST_REPORTED = 50


@dataclass(frozen=True)
class GivenUp:
    """A soft constraint that an answer does not meet.

    `text` is the labelled constraint as written. `instance` is the constraint with the answer's values
    in it, if they are all known. `file` and `line` are None for a constraint that the program built.
    """

    level: str
    text: str
    instance: str | None
    file: str | None
    line: int | None

    def __str__(self) -> str:
        place = "" if self.file is None else f" at {self.file}:{self.line}"
        is_news = self.instance is not None and "".join(self.instance.split()) not in "".join(
            self.text.split()
        )
        return self.text + place + (f" ({self.instance})" if is_news else "")


@dataclass(frozen=True)
class Answer:
    """`text` is the answer as `hclp run` prints it, such as ``A = 8, B = 4.``

    An answer that is not `proven` is the best that was found before a time limit or an interrupt.
    If `by_planner_alone`, it is best by what a solution graph enforces, in at least one part.
    """

    text: str
    given_up: tuple[GivenUp, ...]
    proven: bool
    by_planner_alone: bool

    def __str__(self) -> str:
        return self.text

    def report(self) -> str:
        """The lines that `hclp run` prints: the answer, then comments on it."""
        times = Counter(map(str, self.given_up))
        remarks = [f"gave up {text}" + (f", {n} times" if n > 1 else "") for text, n in times.items()]
        if len(remarks) > _MOST_REPORTED:
            remarks[_MOST_REPORTED:] = [f"gave up {sum(list(times.values())[_MOST_REPORTED:])} more"]
        if self.by_planner_alone:
            remarks.append("solved by the planner alone: best by what a solution graph enforces")
        if not self.proven:
            remarks.append("not proven: the best found before the search was stopped")
        return "\n% ".join([self.text, *remarks]) + "\n"


def variable_names(terms: Iterable[Term], known: Mapping[Var, str]) -> dict[Var, str]:
    """`known`, with ``_`` for each other variable that occurs once and ``_A``, ``_B``... for the rest."""
    names = dict(known)
    fresh = ("_" + variable_name(number) for number in count())
    for variable, times in Counter(part for part in subterms(("", *terms)) if isinstance(part, Var)).items():
        if variable not in names:
            names[variable] = "_" if times == 1 else next(fresh)
    return names


def answer_text(environment: Environment, shown: Sequence[str], valuations: Snapshot) -> str:
    """`valuations.term` has the value of each of the variables `shown`."""
    values = dict(zip(shown, valuations.term[1:], strict=True))
    known = {value: name for name, value in reversed(values.items()) if isinstance(value, Var)}
    residual = valuations.residual_goals()
    names = variable_names([*values.values(), *residual], known)
    plain, spaced = environment.writer(names=names), environment.writer(names=names, spaced=True)
    parts = []
    for name, value in values.items():
        if not isinstance(value, Var):
            parts.append(f"{name} = {plain.text(value, 699)}")
        elif known[value] != name:
            parts.append(f"{known[value]} = {name}")
    for goal in residual:
        if goal[0] == "{}":
            parts.append("{" + ", ".join(spaced.text(part, 999) for part in operands(goal[1], ",")) + "}")
        else:
            parts.append(spaced.text(goal, 999))
    text = ", ".join(parts) or "true"
    # A full stop straight after a symbol would be read as part of it.
    return text + (" ." if text[-1] in SYMBOL_CHARACTERS else ".")


def given_up(environment: Environment, soft: hierarchy.GivenUp) -> GivenUp:
    from hclp.stores.rationals import number

    instance = environment.writer(names=variable_names([soft.constraint], {}), spaced=True).text(
        soft.constraint, 900
    )
    if soft.label is None or soft.label == "soft":
        # The level and the weight were computed, so the source does not show them.
        weight = "" if soft.weight == 1 else f" weight {number_text(number(soft.weight))}"
        place = (None, None) if soft.label is None else soft.label.place
        return GivenUp(soft.level, f"{soft.level} {instance}{weight}", None, *place)
    return GivenUp(
        soft.level, soft.label.text, instance if is_ground(soft.constraint) else None, *soft.label.place
    )
