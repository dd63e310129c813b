"""Loading programs. A load that has any error changes nothing, and reports every error."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice

from hclp.engine.bodies import make_clause
from hclp.engine.clauses import Clause
from hclp.engine.copying import copy
from hclp.engine.diagnosis import LIMITS, diagnosed
from hclp.engine.errors import Halt, PrologError, error, indicator_term, permission_error
from hclp.engine.machine import Machine, Proof, Task, provable
from hclp.engine.modules import Module, Predicate
from hclp.engine.terms import (
    NIL,
    Indicator,
    Place,
    String,
    Term,
    indicator_of,
    is_compound,
    make_list,
    variables,
)
from hclp.library.environment import Environment
from hclp.library.loading.conditionals import Conditionals
from hclp.library.loading.expansion import expanded, has_hooks, no_matching_rule
from hclp.library.loading.flags import USUAL_QUOTES
from hclp.library.loading.misplaced import Misplaced
from hclp.library.loading.modules import declare_module, import_from
from hclp.library.loading.sources import Sources, read_file, source_path
from hclp.stores.suspensions import Suspensions
from hclp.syntax.lookalikes import lookalikes
from hclp.syntax.operators import SavedOperators
from hclp.syntax.reader import Reader, ReadTerm
from hclp.syntax.source import Source

_MOST_LOOKALIKES = 10
# Any file may add to these.
_HOOKS = ("term_expansion", "goal_expansion", "file_search_path", "portray")
# A term with any other name is a fact.
_NECKS = frozenset([":-", "?-", "-->", "=>", ":", "[|]", "end_of_file"])

# The tests of a unit are kept apart from any test/1 that it calls, or that a file which it consults defines.
TEST = ("$test", 2)
_WRITTEN_TESTS = (("test", 1), ("test", 2))


def load_file(machine: Machine, path: str, into: Module | None = None, imports: Term = "all") -> None:
    """Load a file, in place of what it defined before. Raises ``load_errors(List)`` if anything is wrong."""
    load(machine, read_file(path), os.path.realpath(path), into, imports)


def load(
    machine: Machine, source: Source, source_key: str, into: Module | None = None, imports: Term = "all"
) -> None:
    """Add a source to the module `into`; or, if it declares its own, import `imports` from that."""
    environment = machine.shared(Environment)
    if any(outer.source_key == source_key for outer in environment.loading):
        return
    restore = _checkpoint(machine)
    loading = Loading(machine, source_key, into or machine.database.user)
    environment.loading.append(loading)
    try:
        loading.run(source, imports)
    except BaseException:
        restore()
        raise
    finally:
        environment.loading.pop()
    environment.loaded_files.add(source_key)
    if loading.main is not None:
        raise Halt(0 if loading.run_goal(loading.main) else 1)


def define_facts(
    machine: Machine, indicator: Indicator, rows: Iterable[tuple[int, Sequence[Term]]], path: str
) -> None:
    """Add ground facts, each with its line in `path`, in place of those that the same file gave before."""
    database, loads = machine.database, machine.shared(Environment).loading
    origin = loads[-1].source_key if loads else None
    clauses = [Clause((indicator[0], *row), "true", True, Place(path, line), origin) for line, row in rows]
    predicate = database.define(indicator, loads[-1].module if loads else None)
    files = {clause.place.file for clause in predicate.clauses if clause.place is not None}
    stale = {file for file in files if os.path.realpath(file) == os.path.realpath(path)}
    for clause in predicate.clauses if stale else ():
        if clause.place is not None and clause.place.file in stale:
            database.erase(predicate, clause)
    for clause in clauses:
        database.add(predicate, clause)
    if loads:
        predicate.source = predicate.source or origin
        loads[-1].note_own(predicate)


def _checkpoint(machine: Machine) -> Callable[[], None]:
    environment, sources = machine.shared(Environment), machine.shared(Sources)
    restore_database = machine.database.checkpoint()
    operators, flags, files = dict(vars(environment.operators)), dict(machine.flags), dict(sources.files)
    settings = environment.options, set(environment.loaded_files), environment.magnitudes

    def restore() -> None:
        restore_database()
        vars(environment.operators).update(operators)
        environment.options, environment.loaded_files, environment.magnitudes = settings
        sources.files = files
        machine.flags.update(flags)
        machine.reconfigure()

    return restore


def _is_syntax_error(fault: PrologError) -> bool:
    return is_compound(fault.term, "error", 2) and is_compound(fault.term[1], "syntax_error", 1)


class Loading:
    """One load. `module` is where clauses go, and `files` has the file being read and those that include it.

    `postponed` are the goals of initialization/1, and `main` the one that ends the program.
    """

    def __init__(self, machine: Machine, source_key: str, into: Module) -> None:
        self.source_key = source_key
        self.module = self._into = into
        self.files: list[str] = []
        self.place: Place | None = None
        self.postponed: list[tuple[Term, Place | None]] = []
        self.main: Term = None
        self.unchecked: set[str] = set()
        # Whether the file itself has imported library(clpq) or library(clpr).
        self.has_field = False
        self.text = ""
        self._machine = machine
        self._database = machine.database
        self._environment = machine.shared(Environment)
        self._conditionals = Conditionals(lambda goal: self.run_goal(self.qualified(goal)))
        self._errors: list[PrologError] = []
        self._previous: Predicate | None = None
        self._seen: set[Predicate] = set()
        self._matching: dict[Predicate, None] = {}
        self._is_first = True
        self._has_module = False
        # What `leave` goes back to, innermost last.
        self._outer: list[tuple[Module, SavedOperators, dict[str, Term], tuple[str | None, bool]]] = []

    def run(self, source: Source, imports: Term) -> None:
        machine, operators = self._machine, self._environment.operators
        self._unload()
        machine.shared(Sources).begin(self.source_key, source.name, self._into, copy(imports))
        is_nested, field = len(self._environment.loading) > 1, operators.field
        if not is_nested and os.path.isabs(self.source_key):
            operators.field = None
        self._read(source)
        self._guarded(self._finish)
        while self.is_in_unit:
            self.leave()
        declared = self.module
        if self._has_module:
            self.leave()
            self.module = declared
        # What the outermost file imports serves the queries too.
        operators.field = field if is_nested else operators.field or field
        if self._has_module:
            self._guarded(partial(import_from, machine, self.module, self._into, imports))
        for goal, place in self.postponed:
            if not self._errors:
                self.place = place
                self._guarded(partial(self._run_directive, goal))
        machine.shared(Misplaced).look(
            self.module, self.source_key, is_faulty=any(map(_is_syntax_error, self._errors))
        )
        if self._errors:
            entries = [("at", e.term, *(e.place or ("", 0))) for e in self._errors]
            raise error(("load_errors", make_list(entries)))

    def enter(self, module: Module) -> None:
        """Read on in a module or a test unit. Its operators and its flags end with it."""
        flags, operators = self._machine.flags, self._environment.operators
        own = {name: flags[name] for name in ("unknown", *USUAL_QUOTES)}
        self._outer.append((self.module, operators.saved(), own, (operators.field, self.has_field)))
        self.module, self.has_field = module, False
        flags.update(USUAL_QUOTES)

    def leave(self) -> None:
        flags, operators, left = self._machine.flags, self._environment.operators, self.module
        self.module, syntax, outer, (operators.field, self.has_field) = self._outer.pop()
        left.unknown = flags["unknown"] if flags["unknown"] != outer["unknown"] else None
        operators.restore(syntax)
        flags.update(outer)

    @property
    def is_in_unit(self) -> bool:
        return len(self._outer) > self._has_module

    def _read(self, source: Source) -> None:
        """Take every clause of the file itself, or of one that it includes."""
        reader = Reader(source, self._environment.operators, self._machine.flags)
        if "setarg" in source.text or "linkarg" in source.text:
            self._machine.use_cells()
        for offset, typed in islice(lookalikes(source.text), _MOST_LOOKALIKES):
            self._machine.warn(("at", ("lookalike", String(typed)), *source.place(offset)))
        self.files.append(source.name)
        self.text = self.text or source.text
        while self._guarded(partial(self._take_all, reader)) is None:
            self._machine.poll()
        self.files.pop()

    def qualified(self, goal: Term) -> Term:
        return goal if self.module is self._database.user else (":", self.module.name, goal)

    def note_own(self, predicate: Predicate) -> None:
        self._seen.add(predicate)

    def _unload(self) -> None:
        database, key = self._database, self.source_key
        if key not in self._machine.shared(Sources).files:
            return
        for predicate in list(database.predicates()):
            if predicate.source == key and not predicate.multifile:
                predicate.clear()
            for clause in predicate.clauses:
                if clause.source == key:
                    database.erase(predicate, clause)
        database.relink()
        kept = {name: [m for m in declared if m.source != key] for name, declared in database.methods.items()}
        database.methods = {name: declared for name, declared in kept.items() if declared}

    def _guarded(self, action: Callable[[], object]) -> object:
        try:
            return action()
        except (PrologError, *LIMITS) as raised:
            fault = diagnosed(raised, (action,))
            if self._conditionals.is_on or not _is_syntax_error(fault):
                self._errors.append(PrologError(fault.term, fault.place or self.place))
            return None

    def _take_all(self, reader: Reader) -> bool:
        """A run of facts of one predicate takes the short way, since tables of them can be long."""
        add, poll, key = self._database.add, self._machine.poll, self.source_key
        name = size = predicate = None
        for count, read in enumerate(iter(reader.read, None)):
            term = read.term
            if type(term) is tuple and term[0] == name and len(term) == size and not read.singletons:
                ground = read.ground or not (read.variables or variables(term))
                add(predicate, Clause(term, "true", ground, read.place, key))  # type: ignore[arg-type]
            elif term == "end_of_file":
                break
            else:
                name = None
                self._take(read)
                is_fact = type(term) is tuple and type(term[0]) is str and term[0] not in _NECKS
                if (
                    is_fact
                    and not self.is_in_unit
                    and self._conditionals.is_on
                    and not has_hooks(self._machine, self.module)
                ):
                    name, size, predicate = term[0], len(term), self._previous
            if not count & 1023:
                poll()
        return True

    def _take(self, read: ReadTerm) -> None:
        term, self.place = read.term, read.place
        is_directive = is_compound(term, ":-", 1) or is_compound(term, "?-", 1)
        if (is_directive and self._conditionals.take(term[1], read.place)) or not self._conditionals.is_on:
            return
        if read.singletons and not is_directive and "singleton" not in self.unchecked:
            self.warn(("singletons", make_list(read.singletons)))
        self._take_term(term)

    def _take_term(self, term: Term) -> None:
        for each in expanded(self._machine, self.module, term):
            if is_compound(each, ":-", 1) or is_compound(each, "?-", 1):
                self._directive(each[1])
            elif each != "end_of_file":
                self._add(each)
                self._is_first = False

    def _directive(self, goal: Term) -> None:
        if is_compound(goal, "module", 2):
            if not self._is_first:
                raise error("late_module")
            module = declare_module(self._machine, goal[1], goal[2], self.source_key)
            self.enter(module)
            self._has_module, self._environment.operators.field = True, None
            for declaration in module.exported_operators:
                provable(self._machine, declaration)
        elif is_compound(goal, "include", 1):
            self._include(source_path(self._machine, goal[1]))
        else:
            self._run_directive(self.qualified(goal))
        self._is_first &= self.module is self._into

    def _include(self, path: str) -> None:
        if os.path.realpath(path) in map(os.path.realpath, self.files):
            raise error(("includes_itself", path))
        self._machine.shared(Sources).depend(self.source_key, path)
        self._read(read_file(path))

    def _add(self, term: Term) -> None:
        is_matching = is_compound(term, "=>", 1)
        module, term = self._database.clause_in(term[1] if is_matching else term, self.module)
        clause = make_clause(term, self.place)
        clause.source = self.source_key
        if self.is_in_unit and module is self.module and indicator_of(clause.head) in _WRITTEN_TESTS:
            clause.head = (TEST[0], *(*clause.head[1:], NIL)[:2])
        own = self._database.user if module is self._database.system else module
        predicate = self._predicate(indicator_of(clause.head), own)
        self._database.add(predicate, clause)
        if is_matching:
            self._matching[predicate] = None

    def _predicate(self, indicator: Indicator, module: Module) -> Predicate:
        database, imported = self._database, module.own(indicator)
        if imported is not None and imported.module is not module:
            if imported.multifile:
                module = imported.module
            else:
                self.warn(("hides_import", indicator_term(indicator), imported.module.name))
        predicate = database.define(indicator, module)
        if predicate is self._previous:
            return predicate
        is_shared = predicate.dynamic or predicate.multifile or indicator[0] in _HOOKS
        if predicate in self._seen and not (
            is_shared or predicate.discontiguous or "discontiguous" in self.unchecked
        ):
            self.warn(("discontiguous", predicate.culprit))
        if predicate.source not in (None, self.source_key) and not is_shared:
            for first in list(predicate.clauses)[:1]:
                self.warn(("redefined", predicate.culprit, str(first.place)))
            database.forget([predicate])
            database.define(indicator, module)
        elif predicate.builtin is not None:
            raise permission_error("modify", "static_procedure", predicate.culprit)
        predicate.source = predicate.source or self.source_key
        self._seen.add(predicate)
        self._previous = predicate
        return predicate

    def _finish(self) -> None:
        self._conditionals.finish()
        if has_hooks(self._machine, self.module):
            self._take_term("end_of_file")
        for predicate in self._matching:
            clause = make_clause(no_matching_rule(predicate.indicator))
            clause.source = self.source_key
            self._database.add(predicate, clause)
        self.place = None
        for indicator in self.module.exports if self._has_module else ():
            if self._database.visible(indicator, self.module) is None:
                self.place = Place(self._machine.shared(Sources).files[self.source_key].path, 1)
                self.warn(("undefined_export", indicator_term(indicator)))

    def _run_directive(self, goal: Term) -> None:
        if not self.run_goal(goal):
            self.warn(("directive_failed", goal))

    def run_goal(self, goal: Term) -> bool:
        """A directive is a goal that is run once, not a query: it has no implicit best/1."""
        machine = self._machine
        outer = machine.switch(Task(limits=machine.task.limits))
        try:
            proof = Proof(machine, machine.runnable(goal))
            if not proof.advance():
                return False
            if machine.recorded is not None:
                self.warn(("soft_constraints_undone", "a directive", machine.recorded.description()))
            elif machine.local(Suspensions).undecided(None):
                self.warn("undecided_directive")
            proof.close()
            return True
        finally:
            machine.switch(outer)

    def warn(self, warning: Term) -> None:
        self._machine.warn(warning if self.place is None else ("at", warning, *self.place))
