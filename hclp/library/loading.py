"""Loading programs. A load that has any error changes nothing, and reports every error."""

from __future__ import annotations

import os
from collections.abc import Callable
from copy import deepcopy
from functools import partial

from hclp.engine.builtins import deterministic
from hclp.engine.copying import copy
from hclp.engine.database import Predicate, make_clause
from hclp.engine.diagnosis import LIMITS, diagnosed
from hclp.engine.errors import PrologError, error, existence_error, indicator_term
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine, Proof, Task
from hclp.engine.terms import (
    CONS,
    Indicator,
    Place,
    String,
    Term,
    deref,
    indicator_of,
    is_compound,
    make_list,
)
from hclp.library.arguments import atomic_text
from hclp.library.environment import Environment
from hclp.stores.suspensions import Suspensions
from hclp.syntax.grammar_rules import translate_rule
from hclp.syntax.reader import Reader, ReadTerm
from hclp.syntax.source import Source, encoding_of

_EXTENSIONS = ("", ".hclp", ".pl")


def read_file(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            data = file.read()
        return Source(data.decode(encoding_of(data)), path)
    except FileNotFoundError:
        raise existence_error("source_sink", path) from None
    except (OSError, ValueError) as fault:
        reason = (
            fault.strerror if isinstance(fault, OSError) else "it is not text in any encoding that is known"
        )
        raise error(("unreadable_file", path, String(reason or str(fault)))) from None


def load_file(machine: Machine, path: str) -> None:
    """Load a file, in place of what it defined before. Raises ``load_errors(List)`` if anything is wrong."""
    load(machine, read_file(path), os.path.realpath(path))


def load(machine: Machine, source: Source, source_key: str) -> None:
    environment = machine.shared(Environment)
    if any(outer.source_key == source_key for outer in environment.loading):
        return
    restore = _checkpoint(machine)
    loading = _Loading(machine, source, source_key)
    environment.loading.append(loading)
    try:
        loading.run()
    except BaseException:
        restore()
        raise
    finally:
        environment.loading.pop()
    environment.loaded_files.add(source_key)


def _checkpoint(machine: Machine) -> Callable[[], None]:
    environment = machine.shared(Environment)
    restore_predicates = machine.database.checkpoint()
    operators, options, flags = (
        deepcopy(vars(environment.operators)),
        environment.options,
        dict(machine.flags),
    )
    methods, files = dict(machine.database.methods), set(environment.loaded_files)
    magnitudes = environment.magnitudes

    def restore() -> None:
        restore_predicates()
        vars(environment.operators).update(operators)
        environment.options, environment.loaded_files = options, files
        machine.database.methods, environment.magnitudes = methods, magnitudes
        machine.flags.update(flags)

    return restore


class _Loading:
    def __init__(self, machine: Machine, source: Source, source_key: str) -> None:
        self.source_key = source_key
        self.folder = os.path.dirname(source.name)
        self.postponed: list[tuple[Term, Place | None]] = []
        self.place: Place | None = None
        self._machine = machine
        self._environment = machine.shared(Environment)
        self._source = source
        self._errors: list[PrologError] = []
        self._previous: Indicator | None = None
        self._seen: set[Indicator] = set()

    def run(self) -> None:
        database = self._machine.database
        database.forget([p for p in database.program.values() if p.source == self.source_key])
        kept = {
            key: [m for m in declared if m.source != self.source_key]
            for key, declared in database.methods.items()
        }
        database.methods = {key: declared for key, declared in kept.items() if declared}
        reader = Reader(self._source, self._environment.operators, self._machine.flags)
        while self._guarded(lambda: self._take(reader.read())) is not False:
            self._machine.poll()
        for goal, place in self.postponed:
            if not self._errors:
                self.place = place
                self._guarded(partial(self._run_directive, goal))
        if self._errors:
            entries = [("at", e.term, *(e.place or ("", 0))) for e in self._errors]
            raise error(("load_errors", make_list(entries)))

    def _guarded(self, action: Callable[[], bool | None]) -> bool | None:
        try:
            return action()
        except (PrologError, *LIMITS) as raised:
            fault = diagnosed(raised, (action,))
            self._errors.append(PrologError(fault.term, fault.place or self.place))
            return None

    def _take(self, read: ReadTerm | None) -> bool:
        """False at the end of the source."""
        if read is None or read.term == "end_of_file":
            return False
        term, self.place = read.term, read.place
        if is_compound(term, ":-", 1) or is_compound(term, "?-", 1):
            return self._run_directive(term[1])
        if read.singletons:
            self._warn(("singletons", make_list(read.singletons)))
        clause = make_clause(translate_rule(*term[1:]) if is_compound(term, "-->", 2) else term, read.place)
        self._machine.database.add(self._predicate(indicator_of(clause.head)), clause)
        return True

    def _predicate(self, indicator: Indicator) -> Predicate:
        database, environment = self._machine.database, self._environment
        predicate = database.define(indicator)
        if indicator != self._previous:
            is_shared = predicate.dynamic or indicator in environment.multifile
            if indicator in self._seen and not is_shared and indicator not in environment.discontiguous:
                self._warn(("discontiguous", indicator_term(indicator)))
            if predicate.source not in (None, self.source_key) and not is_shared:
                self._warn(("redefined", indicator_term(indicator), str(next(iter(predicate.clauses)).place)))
                database.forget([predicate])
                database.define(indicator)
            predicate.source = predicate.source or self.source_key
            self._seen.add(indicator)
            self._previous = indicator
        return predicate

    def _run_directive(self, goal: Term) -> bool:
        """A directive is a goal that is run once, not a query: it has no implicit best/1."""
        machine = self._machine
        outer = machine.switch(Task(limits=machine.task.limits))
        try:
            if not Proof(machine, goal).advance():
                raise error(("directive_failed", goal))
            if machine.recorded is not None:
                self._warn(("soft_constraints_undone", "a directive", machine.recorded.description()))
            elif machine.local(Suspensions).undecided(None):
                self._warn("undecided_directive")
        finally:
            machine.switch(outer)
        return True

    def _warn(self, warning: Term) -> None:
        self._machine.warn(warning if self.place is None else ("at", warning, *self.place))


def _path(machine: Machine, name: Term) -> str:
    loading = machine.shared(Environment).loading
    path = os.path.join(loading[-1].folder if loading else "", os.path.expanduser(_spelled(name)))
    return next((path + extension for extension in _EXTENSIONS if os.path.isfile(path + extension)), path)


def _spelled(name: Term) -> str:
    name = deref(name)
    return f"{_spelled(name[1])}/{atomic_text(name[2])}" if is_compound(name, "/", 2) else atomic_text(name)


def _each(names: Term) -> list[Term]:
    return proper_list(names) if is_compound(deref(names), CONS, 2) else [deref(names)]


@deterministic("consult", effect=True)
def consult(machine: Machine, names: Term) -> bool:
    for name in _each(names):
        load_file(machine, _path(machine, name))
    return True


@deterministic(CONS, effect=True)
def consult_list(machine: Machine, first: Term, rest: Term) -> bool:
    return consult(machine, (CONS, first, rest))


@deterministic("ensure_loaded", effect=True)
@deterministic("use_module", 1, 2, effect=True)
def ensure_loaded(machine: Machine, names: Term, *imports: Term) -> bool:
    """Libraries are always there, so naming one does nothing."""
    for name in _each(names):
        if not is_compound(name, "library", 1):
            path = _path(machine, name)
            if os.path.realpath(path) not in machine.shared(Environment).loaded_files:
                load_file(machine, path)
    return True


@deterministic("initialization", effect=True)
def initialization(machine: Machine, goal: Term) -> bool:
    loading = machine.shared(Environment).loading
    if not loading:
        return machine.schedule(("once", goal))
    loading[-1].postponed.append((copy(goal), loading[-1].place))
    return True
