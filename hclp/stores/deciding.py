"""Deciding, by cases, the constraints that still wait at the end of a derivation."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.order import identical
from hclp.engine.terms import (
    Place,
    Quotation,
    String,
    Term,
    arguments_of,
    conjunction,
    deref,
    is_compound,
    is_ground,
    new_var,
    subterms,
)
from hclp.stores.posting import Larger, Nonlinear
from hclp.stores.suspensions import Suspensions, Unjudged


@control("$decide")
def _decide(machine: Machine, since: list[Term], continuation: Frame) -> Frame:
    suspensions = machine.local(Suspensions)
    for suspension in suspensions.undecided(since[0]):
        if suspension.needs_search:
            continue
        if since[1] and isinstance(suspension, Larger):
            continue
        if not suspensions.retry(suspension):
            return machine.fail()
        decision = "true" if suspension.done else suspension.decision(machine)
        if suspension.done:
            return call_goal(machine, conjunction([decision, deciding_goal(*since)]), continuation)
    return continuation


@control("$choose")
def _choose(machine: Machine, task: list[Any], continuation: Frame) -> Frame:
    def complete(_: Frame) -> Frame:
        return call_goal(machine, completing_goal(machine, *task[1:]), continuation)

    return call_goal(machine, task[0].decision(machine), (complete, continuation))


def completing_goal(machine: Machine, since: Term, shown: Term, leave_maxima: bool = False) -> Term:
    """As `deciding_goal`, after giving finite-domain variables values; see `labelling_goal`."""
    undecided = machine.local(Suspensions).undecided(since)
    if (choice := next((each for each in undecided if each.is_choice), None)) is not None:
        # It comes first, since an alternative may bring variables to label.
        return ("$choose", [choice, since, shown, leave_maxima])
    if not any(suspension.needs_search for suspension in undecided):
        return deciding_goal(since, leave_maxima)
    from hclp.stores.finite.completion import labelling_goal

    return (",", labelling_goal(shown, since), deciding_goal(since, leave_maxima))


def deciding_goal(since: Term, leave_maxima: bool = False) -> Term:
    """The goal that splits into cases what has become uncertain since `Suspensions.uncertain` was `since`."""
    return ("$decide", [since, leave_maxima])


def undecidable(reason: str, constraint: Term, place: Place | None) -> PrologError:
    reason = "squares" if reason == "nonlinear" and _has_squares(constraint) else reason
    culprit = String(place.text) if isinstance(place, Quotation) else copy(constraint)
    return PrologError(("error", ("undecidable", reason, culprit), new_var()), place)


def _has_squares(term: Term) -> bool:
    """Whether it has the square of something open that is not the whole side of an equation."""
    is_equation = is_compound(term, "=", 2) or is_compound(term, "=:=", 2)
    inner = [part for side in term[1:] for part in arguments_of(deref(side))] if is_equation else [term]
    return any(
        (deref(part[2]) == 2 if part[0] in ("^", "**") else part[0] == "*" and identical(*part[1:]))
        and not is_ground(part)
        for part in subterms(("", *inner))
        if type(part) is tuple and len(part) == 3
    )


def still_open(
    machine: Machine,
    since: Term,
    wishes: Iterable[tuple[Term, Place | None]] = (),
    *,
    allows_nonlinear: bool = False,
) -> PrologError | None:
    """The error for something that `completing_goal` has had to leave, if there is any."""
    for suspension in machine.local(Suspensions).undecided(since):
        if isinstance(suspension, Nonlinear) and not allows_nonlinear:
            return undecidable("nonlinear", suspension.goal, suspension.place)
        if isinstance(suspension, Unjudged):
            return undecidable("unbound_required", suspension.goal[1], suspension.place)
        if suspension.needs_search:
            from hclp.stores.finite.completion import still_infinite

            return still_infinite(machine, since, wishes)
    return None
