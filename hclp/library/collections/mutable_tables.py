"""Tables that change in place: library(nb_set), library(hashtable), and the counters of gensym/2."""

from __future__ import annotations

from collections import Counter
from typing import Any

from hclp.engine.builtins import deterministic
from hclp.engine.copying import copy
from hclp.engine.errors import instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.order import serial, variant_key
from hclp.engine.terms import Term, deref, is_ground, make_list, new_var
from hclp.library.arguments import atomic_text, is_unbound, wrong
from hclp.library.collections.lists import instead, sorted_pairs, sorted_terms


class _Holder(str):
    """The name of a table's term. It carries the entries, which so last just as long as the term does."""

    entries: dict[Any, Term]


def _new(kind: str) -> Term:
    holder = _Holder(kind)
    holder.entries = {}
    return (holder, serial(new_var()))


def _is_table(kind: str, table: Term) -> bool:
    return type(table) is tuple and type(table[0]) is _Holder and table[0] == kind


def _entries(kind: str, table: Term) -> dict[Any, Term]:
    table = deref(table)
    if not _is_table(kind, table):
        raise wrong(kind, table)
    entries: dict[Any, Term] = table[0].entries
    return entries


@deterministic("empty_nb_set")
def empty_nb_set(machine: Machine, table: Term) -> bool:
    return machine.unify(table, _new("nb_set")) if is_unbound(table) else not _entries("nb_set", table)


@deterministic("add_nb_set", effect=True)
def add_nb_set(machine: Machine, member: Term, table: Term, is_new: Term) -> bool:
    entries, key = _entries("nb_set", table), variant_key(member)
    if key in entries:
        return machine.unify(is_new, "false")
    if not machine.unify(is_new, "true"):
        return False
    entries[key] = copy(member)
    return True


@deterministic("size_nb_set")
def size_nb_set(machine: Machine, table: Term, size: Term) -> bool:
    return machine.unify(size, len(_entries("nb_set", table)))


@deterministic("nb_set_to_list")
def nb_set_to_list(machine: Machine, table: Term, members: Term) -> bool:
    found = list(_entries("nb_set", table).values())
    return machine.unify(members, make_list(sorted_terms(found, unique=False)))


@deterministic("ht_new")
def ht_new(machine: Machine, table: Term) -> bool:
    return machine.unify(table, _new("hashtable"))


@deterministic("ht_is_hashtable")
def ht_is_hashtable(machine: Machine, table: Term) -> bool:
    return _is_table("hashtable", deref(table))


def _key(term: Term) -> Any:
    if not is_ground(term):
        raise instantiation_error()
    return variant_key(term)


def _store(entries: dict[Any, Term], key: Any, pair: Term) -> None:
    if pair is None:
        del entries[key]
    else:
        entries[key] = pair


def _change(machine: Machine, table: Term, key: Term, pair: Term) -> bool:
    """Until backtracking."""
    entries, place = _entries("hashtable", table), _key(key)
    machine.trail.append((_store, entries, place, entries.get(place)))
    _store(entries, place, pair)
    return True


@deterministic("ht_get")
def ht_get(machine: Machine, table: Term, key: Term, value: Term) -> bool:
    pair = _entries("hashtable", table).get(_key(key))
    return pair is not None and machine.unify(value, pair[2])


@deterministic("ht_put")
def ht_put(machine: Machine, table: Term, key: Term, value: Term) -> bool:
    return _change(machine, table, key, ("-", key, value))


@deterministic("ht_del")
def ht_del(machine: Machine, table: Term, key: Term, value: Term) -> bool:
    return ht_get(machine, table, key, value) and _change(machine, table, key, None)


@deterministic("ht_size")
def ht_size(machine: Machine, table: Term, size: Term) -> bool:
    return machine.unify(size, len(_entries("hashtable", table)))


@deterministic("ht_pairs")
def ht_pairs(machine: Machine, table: Term, pairs: Term) -> bool:
    if is_unbound(table):
        return instead(machine, "$ht_of_pairs", pairs, table)
    return machine.unify(pairs, make_list(sorted_pairs(list(_entries("hashtable", table).values()))))


def _symbol_counts(machine: Machine) -> Counter[str]:
    return Counter()


@deterministic("gensym", effect=True, makes_atoms=True)
def gensym(machine: Machine, base: Term, symbol: Term) -> bool:
    counts, prefix = machine.shared(_symbol_counts), atomic_text(base)
    counts[prefix] += 1
    return machine.unify(symbol, f"{prefix}{counts[prefix]}")


@deterministic("reset_gensym", 0, 1, effect=True)
def reset_gensym(machine: Machine, *base: Term) -> bool:
    counts = machine.shared(_symbol_counts)
    for prefix in [atomic_text(base[0])] if base else list(counts):
        counts[prefix] = 0
    return True
