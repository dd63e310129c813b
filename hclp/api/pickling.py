"""Programs and terms as bytes, for another process that runs the same version of hclp.

A program travels as it is now, so its files are not read again and its directives do not run again.
"""

from __future__ import annotations

import io
import pickle
from collections.abc import Iterable, Iterator
from typing import Any

from hclp.engine.arithmetic import functions_of
from hclp.engine.cells import cell, is_cell
from hclp.engine.clauses import Clause, ClauseTable
from hclp.engine.machine import Machine
from hclp.engine.modules import Module, Predicate
from hclp.engine.terms import NIL, Label, Term, Var, new_var
from hclp.library.collections.mutable_tables import _symbol_counts
from hclp.library.database import references, state
from hclp.library.environment import Environment
from hclp.library.loading import debug_topics, units
from hclp.library.loading.flags import Flags
from hclp.library.loading.sources import Sources

# The services that a later query could notice. The others are caches, or belong to the process.
_KEPT = (
    Flags,
    Sources,
    state._Globals,
    references._References,
    units._units,
    debug_topics._Topics,
    _symbol_counts,
)
_OF_THE_PROCESS = ("pid", "cpu_count")
_COMPILED = ("entry", "is_linked", "reached", "predicates")


def _label(name: str) -> Label:
    return str.__new__(Label, name)


def _table(clauses: list[Clause]) -> ClauseTable:
    table = ClauseTable()
    for clause in clauses:
        table.add(clause)
    return table


class _Pickler(pickle.Pickler):
    """The machine, its modules and its predicates are named, and the reader supplies its own."""

    def persistent_id(self, value: object) -> object:
        if value is NIL:
            return "the empty list"
        if type(value) is Predicate:
            return value.module.name, value.indicator
        return (value.name, None) if type(value) is Module else () if type(value) is Machine else None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Var):
            return (cell, (None,)) if is_cell(value) else (new_var, ())
        if type(value) is Label:
            return _label, (str(value),), vars(value)
        if type(value) is Clause:
            fields = value.head, value.body, value.ground, value.place, value.source
            return Clause, fields, (None, {"erased": value.erased})
        return (_table, (list(value),)) if type(value) is ClauseTable else NotImplemented


class _Unpickler(pickle.Unpickler):
    machine: Machine

    def persistent_load(self, name: Any) -> object:
        if type(name) is str:
            return NIL
        if not name:
            return self.machine
        database, indicator = self.machine.database, name[1]
        module = database.module(name[0])
        if indicator is not None and module is database.system:
            database.autoload(indicator)
        return module if indicator is None else database.entry(indicator, module)


def packed(value: object, terms: Iterable[Term]) -> bytes:
    """`terms` are those in `value` that may be deep or cyclic, which pickle would recurse over.

    Their compounds go first, innermost first, so that pickle always knows the parts already. Variables go
    unbound, and their bindings after them.
    """
    compounds, bindings, seen = [], [], set()
    stack, followed = list(terms), 0
    while stack:
        term = stack.pop()
        if type(term) is list:
            compounds += term
        elif (type(term) is tuple or isinstance(term, Var)) and id(term) not in seen:
            seen.add(id(term))
            if type(term) is tuple:
                stack += ([term], *(part for part in term if type(part) is tuple or isinstance(part, Var)))
            elif isinstance(term, Var) and term.ref is not None:
                bindings.append((term, term.ref))
        if not stack and len(bindings) > followed:
            stack, followed = [bound for _, bound in bindings[followed:]], len(bindings)
    output = io.BytesIO()
    _Pickler(output).dump((compounds, bindings, value))
    return output.getvalue()


def unpacked(data: bytes, machine: Machine | None = None) -> Any:
    reader = _Unpickler(io.BytesIO(data))
    if machine is not None:
        reader.machine = machine
    _, bindings, value = reader.load()
    for variable, bound in bindings:
        variable.ref = bound
    return value


def _terms_of(machine: Machine) -> Iterator[Term]:
    tables = [predicate.clauses for predicate in machine.database.predicates()]
    for table in (*tables, machine.shared(references._References).records):
        yield from (term for clause in table for term in (clause.head, clause.body))
    yield from machine.shared(state._Globals).values.values()
    yield from machine.flags.values()


def packed_program(machine: Machine) -> bytes:
    database, environment = machine.database, machine.shared(Environment)
    owners = (*database.modules.values(), *(each for each in database.predicates() if each.defined))
    saved = {
        "owners": [(own, {k: v for k, v in vars(own).items() if k not in _COMPILED}) for own in owners],
        "methods": database.methods,
        "operators": vars(environment.operators),
        "environment": {
            "options": environment.options,
            "loaded_files": environment.loaded_files,
            "magnitudes": {source: (None, own) for source, (_, own) in environment.magnitudes.items()},
        },
        "flags": {name: value for name, value in machine.flags.items() if name not in _OF_THE_PROCESS},
        "services": {service: machine.shared(service) for service in _KEPT},
        "seed": functions_of(machine).random._seed,
        "makes_cells": machine.makes_cells,
    }
    return packed(saved, _terms_of(machine))


def restore_program(machine: Machine, data: bytes) -> None:
    """Into a machine that is new."""
    environment, saved = machine.shared(Environment), unpacked(data, machine)
    for owner, fields in saved["owners"]:
        vars(owner).update(fields)
    machine.database.methods = saved["methods"]
    vars(environment.operators).update(saved["operators"])
    vars(environment).update(saved["environment"])
    machine.flags.update(saved["flags"])
    machine._services.update(saved["services"])
    functions_of(machine).random.seed(saved["seed"])
    machine.makes_cells = saved["makes_cells"]
    machine.reconfigure()
    machine.database.relink(library_too=True)
