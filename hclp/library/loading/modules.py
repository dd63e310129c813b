"""Declaring modules, and importing from them."""

from __future__ import annotations

from collections.abc import Iterator

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.copying import resolve
from hclp.engine.errors import error, indicator_term, permission_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine, provable
from hclp.engine.modules import SYSTEM, USER, Module
from hclp.engine.terms import Indicator, Term, deref, is_compound
from hclp.library.arguments import atom, indicator
from hclp.library.environment import Environment


def declare_module(machine: Machine, name: Term, exports: Term, source: str) -> Module:
    database = machine.database
    module = database.module(atom(name))
    if module.name in (USER, SYSTEM):
        raise permission_error("redefine", "module", module.name)
    if module.source not in (None, source):
        raise error(("module_taken", module.name, module.source))
    listed = proper_list(resolve(exports))
    module.exports = tuple(indicator(each) for each in listed if not is_compound(each, "op", 3))
    module.exported_operators = tuple(each for each in listed if is_compound(each, "op", 3))
    module.source, module.parents, module.imports = source, (database.user, database.system), {}
    database.relink()
    return module


def import_from(machine: Machine, module: Module, into: Module, imports: Term) -> dict[Indicator, Indicator]:
    """`imports` is ``all``, a list or ``except(List)``. Returns the exports taken, by their new names."""
    imports = deref(imports)
    is_chosen = imports != "all" and not is_compound(imports, "except", 1)
    listed = [] if imports == "all" else proper_list(imports if is_chosen else imports[1])
    taken = {} if is_chosen else {key: key for key in module.exports}
    patterns = [each for each in listed if is_compound(each, "op", 3)]
    for each in listed:
        if is_compound(each, "as", 2):
            taken.pop(indicator(each[1]), None)
            taken[atom(each[2]), indicator(each[1])[1]] = indicator(each[1])
        elif is_compound(each, "op", 3):
            continue
        elif is_chosen:
            taken[indicator(each)] = indicator(each)
        else:
            taken.pop(indicator(each), None)
    for name, key in taken.items():
        if (
            key not in module.exports
            and module.own(key) is None
            and not (module.name == SYSTEM and machine.database.visible(key, module))
        ):
            raise error(("not_exported", indicator_term(key), module.name))
        _import(machine, module, key, into, name)
    for declaration in module.exported_operators:
        if any(machine.unifies(declaration, pattern) for pattern in patterns) == is_chosen:
            provable(machine, declaration)
    return taken


def _import(machine: Machine, module: Module, key: Indicator, into: Module, name: Indicator) -> None:
    predicate = module.own(key) or module.imports.get(key) or machine.database.entry(key, module)
    earlier = into.imports.get(name)
    if earlier is predicate or into is module:
        return
    if earlier is not None and earlier.defined and earlier.indicator in earlier.module.exports:
        raise error(("import_clash", indicator_term(name), module.name, earlier.module.name))
    if into.own(name) not in (None, earlier):
        machine.warn(("hides_import", indicator_term(name), module.name))
    into.imports[name] = predicate
    machine.database.note_shadowing(name)


@deterministic("import", effect=True, scoped=(0,))
def import_predicate(machine: Machine, term: Term) -> bool:
    loading = machine.shared(Environment).loading
    module, plain = machine.database.stripped(term)
    _import(
        machine,
        module,
        indicator(plain),
        loading[-1].module if loading else machine.database.user,
        indicator(plain),
    )
    return True


@deterministic("export", effect=True, scoped=(0,))
def export(machine: Machine, term: Term) -> bool:
    module, plain = machine.database.stripped(term)
    module.exports += (indicator(plain),)
    return True


@deterministic("strip_module", scoped=(0,), makes_atoms=True)
def strip_module(machine: Machine, term: Term, name: Term, plain: Term) -> bool:
    module, rest = machine.database.stripped(term)
    return machine.unify(name, module.name) and machine.unify(plain, rest)


@nondeterministic("current_module", makes_atoms=True)
def current_module(machine: Machine, name: Term) -> Iterator[tuple[Term]]:
    return iter([(SYSTEM,), *((own,) for own in machine.database.modules)])
