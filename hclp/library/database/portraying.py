"""portray_clause/1,2,3 and listing/0,1."""

from __future__ import annotations

from collections.abc import Container, Iterator
from contextlib import suppress
from functools import partial

from hclp.engine.bodies import as_body, head_and_body
from hclp.engine.builtins import deterministic
from hclp.engine.clauses import Clause
from hclp.engine.errors import PrologError, existence_error
from hclp.engine.machine import Machine
from hclp.engine.modules import Predicate
from hclp.engine.order import variant_key
from hclp.engine.terms import (
    CONS,
    NIL,
    Term,
    Var,
    deref,
    indicator_of,
    is_compound,
    new_var,
    split_list,
    variables,
)
from hclp.library.arguments import atom, is_unbound, optional_integer, wrong
from hclp.library.environment import Environment
from hclp.library.loading.sources import read_file
from hclp.library.options import OptionList
from hclp.library.streams.output import quoted, short_names, users_portray, variable_names, writer_for
from hclp.library.streams.table import Streams
from hclp.syntax.layout import Layout
from hclp.syntax.reader import Reader, ReadTerm
from hclp.syntax.source import SyntaxFault


def _goal_arguments(machine: Machine, goal: Term) -> Container[int]:
    predicate = machine.database.visible(indicator_of(goal))
    if predicate is None or goal[0] in ("bagof", "setof"):
        return ()
    return [at for at, kind in predicate.meta.items() if type(kind) is int]


def _laid_out(machine: Machine, clause: Term, known: dict[Var, str]) -> str:
    names = short_names(clause, known)
    options = {
        "quoted": True,
        "comma_space": True,
        "unicode_escapes": True,
        "portray": users_portray(machine),
    }
    return Layout(writer_for(machine, names=names, **options), partial(_goal_arguments, machine)).text(clause)


@deterministic("portray_clause", effect=True)
def portray_clause(machine: Machine, clause: Term) -> bool:
    return portray_clause_to(machine, None, clause)


@deterministic("portray_clause", 2, 3, effect=True)
def portray_clause_to(machine: Machine, stream: Term, clause: Term, options: Term = NIL) -> bool:
    names = variable_names(OptionList(machine, options, "write_option", ("variable_names",)))
    machine.shared(Streams).sink(stream, "text").write(_laid_out(machine, clause, names))
    return True


class _Originals:
    """The names that a clause's variables have in its file, if the file still holds that clause."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._files: dict[str, dict[int, list[ReadTerm]]] = {}

    def names(self, clause: Clause) -> dict[Var, str]:
        if clause.ground or clause.place is None:
            return {}
        if clause.place.file not in self._files:
            lines = self._files[clause.place.file] = {}
            with suppress(PrologError):
                for read in self._clauses(clause.place.file):
                    lines.setdefault(read.place.line, []).append(read)
        stored = (":-", clause.head, clause.body)
        for read in self._files[clause.place.file].get(clause.place.line, ()):
            with suppress(PrologError):
                head, body = head_and_body(read.term)
                if variant_key(written := (":-", head, as_body(body))) == variant_key(stored):
                    twins = dict(zip(variables(written), variables(stored), strict=True))
                    return {twins[own]: name for name, own in read.variables.items() if own in twins}
        return {}

    def _clauses(self, path: str) -> Iterator[ReadTerm]:
        reader = Reader(read_file(path), self._machine.shared(Environment).operators, self._machine.flags)
        while True:
            with suppress(SyntaxFault):
                yield from (read for read in iter(reader.read, None) if read.variables)
                return


def _declarations(machine: Machine, predicate: Predicate) -> Iterator[str]:
    name, arity = predicate.indicator
    indicator = quoted(machine, ("/", name, arity))
    if predicate.dynamic:
        yield f":- dynamic {indicator}.\n"
    if predicate.multifile:
        yield f":- multifile {indicator}.\n"
    if predicate.wrapper is not None:
        yield f":- table {indicator} as variant.\n"
    if predicate.meta:
        head = (name, *(predicate.meta.get(at, "?") for at in range(arity)))
        yield f":- meta_predicate {quoted(machine, head)}.\n"


def _list(machine: Machine, predicate: Predicate, originals: _Originals) -> None:
    write = machine.shared(Streams).sink(None, "text").write
    if predicate.builtin is not None:
        write(f"%   Foreign: system:{quoted(machine, predicate.culprit)}\n\n")
        return
    if declarations := "".join(_declarations(machine, predicate)):
        write(declarations + "\n")
    for clause in predicate.clauses:
        machine.poll()
        write(_laid_out(machine, (":-", clause.head, clause.body), originals.names(clause)))
    write("\n")


def _named(machine: Machine, named: Term) -> list[Predicate]:
    """The predicates that ``Name``, ``Name/Arity``, ``Name//Arity`` or a head stands for."""
    module, term = machine.database.stripped(named)
    if is_compound(term, "/", 2) or is_compound(term, "//", 2):
        name, arity = None if is_unbound(term[1]) else atom(term[1]), optional_integer(term[2])
        arity = arity + 2 if arity is not None and term[0] == "//" else arity
    elif type(term) is tuple:
        name, arity = indicator_of(term)
    elif type(term) is str or is_unbound(term):
        name, arity = None if is_unbound(term) else term, None
    else:
        raise wrong("predicate_indicator", term)
    own = [
        predicate
        for (its_name, its_arity), predicate in (module.imports | module.predicates).items()
        if predicate.defined and arity in (None, its_arity)
        if its_name == name or (name is None and not its_name.startswith("$"))
    ]
    if own or name is None:
        return own
    arities = [size for other, size in machine.database.exports() if other == name and arity in (None, size)]
    if not arities:
        raise existence_error("procedure", term)
    return [machine.database.resolve((name, size), module) for size in sorted(set(arities))]


@deterministic("listing", 0, 1, effect=True, scoped=(0,))
def listing(machine: Machine, names: Term = None) -> bool:
    module, names = machine.database.stripped(new_var() if names is None else names)
    originals = _Originals(machine)
    for named in split_list(names)[0] if is_compound(names, CONS, 2) or names == NIL else [names]:
        for predicate in _named(machine, (":", module.name, deref(named))):
            _list(machine, predicate, originals)
    return True
