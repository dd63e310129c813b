"""What can be declared of a predicate, and asked about one."""

from __future__ import annotations

import os
from collections.abc import Iterator

from hclp.engine.bodies import callable_term
from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.copying import resolve
from hclp.engine.errors import type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.meta_arguments import meta_of_declaration
from hclp.engine.modules import Module, Predicate
from hclp.engine.terms import (
    CONS,
    NIL,
    Indicator,
    Term,
    deref,
    indicator_of,
    is_compound,
    most_general,
)
from hclp.library.arguments import indicator, is_unbound
from hclp.library.environment import Environment


def declared_items(machine: Machine, term: Term) -> Iterator[tuple[Module, Term, Term]]:
    """The items of a list or a conjunction, each with its module and whatever follows ``as``."""
    unread = [(machine.database.user, resolve(term), NIL)]
    while unread:
        module, term, options = unread.pop()
        module, term = machine.database.stripped(term, module)
        if is_compound(term, "as", 2):
            unread.append((module, term[1], term[2]))
        elif is_compound(term, ",", 2) or is_compound(term, CONS, 2) or term == NIL:
            parts = term[1:] if is_compound(term, ",", 2) else proper_list(term)
            unread += [(module, part, options) for part in reversed(parts)]
        elif is_compound(term, "/", 2) or is_compound(term, "//", 2):
            module, name = machine.database.stripped(term[1], module)
            yield module, (term[0], name, term[2]), options
        else:
            yield module, term, options


def declared(machine: Machine, key: Indicator, module: Module) -> Predicate:
    """The predicate that a declaration is about. It belongs to the first file that declares or defines it."""
    database, loading = machine.database, machine.shared(Environment).loading
    predicate = database.define(key, database.user if module is database.system else module)
    if loading and predicate.source is None:
        predicate.source = loading[-1].source_key
    return predicate


def _predicates(machine: Machine, term: Term) -> list[Predicate]:
    keys = [(indicator(item), module) for module, item, _ in declared_items(machine, term)]
    return [declared(machine, key, module) for key, module in keys]


@deterministic("dynamic", effect=True, scoped=(0,))
@deterministic("thread_local", effect=True, scoped=(0,))
def dynamic(machine: Machine, term: Term) -> bool:
    for predicate in _predicates(machine, term):
        machine.database.make_dynamic(predicate.indicator, predicate.module)
    return True


@deterministic("discontiguous", effect=True, scoped=(0,))
def discontiguous(machine: Machine, term: Term) -> bool:
    for predicate in _predicates(machine, term):
        predicate.discontiguous = True
    return True


@deterministic("multifile", effect=True, scoped=(0,))
def multifile(machine: Machine, term: Term) -> bool:
    for predicate in _predicates(machine, term):
        predicate.multifile = True
    return True


@deterministic("public", scoped=(0,))
@deterministic("volatile", scoped=(0,))
def without_consequence(machine: Machine, term: Term) -> bool:
    """These tell tools that hclp does not have what to keep."""
    for _, item, _ in declared_items(machine, term):
        indicator(item)
    return True


@deterministic("meta_predicate", effect=True, scoped=(0,))
def meta_predicate(machine: Machine, term: Term) -> bool:
    for module, item, _ in declared_items(machine, term):
        head = callable_term(item)
        machine.database.entry(indicator_of(head), module).meta = meta_of_declaration(head)
    machine.database.relink()
    return True


# What `named_columns` keeps in the user module is not the program's own.
_HIDDEN = (("$headings", 2), ("$table", 1))


def _known(machine: Machine, term: Term) -> tuple[Term, Iterator[tuple[Module, Indicator]]]:
    """`term` without its module, and what is defined there; with an unbound module, anywhere."""
    database = machine.database
    module, plain = database.stripped(term)
    if is_compound(plain, ":", 2) and is_unbound(plain[1]):
        keys = [
            (p.module, p.indicator) for p in database.predicates() if p.defined and p.indicator not in _HIDDEN
        ]
        return deref(plain[2]), iter(keys)
    places = dict.fromkeys((module, database.user))
    names = dict.fromkeys(
        key for place in places for key in (*place.predicates, *place.imports) if place.own(key)
    )
    return plain, ((module, key) for key in names if key not in _HIDDEN)


def _like(machine: Machine, given: Term, module: Module, plain: Term) -> Term:
    """`plain`, qualified in the way that `given` is."""
    given = deref(given)
    if not is_compound(given, ":", 2):
        return plain
    return (":", module.name if is_unbound(given[1]) else given[1], _like(machine, given[2], module, plain))


@nondeterministic("current_predicate", iso=True, makes_atoms=True, scoped=(0,))
def current_predicate(machine: Machine, term: Term) -> Iterator[tuple[Term]]:
    plain, known = _known(machine, term)
    if is_compound(plain, "/", 2) and is_compound(deref(plain[1]), ":", 2):
        _, owner, name = deref(plain[1])
        for (row,) in current_predicate(machine, (":", owner, ("/", name, plain[2]))):
            yield (_like(machine, term, machine.database.user, ("/", (":", row[1], row[2][1]), row[2][2])),)
        return
    is_indicator = is_compound(plain, "/", 2) or is_compound(plain, "//", 2)
    name, arity = map(deref, plain[1:]) if is_indicator else (plain, plain)
    if not (is_unbound(name) or type(name) is str) or not (is_unbound(arity) or type(arity) is int):
        raise type_error("predicate_indicator", plain)
    slash = plain[0] if is_indicator else "/"
    extra = 2 if slash == "//" else 0
    keys = [(m, key) for m, key in known if (is_unbound(name) or key[0] == name) and key[1] >= extra]
    for module, key in keys:
        yield (_like(machine, term, module, (slash, key[0], key[1] - extra)),)


@nondeterministic("current_predicate", makes_atoms=True, scoped=(1,))
def current_head(machine: Machine, name: Term, head: Term) -> list[tuple[Term, Term]]:
    return [
        (key[0], _like(machine, head, module, most_general(key))) for module, key in _known(machine, head)[1]
    ]


@nondeterministic("predicate_property", makes_atoms=True, scoped=(0,))
def predicate_property(machine: Machine, head: Term, wanted: Term) -> Iterator[tuple[Term, Term]]:
    module, plain = machine.database.stripped(head)
    if is_unbound(plain) or is_compound(plain, ":", 2):
        plain, known = _known(machine, head)
        heads = [(m, key, _like(machine, head, m, most_general(key))) for m, key in known]
    else:
        heads = [(module, indicator_of(plain), head)] if type(plain) in (str, tuple) else []
    rows = [
        (shown, each)
        for module, key, shown in heads
        if (predicate := machine.database.visible(key, module)) is not None
        for each in _properties(predicate, module)
        if machine.unifies(each, wanted) is not False
    ]
    return iter(rows)


def _properties(predicate: Predicate, caller: Module) -> Iterator[Term]:
    """The whole library counts as built in, since its clauses cannot be read."""
    yield from ("visible", "defined", "dynamic" if predicate.dynamic else "static")
    if predicate.meta:
        name, arity = predicate.indicator
        yield ("meta_predicate", (name, *(predicate.meta.get(position, "?") for position in range(arity))))
    if predicate.in_library or predicate.builtin is not None:
        yield from ("built_in", "system") if predicate.in_library else ("foreign",)
        return
    yield from ("interpreted", ("number_of_clauses", len(predicate.clauses)))
    if predicate.module is not caller:
        yield ("imported_from", predicate.module.name)
    flags = {
        "exported": predicate.indicator in predicate.module.exports,
        "multifile": predicate.multifile,
        "discontiguous": predicate.discontiguous,
        "tabled": predicate.wrapper is not None,
    }
    yield from (name for name, holds in flags.items() if holds)
    first = next(predicate.clauses.candidates(()), None)
    if first is not None and first.place is not None:
        yield from (("file", os.path.abspath(first.place.file)), ("line_count", first.place.line))
