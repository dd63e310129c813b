"""All the solutions of a goal: findall, bagof and setof."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from hclp.engine.bodies import CONNECTIVES
from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.machine import Machine
from hclp.engine.order import sort_key, variant_key
from hclp.engine.terms import NIL, AttVar, Term, Var, deref, is_compound, make_list, variables
from hclp.hierarchy.suspicions import Suspicions
from hclp.library.arguments import check_partial_list, is_iso
from hclp.library.collections.lists import sorted_terms
from hclp.library.control.loops import watch_copies
from hclp.stores.snapshots import Snapshot, snapshot


def _collect(
    machine: Machine,
    template: Term,
    goal: Term,
    construct: str,
    then: Callable[[list[Term]], Frame],
    caller: Frame,
) -> Frame:
    """Copy `template` at each solution of `goal`, and go on with `then` of the copies."""
    found: list[Term] = []
    constrained: list[Snapshot] = []
    # The original of each variable in those.
    twins: dict[Var, Var] = {}
    recorded = machine.recorded

    def keep(_: Frame) -> Frame:
        if machine.recorded is not recorded:
            machine.note_undoing(recorded, construct)
        value = deref(template)
        if type(value) is tuple or isinstance(value, Var):
            copied = snapshot(value)
            value = copied.term
            if copied.linear or copied.waiting:
                constrained.append(copied)
                twins.update(zip(variables(value), variables(template), strict=False))
        found.append(value)
        return machine.fail()

    def finish(_: Frame) -> Frame:
        # What is constrained still, after the goal has been undone, existed before it.
        copies = {twin for twin, original in twins.items() if type(original) is AttVar}
        if copies and machine.local(Suspicions).takes(construct):
            watch_copies(machine, copies, construct)
        return then(found) if all(copied.impose(machine) for copied in constrained) else machine.fail()

    machine.choices.append((len(machine.trail), (finish,)))
    return call_goal(machine, goal, (keep, [caller]))


@control("findall", iso=True, goals=(1,))
def findall(machine: Machine, template: Term, goal: Term, results: Term, continuation: Frame) -> Frame:
    check_partial_list(results)
    return findall_with_tail(machine, template, goal, results, NIL, continuation)


@control("findall", goals=(1,))
def findall_with_tail(
    machine: Machine, template: Term, goal: Term, results: Term, tail: Term, continuation: Frame
) -> Frame:
    def finish(found: list[Term]) -> Frame:
        return continuation if machine.unify(results, make_list(found, tail)) else machine.fail()

    return _collect(machine, template, goal, "findall/3", finish, continuation)


@control("^", goals=(1,))
def exists(machine: Machine, _: Term, goal: Term, continuation: Frame) -> Frame:
    return call_goal(machine, goal, continuation)


def _quantified(goal: Term) -> Iterator[Term]:
    """The terms before each ``^`` of a goal."""
    stack = [goal]
    while stack:
        goal = deref(stack.pop())
        if is_compound(goal, "^", 2):
            yield goal[1]
            stack.append(goal[2])
        elif type(goal) is tuple and len(goal) == 3 and (goal[0] in CONNECTIVES or goal[0] == ":"):
            stack += goal[1:]


def _grouped(
    machine: Machine, template: Term, goal: Term, results: Term, continuation: Frame, as_set: bool
) -> Frame:
    check_partial_list(results)
    bound = set(variables(("", template, *_quantified(goal))))
    witness = ("v", *(variable for variable in variables(goal) if variable not in bound))

    def finish(pairs: list[Term]) -> Frame:
        groups: dict[Any, list[Term]] = {}
        for pair in sorted_terms(pairs, lambda pair: sort_key(pair[1]), unique=False):
            group = groups.setdefault(variant_key(pair[1]), [])
            group.append(pair)
            machine.unify(pair[1], group[0][1])
        rows = []
        for group in groups.values():
            values = [pair[2] for pair in group]
            rows.append(
                (
                    group[0][1],
                    make_list(
                        sorted_terms(values, unique=True, floats_first=is_iso(machine)) if as_set else values
                    ),
                )
            )
        return (_choose, machine, (witness, results), rows, continuation)

    return _collect(
        machine, ("-", witness, template), goal, "setof/3" if as_set else "bagof/3", finish, continuation
    )


def _choose(frame: Frame) -> Frame:
    machine: Machine = frame[1]
    targets, rows, continuation = frame[2:]
    return machine.alternatives(targets, iter(rows), continuation)


@control("bagof", iso=True, goals=(1,))
def bagof(machine: Machine, template: Term, goal: Term, results: Term, continuation: Frame) -> Frame:
    return _grouped(machine, template, goal, results, continuation, as_set=False)


@control("setof", iso=True, goals=(1,))
def setof(machine: Machine, template: Term, goal: Term, results: Term, continuation: Frame) -> Frame:
    return _grouped(machine, template, goal, results, continuation, as_set=True)
