"""The kinds of wish, and how each is written."""

from __future__ import annotations

from enum import Enum, auto

from hclp.engine.machine import Machine
from hclp.engine.modules import USER
from hclp.engine.terms import Term, deref, is_ground, subterms
from hclp.stores.finite.vocabulary import is_finite_constraint


class Kind(Enum):
    # It counts as the comparator says.
    COMPARED = auto()
    # It is met or not, in a part whose other wishes have distances.
    WHOLE = auto()
    BY_DISTANCE = auto()
    # It is held as ``Expr =< 0`` or ``Expr >= 0``, whose distance goes on below zero where that holds.
    OBJECTIVE = auto()


_RELATIONS = {"minimize": "=<", "maximize": ">="}
_TOTAL = frozenset(["+", "-", "*", "abs", "min", "max"])


def kind_of(machine: Machine, written: Term) -> tuple[Kind, Term]:
    """With the constraint that stands for it."""
    term = deref(written)
    if is_finite_constraint(term) and machine.database.is_overridden(term):
        # The solvers know the library's by its name alone.
        return Kind.COMPARED, (":", USER, term)
    if type(term) is not tuple or len(term) != 2:
        return Kind.COMPARED, written
    if term[0] in _RELATIONS and not machine.database.is_overridden(term):
        return Kind.OBJECTIVE, (_RELATIONS[term[0]], term[1], 0)
    if term[0] == "by_distance" and not machine.database.is_overridden(term):
        kind, inner = kind_of(machine, term[1])
        return Kind.BY_DISTANCE if kind is Kind.COMPARED else kind, inner
    return Kind.COMPARED, written


def as_stated(kind: Kind, constraint: Term) -> Term:
    """The opposite of `kind_of`."""
    if kind is Kind.OBJECTIVE:
        return ("minimize" if constraint[0] == "=<" else "maximize", constraint[1])
    return ("by_distance", constraint) if kind is Kind.BY_DISTANCE else constraint


def has_value(objective: Term) -> list[Term]:
    """The constraints that keep an objective from where it has no value, as after a division by zero."""
    parts = [part for part in subterms(objective[1]) if type(part) is tuple and part[0] not in _TOTAL]
    divisors = [("=\\=", part[2], 0) for part in parts if part[0] == "/" and len(part) == 3]
    others: list[Term] = [("=:=", part, part) for part in parts if part[0] != "/"]
    others += [("=:=", part, part) for part in subterms(objective[1]) if type(part) is str and not part]
    return [*(own for own in divisors if not is_ground(own) or deref(own[1]) == 0), *others]
