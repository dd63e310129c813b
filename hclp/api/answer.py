"""An answer as the user sees it, and how another compares with it."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Protocol

from hclp.api.bound import Bound, bound_of
from hclp.api.criteria import Criterion, criteria_in
from hclp.api.display import Displayed
from hclp.api.given_up import GivenUp, Objective, counted, described, wish_lines
from hclp.api.naming import variable_names
from hclp.api.rounding import rounded
from hclp.api.score import Score, score_of
from hclp.api.serialisation import json_line
from hclp.api.variables import Values
from hclp.engine.cycles import factorized, is_cyclic
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, deref, operands
from hclp.exceptions import ConversionError, ExplanationError
from hclp.library.environment import Environment
from hclp.stores.snapshots import Snapshot
from hclp.syntax.tokens import SYMBOL_CHARACTERS
from hclp.syntax.writer import Writer
from hclp.values import merged, value_of

if TYPE_CHECKING:
    from hclp.api.question import Question
    from hclp.api.reasons import Explanation, Failure
    from hclp.api.standings import Standings
    from hclp.api.tables.layout import Shown
    from hclp.hierarchy.hierarchy import Notes
    from hclp.syntax.operators import Operators

_LONGEST_REPR = 200


class Explainer(Protocol):
    """What an answer asks of the query that gave it."""

    question: Question

    def why(self, answer: Answer, time_limit: float | None, catch_ctrl_c: bool) -> Explanation: ...

    def why_not(
        self,
        answer: Answer,
        goal: str,
        parameters: Mapping[str, object],
        time_limit: float | None,
        catch_ctrl_c: bool,
    ) -> WhyNot: ...


class Origin(NamedTuple):
    """Where an answer came from. `names` has the query's variables, and `notes` a hierarchy each.

    `comparator` and `levels` are those of the query, which may have no hierarchy; so are the `standings`,
    if it had a journal.
    """

    machine: Machine
    names: Mapping[Var, str]
    notes: tuple[Notes, ...]
    comparator: str
    levels: tuple[str, ...]
    inquiry: Explainer
    standings: Standings | None


@dataclass(frozen=True, repr=False)
class Answer:
    """`text` is the answer as `hclp run` prints it, such as ``A = 8, B = 4.``; ``answer["A"]`` is 8.

    `residual` holds the constraints that are left on its variables. An answer that is not `proven` is the
    best that was found before a time limit or an interrupt. If `by_planner_alone`, it is best by what a
    solution graph enforces, in at least one part.
    """

    text: str
    residual: tuple[str, ...]
    given_up: tuple[GivenUp, ...]
    proven: bool
    by_planner_alone: bool
    _terms: Mapping[str, Term] = field(compare=False)
    _names: Mapping[Var, str] = field(compare=False)
    _origin: Origin = field(compare=False)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Answer {shortened(self.text)}{'' if self.proven else ' (not proven)'}>"

    def _repr_html_(self) -> str:
        from hclp.api.tables.layout import html_of

        return html_of([self._shown(None, False, says_proven=False)], None)

    def __copy__(self) -> Answer:
        return self

    def __deepcopy__(self, memo: object) -> Answer:
        return self

    def __getstate__(self) -> bytes:
        """All that it says, but not the program that could explain it."""
        from hclp.api.pickling import packed

        derived = {name: getattr(self, name) for name in _FROM_THE_ORIGIN}
        return packed(vars(self) | derived | {"_origin": _LeftBehind()}, self._terms.values())

    def __setstate__(self, data: bytes) -> None:
        from hclp.api.pickling import unpacked

        vars(self).update(unpacked(data))

    def __getitem__(self, name: str) -> Any:
        """A variable's `Value`. It is made anew each time, so changing a list changes no answer."""
        return value_of(self._terms[name], self._names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __bool__(self) -> bool:
        """An answer with no variables is still an answer."""
        return True

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._terms

    def get(self, name: str, default: object = None) -> Any:
        return self[name] if name in self._terms else default

    def items(self) -> ItemsView[str, Any]:
        return dict(self).items()

    def keys(self) -> tuple[str, ...]:
        """The names of the variables, in the query's order."""
        return tuple(self._terms)

    @property
    def values(self) -> Values:
        return Values(dict(self))

    @cached_property
    def score(self) -> Score:
        return score_of(self._origin.notes, self._origin.comparator, self._origin.levels)

    @cached_property
    def bound(self) -> Bound | None:
        """How much better an answer could be, if this one is not proven and that is known."""
        return None if self.proven else bound_of(self._origin.notes)

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        """In the order in which the derivation stated them."""
        return tuple(criterion for note in self._origin.notes for criterion in criteria_in(note))

    @cached_property
    def objectives(self) -> tuple[Objective, ...]:
        """Those of minimize/1 and maximize/1 under a soft label, in the order in which they were stated."""
        if not any(wish.is_objective for note in self._origin.notes for wish in note.hierarchy.soft):
            return ()
        from hclp.api.wishes import objectives_in

        environment = self._origin.machine.shared(Environment)
        return tuple(own for note in self._origin.notes for own in objectives_in(environment, note))

    def explain(self, *, time_limit: float | None = 10, catch_ctrl_c: bool = False) -> Explanation:
        """Why each constraint was given up, and which alternative came second.

        Unless the query was asked with ``explain=True``, this runs it again. What is not proven when
        `time_limit` has gone by in one stage of the work is marked so.
        """
        return self._origin.inquiry.why(self, time_limit, catch_ctrl_c)

    def why_not(
        self,
        goal: str,
        given: Mapping[str, object] | None = None,
        /,
        *,
        time_limit: float | None = 10,
        catch_ctrl_c: bool = False,
        **parameters: object,
    ) -> WhyNot:
        """What it would cost for a goal about the query's variables to hold. This runs the query again."""
        return self._origin.inquiry.why_not(self, goal, merged(given, parameters), time_limit, catch_ctrl_c)

    def to_json(self, explanation: Explanation | None = None) -> str:
        """One line, with no newline."""
        return json_line(self._members() | ({} if explanation is None else {"explanation": explanation}))

    def _for_json(self, name: str) -> object:
        """Only the answer's text can show a cyclic term."""
        try:
            return self[name]
        except ConversionError:
            return {"cyclic": True}

    def _members(self) -> dict[str, object]:
        return {
            "text": self.text,
            "values": {name: self._for_json(name) for name in self},
            "residual": self.residual,
            "comparator": self.score.comparator,
            "score": self.score,
            "given_up": self.given_up,
            "objectives": self.objectives,
            "criteria": self.criteria,
            "proven": self.proven,
            "by_planner_alone": self.by_planner_alone,
        } | ({} if self.proven else {"bound": self.bound})

    def report(self, *, digits: int | None = None, full: bool = False) -> str:
        """The lines that `hclp run` prints: the answer, then comments on it.

        Numbers are rounded to `digits` decimal places. Unless it is `full`, a long list is summed up.
        """
        lines = [self.text, *wish_lines(self.given_up, self.objectives, full=full), *self._remarks]
        return rounded("\n% ".join(lines) + "\n", digits)

    @cached_property
    def _remarks(self) -> list[str]:
        """The comments after those on its wishes."""
        notes, remarks = self._origin.notes, []
        is_scored = self.given_up or self.objectives or not self.proven or any(n.options.top for n in notes)
        if self.by_planner_alone:
            remarks.append("solved by the planner alone: best by what a solution graph enforces")
        if not self.proven:
            remarks.append("not proven: the best found before the search was stopped")
        scored = [f"score: {self.score}"] if is_scored and any(note.hierarchy.soft for note in notes) else []
        remarks += filter(None, ["; ".join([*scored, *map(str, filter(None, [self.bound]))])])
        if not self.proven:
            remarks += map(unfolded_text, {note.obstacle for note in notes if note.obstacle})
        return remarks

    @cached_property
    def _operators(self) -> Operators:
        return self._origin.machine.shared(Environment).operators

    def _shown(self, digits: int | None, full: bool, says_proven: bool) -> Shown:
        """For a table. Only the answer's text can show a cyclic term."""
        from hclp.api.tables.grids import Cell
        from hclp.api.tables.layout import Shown

        writer = Writer(self._operators, quoted=True, names=self._names)
        cells = {name: Cell(deref(term), writer, self._names) for name, term in self._terms.items()}
        if any(type(cell.term) is tuple and is_cyclic(cell.term) for cell in cells.values()):
            cells = {"text": Cell(self.text)}
        elif self.residual:
            cells["residual"] = Cell(", ".join(self.residual))
        if says_proven:
            cells["proven"] = Cell(str(self.proven).lower())
        lines = [*wish_lines(self.given_up, self.objectives, full=full), *self._remarks]
        return Shown(self.text, cells, [rounded(line, digits) for line in lines])

    def to_frame(self, name: str | None = None, /, *, library: str = "pandas") -> Any:
        """The rows that a variable holds, in a frame of pandas or polars; with no `name`, all of them."""
        from hclp.api.tables import layout, writing

        shown = self._shown(None, False, says_proven=not self.proven)
        if name is None:
            return writing.as_frame(layout.one_table([shown]), library)
        if name not in self:
            raise ConversionError(f"the answer has no variable {name!r}; it has {', '.join(self) or 'none'}")
        if name not in shown.cells:
            raise ConversionError("an answer with a term that contains itself cannot be made a frame")
        return writing.as_frame(layout.of_variable(name, shown.cells[name]), library)

    def given_up_frame(self, *, library: str = "pandas") -> Any:
        """A row for each wish that was given up, with the fields of `GivenUp`."""
        from hclp.api.tables import layout, writing

        return writing.as_frame(layout.of_wishes(self.given_up), library)


# So that pandas, for one, takes an answer for a row with named cells. To inherit would change its equality.
Mapping.register(Answer)
_FROM_THE_ORIGIN = ("score", "bound", "criteria", "objectives", "_remarks", "_operators")


class _LeftBehind:
    """The origin of an answer that has been pickled."""

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        raise ExplanationError(
            "error: this answer was pickled without its program, so it cannot be explained or drawn; "
            "do that before it is pickled, or ask the query again"
        )


def shortened(text: str) -> str:
    """For a `repr`."""
    return text if len(text) <= _LONGEST_REPR else text[: _LONGEST_REPR - 4] + " ..."


def unfolded_text(obstacle: str) -> str:
    return f"the alternatives are tried one by one, because {obstacle}"


@dataclass(frozen=True, repr=False)
class WhyNot(Displayed):
    """`answer` is the best in which the `goal` holds. If there is none, `failure` says what forbids it.

    The `verdict` is one of: same (it is the answer that was asked about), tied, worse, better, forbidden,
    absent (no derivation gives it), undecided (the goal needs values that the query leaves open), unknown
    (a limit was reached first). A worse one was `lost_at` a level or a preference, with `contrasts`, as in
    `RunnerUp`. `costs` are given up by it alone, and `gains` by the other alone.
    """

    goal: str
    verdict: str
    answer: Answer | None
    winning_score: Score
    lost_at: str | None = None
    contrasts: tuple[str, ...] = ()
    costs: tuple[GivenUp, ...] = ()
    gains: tuple[GivenUp, ...] = ()
    failure: Failure | None = None
    remarks: tuple[str, ...] = ()

    def report(self, *, digits: int | None = None) -> str:
        """Lines that start with ``%``."""
        from hclp.api.reasons import as_comments

        return as_comments(_why_not_lines(self), digits)

    def to_json(self) -> str:
        return json_line(vars(self) | {"answer": None if self.answer is None else self.answer._members()})

    __str__ = report


def _why_not_lines(why: WhyNot) -> Iterator[str]:
    from hclp.api import reasons

    if why.verdict == "same":
        yield f"this answer is already the best one with {why.goal}"
    elif why.answer is not None:
        yield f"the best answer{'' if why.answer.proven else ' found'} with {why.goal}: {why.answer}"
        if why.lost_at is not None:
            loss = reasons.loss_text(why.lost_at, why.contrasts, why.answer.score, why.winning_score)
            yield f"  it loses {loss}"
        elif why.verdict == "unknown":
            yield "  the search was stopped before it was known whether another answer beats it"
        else:
            yield "  it is as good" if why.verdict == "tied" else f"  it is better: {why.answer.score}"
        yield from reasons.cost_lines(why.costs, why.lost_at, why.answer.score)
        yield from reasons.listed(
            "there ", [str(own) for own in why.answer.objectives if own.level == why.lost_at]
        )
        # Their instances have the other answer's values.
        gains = counted(described(replace(soft, origin=None), None) for soft in why.gains)
        yield from reasons.listed("in return it does not give up ", list(gains))
    elif why.failure is not None and why.verdict == "forbidden":
        yield from reasons.conflict_lines(why.failure, f"no answer has {why.goal}, because ")
    elif why.verdict == "absent":
        yield f"no alternative of the program has {why.goal}"
    elif why.verdict == "undecided":
        yield f"it cannot be decided whether an answer has {why.goal}: that can be tried only on values, and"
        yield "the query leaves them open; ask with a constraint such as X > 1, or give a finite domain"
    else:
        yield f"no answer with {why.goal} was found before the search was stopped, but there may be one"
    yield from why.remarks


def answer_of(origin: Origin, shown: Sequence[str], valuations: Snapshot, proven: bool) -> Answer:
    """`valuations.term` has the value of each of the variables `shown`."""
    environment = origin.machine.shared(Environment)
    terms = dict(zip(shown, valuations.term[1:], strict=True))
    # A cycle is written as equations, with a variable for each place that it comes back to.
    whole = ("", valuations.term, *valuations.residual_goals())
    is_flat = len(whole) == 2 and not any(isinstance(term, tuple | Var) for term in terms.values())
    (_, finite, *goals), cycles = (whole, []) if is_flat else factorized(whole)
    values = dict(zip(shown, finite[1:], strict=True))
    known = {value: name for name, value in reversed(values.items()) if isinstance(value, Var)}
    names = {} if is_flat else variable_names([finite, *goals, *(("=", *cycle) for cycle in cycles)], known)
    plain, spaced = environment.writer(names=names), environment.writer(names=names, spaced=True)
    parts: list[str] = []
    residual: list[str] = []
    for name, value in values.items():
        if not isinstance(value, Var):
            parts.append(f"{name} = {plain.text(value, 699)}")
        elif known[value] != name:
            parts.append(f"{known[value]} = {name}")
    parts += (f"{names[variable]} = {plain.text(value, 699)}" for variable, value in cycles)
    for goal in goals:
        if goal[0] == "{}":
            relations = [spaced.text(part, 999) for part in operands(goal[1], ",")]
            parts.append("{" + ", ".join(relations) + "}")
            residual += ("{" + relation + "}" for relation in relations)
        else:
            parts.append(spaced.text(goal, 999))
            residual.append(parts[-1])
    text = ", ".join(parts) or "true"
    return Answer(
        # A full stop straight after a symbol would be read as part of it.
        text + (" ." if text[-1] in SYMBOL_CHARACTERS else "."),
        tuple(residual),
        _given_up(origin.machine, origin.notes),
        proven,
        any(note.by_planner_alone for note in origin.notes),
        terms,
        names,
        origin,
    )


def _given_up(machine: Machine, notes: Sequence[Notes]) -> tuple[GivenUp, ...]:
    if not any(note.unmet for note in notes):
        return ()
    from hclp.api.wishes import given_up_in, misses_by_an_empty_cell

    if any(map(misses_by_an_empty_cell, notes)):
        machine.warn_once(("table_error", ("empty_distance",)))
    return tuple(soft for note in notes for soft in given_up_in(machine.shared(Environment), note))
