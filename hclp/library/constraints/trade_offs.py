"""Criteria, attributes, utilities and orders of magnitude.

This module is loaded on first use; `autoload` lists its predicates.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable

from hclp.engine.builtins import deterministic
from hclp.engine.copying import resolve
from hclp.engine.errors import domain_error, error, evaluation_error, instantiation_error, type_error
from hclp.engine.lists import one_or_list, proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    Label,
    Place,
    Quotation,
    Term,
    Var,
    deref,
    is_compound,
    is_ground,
    make_list,
    operands,
)
from hclp.hierarchy.recording import RecordedTradeOff
from hclp.library.arguments import atom
from hclp.library.environment import Environment
from hclp.model import statements
from hclp.model.rankings import Ranking, value_key
from hclp.model.statements import INACTIVE, Statement
from hclp.preferences.activity import all_of, has_value, identity
from hclp.preferences.magnitudes import NUMBERS, Relation, counts_of, scale_of
from hclp.preferences.orders import check_declared, ranking_of
from hclp.preferences.partial_orders import strict_order
from hclp.stores.expressions import Linearizer, Undefined, is_arithmetic
from hclp.stores.finite.store import FiniteStore, post_finite
from hclp.stores.rationals import number


def _record(machine: Machine, name: str, statement: Statement, place: Place | None) -> bool:
    placed = statement._replace(place=place)
    machine.assign(machine, "recorded", RecordedTradeOff(placed, name, machine.recorded))
    return True


def _require(machine: Machine, constraint: Term, place: Place | None) -> bool:
    if machine.task.journal is not None:
        label = None
        if isinstance(place, Quotation):
            label = Label("", place, place.text, prefix=False)
            label.is_preference = True
        machine.task.journal.required(constraint, label)
    return post_finite(machine, constraint)


def _ground(term: Term) -> Term:
    if not is_ground(term):
        raise instantiation_error()
    return resolve(term)


def _constant(term: Term) -> Term:
    if type(term := _ground(term)) is tuple:
        raise type_error("atomic", term)
    return term


@deterministic("criterion", 3)
def criterion(machine: Machine, name: Term, subject: Term, order: Term, place: Place | None = None) -> bool:
    name, subject, order = atom(name), deref(subject), deref(order)
    if not is_compound(order, "partial", 1):
        ranking = ranking_of(machine, ("-", subject, order), place)
        return _record(
            machine, "criterion/3", statements.StatedCriterion(ranking.subjects, name, ranking), place
        )
    pairs, written = [], {}
    for pair in proper_list(_ground(order[1])):
        if not is_compound(pair, ">", 2):
            raise domain_error("value_preference", pair)
        for value in pair[1:]:
            check_declared(machine, subject, value)
            written[value_key(value)] = value
        pairs.append((value_key(pair[1]), value_key(pair[2])))
    worse, subjects = strict_order(pairs, "partial/1", written), ("", subject)
    stated = statements.StatedCriterion(
        subjects, name, Ranking(subjects, (), 0, None), worse, [*written.values()]
    )
    return _record(machine, "criterion/3", stated, place)


def _names(term: Term) -> tuple[str, ...]:
    return tuple(map(atom, one_or_list(deref(term))))


@deterministic("prefer", 2)
def prefer(machine: Machine, more: Term, less: Term, place: Place | None = None) -> bool:
    return _record(machine, "prefer/2", statements.Importance(_names(more), _names(less)), place)


@deterministic("balance", 1)
def balance(machine: Machine, names: Term, place: Place | None = None) -> bool:
    return _record(machine, "balance/1", statements.Balance(tuple(map(atom, proper_list(names)))), place)


@deterministic("attribute", 2)
def attribute(machine: Machine, subject: Term, values: Term, place: Place | None = None) -> bool:
    listed = list(map(_constant, proper_list(values)))
    if INACTIVE in listed:
        raise domain_error("attribute_values", values)
    return _require(machine, ("in", subject, make_list([*listed, INACTIVE])), place) and _record(
        machine, "attribute/2", statements.Attribute(("", identity(subject))), place
    )


def _check_value(machine: Machine, subject: Term, value: Term) -> None:
    """As `check_declared`, but also for a variable that has been bound, which keeps its attributes."""
    check_declared(machine, deref(subject), value, "unknown_value")
    while isinstance(subject, Var) and not isinstance(deref(subject), Var):
        cell = getattr(subject, "attributes", {}).get(machine.local(FiniteStore))
        declared = None if cell is None else cell.declared
        if declared is not None and value not in declared:
            raise error(("unknown_value", value, declared.term()))
        subject = subject.ref


def _conditions(machine: Machine, conditions: Term) -> tuple[list[Term], list[Term]]:
    subjects, values = [], []
    for condition in map(deref, proper_list(conditions)):
        if not is_compound(condition, "=", 2) or type(deref(condition[1])) is tuple:
            raise (
                instantiation_error() if isinstance(condition, Var) else domain_error("condition", condition)
            )
        subjects.append(identity(condition[1]))
        values.append(_constant(condition[2]))
        _check_value(machine, condition[1], values[-1])
    return subjects, values


@deterministic("activate", 2)
def activate(machine: Machine, subject: Term, conditions: Term, place: Place | None = None) -> bool:
    subjects, values = _conditions(machine, conditions)
    return _record(
        machine, "activate/2", statements.Activation(("", identity(subject), *subjects), values), place
    )


@deterministic("incompatible", 1)
def incompatible(machine: Machine, conditions: Term, place: Place | None = None) -> bool:
    subjects, values = _conditions(machine, conditions)
    return _require(machine, ("#\\", all_of(list(map(has_value, subjects, values)))), place) and _record(
        machine, "incompatible/1", statements.Incompatibility(("", *subjects), values), place
    )


def _relations(machine: Machine) -> tuple[Relation, ...]:
    return tuple(relation for _, own in machine.shared(Environment).magnitudes.values() for relation in own)


def _worth(term: Term, relations: tuple[Relation, ...]) -> Term:
    """A number, or the basic quantities of a sum."""
    parts = operands(term := _ground(term), "+")
    quantities = tuple(part for part in parts if type(part) is str)
    scale_of(relations).counts(quantities)
    for part in parts:
        if type(part) is not str and not is_arithmetic(part):
            raise domain_error("utility", term)
        if type(part) is not str and quantities:
            raise error(("mixed_utilities", part, quantities[0]))
    try:
        return quantities or Linearizer().form(term).constant
    except Undefined:
        raise evaluation_error("undefined") from None


@deterministic("utility", 2)
def utility(machine: Machine, subject: Term, entries: Term, place: Place | None = None) -> bool:
    worth: dict[Hashable, Term] = {}
    listed, relations = [], _relations(machine)
    for entry in proper_list(_ground(entries)):
        # Value-a+b reads as (Value-a)+b.
        first, *rest = operands(entry, "+")
        if not is_compound(first, "-", 2):
            raise domain_error("utility_entry", entry)
        _, value, total = first
        for part in rest:
            total = ("+", total, part)
        if value_key(value) in worth:
            raise error(("listed_twice", value, entries))
        _check_value(machine, subject, value)
        worth[value_key(value)] = _worth(total, relations)
        listed.append(value)
    return _record(machine, "utility/2", statements.Utility(("", subject), worth, listed, relations), place)


# By name, for the goals whose place the reader has marked.
STATEMENTS: dict[str, Callable[..., bool]] = {
    goal.__name__: goal for goal in (criterion, prefer, balance, attribute, activate, incompatible, utility)
}


@deterministic("magnitudes", effect=True)
def magnitudes(machine: Machine, declared: Term) -> bool:
    """Declarations add up, but a file that is loaded again replaces its own."""
    environment, relations = machine.shared(Environment), []
    for relation in proper_list(_ground(declared)):
        if not any(is_compound(relation, name, 2) for name in ("<<", "<", "same")) or not all(
            type(side) is str for side in relation[1:]
        ):
            raise domain_error("magnitude_relation", relation)
        relations.append(relation)
    load = environment.loading[-1] if environment.loading else None
    source = None if load is None else load.source_key
    earlier_load, earlier = environment.magnitudes.get(source, (None, ()))
    own = tuple(dict.fromkeys([*(earlier if earlier_load is load else ()), *relations]))
    updated = {**environment.magnitudes, source: (load, own)}
    scale_of(tuple(relation for _, each in updated.values() for relation in each))
    environment.magnitudes = updated
    return True


@deterministic("compare_magnitudes")
def compare_magnitudes(machine: Machine, outcome: Term, first: Term, second: Term) -> bool:
    outcomes, relations = ("below", "above", "equal", "incomparable"), _relations(machine)
    if not isinstance(deref(outcome), Var) and deref(outcome) not in outcomes:
        raise domain_error(("one_of", "outcome", make_list(outcomes)), outcome)
    worths = [_worth(first, relations), _worth(second, relations)]
    sums, numbers = ([w for w in worths if (type(w) is tuple) == is_sum] for is_sum in (True, False))
    if sums and numbers:
        raise error(("mixed_utilities", number(numbers[0]), sums[0][0]))
    scale = scale_of(relations) if sums else NUMBERS
    return machine.unify(outcome, scale.compare(counts_of(scale, worths[0]), counts_of(scale, worths[1])))
