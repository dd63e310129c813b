"""The table/1 declaration. `hclp.engine.tables` evaluates tabled calls."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from hclp.engine.bodies import callable_term
from hclp.engine.builtins import deterministic
from hclp.engine.errors import domain_error, error
from hclp.engine.machine import Machine
from hclp.engine.modules import Module
from hclp.engine.tables import CompleteTables, OpenTables, Tabling
from hclp.engine.terms import NIL, Term, arguments_of, indicator_of, is_compound, name_of, operands
from hclp.library.arguments import indicator, is_unbound
from hclp.library.loading.declarations import declared, declared_items
from hclp.stores.suspensions import Suspensions

_PLAIN_MODES = {"min": "min", "max": "max", "first": "first", "-": "first", "last": "last", "sum": "sum"}
_OPTIONS = ("incremental", "dynamic", "variant", "subsumptive", "shared", "private", NIL)


def _mode(machine: Machine, mode: Term, module: Module) -> Term:
    if is_compound(mode, "lattice", 1) or is_compound(mode, "po", 1):
        module, join = machine.database.stripped(mode[1], module)
        module, name = machine.database.stripped(join[1] if is_compound(join, "/", 2) else join, module)
        return (mode[0], (":", module.name, name_of(callable_term(name))))
    if type(mode) is not str or mode not in _PLAIN_MODES:
        raise domain_error("table_mode", mode)
    return _PLAIN_MODES[mode]


def _open_constraints(machine: Machine) -> Callable[[], bool]:
    """A test of whether any constraint that is posted from now on is still undecided."""
    suspensions = machine.local(Suspensions)
    since = suspensions.uncertain
    return lambda: suspensions.uncertain is not since and bool(suspensions.undecided(since))


@deterministic("table", effect=True, scoped=(0,))
def table(machine: Machine, term: Term) -> bool:
    for module, item, options in declared_items(machine, term):
        chosen = operands(options, ",")
        for option in chosen:
            if type(option) is not str or option not in _OPTIONS:
                raise domain_error("table_option", option)
        is_plain = is_compound(item, "/", 2) or is_compound(item, "//", 2)
        modes = {
            position: _mode(machine, mode, module)
            for position, mode in enumerate(() if is_plain else arguments_of(callable_term(item)))
            if not is_unbound(mode) and mode not in ("index", "+")
        }
        predicate = declared(machine, indicator(item) if is_plain else indicator_of(item), module)
        predicate.dynamic |= "dynamic" in chosen
        is_incremental = "incremental" in chosen or "dynamic" in chosen
        predicate.wrapper = Tabling(
            machine, predicate, modes, is_incremental, partial(_open_constraints, machine)
        )
    machine.database.relink()
    return True


@deterministic("untable", effect=True, scoped=(0,))
def untable(machine: Machine, term: Term) -> bool:
    for module, item, _ in declared_items(machine, term):
        machine.database.entry(indicator(item), module).wrapper = None
    machine.database.relink()
    return abolish_all_tables(machine)


@deterministic("abolish_all_tables", effect=True)
def abolish_all_tables(machine: Machine) -> bool:
    machine.shared(CompleteTables).tables.clear()
    return True


@deterministic("$table_is_complete")
def table_is_complete(machine: Machine, goal: Term) -> bool:
    """Just after a call of `goal`, whose table is the last to have been read."""
    last = machine.local(OpenTables).last
    module, plain = machine.database.stripped(goal)
    predicate = machine.database.resolve(indicator_of(plain), module)
    if predicate.wrapper is None:
        raise error(("permission_error", "tnot", "non_tabled_procedure", predicate.culprit))
    if last is not None and not last.is_complete:
        raise error(("negative_loop", plain))
    return True
