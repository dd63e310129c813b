"""The list predicates that are faster in Python; the rest are in prolog/lists.pl."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import count, groupby
from typing import Any

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import domain_error, resource_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.order import sort_key
from hclp.engine.terms import NIL, Term, Var, deref, is_compound, make_list, new_var, split_list
from hclp.library.arguments import atom, check_partial_list, integer, natural, optional_integer, wrong

# What one cell and its item take, for refusing a list that could not fit before building it.
_BYTES_PER_ITEM = 128


def _check_room(machine: Machine, length: int) -> None:
    if length * _BYTES_PER_ITEM > machine.flags["stack_limit"]:
        raise resource_error("stack")


@nondeterministic("length")
def length(machine: Machine, sequence: Term, size: Term) -> Iterable[tuple[Term, Term]]:
    found, tail = split_list(sequence)
    wanted = optional_integer(size)
    if tail == NIL:
        return [(sequence, len(found))]
    if not isinstance(tail, Var):
        raise type_error("list", sequence)
    if wanted is not None:
        if wanted < 0:
            raise domain_error("not_less_than_zero", size)
        _check_room(machine, wanted)
    elif tail is deref(size):
        raise resource_error("stack")
    sizes = count(len(found)) if wanted is None else range(max(wanted, len(found)), wanted + 1)
    return ((make_list([*found, *(new_var() for _ in range(each - len(found)))]), each) for each in sizes)


@deterministic("numlist")
def numlist(machine: Machine, low: Term, high: Term, numbers: Term) -> bool:
    first, last = integer(low), integer(high)
    _check_room(machine, last - first)
    return first <= last and machine.unify(numbers, make_list(range(first, last + 1)))


def sorted_terms(
    terms: list[Term], key: Callable[[Term], Any] = sort_key, *, unique: bool, descending: bool = False
) -> list[Term]:
    keyed = sorted(zip(map(key, terms), terms, strict=True), key=lambda pair: pair[0], reverse=descending)
    if unique:
        return [next(group)[1] for _, group in groupby(keyed, key=lambda pair: pair[0])]
    return [term for _, term in keyed]


@deterministic("sort", iso=True)
def sort(machine: Machine, unsorted: Term, result: Term) -> bool:
    check_partial_list(result)
    return machine.unify(result, make_list(sorted_terms(proper_list(unsorted), unique=True)))


@deterministic("msort")
def msort(machine: Machine, unsorted: Term, result: Term) -> bool:
    return machine.unify(result, make_list(sorted_terms(proper_list(unsorted), unique=False)))


@deterministic("sort")
def sort_on_argument(machine: Machine, position: Term, order: Term, unsorted: Term, result: Term) -> bool:
    place = natural(position)
    if atom(order) not in ("@<", "@=<", "@>", "@>="):
        raise domain_error("order", order)

    def key(term: Term) -> Any:
        if place and (type(term) is not tuple or len(term) <= place):
            raise wrong("compound", term)
        return sort_key(term[place] if place else term)

    found = sorted_terms(
        proper_list(unsorted), key, unique="=" not in atom(order), descending=">" in atom(order)
    )
    return machine.unify(result, make_list(found))


@deterministic("keysort", iso=True)
def keysort(machine: Machine, pairs: Term, result: Term) -> bool:
    def key(pair: Term) -> Any:
        if not is_compound(pair, "-", 2):
            raise wrong("pair", pair)
        return sort_key(pair[1])

    check_partial_list(result)
    return machine.unify(result, make_list(sorted_terms(proper_list(pairs), key, unique=False)))


@deterministic("list_to_set")
def list_to_set(machine: Machine, sequence: Term, result: Term) -> bool:
    first: dict[Any, Term] = {}
    for item in proper_list(sequence):
        first.setdefault(sort_key(item), item)
    return machine.unify(result, make_list(first.values()))
