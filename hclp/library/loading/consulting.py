"""The predicates that load files, and those that ask about a load."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import pairwise

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.copying import copy, resolve
from hclp.engine.errors import domain_error, instantiation_error
from hclp.engine.lists import one_or_list, proper_list
from hclp.engine.machine import Machine, provable
from hclp.engine.modules import Module
from hclp.engine.terms import CONS, FIELDS, NIL, Term, deref, is_compound
from hclp.library.arguments import atom, is_unbound
from hclp.library.autoload import exported_operators
from hclp.library.environment import Environment
from hclp.library.loading.loader import Loading, load_file
from hclp.library.loading.modules import import_from
from hclp.library.loading.sources import Sources, source_path, spelled
from hclp.syntax.operators import Operators
from hclp.syntax.tokens import tokenize

_AFTER_LOADING = ("after_load", "program", "restore_state", "prepare_state")

_OF_HIERARCHIES = ("levels", "lexicographic", "criterion", "soft")


def _current(machine: Machine) -> Loading | None:
    loading = machine.shared(Environment).loading
    return loading[-1] if loading else None


def _files(machine: Machine, names: Term) -> Iterator[tuple[Module, str]]:
    """Libraries are always there, so naming one loads nothing."""
    module, names = machine.database.stripped(names)
    for name in one_or_list(names):
        into, name = machine.database.stripped(name, module)
        if not is_compound(name, "library", 1):
            yield into, source_path(machine, name)
        elif spelled(name[1]) in ("clpfd", "clp/clpfd", "clpz"):
            machine.shared(Environment).operators.dormant = frozenset()
        elif (library := spelled(name[1]).removeprefix("clp/")) in FIELDS:
            _import_field(machine, library)
        elif library == "chr":
            warning, loading = ("unsupported_library", library), _current(machine)
            machine.warn(warning) if loading is None else loading.warn(warning)
        else:
            for declaration in exported_operators(spelled(name[1])):
                provable(machine, declaration)


def _has_labels(text: str, operators: Operators) -> bool:
    for token, following in pairwise(tokenize(text)):
        if token.kind == "name" and token.value in _OF_HIERARCHIES and following.value == "(":
            return True
        is_operand = following.kind in ("variable", "number") or following.value == "("
        is_operand |= following.kind == "name" and following.value not in operators.infix
        if token.kind == "name" and operators.is_level(token.value) and following.spaced and is_operand:
            return True
    return False


def _import_field(machine: Machine, library: str) -> None:
    """A file that imports both has the first. One that has labels is written in hclp's own numbers."""
    loading = _current(machine)
    if loading is not None and _has_labels(loading.text, machine.shared(Environment).operators):
        return
    if loading is None or not loading.has_field:
        machine.shared(Environment).operators.field = library
    if loading is not None:
        loading.has_field = True


@deterministic("consult", effect=True, scoped=(0,))
def consult(machine: Machine, names: Term) -> bool:
    for module, path in _files(machine, names):
        load_file(machine, path, module)
    return True


@deterministic(CONS, effect=True, scoped=(0,))
def consult_list(machine: Machine, first: Term, rest: Term) -> bool:
    return consult(machine, (":", machine.database.stripped(first)[0].name, (CONS, first, rest)))


@deterministic("ensure_loaded", effect=True, scoped=(0,))
@deterministic("use_module", 1, 2, effect=True, scoped=(0,))
@deterministic("autoload", 1, 2, effect=True, scoped=(0,))
def use_module(machine: Machine, names: Term, *imports: Term) -> bool:
    _use(machine, names, imports[0] if imports else "all", reexports=False)
    return True


@deterministic("reexport", 1, 2, effect=True, scoped=(0,))
def reexport(machine: Machine, names: Term, *imports: Term) -> bool:
    _use(machine, names, imports[0] if imports else "all", reexports=True)
    return True


def _use(machine: Machine, names: Term, imports: Term, reexports: bool) -> None:
    into, plain = machine.database.stripped(names)
    if is_compound(plain, "library", 1) and is_compound(deref(imports), CONS, 2):
        renamed = [each for each in proper_list(imports) if is_compound(each, "as", 2)]
        for each in renamed:
            import_from(machine, machine.database.system, into, (CONS, each, NIL))
    if is_compound(plain, "library", 1) and spelled(plain[1]) in FIELDS:
        if deref(imports) == NIL:
            return
        into.exported_operators += (("use_module", resolve(plain)),) * reexports
    for into, path in _files(machine, names):
        key = os.path.realpath(path)
        if key not in machine.shared(Sources).files:
            load_file(machine, path, into, imports)
        # A module that is still being loaded counts too, so that two can use each other.
        for module in [each for each in machine.database.modules.values() if each.source == key]:
            taken = import_from(machine, module, into, imports)
            if reexports:
                into.exports += tuple(taken)
                into.exported_operators += module.exported_operators


@deterministic("load_files", effect=True, scoped=(0,))
def load_files(machine: Machine, names: Term, options: Term) -> bool:
    conditions = [deref(option[1]) for option in proper_list(options) if is_compound(option, "if", 1)]
    return (use_module if conditions and conditions[0] != "true" else consult)(machine, names)


@deterministic("make", effect=True)
def make(machine: Machine) -> bool:
    sources = machine.shared(Sources)
    for key in list(sources.files):
        loaded = sources.files[key]
        if os.path.isabs(key) and loaded.has_changed():
            path = loaded.path if os.path.realpath(loaded.path) == key else key
            load_file(machine, path, loaded.into, loaded.imports)
    return True


@deterministic("initialization", 1, 2, effect=True, goals=(0,))
def initialization(machine: Machine, goal: Term, *when: Term) -> bool:
    moment, loads = atom(when[0]) if when else "after_load", machine.shared(Environment).loading
    if moment not in ("now", "main", *_AFTER_LOADING):
        raise domain_error("initialization_type", moment)
    if moment == "now" or not loads:
        return machine.schedule(("once", goal))
    if moment == "main":
        loads[0].main = copy(goal)
    else:
        loads[-1].postponed.append((copy(goal), loads[-1].place))
    return True


@deterministic("style_check", effect=True)
def style_check(machine: Machine, change: Term) -> bool:
    change, loading = deref(change), _current(machine)
    if is_unbound(change):
        raise instantiation_error()
    if is_compound(change, "-", 1) and loading is not None:
        loading.unchecked.add(atom(change[1]))
    elif is_compound(change, "+", 1) and loading is not None:
        loading.unchecked.discard(atom(change[1]))
    return True


@deterministic("encoding")
def encoding(machine: Machine, name: Term) -> bool:
    """A file's encoding is found from its bytes."""
    return bool(atom(name))


@deterministic("exists_source")
def exists_source(machine: Machine, name: Term) -> bool:
    name = deref(name)
    if is_compound(name, "library", 1):
        return machine.database.is_library_name(spelled(name[1]).replace("/", "_"))
    return os.path.isfile(source_path(machine, name))


@nondeterministic("source_file", makes_atoms=True)
def source_file(machine: Machine, path: Term) -> list[tuple[Term]]:
    return [(key,) for key in machine.shared(Sources).files if os.path.isabs(key)]


@nondeterministic("prolog_load_context", makes_atoms=True)
def prolog_load_context(machine: Machine, key: Term, value: Term) -> list[tuple[Term, Term]]:
    loading = _current(machine)
    if loading is None:
        return []
    file = os.path.abspath(loading.files[-1]) if loading.files else loading.source_key
    return [
        ("module", loading.module.name),
        ("source", loading.source_key),
        ("file", file),
        ("directory", os.path.dirname(file)),
        ("dialect", "swi"),
    ]
