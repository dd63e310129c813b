"""Reading the argument of lexicographic/1."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from hclp.engine.copying import resolve
from hclp.engine.errors import domain_error, error, instantiation_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import CONS, NIL, Place, Term, Var, deref, is_compound, is_ground
from hclp.model.rankings import Order, Ranking, value_key
from hclp.stores.suspensions import Suspensions

if TYPE_CHECKING:
    from hclp.stores.finite.domains import Domain

_MOST_LISTED = 100_000
_MOST_KNOWN = 100
_Rows = tuple[tuple[tuple[Term, ...], Order], ...]
_BY_NUMBER: dict[str, _Rows] = {"min": (((), Order(1)),), "max": (((), Order(-1)),)}


def ranking_of(machine: Machine, entry: Term, place: Place | None) -> Ranking:
    """``Expression-Order``. Its position is given when the hierarchy is made."""
    if not is_compound(entry, "-", 2):
        raise domain_error("preference", entry)
    subject, order = deref(entry[1]), deref(entry[2])
    if not is_compound(order, "given", 2):
        return Ranking(("", subject), _rows(machine, subject, order), 0, place)
    parents, rows = proper_list(order[1]), []
    seen = set()
    for row in proper_list(order[2]):
        if not is_compound(row, "-", 2) or not _is_list(deref(row[1])):
            raise domain_error("conditional_order", row)
        values = _values(row[1])
        if len(values) != len(parents):
            raise domain_error(("list_of_length", len(parents)), row[1])
        if (key := tuple(map(value_key, values))) in seen:
            raise error(("listed_twice", row[1], order))
        seen.add(key)
        for parent, value in zip(parents, values, strict=True):
            check_declared(machine, parent, value)
        rows.append((values, _order(machine, subject, deref(row[2]))))
    if len({own.sign for _, own in rows}) > 1:
        declared = _declared(machine, subject)
        if declared is None or not declared.is_integer or declared.size > _MOST_LISTED:
            raise error(("mixed_orders", order))
        rows = [(values, _as_list(own, list(declared.values()))) for values, own in rows]
    return Ranking(("", subject, *parents), rows, 0, place)


class _Listed:
    """The orders that a query has read, by the id of a term that cannot change, which is kept with each."""

    def __init__(self, machine: Machine) -> None:
        self.rows: dict[int, tuple[Term, _Rows]] = {}


def _rows(machine: Machine, subject: Term, order: Term) -> _Rows:
    """Those of an unconditional order. Each row of a catalogue states the same one."""
    if type(order) is str and order in _BY_NUMBER:
        return _BY_NUMBER[order]
    known = machine.local(_Listed).rows
    if id(order) in known and not isinstance(subject, Var):
        return known[id(order)][1]
    rows = (((), _order(machine, subject, order)),)
    if len(known) < _MOST_KNOWN and resolve(order) is order:
        known[id(order)] = (order, rows)
    return rows


def _as_list(order: Order, ascending: list[Term]) -> Order:
    """Beside another kind of order, min and max rank a value by its place in the domain."""
    if not order.sign:
        return order
    values = ascending[:: order.sign]
    return Order(0, [[value] for value in values], {value_key(value): n for n, value in enumerate(values)})


def _values(term: Term) -> list[Term]:
    if not is_ground(term):
        raise instantiation_error()
    return proper_list(resolve(term))


def _is_list(term: Term) -> bool:
    return bool(term == NIL or is_compound(term, CONS, 2))


def _order(machine: Machine, subject: Term, order: Term) -> Order:
    if order == "min" or order == "max":
        return Order(1 if order == "min" else -1)
    if not _is_list(order):
        raise instantiation_error() if isinstance(order, Var) else domain_error("preference_order", order)
    groups = [proper_list(item) if _is_list(item) else [item] for item in _values(order)]
    positions: dict[Hashable, int] = {}
    for position, group in enumerate(groups):
        for value in group:
            if positions.setdefault(value_key(value), position) != position:
                raise error(("listed_twice", value, order))
            check_declared(machine, subject, value)
    return Order(0, groups, positions)


def check_declared(machine: Machine, subject: Term, value: Term, fault: str = "outside_domain") -> None:
    """A value that the variable was never allowed is a slip, which would otherwise pass unnoticed."""
    declared = _declared(machine, subject)
    if declared is not None and value not in declared:
        raise error((fault, value, declared.term()))


def _declared(machine: Machine, subject: Term) -> Domain | None:
    if not isinstance(subject, Var) or machine.local(Suspensions).uncertain is None:
        return None
    from hclp.stores.finite.store import cell_of

    cell = cell_of(machine, subject)
    return None if cell is None else cell.declared
