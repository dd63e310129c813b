"""Required equations and methods that only compute: nothing else constrains their outputs.

They are run after the rest has been solved, so that a product or a method leaves its inputs to the simplex.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, deref, is_ground, subterms, variables
from hclp.live.statements import Statement
from hclp.solvers.planner.graphs import outputs_of
from hclp.stores.expressions import NotLinear, Undefined, is_arithmetic_relation, piecewise
from hclp.stores.methods import Declared, methods_of, read_only_variables
from hclp.stores.posting import post
from hclp.stores.rationals import number
from hclp.stores.snapshots import instance
from hclp.stores.trials import settled, trial


class Step(NamedTuple):
    statement: Statement
    inputs: list[Var]
    outputs: list[Var]
    method: Declared | None

    def run(self, machine: Machine, given: Mapping[Var, Term]) -> list[Term] | None:
        """None if it has no outputs for these inputs."""
        _, constraint, outputs = copy(instance(("", self.statement.constraint, ("", *self.outputs)), given))
        if (method := self.method) is None and is_arithmetic_relation(constraint):
            try:
                linear = piecewise(constraint).linear
            except (NotLinear, Undefined, PrologError):
                return None
            return [number(-linear.constant / linear.terms[outputs[1]])] if len(linear.terms) == 1 else None
        with trial(machine):
            for _ in settled(machine, partial(_runs, method, machine, constraint)):
                return list(copy(outputs)[1:]) if is_ground(outputs) else None
        return None


def _runs(method: Declared | None, machine: Machine, constraint: Term) -> bool:
    return bool(method.run(machine, constraint)) if method else post(machine, constraint, None, True)


def steps_among(machine: Machine, statements: list[Statement]) -> list[Step]:
    """In the order in which they run. The `statements` are all that have their variables."""
    ways = {own: ways_of(machine, own) for own in reversed(statements) if own.wish is None}
    if not (ways := {statement: own for statement, own in ways.items() if own}):
        return []
    uses = Counter(variable for own in statements for variable in own.unknowns)
    steps, count = list[Step](), -1
    while count < (count := len(steps)):
        for statement, own in list(ways.items()):
            if step := next((way for way in own if all(uses[each] == 1 for each in way.outputs)), None):
                steps.append(step)
                uses.subtract(statement.unknowns)
                del ways[statement]
    return steps[::-1]


def ways_of(machine: Machine, statement: Statement) -> Sequence[Step]:
    if statement.ways is None:
        statement.ways = list(_ways(machine, statement))
    return statement.ways


def _ways(machine: Machine, statement: Statement) -> Iterator[Step]:
    constraint, every = statement.constraint, statement.unknowns + statement.parameters
    writable = set(statement.unknowns).difference(read_only_variables(constraint))
    choices: list[tuple[list[Term], Declared | None]] = [
        (list(map(deref, own.outputs_of(constraint)[1:])), own) for own in methods_of(machine, constraint)
    ]
    if computed := outputs_of(constraint):
        # A summand always has a value, and a factor only if the other is not 0.
        summands = set(_summands(constraint))
        choices += ((list(own), None) for own in sorted(computed, key=summands.isdisjoint))
    counts = Counter(own for own in subterms(constraint) if isinstance(own, Var)) if choices else Counter()
    for outputs, method in choices:
        if outputs and all(isinstance(own, Var) and own in writable and counts[own] == 1 for own in outputs):
            yield Step(statement, [own for own in every if own not in outputs], outputs, method)


def _summands(equation: Term) -> Iterator[Var]:
    unread = [equation[2], equation[1]]
    while unread:
        if type(term := deref(unread.pop())) is not tuple:
            yield from variables(term)
        elif term[0] in ("+", "-"):
            unread += term[:0:-1]
