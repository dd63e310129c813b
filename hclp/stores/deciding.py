"""Deciding, by cases, the constraints that still wait at the end of a derivation."""

from __future__ import annotations

from collections.abc import Iterable

from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    Place,
    Quotation,
    String,
    Term,
    conjunction,
    new_var,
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


def completing_goal(machine: Machine, since: Term, shown: Term, leave_maxima: bool = False) -> Term:
    """As `deciding_goal`, after giving finite-domain variables values; see `labelling_goal`."""
    if not any(suspension.needs_search for suspension in machine.local(Suspensions).undecided(since)):
        return deciding_goal(since, leave_maxima)
    from hclp.stores.finite.completion import labelling_goal

    return (",", labelling_goal(shown, since), deciding_goal(since, leave_maxima))


def deciding_goal(since: Term, leave_maxima: bool = False) -> Term:
    """The goal that splits into cases what has become uncertain since `Suspensions.uncertain` was `since`."""
    return ("$decide", [since, leave_maxima])


def undecidable(reason: str, constraint: Term, place: Place | None) -> PrologError:
    culprit = String(place.text) if isinstance(place, Quotation) else copy(constraint)
    return PrologError(("error", ("undecidable", reason, culprit), new_var()), place)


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
