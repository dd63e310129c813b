"""Posting ``#=`` and its family between two expressions."""

from __future__ import annotations

from hclp.engine.terms import Term, Var, deref, is_compound
from hclp.stores.finite.cells import Cell, Condition
from hclp.stores.finite.equality import Different, Same, equate
from hclp.stores.finite.functions import COMPARISONS, FUNCTIONS
from hclp.stores.finite.linear import OPPOSITES, avoiding, collected, comparison
from hclp.stores.finite.network import Builder


def _plain_value(term: Term, depth: int = 3) -> Term:
    """A small expression over integers as its value; any other term dereferenced."""
    term = deref(term)
    if type(term) is tuple and len(term) == 3 and depth and (term[0], 2) in FUNCTIONS:
        right = _plain_value(term[2], depth - 1)
        if type(right) is int and type(left := _plain_value(term[1], depth - 1)) is int:
            value = FUNCTIONS[term[0], 2](left, right)
            return term if value is None else value
    return term


def as_arithmetic(goal: Term) -> bool | tuple[Var, int] | None:
    """The truth of a relation between known integers, or the binding that it makes; None if it is harder.

    Programs that use ``#=`` in place of ``is`` spend their time here, and need no store.
    """
    compare = COMPARISONS.get(goal[0])
    if compare is None:
        return None
    left, right = _plain_value(goal[1]), _plain_value(goal[2])
    if type(left) is int:
        if type(right) is int:
            return compare(left, right)
        left, right = right, left
    return (left, right) if type(left) is Var and type(right) is int and goal[0] == "#=" else None


def _is_between_scalars(name: str, left: Term, right: Term) -> bool:
    """Then the two sides may be constants of any kind."""
    return name in ("#=", "#\\=") and type(left) is not tuple and type(right) is not tuple


def post_relation(network: Builder, name: str, left: Term, right: Term) -> None:
    left, right = deref(left), deref(right)
    if _is_between_scalars(name, left, right):
        cells = network.cells([left, right])
        if name == "#\\=":
            network.add(Different(cells))
        else:
            _unify(network, *cells)
    elif name == "#\\=":
        _post_disequation(network, left, right)
    else:
        terms, constant = collected(*network.sum_of(("-", left, right)))
        if name == "#=" and not constant and len(terms) == 2 and terms[0][0] == -terms[1][0]:
            _unify(network, terms[0][1], terms[1][1])
        else:
            network.add(comparison(terms, name, constant))


def _unify(network: Builder, left: Cell, right: Cell) -> None:
    """Two variables become one, which needs no propagator."""
    if left.variable is None or right.variable is None:
        network.add(Same([left, right]))
    else:
        equate(left, right)


def _post_disequation(network: Builder, left: Term, right: Term) -> None:
    if is_compound(right, "abs", 1):
        left, right = right, left
    distance = _plain_value(right)
    if is_compound(left, "abs", 1) and type(distance) is int:
        expression, values = left[1], sorted({distance, -distance}) if distance >= 0 else []
    else:
        expression, values = ("-", left, right), [0]
    for propagator in avoiding(*network.sum_of(expression), values):
        network.add(propagator)


def both_ways(network: Builder, relation: Term, guards: list[Cell]) -> tuple[Condition, Condition]:
    """A relation and its opposite, neither of them imposed. `guards` is as for `Builder.sum_of`."""
    name, left, right = relation[0], deref(relation[1]), deref(relation[2])
    if _is_between_scalars(name, left, right):
        cells = network.cells([left, right])
        return (Same(cells), Different(cells)) if name == "#=" else (Different(cells), Same(cells))
    terms, constant = network.sum_of(("-", left, right), guards)
    return comparison(terms, name, constant), comparison(terms, OPPOSITES[name], constant)
