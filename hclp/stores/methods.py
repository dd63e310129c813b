"""What gives a constraint a direction: the methods that `method/3` declares, and `read_only/1`."""

from __future__ import annotations

from typing import NamedTuple

from hclp.engine.copying import copy, rewrite
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine, Proof
from hclp.engine.terms import (
    Term,
    Var,
    indicator_of,
    is_callable,
    is_compound,
    subterms,
    variables,
)
from hclp.stores.equal_numbers import canonical
from hclp.stores.expressions import READ_ONLY
from hclp.stores.snapshots import snapshot


def read_only_variables(constraint: Term) -> list[Var]:
    marked = [part for part in subterms(constraint) if is_compound(part, READ_ONLY, 1)]
    return variables(("", *marked)) if marked else []


def without_read_only(constraint: Term) -> Term:
    if READ_ONLY not in [part[0] for part in subterms(constraint) if type(part) is tuple]:
        return constraint
    return rewrite(constraint, lambda part: part[1] if is_compound(part, READ_ONLY, 1) else part)


class Declared(NamedTuple):
    """One method. `outputs` are argument positions, counted from 1; `source` is the declaring file."""

    head: Term
    outputs: tuple[int, ...]
    goal: Term
    source: str | None

    def inputs_of(self, constraint: Term) -> Term:
        """The arguments that must be known: the method's inputs, and any output that is read-only."""
        inputs = (
            constraint[position] for position in range(1, len(constraint)) if position not in self.outputs
        )
        return ("", *inputs, *read_only_variables(self.outputs_of(constraint)))

    def outputs_of(self, constraint: Term) -> Term:
        return ("", *(constraint[position] for position in self.outputs))

    def run(self, machine: Machine, constraint: Term) -> bool | None:
        """Compute the outputs from ground inputs, and say whether the constraint's own agree with them.

        None if the method fails or raises an error. Calling something undefined is still an error, and so
        is an exception in Python.
        """
        constraint = without_read_only(constraint)
        _, head, goal = copy(("", self.head, self.goal))
        proof = Proof(machine, (",", ("=", self.inputs_of(head), self.inputs_of(constraint)), goal))
        try:
            results = snapshot(self.outputs_of(head)) if proof.advance() else None
        except PrologError as error:
            match error.term:
                case ("error", ("existence_error" | "python_error", _, _), _):
                    raise
            results = None
        proof.close()
        if results is None:
            return None
        return results.impose(machine) and machine.unify(
            canonical(self.outputs_of(constraint)), canonical(results.term)
        )


def methods_of(machine: Machine, constraint: Term) -> list[Declared]:
    return machine.database.methods.get(indicator_of(constraint), []) if is_callable(constraint) else []
