"""What runs when a predicate is called: compiled clauses, a clause table, or a built-in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from hclp.engine.arithmetic import evaluate
from hclp.engine.builtins import Builtin, Kind
from hclp.engine.clauses import Clause
from hclp.engine.codegen import Frame, Step, with_site
from hclp.engine.compiler import PredicateCompiler, fresh_call
from hclp.engine.control import run_body
from hclp.engine.copying import copy
from hclp.engine.database import Predicate
from hclp.engine.goals import open_parts
from hclp.engine.order import identical
from hclp.engine.terms import NUMBER_TYPES, AttVar, Var, arguments_of

if TYPE_CHECKING:
    from hclp.engine.machine import Machine

# Longer predicates stay data, where indexes serve them better than a chain of tests.
_MOST_COMPILED_CLAUSES = 48
_MOST_COMPILED_FACTS = 8


class Linker:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        # The names that generated code may use.
        self._runtime: dict[str, object] = {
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
            "evaluate": evaluate,
            "identical": identical,
            "Var": Var,
            "AttVar": AttVar,
            "NUMBER_TYPES": NUMBER_TYPES,
            "BURST": (None,) * 200,
        }

    def unlinked(self, predicate: Predicate) -> Step:
        """An entry that puts the real one in its place on the first call."""

        def stub(frame: Frame) -> Frame:
            if not predicate.defined:
                return self._call_by_name(predicate, frame)
            if predicate.entry is stub:
                predicate.entry = with_site(self._link(predicate), fresh_call(predicate))
            return (predicate.entry, *frame[1:])

        return stub

    def _call_by_name(self, predicate: Predicate, frame: Frame) -> Frame:
        self._machine.undefined(predicate)
        found = self._machine.database.resolve(predicate.indicator, predicate.in_library)
        return (found.entry, *frame[1:]) if found.defined else self._machine.fail()

    def _link(self, predicate: Predicate) -> Step:
        if predicate.builtin is not None:
            return self._builtin_entry(predicate.builtin)
        if not predicate.dynamic and len(predicate.clauses) <= _MOST_COMPILED_CLAUSES:
            clauses = list(predicate.clauses)
            if len(clauses) <= _MOST_COMPILED_FACTS or not all(clause.ground for clause in clauses):
                compiler = self._compiler(predicate, clauses)
                if compiler is not None:
                    return compiler.entry()
        return self._table_entry(predicate)

    def _compiler(self, predicate: Predicate, clauses: Sequence[Clause]) -> PredicateCompiler | None:
        measured = [(clause, parts) for clause in clauses if (parts := open_parts(clause)) is not None]
        if len(measured) < len(clauses):
            return None
        return PredicateCompiler(self._machine.database, self._runtime, predicate, measured)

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
        choices, trail, unify = machine.choices, machine.trail, machine.unify

        def entry(frame: Frame) -> Frame:
            candidates = predicate.clauses.candidates(frame[1:-1])
            clause = next(candidates, None)
            return machine.fail() if clause is None else attempt((None, frame, clause, candidates))

        def attempt(state: Frame) -> Frame:
            call: Frame
            clause: Clause
            candidates: Iterator[Clause]
            _, call, clause, candidates = state
            barrier = len(choices)
            following = next(candidates, None)
            if following is not None:
                choices.append((len(trail), (attempt, call, following, candidates)))
            if clause.body != "true":
                if clause.code is None:
                    compiler = self._compiler(predicate, [clause])
                    clause.code = self._as_data(clause) if compiler is None else compiler.lone_clause()
                return (clause.code, *call[1:-1], barrier, call[-1])
            head = clause.head if clause.ground else copy(clause.head)
            for position in range(1, len(call) - 1):
                if not unify(call[position], head[position]):
                    return machine.fail()
            continuation: Frame = call[-1]
            return continuation

        return entry

    def _as_data(self, clause: Clause) -> Step:
        """Run a rule that is too large for Python's compiler by copying it and calling its body."""
        machine = self._machine

        def run(frame: Frame) -> Frame:
            _, head, body = copy(("", clause.head, clause.body))
            if all(map(machine.unify, frame[1:-2], arguments_of(head))):
                return (run_body, machine, body, *frame[-2:])
            return machine.fail()

        return run
