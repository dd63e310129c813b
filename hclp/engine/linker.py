"""What runs when a predicate is called: compiled clauses, a clause table, or a built-in."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import islice

from hclp.engine.arithmetic import evaluate, functions_of
from hclp.engine.builtins import Builtin, Kind
from hclp.engine.cells import cell
from hclp.engine.clauses import Clause, index_key
from hclp.engine.codegen import Frame, Step, Unit, with_site
from hclp.engine.compiler import Target
from hclp.engine.control import run_body
from hclp.engine.copying import copy
from hclp.engine.goals import open_parts
from hclp.engine.indexing import PredicateCompiler, fresh_call
from hclp.engine.inline import Dialect
from hclp.engine.machine import Machine
from hclp.engine.modules import Predicate
from hclp.engine.order import identical
from hclp.engine.origins import with_origin
from hclp.engine.scopes import scoped, scoped_arguments
from hclp.engine.terms import NUMBER_TYPES, AttVar, Term, Var, arguments_of, deref, indicator_of, most_general

# Longer predicates stay data, where indexes serve them better than a chain of tests.
_MOST_COMPILED_CLAUSES = 48
_MOST_COMPILED_FACTS = 8
_RUNS_BEFORE_COMPILING = 30
_CALLS_BEFORE_COMPILING = 100
_MOST_COMPILED_KEYS = 2000


class Linker:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def _runtime(self) -> dict[str, object]:
        """The names that generated code may use."""
        machine = self._machine
        return {
            "machine": machine,
            "trail": machine.trail,
            "record": machine.trail.append,
            "undo": machine.undo,
            "choices": machine.choices,
            "push": machine.choices.append,
            "pending": machine.pending,
            "fail": machine.fail,
            "unify": machine.unify,
            "bind": machine.bind,
            "run_body": run_body,
            "scoped": partial(scoped, machine.database),
            "evaluate": evaluate,
            "functions": functions_of(machine),
            "cell": cell,
            "identical": identical,
            "Var": Var,
            "AttVar": AttVar,
            "NUMBER_TYPES": NUMBER_TYPES,
            "BURST": (None,) * 200,
        }

    def __call__(self, predicate: Predicate) -> Step:
        """An entry that puts the real one in its place on the first call."""

        def stub(frame: Frame) -> Frame:
            if not predicate.defined:
                return self._call_by_name(predicate, frame)
            if not predicate.is_linked:
                step = with_site(self._link(predicate), fresh_call(predicate))
                predicate.entry = step if predicate.wrapper is None else predicate.wrapper(step)
                predicate.is_linked = True
            return (predicate.entry, *frame[1:])

        return with_site(stub, fresh_call(predicate))

    def _call_by_name(self, predicate: Predicate, frame: Frame) -> Frame:
        database = self._machine.database
        self._machine.undefined(predicate)
        found = database.resolve(predicate.indicator, predicate.module)
        if not found.defined:
            return self._machine.fail()
        return (found.entry, *scoped_arguments(database, predicate.module, found, frame[1:-1]), frame[-1])

    def _link(self, predicate: Predicate) -> Step:
        if predicate.builtin is not None:
            return self._builtin_entry(predicate.builtin)
        if not predicate.dynamic and len(predicate.clauses) <= _MOST_COMPILED_CLAUSES:
            clauses = list(predicate.clauses)
            if len(clauses) <= _MOST_COMPILED_FACTS or not all(clause.ground for clause in clauses):
                compiler = self._compiler(predicate, clauses)
                if compiler is not None:
                    return compiler.entry()
        entry = self._table_entry(predicate)
        is_fixed = not predicate.dynamic and not self._machine.makes_cells
        return self._with_compiled_keys(predicate, entry) if is_fixed and predicate.indicator[1] else entry

    def _with_compiled_keys(self, predicate: Predicate, by_index: Step) -> Step:
        """A first argument that is called often, and that few clauses match, has those compiled."""
        steps: dict[Hashable, Step] = {}
        calls: dict[Hashable, int] = {}

        def entry(frame: Frame) -> Frame:
            key = frame[1]
            while type(key) is Var and key.ref is not None:
                key = key.ref
            if type(key) is tuple:
                key = (key[0], len(key))
            elif type(key) is not str and type(key) is not int:
                return by_index(frame)
            step = steps.get(key)
            if step is not None:
                return step(frame)
            if key in calls or len(calls) < _MOST_COMPILED_KEYS:
                calls[key] = calls.get(key, 0) + 1
                if calls[key] == _CALLS_BEFORE_COMPILING:
                    steps[key] = self._for_key(predicate, frame[1]) or by_index
            return by_index(frame)

        return entry

    def _for_key(self, predicate: Predicate, first: Term) -> Step | None:
        first = deref(first)
        pattern = most_general(indicator_of(first)) if type(first) is tuple and len(first) > 1 else first
        key = index_key(first)
        candidates = predicate.clauses.candidates([pattern])
        matching = (clause for clause in candidates if index_key(clause.head[1]) in (None, key))
        clauses = list(islice(matching, _MOST_COMPILED_FACTS + 1))
        compiler = self._compiler(predicate, clauses) if len(clauses) <= _MOST_COMPILED_FACTS else None
        return None if compiler is None else compiler.some_clauses()

    def _compiler(self, predicate: Predicate, clauses: Sequence[Clause]) -> PredicateCompiler | None:
        machine = self._machine
        for_cells = machine.makes_cells and not predicate.in_library
        running = map(_as_run, clauses)
        measured = [(c, parts) for c in running if (parts := open_parts(c, for_cells)) is not None]
        if len(measured) < len(clauses):
            return None
        checks_occurs = machine.flags.get("occurs_check", "false") != "false"
        dialect = Dialect(functions_of(machine), checks_occurs, machine.makes_cells, for_cells)
        target = Target(machine.database, Unit(self._runtime()), predicate, dialect)
        return PredicateCompiler(target, measured)

    def _builtin_entry(self, builtin: Builtin) -> Step:
        machine, function = self._machine, builtin.function

        def run_deterministic(frame: Frame) -> Frame:
            return frame[-1] if function(machine, *frame[1:-1]) else machine.fail()

        def run_nondeterministic(frame: Frame) -> Frame:
            arguments = frame[1:-1]
            return machine.alternatives(arguments, iter(function(machine, *arguments)), frame[-1])

        def run_control(frame: Frame) -> Frame:
            return function(machine, *frame[1:])  # type: ignore[no-any-return]

        if builtin.kind is Kind.CONTROL:
            return run_control
        return run_deterministic if builtin.kind is Kind.DETERMINISTIC else run_nondeterministic

    def _table_entry(self, predicate: Predicate) -> Step:
        machine = self._machine
        choices, trail, unify, undo = machine.choices, machine.trail, machine.unify, machine.undo
        positions = range(1, predicate.indicator[1] + 1)

        def entry(frame: Frame) -> Frame:
            candidates = predicate.clauses.candidates(frame[1:-1])
            return attempt((None, frame, next(candidates, None), candidates))

        def attempt(state: Frame) -> Frame:
            """Facts that do not match are passed over here, with no choice point."""
            call: Frame
            clause: Clause | None
            candidates: Iterator[Clause]
            _, call, clause, candidates = state
            mark = len(trail)
            while clause is not None:
                following = next(candidates, None)
                if clause.body != "true":
                    barrier = len(choices)
                    if following is not None:
                        choices.append((mark, (attempt, call, following, candidates)))
                    return (clause.code or self._rule(predicate, clause), *call[1:-1], barrier, call[-1])
                head = clause.head if clause.ground else copy(clause.head)
                for position in positions:
                    given = call[position]
                    if type(given) is Var and given.ref is None and clause.ground:
                        given.ref = head[position]
                        trail.append(given)
                    elif given is not head[position] and not unify(given, head[position]):
                        undo(mark)
                        break
                else:
                    if following is not None:
                        choices.append((mark, (attempt, call, following, candidates)))
                    continuation: Frame = call[-1]
                    return continuation
                clause = following
            return machine.fail()

        return entry

    def _rule(self, predicate: Predicate, clause: Clause) -> Step:
        """A rule of a table is copied and called, until it has run often enough to repay compiling."""
        machine = self._machine
        runs, own = 0, _as_run(clause)

        def run(frame: Frame) -> Frame:
            nonlocal runs
            runs += 1
            if runs == _RUNS_BEFORE_COMPILING and (compiler := self._compiler(predicate, [clause])):
                clause.code = compiler.lone_clause()
            _, head, body = copy(("", clause.head, own.body))
            if all(map(machine.unify, frame[1:-2], arguments_of(head))):
                return (run_body, machine, body, predicate.module, *frame[-2:])
            return machine.fail()

        predicate.clauses.has_code = True
        # Only compiled code gives its errors a place, and makes cells.
        can_wait = clause.source is None and not predicate.in_library and not machine.makes_cells
        compiler = None if can_wait else self._compiler(predicate, [clause])
        clause.code = run if compiler is None else compiler.lone_clause()
        return clause.code


def _as_run(clause: Clause) -> Clause:
    body = with_origin(clause.head, clause.body)
    return clause if body is clause.body else Clause(clause.head, body, clause.ground, clause.place)
