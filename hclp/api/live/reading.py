"""The values of a live hierarchy as Python's. What is read in every frame is compiled for its term."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from hclp.engine.copying import substitute
from hclp.engine.order import sort_key
from hclp.engine.terms import CONS, NIL, NUMBER_TYPES, Term, Var, is_compound, split_list, variables
from hclp.exceptions import QueryError
from hclp.values import Compound, value_of

Reader = Callable[[Mapping[Var, Term]], Any]
_DEEPEST = 20
_NUMBERS = frozenset(NUMBER_TYPES)


def reader(term: Term, depth: int = 0) -> Reader:
    if isinstance(term, Var):
        return lambda values: own if type(own := values.get(term, 0)) in _NUMBERS else value_of(own, {})
    items, tail = split_list(term)
    if type(term) is not tuple or depth == _DEEPEST or (items and tail != NIL):
        return lambda values: value_of(substitute(term, {}, lambda own: values.get(own, 0)), {})
    parts = [reader(own, depth + 1) for own in items or term[1:]]
    if not items:
        return lambda values: Compound(str(term[0]), tuple([own(values) for own in parts]))
    if not all(isinstance(own, Var) for own in items):
        return lambda values: [own(values) for own in parts]

    def flat(values: Mapping[Var, Term]) -> Any:
        found = list(map(values.get, items))
        return found if _NUMBERS.issuperset(map(type, found)) else [own(values) for own in parts]

    return flat


def menus_of(found: Sequence[tuple[Term, Mapping[Var, list[Term]]]], name: str) -> Any:
    """What some alternatives allow, with a list for each item of a list and for the value of a pair."""
    terms = [term for term, _ in found]
    if len(found) == 1 and isinstance(terms[0], Var):
        return [own if type(own) is int else value_of(own, {}) for own in found[0][1][terms[0]]]
    lists = [split_list(own) for own in terms]
    if len({len(items) for items, _ in lists}) == 1 and all(items and tail == NIL for items, tail in lists):
        columns = zip(*(items for items, _ in lists), strict=True)
        return [
            menus_of([(own, menus) for own, (_, menus) in zip(items, found, strict=True)], name)
            for items in columns
        ]
    if all(is_compound(own, "-", 2) and not variables(own[1]) and own[1] == terms[0][1] for own in terms):
        return Compound(
            "-", (value_of(terms[0][1], {}), menus_of([(term[2], menus) for term, menus in found], name))
        )
    values: list[Term] = []
    for term, menus in found:
        if not isinstance(term, Var) and variables(term):
            kind = "lists of several lengths" if is_compound(term, CONS, 2) else "a compound"
            raise QueryError(
                f"error: {name} has variables in {kind}, so its possible values cannot be listed"
            )
        values += menus[term] if isinstance(term, Var) else [term]
    if len(found) > 1:
        values = sorted({sort_key(own): own for own in values}.values(), key=sort_key)
    return [value_of(own, {}) for own in values]
