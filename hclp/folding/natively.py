"""Running a goal on the engine itself, where that shows all its solutions and nothing else."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

from hclp.engine.copying import substitute
from hclp.engine.errors import PrologError
from hclp.engine.machine import Proof
from hclp.engine.modules import Predicate
from hclp.engine.terms import AttVar, Term, Var, deref, variables
from hclp.folding.conditions import Unfoldable, all_of
from hclp.folding.scope import Call, Scope, Step, Steps
from hclp.goals.purity import Purity
from hclp.goals.reach import Reaches
from hclp.stores.finite.vocabulary import CONSTRAINTS
from hclp.stores.trials import trial
from hclp.syntax.marks import MARKED_ANYWHERE

# Past these a predicate's clauses are folded one by one, which shares what its solutions have in common.
MOST_SOLUTIONS = 48
MOST_TABULATED = 300
_MOST_ROWS = 20_000
_LEAST_BURSTS = 100
_STATING = {*MARKED_ANYWHERE, "{}", "dif", "label", *(name for name, _ in CONSTRAINTS)}
# They undo whatever their goals state.
_CLOSED = {"best", "findall", "bagof", "setof", "aggregate_all", "forall", "\\+", "not"}
# What they leave is undone with the proof.
_LEAVING = {"b_setval", "setarg", "put_attr", "freeze", "when"}


class _Overrun(Exception):
    pass


class Natively:
    def __init__(self, scope: Scope, levels: tuple[str, ...]) -> None:
        self._scope, self._machine = scope, scope.machine
        self._stating = _STATING.union(levels)
        self._unfolded: set[tuple[Predicate, bool]] = set()
        self._ruled: dict[Predicate, bool] = {}
        self._bursts = 0

    def steps(self, call: Call, predicate: Predicate, *, is_blind: bool = False) -> Steps | None:
        """None if it cannot be run so. A goal that `is_blind` does not look at its variables."""
        scope, machine, name = self._scope, self._machine, predicate.indicator[0]
        own = variables(call.goal)
        is_open = not is_blind and any(map(scope.is_known, own))
        if (predicate, is_open) in self._unfolded:
            return None
        reach = machine.shared(Reaches).of(call.goal)
        is_closed = predicate.in_library and name in _CLOSED
        known = [variable for variable in own if scope.is_known(variable)] if is_open else []
        listed = math.prod(
            len(scope.symbols[each].constants or ()) if each in scope.symbols else 0 for each in known
        )
        is_tabulated = (
            is_open and 0 < listed <= MOST_TABULATED and (self._has_rules(predicate) or bool(reach.impure))
        )
        if (is_open and not is_tabulated and (reach.impure or predicate.wrapper)) or reach.mentions(_LEAVING):
            return None
        is_stating = reach.mentions(self._stating) and (is_open or not is_closed)
        if is_stating or (is_tabulated and len(known) < len(own) and name in _CLOSED):
            return None
        if not machine.shared(Purity).is_quiet(call.qualified):
            return None
        calls_rules = self._has_rules(predicate) or (predicate.in_library and not is_closed and reach.leaves)
        most = MOST_SOLUTIONS if calls_rules and predicate.builtin is None else _MOST_ROWS
        try:
            if is_tabulated:
                return self._tabulated(call, known, most)
            return Steps(list(self._steps(call, most, is_open=is_open)))
        except (_Overrun, PrologError) as fault:
            if not is_open and isinstance(fault, PrologError):
                raise
            if predicate.builtin is None and not predicate.wrapper:
                self._unfolded.add((predicate, is_open))
            return None

    def _tabulated(self, call: Call, symbols: list[Var], most: int) -> Steps:
        """For each combination of the symbols' values."""
        scope, steps, ways = self._scope, list[Step](), 1
        for choice in product(*map(scope.symbols.cases, symbols)):
            assumed = [(symbol, value) for symbol, (value, _) in zip(symbols, choice, strict=True)]
            with trial(self._machine):
                scope.bind(assumed)
                own = list(self._steps(call, most, is_open=False))
            condition, ways = all_of(flag for _, flag in choice), max(ways, len(own))
            steps += (step._replace(bindings=[*assumed, *step.bindings], condition=condition) for step in own)
        return Steps(steps, ways == 1, ways)

    def _steps(self, call: Call, most: int, *, is_open: bool) -> Iterator[Step]:
        own = variables(call.goal)
        for number, values in enumerate(self._solutions(call, own, most, is_open=is_open), 1):
            bindings = [pair for pair in zip(own, values, strict=True) if pair[0] is not pair[1]]
            if (step := self._scope.assuming(bindings)) is not None:
                solution = substitute(call.goal, dict(bindings), deref) if is_open else None
                replay = ("=", call.goal, solution) if is_open else ("call_nth", call.qualified, number)
                yield step._replace(replay=(":", "system", replay))

    def _has_rules(self, predicate: Predicate) -> bool:
        """Whether it is the program's own, and may have very many solutions."""
        if predicate not in self._ruled:
            is_own = not predicate.in_library and not predicate.wrapper
            has_rules = is_own and any(clause.body != "true" for clause in predicate.clauses)
            self._ruled[predicate] = has_rules
        return self._ruled[predicate]

    def _solutions(self, call: Call, own: list[Var], most: int, *, is_open: bool) -> list[tuple[Term, ...]]:
        scope, machine, found = self._scope, self._machine, list[tuple[Term, ...]]()
        shapes = [each for each in own if each in scope.symbols and scope.symbols[each].has_shapes]
        self._bursts = _LEAST_BURSTS if is_open else max(_LEAST_BURSTS, scope.effort // 100)
        machine.task.on_burst, recorded = self._count_burst, machine.recorded

        def renamed(variable: Var) -> Var:
            scope.spend()
            if type(variable) is AttVar:
                raise Unfoldable("leaves a constraint")
            return scope.variable()

        try:
            with trial(machine):
                proof = Proof(machine, call.qualified)
                while proof.advance():
                    is_taken_apart = any(not isinstance(deref(symbol), Var) for symbol in shapes)
                    if len(found) == most or machine.recorded is not recorded or is_taken_apart:
                        raise _Overrun
                    kept: dict[Var, Term] = {variable: variable for variable in own if type(variable) is Var}
                    found.append(substitute(("", *own), kept, renamed)[1:])
        finally:
            machine.task.on_burst = None
            scope.spend(len(found))
        return found

    def _count_burst(self) -> None:
        self._bursts -= 1
        if self._bursts < 0:
            raise _Overrun
