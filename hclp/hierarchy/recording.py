"""Soft constraints as a derivation meets them: recorded, and at its end made a hierarchy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from hclp.engine.copying import substitute
from hclp.engine.errors import PrologError, domain_error, instantiation_error, resource_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.origins import brief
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
    new_var,
    variables,
)
from hclp.hierarchy.hierarchy import Hierarchy, Notes
from hclp.model.kinds import Kind, as_stated, has_value, kind_of
from hclp.model.problem import Wish
from hclp.model.rankings import Ranking
from hclp.model.scalars import known_number
from hclp.model.statements import Incompatibility, Statement
from hclp.preferences.activity import activity_constraints
from hclp.stores.dif import Different, DifferentValues
from hclp.stores.expressions import Linearizer, NotLinear, Undefined, is_relation
from hclp.stores.rationals import ONE, Rational
from hclp.stores.sizes import check_size
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Suspension, Suspensions, has_been_stored, newest_first
from hclp.stores.trials import settled, trial
from hclp.syntax.marks import NAMED
from hclp.syntax.operators import REQUIRED

# The least memory that copying and judging a soft constraint takes. No limit is looked at until that is done.
_BYTES_TO_SOLVE = 2000


class Recorded(NamedTuple):
    """An entry of `Machine.recorded`, a linked list with the newest first. The terms are the live ones.

    Its `kind` is not known yet if the constraint was unbound. The rest are as in a `Wish`.
    """

    constraint: Term
    level: str
    weight: Term
    label: Label | None
    kind: Kind
    name: Term
    origin: Term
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


class Names:
    """`newest`, which is trailed, is a linked list of the required constraints that have names."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.newest: Any = None

    def note(self, name: Term, constraint: Term) -> None:
        self._machine.assign(self, "newest", (("", name, constraint), self.newest))


def weight_of(term: Term) -> Rational:
    if (known := known_number(term)) is not None and known >= 0:
        return ONE * known
    try:
        form = Linearizer().form(term)
    except (NotLinear, Undefined, PrologError) as fault:
        if isinstance(fault, PrologError) and not is_compound(fault.term[1], "type_error", 2):
            raise
        raise domain_error("weight", term) from None
    if form.terms or form.constant < 0:
        raise domain_error("weight", term)
    return form.constant


def level_number(level: Term, levels: tuple[str, ...]) -> int:
    if isinstance(level, Var):
        raise instantiation_error()
    if type(level) is not str or level not in levels:
        raise domain_error(("one_of", "level", make_list([REQUIRED, *levels])), level)
    return levels.index(level)


def record(
    machine: Machine,
    level: str,
    weight: Term,
    constraint: Term,
    label: Label | None,
    name: Term,
    origin: Term,
) -> Recorded | None:
    """None if it is switched off. A weight, like the constraint, may be bound later in the derivation."""
    if (
        type(constraint) is not tuple
        and not isinstance(deref(constraint), Var)
        and not is_callable(deref(constraint))
    ):
        raise type_error("callable", constraint)
    if not (type(weight) is int and weight > 0) and is_ground(weight) and not weight_of(weight):
        return None
    kind, constraint = (
        (Kind.COMPARED, constraint) if is_relation(constraint) else kind_of(machine, constraint)
    )
    entry = Recorded(constraint, level, weight, label, kind, name, origin, machine.recorded)
    machine.assign(machine, "recorded", entry)
    return entry


def _as_bound(machine: Machine, entry: Recorded) -> Recorded:
    """With the kind that it has now."""
    if entry.kind is not Kind.COMPARED or type(entry.constraint) is tuple:
        return entry
    kind, constraint = kind_of(machine, entry.constraint)
    return entry._replace(kind=kind, constraint=constraint)


def _is_on(entry: Recorded) -> bool:
    try:
        return type(entry.weight) is int or bool(weight_of(entry.weight))
    except PrologError as error:
        raise PrologError(error.term, None if entry.label is None else entry.label.place) from None


def recorded_since(machine: Machine, start: Any) -> Iterator[Any]:
    entry = machine.recorded
    while entry is not start:
        yield entry
        entry = entry.older


def awaits_wishes(machine: Machine, term: Term) -> bool:
    """Whether a term has a variable of a store, or of a soft constraint that has been recorded.

    The library raises some errors where it holds no variable any more, and then any open wish may be meant.
    """
    own = set(variables(term))
    wishes = (entry.constraint for entry in recorded_since(machine, None) if isinstance(entry, Recorded))
    return any(map(has_been_stored, own)) or any(
        not own.isdisjoint(variables(wish)) if own else variables(wish) for wish in wishes
    )


def live_wishes(machine: Machine, start: Any) -> list[tuple[Term, Place | None]]:
    entries = [
        own
        for own in recorded_since(machine, start)
        if isinstance(own, Recorded) and own.kind is Kind.COMPARED
    ]
    return [(entry.constraint, entry.label.place if entry.label else None) for entry in reversed(entries)]


def subjects_since(machine: Machine, start: Any) -> Term:
    """A term with the variables of the wishes and the preferences."""
    recorded = list(recorded_since(machine, start))
    wishes = (entry.constraint for entry in recorded if isinstance(entry, Recorded))
    return ("", *wishes, *(own.subjects for kind in _preferences(recorded) for own in kind))


def restated(machine: Machine, start: Any) -> Term:
    """A goal that records the same wishes; None if there are preferences too."""
    entries = list(recorded_since(machine, start))[::-1]
    if not all(isinstance(entry, Recorded) for entry in entries):
        return None
    return conjunction(map(_goal_of, entries))


def _goal_of(entry: Recorded) -> Term:
    constraint, label = as_stated(entry.kind, entry.constraint), entry.label
    weight = entry.weight if entry.name is None else (NAMED, entry.weight, entry.name)
    goal = (
        (label, constraint, weight)
        if label == entry.level
        else (label or "soft", entry.level, weight, constraint)
    )
    return goal if entry.origin is None else ("$within", brief(entry.origin), goal)


def preferences_since(machine: Machine, start: Any) -> tuple[tuple[Ranking, ...], tuple[Statement, ...]]:
    return _preferences(list(recorded_since(machine, start))[::-1])


def _preferences(recorded: list[Any]) -> tuple[tuple[Ranking, ...], tuple[Statement, ...]]:
    rankings = [entry.ranking for entry in recorded if isinstance(entry, RecordedRanking)]
    statements = tuple(entry.statement for entry in recorded if isinstance(entry, RecordedTradeOff))
    return tuple(own._replace(position=n) for n, own in enumerate(rankings)), statements


def closing_goals(machine: Machine, start: Any) -> list[Term]:
    """The required constraints that are known only when a derivation has ended."""
    recorded = list(recorded_since(machine, start))[::-1]
    _, statements = _preferences(recorded)
    goals = list(activity_constraints(statements)) if statements else []
    for entry in (_as_bound(machine, entry) for entry in recorded if isinstance(entry, Recorded)):
        if entry.kind is Kind.OBJECTIVE and _is_on(entry):
            goals += (("{}", each) for each in has_value(entry.constraint))
    return [(":", "system", goal) for goal in goals]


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
    recorded = list(recorded_since(machine, start))[::-1]
    if len(recorded) * _BYTES_TO_SOLVE > machine.flags["stack_limit"]:
        raise resource_error("stack")
    entries = [_as_bound(machine, own) for own in recorded if isinstance(own, Recorded) and _is_on(own)]
    live, statements = _preferences(recorded)
    terms = (
        "",
        template,
        ("", *(ranking.subjects for ranking in live), *(s.subjects for s in statements)),
        *(entry.constraint for entry in entries),
    )
    copies: dict[Var, Term] = {}
    copied = snapshot(terms, undecided, renaming=copies)

    def own_copy(term: Term) -> Term:
        """It brings no constraint with it."""
        return term if term is None else substitute(term, copies, lambda _: new_var(), True)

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
            level, weight = level_number(entry.level, levels), weight_of(entry.weight)
            origin = own_copy(brief(entry.origin)) if entry.name is None else None
            soft.append(
                Wish(constraint, level, weight, place, entry.label, entry.kind, own_copy(entry.name), origin)
            )
        except PrologError as error:
            raise PrologError(error.term, place) from None
    evidence = None
    if machine.task.journal is not None:
        evidence = machine.task.journal.evidence(terms[3:], {own: copies[own] for own in variables(terms)})
    named = [own_copy(pair) for pair in newest_first(machine.local(Names).newest)]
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
        named[::-1],
    )


def closed_hierarchy(
    machine: Machine, number: int, levels: tuple[str, ...], template: Term
) -> Hierarchy | None:
    """That of a derivation which has just succeeded outside any search, unless its last constraints fail."""
    with trial(machine):
        closing = conjunction(closing_goals(machine, None))
        if not next(settled(machine, lambda: machine.schedule(closing)), False):
            return None
        return hierarchy_of(
            machine, number, levels, template, None, machine.local(Suspensions).undecided(None), ()
        )
