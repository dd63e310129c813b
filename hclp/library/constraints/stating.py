"""Labelled constraints, braces and method declarations.

This module is loaded on first use; `autoload` lists its predicates.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, partial

from hclp.engine.bodies import callable_term, check_body
from hclp.engine.builtins import COMPUTED_GOALS, deterministic
from hclp.engine.copying import copy
from hclp.engine.errors import (
    PrologError,
    domain_error,
    indicator_term,
    permission_error,
)
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    Label,
    Place,
    Term,
    arguments_of,
    deref,
    indicator_of,
    variables,
)
from hclp.hierarchy.best import Searches
from hclp.hierarchy.mistakes import check_terms, check_wish
from hclp.hierarchy.recording import Names, RecordedRanking, awaits_wishes, level_number, record, weight_of
from hclp.hierarchy.suspicions import Suspicions
from hclp.library.constraints.clpq import field_of, in_field
from hclp.library.environment import Environment
from hclp.library.loading.misplaced import Misplaced
from hclp.preferences.orders import ranking_of
from hclp.stores.expressions import is_relation
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.methods import Declared
from hclp.stores.posting import post
from hclp.syntax.marks import weight_and_name
from hclp.syntax.operators import REQUIRED


def state(machine: Machine, goal: Term, head: Term) -> bool:
    """A labelled constraint, one in braces, or a preference."""
    label: Label = goal[0]
    try:
        if label.is_preference:
            return _preference(machine, goal, label.place)
        if label == "{}":
            return _require(machine, in_field(machine, goal[1], label.field), label)
        if not label.prefix and is_finite_constraint(goal):
            return _require(machine, goal, label)
        if label == "soft" and len(goal) == 4:
            return _constrain(machine, deref(goal[1]), goal[2], goal[3], label, head)
        return _constrain(machine, str(label), goal[2] if len(goal) == 3 else 1, goal[1], label, head)
    except PrologError as fault:
        raise PrologError(fault.term, label.place) from None


def _note_wish(machine: Machine) -> None:
    if not (suspicions := machine.local(Suspicions)).has_wishes:
        machine.task.awaits_wishes = partial(awaits_wishes, machine)
        machine.shared(Misplaced).warn()
        suspicions.note_label(is_wish=True)


def _preference(machine: Machine, goal: Term, place: Place) -> bool:
    _note_wish(machine)
    if goal[0] == "lexicographic":
        return lexicographic(machine, goal[1], place)
    return _statements()[goal[0]](machine, *goal[1:], place)


@cache
def _statements() -> Mapping[str, Callable[..., bool]]:
    from hclp.library.constraints.trade_offs import STATEMENTS

    return STATEMENTS


@deterministic("{}", goals=COMPUTED_GOALS)
def required(machine: Machine, constraint: Term) -> bool:
    return _require(machine, in_field(machine, constraint, field_of(machine, constraint)), None)


def _require(machine: Machine, constraint: Term, label: Label | None, name: Term = None) -> bool:
    if machine.task.journal is not None and not machine.task.journal.required(constraint, label, name=name):
        return True
    if name is not None:
        machine.local(Names).note(name, constraint)
    return post(machine, constraint, None if label is None else label.place)


@deterministic("by_distance", goals=COMPUTED_GOALS)
def by_distance(machine: Machine, constraint: Term) -> bool:
    """Anywhere but just after a soft label, there is no distance to pay for."""
    return _require(machine, constraint, None)


@deterministic("soft", goals=COMPUTED_GOALS)
def soft(machine: Machine, level: Term, weight: Term, constraint: Term) -> bool:
    return _constrain(machine, deref(level), weight, constraint, None, None)


def _constrain(
    machine: Machine, level: Term, weight: Term, constraint: Term, label: Label | None, head: Term
) -> bool:
    check_terms(machine, constraint, None if label is None else label.place)
    weight, name = (weight, None) if type(weight) is int else weight_and_name(weight)
    if level == REQUIRED:
        machine.local(Suspicions).note_label(is_wish=False)
        if weight != 1:
            weight_of(weight)
        return _require(machine, constraint, label, name)
    level_number(level, machine.shared(Environment).operators.levels)
    _note_wish(machine)
    check_wish(machine, constraint, None if label is None else label.place)
    origin = machine.task.origin if head is None else head
    if (entry := record(machine, level, weight, constraint, label, name, origin)) is None:
        return True
    if machine.task.journal is not None:
        machine.task.journal.watch(constraint)
    search = machine.local(Searches).current
    if search is not None and search.bound is not None:
        search.bound.watch(entry)
    return True


@deterministic("lexicographic", 1)
def lexicographic(machine: Machine, entries: Term, place: Place | None = None) -> bool:
    for entry in proper_list(entries):
        machine.assign(
            machine, "recorded", RecordedRanking(ranking_of(machine, entry, place), machine.recorded)
        )
    return True


@deterministic("method", effect=True)
def method(machine: Machine, head: Term, outputs: Term, goal: Term) -> bool:
    head = callable_term(head)
    if is_relation(head):
        raise permission_error("declare", "method", indicator_term(indicator_of(head)))
    check_body(goal)
    arguments = list(map(deref, arguments_of(head)))
    computed = proper_list(outputs)
    positions = tuple(
        position
        for position, argument in enumerate(arguments, 1)
        if variables(argument) and set(variables(argument)) <= set(variables(outputs))
    )
    covered = variables(("", *(head[position] for position in positions)))
    if not computed or not all(map(variables, computed)) or not set(variables(outputs)) <= set(covered):
        raise domain_error("method_outputs", outputs)
    loading = machine.shared(Environment).loading
    _, head, goal = copy(("", head, goal))
    declared = Declared(head, positions, goal, loading[-1].source_key if loading else None)
    methods = machine.database.methods
    methods[indicator_of(head)] = [*methods.get(indicator_of(head), ()), declared]
    return True
