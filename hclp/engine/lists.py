"""Proper lists, as built-ins and constraints read them."""

from __future__ import annotations

from hclp.engine.errors import instantiation_error, type_error
from hclp.engine.terms import CONS, NIL, Term, Var, is_compound, split_list


def proper_list(term: Term) -> list[Term]:
    """The dereferenced items of a proper list."""
    found, tail = split_list(term)
    if tail != NIL:
        raise instantiation_error() if isinstance(tail, Var) else type_error("list", term)
    return found


def one_or_list(term: Term) -> list[Term]:
    """The items of a dereferenced term that is a list; any other term is the only item."""
    return proper_list(term) if term == NIL or is_compound(term, CONS, 2) else [term]
