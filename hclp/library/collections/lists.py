"""Length and sorting, which every program has. The rest are in `list_access` and lists.pl."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count, groupby
from typing import Any

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import domain_error, error, resource_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.numerics import at_least
from hclp.engine.order import sort_key
from hclp.engine.terms import CONS, NIL, Term, Var, deref, is_compound, make_list, new_var, split_list
from hclp.faults import first_of
from hclp.library.arguments import atom, check_partial_list, integer, is_iso, optional_integer, wrong

# What one cell and its item take, for refusing a list that could not fit before building it.
_BYTES_PER_ITEM = 128
_ORDERS = ("@<", "@=<", "@>", "@>=", "<", "=<", ">", ">=")


def check_room(machine: Machine, length: int) -> None:
    if length * _BYTES_PER_ITEM > machine.flags["stack_limit"]:
        raise resource_error("stack")


def instead(machine: Machine, *goal: Term) -> bool:
    """Have a library goal finish a deterministic built-in's work, in a mode that needs a choice point.

    So the usual modes are called inline. The goal must be exported, or it may not have been loaded.
    """
    return machine.schedule((":", "system", goal))


@deterministic("length")
def length(machine: Machine, sequence: Term, size: Term) -> bool:
    found, tail = split_list(sequence)
    wanted = optional_integer(size)
    if wanted is not None and wanted < 0:
        raise domain_error("not_less_than_zero", wanted)
    if tail == NIL:
        return machine.unify(size, len(found))
    if not isinstance(tail, Var):
        raise type_error("list", sequence)
    if wanted is None:
        return tail is not deref(size) and instead(machine, "$lengths", len(found), tail, size)
    check_room(machine, wanted)
    return wanted >= len(found) and machine.unify(tail, _unknowns(wanted - len(found)))


def _unknowns(size: int) -> Term:
    return make_list([new_var() for _ in range(size)])


@nondeterministic("$lengths")
def _lengths(machine: Machine, known: int, tail: Term, size: Term) -> Iterator[tuple[Term, ...]]:
    return ((known, _unknowns(more), known + more) for more in count())


def order_keys(terms: list[Term], floats_first: bool = False) -> Sequence[Any]:
    """Keys in the standard order for dereferenced terms. Integers alone, or atoms alone, are their own."""
    kinds = set(map(type, terms))
    return terms if kinds in ({int}, {str}) else [sort_key(term, floats_first=floats_first) for term in terms]


def _arranged(terms: list[Term], keys: Sequence[Any], unique: bool, descending: bool) -> list[Term]:
    if keys is terms:
        return sorted(set(terms) if unique else terms, reverse=descending)
    positions = sorted(range(len(terms)), key=keys.__getitem__, reverse=descending)
    if unique:
        positions = [first_of(group) for _, group in groupby(positions, keys.__getitem__)]
    return [terms[position] for position in positions]


def sorted_terms(
    terms: list[Term], key: Callable[[Term], Any] | None = None, *, unique: bool, floats_first: bool = False
) -> list[Term]:
    """A stable sort; `unique` keeps the first of those with one key."""
    return _arranged(
        terms,
        order_keys(terms, floats_first) if key is None else list(map(key, terms)),
        unique,
        descending=False,
    )


def _check_result(machine: Machine, result: Term) -> None:
    if is_iso(machine):
        check_partial_list(result)


@deterministic("sort", iso=True)
def sort(machine: Machine, unsorted: Term, result: Term) -> bool:
    terms = proper_list(unsorted)
    _check_result(machine, result)
    return machine.unify(result, make_list(sorted_terms(terms, unique=True, floats_first=is_iso(machine))))


@deterministic("msort")
def msort(machine: Machine, unsorted: Term, result: Term) -> bool:
    return machine.unify(
        result, make_list(sorted_terms(proper_list(unsorted), unique=False, floats_first=is_iso(machine)))
    )


def _part(term: Term, path: list[int]) -> Term:
    for position in path:
        if type(term) is not tuple:
            raise wrong("compound", term)
        if position >= len(term):
            raise error(("existence_error", "argument", position, term))
        term = deref(term[position])
    return term


@deterministic("sort")
def sort_on_argument(machine: Machine, key: Term, order: Term, unsorted: Term, result: Term) -> bool:
    """`key` is 0 for the whole term, the position of an argument, or a list of positions going inward."""
    key, direction = deref(key), atom(order)
    steps = proper_list(key) if is_compound(key, CONS, 2) else [key] if integer(key) else []
    path = [at_least(1, integer(step)) for step in steps]
    if direction not in _ORDERS:
        raise domain_error("order", order)
    terms = proper_list(unsorted)
    keys = order_keys([_part(term, path) for term in terms] if path else terms, is_iso(machine))
    return machine.unify(result, make_list(_arranged(terms, keys, "=" not in direction, ">" in direction)))


def pair_keys(pairs: list[Term]) -> list[Term]:
    for pair in pairs:
        if not is_compound(pair, "-", 2):
            raise wrong("pair", pair)
    return [deref(pair[1]) for pair in pairs]


def sorted_pairs(pairs: list[Term], floats_first: bool = False) -> list[Term]:
    return _arranged(pairs, order_keys(pair_keys(pairs), floats_first), unique=False, descending=False)


@deterministic("keysort", iso=True)
def keysort(machine: Machine, pairs: Term, result: Term) -> bool:
    found = sorted_pairs(proper_list(pairs), is_iso(machine))
    _check_result(machine, result)
    if is_iso(machine):
        pair_keys([item for item in split_list(result)[0] if not isinstance(item, Var)])
    return machine.unify(result, make_list(found))
