"""$/1, which claims that a goal has one solution. `engine.bodies` turns $/0 into it."""

from __future__ import annotations

from hclp.engine.bodies import unqualified
from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.errors import PrologError, error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term


class _Claim:
    """A choice point that is left proves nothing, since SWI-Prolog's indexing might not have left it.

    So the claim is false once a second solution comes. `is_met` outlives backtracking.
    """

    def __init__(self, machine: Machine, goal: Term) -> None:
        self.machine, self.goal, self.height, self.is_met = machine, goal, len(machine.choices), False

    def broken(self, how: str) -> PrologError:
        return error(("determinism_error", unqualified(self.goal), "det", how, "goal"))


@control("$", goals=(0,), effect=True)
def claim(machine: Machine, goal: Term, continuation: Frame) -> Frame:
    made = _Claim(machine, goal)
    machine.choices.append((len(machine.trail), (_exhausted, made, continuation)))
    return call_goal(machine, goal, (_solved, made, continuation))


def _solved(frame: Frame) -> Frame:
    made: _Claim = frame[1]
    continuation: Frame = frame[2]
    if made.is_met:
        raise made.broken("nondet")
    made.is_met = True
    if len(made.machine.choices) == made.height + 1:
        made.machine.choices.pop()
    return continuation


def _exhausted(frame: Frame) -> Frame:
    made: _Claim = frame[1]
    if not made.is_met:
        raise made.broken("fail")
    return made.machine.fail()
