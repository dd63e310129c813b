"""library(solution_sequences): letting through some of a goal's solutions, without collecting them all.

Each call's counter is a Python value in its continuation, which backtracking into the goal leaves alone.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from hclp.engine.arithmetic import evaluate
from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.errors import domain_error
from hclp.engine.machine import Machine
from hclp.engine.numerics import at_least
from hclp.engine.order import variant_key
from hclp.engine.terms import Number, Term, deref, is_compound, make_list
from hclp.library.arguments import integer, optional_integer
from hclp.stores.snapshots import Snapshot, snapshot


def _filtered(
    machine: Machine, goal: Term, passes: Callable[[int], bool], last: Number | None, continuation: Frame
) -> Frame:
    """The solutions whose number, from 1, `passes`. None is sought after number `last`."""
    height, numbers = len(machine.choices), count(1)

    def solved(_: Frame) -> Frame:
        number = next(numbers)
        if last is not None and number >= last:
            del machine.choices[height:]
        return continuation if passes(number) else machine.fail()

    return call_goal(machine, goal, (solved, continuation))


@control("limit", goals=(1,))
def limit(machine: Machine, most: Term, goal: Term, continuation: Frame) -> Frame:
    last = evaluate(most)
    return _filtered(machine, goal, lambda _: True, last, continuation) if last > 0 else machine.fail()


@control("offset", goals=(1,))
def offset(machine: Machine, skipped: Term, goal: Term, continuation: Frame) -> Frame:
    first = evaluate(skipped)
    if first < 0:
        raise domain_error("not_less_than_zero", skipped)
    return _filtered(machine, goal, lambda number: number > first, None, continuation)


@control("call_nth", goals=(0,))
def call_nth(machine: Machine, goal: Term, position: Term, continuation: Frame) -> Frame:
    given = optional_integer(position)
    last = None if given is None else at_least(1, given)
    return _filtered(machine, goal, lambda number: machine.unify(position, number), last, continuation)


@control("distinct", goals=(1,))
def distinct(machine: Machine, witness: Term, goal: Term, continuation: Frame) -> Frame:
    seen: dict[object, int] = {}

    def is_new(number: int) -> bool:
        return seen.setdefault(variant_key(witness), number) == number

    return _filtered(machine, goal, is_new, None, continuation)


@control("findnsols", goals=(2,))
def findnsols(
    machine: Machine, size: Term, template: Term, goal: Term, chunk: Term, tail: Term, continuation: Frame
) -> Frame:
    """The goal runs on a copy, since its bindings stay in place while a chunk is used."""
    found: list[Snapshot] = []
    height, recorded = len(machine.choices), machine.recorded

    def wanted() -> int:
        term = deref(size)
        return at_least(0, integer(term[1] if is_compound(term, "count", 1) else term))

    def deliver(_: Frame) -> Frame:
        copies = found[:]
        found.clear()
        if not all(copy.impose(machine) for copy in copies if copy.linear or copy.waiting):
            return machine.fail()
        items = make_list([copy.term for copy in copies], tail)
        return continuation if machine.unify(chunk, items) else machine.fail()

    def solved(frame: Frame) -> Frame:
        machine.note_undoing(recorded, "findnsols/4")
        machine.assign(machine, "recorded", recorded)
        found.append(snapshot(own.term[1]))
        if len(found) < wanted():
            return machine.fail()
        if len(machine.choices) == height + 1:
            machine.choices.pop()
        return deliver(frame)

    if not wanted():
        return deliver(continuation)
    own = snapshot(("", template, goal))
    if not own.impose(machine):
        return machine.fail()
    machine.choices.append((len(machine.trail), (deliver, continuation)))
    return call_goal(machine, own.term[2], (solved, continuation))
