"""Soft constraints as a derivation meets them: recorded, and at its end made a hierarchy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from hclp.engine.errors import PrologError, domain_error, instantiation_error, resource_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    Label,
    Place,
    String,
    Term,
    Var,
    conjunction,
    deref,
    is_callable,
    is_compound,
    is_ground,
    make_list,
    variables,
)
from hclp.hierarchy.hierarchy import Hierarchy, Notes
from hclp.model.problem import Wish
from hclp.model.rankings import Ranking
from hclp.model.scalars import known_number
from hclp.model.statements import Incompatibility, Statement
from hclp.preferences.activity import activity_constraints
from hclp.stores.dif import Different, DifferentValues
from hclp.stores.expressions import Linearizer, NotLinear, Undefined
from hclp.stores.rationals import ONE, Rational
from hclp.stores.sizes import check_size
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Suspension, has_been_stored
from hclp.syntax.operators import REQUIRED

# The least memory that copying and judging a soft constraint takes. No limit is looked at until that is done.
_BYTES_TO_SOLVE = 2000


class Recorded(NamedTuple):
    """An entry of `Machine.recorded`, a linked list with the newest first. The terms are the live ones."""

    constraint: Term
    level: str
    weight: Term
    label: Label | None
    older: Any

    def on_undoing(self, machine: Machine, construct: str) -> None:
        machine.warn_once(("soft_constraints_undone", construct, self.description()))

    def description(self) -> Term:
        if self.label is None:
            return String(f"a {self.level} constraint")
        return String(f"{self.label.text} at {self.label.place}")


class RecordedRanking(NamedTuple):
    """An entry of `Machine.recorded` for lexicographic/1."""

    ranking: Ranking
    older: Any

    def on_undoing(self, machine: Machine, construct: str) -> None:
        machine.warn_once(("soft_constraints_undone", construct, self.description()))

    def description(self) -> Term:
        return String("lexicographic/1" + ("" if self.ranking.place is None else f" at {self.ranking.place}"))


class RecordedTradeOff(NamedTuple):
    """An entry of `Machine.recorded` for a goal about criteria, attributes or utilities."""

    statement: Statement
    predicate: str
    older: Any

    def on_undoing(self, machine: Machine, construct: str) -> None:
        # An incompatibility is posted as a constraint too, so undoing it loses no preference.
        if not isinstance(self.statement, Incompatibility):
            machine.warn_once(("soft_constraints_undone", construct, self.description()))

    def description(self) -> Term:
        place = self.statement.place
        return String(self.predicate + ("" if place is None else f" at {place}"))


def weight_of(term: Term) -> Rational:
    if (known := known_number(term)) is not None and known > 0:
        return ONE * known
    try:
        form = Linearizer().form(term)
    except (NotLinear, Undefined, PrologError) as fault:
        if isinstance(fault, PrologError) and not is_compound(fault.term[1], "type_error", 2):
            raise
        raise domain_error("weight", term) from None
    if form.terms or form.constant <= 0:
        raise domain_error("weight", term)
    return form.constant


def level_number(level: Term, levels: tuple[str, ...]) -> int:
    if isinstance(level, Var):
        raise instantiation_error()
    if type(level) is not str or level not in levels:
        raise domain_error(("one_of", "level", make_list([REQUIRED, *levels])), level)
    return levels.index(level)


def record(machine: Machine, level: str, weight: Term, constraint: Term, label: Label | None) -> Recorded:
    """A weight, like the constraint, may still have variables that the derivation binds later."""
    if not (type(weight) is int and weight > 0) and is_ground(weight):
        weight_of(weight)
    if (
        type(constraint) is not tuple
        and not isinstance(deref(constraint), Var)
        and not is_callable(deref(constraint))
    ):
        raise type_error("callable", constraint)
    entry = Recorded(constraint, level, weight, label, machine.recorded)
    machine.assign(machine, "recorded", entry)
    return entry


def _recorded_since(machine: Machine, start: Any) -> Iterator[Any]:
    entry = machine.recorded
    while entry is not start:
        yield entry
        entry = entry.older


def awaits_wishes(machine: Machine, term: Term) -> bool:
    """Whether a term has a variable of a store, or of a soft constraint that has been recorded.

    The library raises some errors where it holds no variable any more, and then any open wish may be meant.
    """
    own = set(variables(term))
    wishes = (entry.constraint for entry in _recorded_since(machine, None) if isinstance(entry, Recorded))
    return any(map(has_been_stored, own)) or any(
        not own.isdisjoint(variables(wish)) if own else variables(wish) for wish in wishes
    )


def live_wishes(machine: Machine, start: Any) -> list[tuple[Term, Place | None]]:
    entries = [entry for entry in _recorded_since(machine, start) if isinstance(entry, Recorded)]
    return [(entry.constraint, entry.label.place if entry.label else None) for entry in reversed(entries)]


def subjects_since(machine: Machine, start: Any) -> Term:
    """A term with the variables of the wishes and the preferences."""
    recorded = list(_recorded_since(machine, start))
    wishes = (entry.constraint for entry in recorded if isinstance(entry, Recorded))
    return ("", *wishes, *(own.subjects for kind in _preferences(recorded) for own in kind))


def restated(machine: Machine, start: Any) -> Term:
    """A goal that records the same wishes; None if there are preferences too."""
    entries = list(_recorded_since(machine, start))[::-1]
    if not all(isinstance(entry, Recorded) for entry in entries):
        return None
    return conjunction(
        (own.label, own.constraint, own.weight)
        if own.label == own.level
        else ("soft", own.level, own.weight, own.constraint)
        for own in entries
    )


def preferences_since(machine: Machine, start: Any) -> tuple[tuple[Ranking, ...], tuple[Statement, ...]]:
    return _preferences(list(_recorded_since(machine, start))[::-1])


def _preferences(recorded: list[Any]) -> tuple[tuple[Ranking, ...], tuple[Statement, ...]]:
    rankings = [entry.ranking for entry in recorded if isinstance(entry, RecordedRanking)]
    statements = tuple(entry.statement for entry in recorded if isinstance(entry, RecordedTradeOff))
    return tuple(own._replace(position=n) for n, own in enumerate(rankings)), statements


def closing_goals(machine: Machine, start: Any) -> list[Term]:
    """The required constraints that are known only when a derivation has ended."""
    _, statements = _preferences(list(_recorded_since(machine, start))[::-1])
    return [(":", "system", goal) for goal in activity_constraints(statements)] if statements else []


def hierarchy_of(
    machine: Machine,
    number: int,
    levels: tuple[str, ...],
    template: Term,
    start: Any,
    undecided: list[Suspension],
    notes: tuple[Notes, ...],
) -> Hierarchy:
    """The hierarchy of the derivation that has just succeeded. `start` was the newest entry before it."""
    recorded = list(_recorded_since(machine, start))[::-1]
    if len(recorded) * _BYTES_TO_SOLVE > machine.flags["stack_limit"]:
        raise resource_error("stack")
    entries = [entry for entry in recorded if isinstance(entry, Recorded)]
    live, statements = _preferences(recorded)
    terms = (
        "",
        template,
        ("", *(ranking.subjects for ranking in live), *(s.subjects for s in statements)),
        *(entry.constraint for entry in entries),
    )
    copied = snapshot(terms, undecided)
    if entries and any(own.kind is Different for own in copied.waiting):
        by_value = (
            own._replace(kind=DifferentValues) if own.kind is Different else own for own in copied.waiting
        )
        copied = copied._replace(waiting=tuple(by_value))
    rankings = tuple(ranking._replace(subjects=copied.term[2][n + 1]) for n, ranking in enumerate(live))
    subjects = copied.term[2][len(live) + 1 :]
    trade_offs = tuple(s._replace(subjects=own) for s, own in zip(statements, subjects, strict=True))
    soft = []
    for entry, constraint in zip(entries, copied.term[3:], strict=True):
        place = None if entry.label is None else entry.label.place
        try:
            check_size(constraint)
            if not is_callable(constraint):
                raise instantiation_error() if variables(constraint) else type_error("callable", constraint)
            soft.append(
                Wish(
                    constraint, level_number(entry.level, levels), weight_of(entry.weight), place, entry.label
                )
            )
        except PrologError as error:
            raise PrologError(error.term, place) from None
    evidence = None
    if machine.task.journal is not None:
        copies = dict(zip(variables(terms), variables(copied.term), strict=False))
        evidence = machine.task.journal.evidence(terms[3:], copies)
    return Hierarchy(
        number,
        levels,
        template[1:],
        copied._replace(term=copied.term[1]),
        tuple(soft),
        rankings,
        notes,
        trade_offs,
        evidence,
    )
