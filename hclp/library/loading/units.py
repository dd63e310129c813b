"""library(plunit): the clauses between begin_tests/1 and end_tests/1 go to a module of their own."""

from __future__ import annotations

from hclp.engine.builtins import deterministic
from hclp.engine.copying import copy
from hclp.engine.errors import existence_error, permission_error
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, make_list
from hclp.library.arguments import atom
from hclp.library.environment import Environment
from hclp.library.loading.loader import TEST


def _units(machine: Machine) -> dict[str, Term]:
    """The options of each unit, in the order of loading."""
    return {}


def _module_name(unit: Term) -> str:
    return f"plunit_{atom(unit)}"


@deterministic("begin_tests", 1, 2, effect=True)
def begin_tests(machine: Machine, unit: Term, *options: Term) -> bool:
    loads = machine.shared(Environment).loading
    if not loads:
        raise permission_error("begin", "test_unit", unit)
    database, outer = machine.database, loads[-1].module
    module = database.module(_module_name(unit))
    if module is not outer:
        module.parents = (outer, *outer.parents)
    database.define(TEST, module).discontiguous = True
    database.relink()
    loads[-1].enter(module)
    machine.shared(_units)[atom(unit)] = copy(options[0]) if options else NIL
    return True


@deterministic("end_tests", effect=True)
def end_tests(machine: Machine, unit: Term) -> bool:
    loads = machine.shared(Environment).loading
    if not loads or not loads[-1].is_in_unit or loads[-1].module.name != _module_name(unit):
        raise existence_error("test_unit", unit)
    loads[-1].leave()
    return True


@deterministic("$test_units", makes_atoms=True)
def current_units(machine: Machine, units: Term) -> bool:
    found = machine.shared(_units).items()
    return machine.unify(units, make_list([("unit", name, _module_name(name), copy(o)) for name, o in found]))


@deterministic("$unit_tests", makes_atoms=True)
def unit_tests(machine: Machine, module: Term, tests: Term) -> bool:
    """Each ``test(Name, Options, Body, Place)``, in the order of the source."""
    clauses = machine.database.module(atom(module)).predicates[TEST].clauses
    found = [copy(("test", *c.head[1:], c.body, str(c.place))) for c in clauses]
    return machine.unify(tests, make_list(found))
