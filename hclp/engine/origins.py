"""Passing a clause's head to its wishes, so that one which is given up can say whose it was."""

from __future__ import annotations

from hclp.engine.bodies import CONNECTIVES
from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.machine import Machine
from hclp.engine.terms import CONS, Label, Term, Var, deref, is_compound

ELLIPSIS = "..."
_LONGEST_LIST, _DEEPEST, _MOST_ARGUMENTS = 4, 3, 12
_MOST_READ = 400


def is_unnamed_wish(term: Term) -> bool:
    return type(term) is tuple and type(term[0]) is Label and term[0].is_wish and term[0].unnamed is None


def has_wish(goal: Term) -> bool:
    """Whether it is written with an unnamed one. Lists are data, and may be long."""
    unread = [goal]
    for _ in range(_MOST_READ):
        if not unread:
            break
        if is_unnamed_wish(term := deref(unread.pop())):
            return True
        unread += term[1:] if type(term) is tuple and term[0] != CONS else ()
    return False


def with_origin(head: Term, body: Term) -> Term:
    """The body as it is run. It is the same term if it has no wish."""
    goals = []
    while is_compound(body, ",", 2):
        goals.append(body)
        body = body[2]
    if type(body) is tuple and len(body) == 3 and body[0] in CONNECTIVES:
        sides = with_origin(head, body[1]), with_origin(head, body[2])
        result = body if sides[0] is body[1] and sides[1] is body[2] else (body[0], *sides)
    elif is_unnamed_wish(body) and body[0].prefix:
        result = ("$wish", head, body)
    else:
        result = ("$within", head, body) if has_wish(body) and body[0] not in ("=", ":") else body
    for pair in reversed(goals):
        first = with_origin(head, pair[1])
        result = pair if first is pair[1] and result is pair[2] else (",", first, result)
    return result


def in_rounds(origin: Term, generator: Term, goal: Term) -> Term:
    """The goal of a loop, whose wishes are told of the generator's solution too."""
    if not has_wish(goal):
        return goal
    return ("$within", brief(generator if origin is None else (",", origin, generator)), goal)


def brief(term: Term, depth: int = _DEEPEST) -> Term:
    """With an ellipsis for what is long or deep. It has the same variables, where it keeps any."""
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is not tuple:
        return term
    if term[0] == CONS and len(term) == 3:
        rest = term
        for _ in range(_LONGEST_LIST):
            rest = deref(rest[2]) if is_compound(rest, CONS, 2) else rest
        if is_compound(rest, CONS, 2) or depth <= 0:
            return ELLIPSIS
        return (CONS, brief(term[1], depth - 1), brief(term[2], depth))
    if depth <= 0 or len(term) > _MOST_ARGUMENTS + 1:
        return ELLIPSIS
    if term[0] == "," and len(term) == 3 and depth == _DEEPEST:
        return (",", brief(term[1]), brief(term[2]))
    return (term[0], *[brief(part, depth - 1) for part in term[1:]])


@control("$within", goals=(1,))
def _within(machine: Machine, origin: Term, goal: Term, continuation: Frame) -> Frame:
    outer = machine.task.origin
    machine.assign(machine.task, "origin", origin)
    return call_goal(machine, (",", ("call", goal), ("$outside", [outer])), continuation)


@deterministic("$outside")
def _outside(machine: Machine, outer: list[Term]) -> bool:
    machine.assign(machine.task, "origin", outer[0])
    return True
