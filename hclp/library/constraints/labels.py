"""Goals whose name the reader has marked with its place.

Finite-domain constraints are among them, and need neither the rationals nor the solvers, so those are
imported only for the others.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from hclp.engine.builtins import deterministic
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, indicator_of
from hclp.stores.finite import known  # noqa: F401
from hclp.stores.finite.vocabulary import is_finite_constraint


@cache
def _stating() -> Callable[[Machine, Term, Term], bool]:
    from hclp.library.constraints.stating import state

    return state


@deterministic("$wish", goals=(1,))
def _wish(machine: Machine, head: Term, goal: Term) -> bool:
    return labelled(machine, goal, head)


@deterministic("$labelled", 1)
def labelled(machine: Machine, goal: Term, head: Term = None) -> bool:
    if machine.task.on_statement is not None:
        machine.task.on_statement()
    if machine.task.watch is not None:
        machine.task.watch(goal)
    if (
        goal[0].prefix
        or goal[0].is_preference
        or not is_finite_constraint(goal)
        or "read_only(" in goal[0].text
    ):
        return _stating()(machine, goal, head)
    # It goes through its built-in, which errors then name.
    builtin = machine.database.resolve(indicator_of(goal), machine.database.system).builtin
    assert builtin is not None
    if (journal := machine.task.journal) is None:
        return bool(builtin.function(machine, *goal[1:]))
    if not journal.required(goal, goal[0]):
        return True
    with journal.paused():
        return bool(builtin.function(machine, *goal[1:]))
