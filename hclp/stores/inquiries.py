"""Questions about what the required constraints allow. Each is answered on a copy, case by case."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine, Proof
from hclp.engine.terms import Term, new_var
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.expressions import Linearizer
from hclp.stores.posting import OPPOSITES, deciding_goal, post, still_nonlinear
from hclp.stores.rationals import Rational
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Frozen, Suspensions


def _cases(machine: Machine, constraint: Term) -> Generator[tuple[Term, PrologError | None], None, None]:
    """A copy of `constraint` in each case in which it can hold, and what is still nonlinear there."""
    copied = snapshot(constraint)
    copied = copied._replace(waiting=tuple(w for w in copied.waiting if w.kind is not Frozen))
    mark, height = len(machine.trail), len(machine.choices)
    since = machine.local(Suspensions).uncertain
    try:
        if copied.impose(machine) and post(machine, copied.term):
            proof = Proof(machine, deciding_goal(since))
            while proof.advance():
                yield copied.term, still_nonlinear(machine, since)
    finally:
        del machine.choices[height:]
        machine.undo(mark)


def entailed(machine: Machine, relation: Term) -> bool:
    """Whether a relation holds for every value that the store allows."""
    doubt = None
    with closing(_cases(machine, (OPPOSITES[relation[0]], *relation[1:]))) as cases:
        for _, doubt in cases:
            if doubt is None:
                return False
    if doubt is not None:
        raise doubt
    return True


def supremum(machine: Machine, expression: Term) -> Rational | None:
    """None if the expression has no upper bound."""
    limits: list[Rational] = []
    with closing(_cases(machine, ("=:=", new_var(), expression))) as cases:
        for (_, value, _), doubt in cases:
            if doubt is not None:
                raise doubt
            limits.append(machine.local(ArithmeticStore).supremum(Linearizer().form(value)))
    return None if not limits or None in limits else max(limits)
