"""What is done about finite-domain variables that have no value at the end of a derivation."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, Var, deref, is_ground, make_list, new_var, variables
from hclp.stores.finite import labelling  # noqa: F401  (it declares '$label_any')
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.network import Unlabelled
from hclp.stores.finite.store import FiniteConstraint, domain_of
from hclp.stores.suspensions import Suspensions


def unlabelled(machine: Machine, since: Term) -> dict[Var, Domain]:
    """The unbound variables that have entered the store since `Suspensions.uncertain` was `since`."""
    entries = (s for s in machine.local(Suspensions).undecided(since) if isinstance(s, Unlabelled))
    found = {variable: domain_of(machine, variable) for variable in (deref(entry.goal) for entry in entries)}
    return {variable: domain for variable, domain in found.items() if domain is not None}


def labelling_goal(shown: Term, since: Term) -> Term:
    """Give values to the variables with finite domains. Those of `shown` get each in turn; the rest, one."""
    return ("$label_rest", shown, [since])


@control("$label_rest")
def _label_rest(machine: Machine, shown: Term, since: list[Term], continuation: Frame) -> Frame:
    domains = unlabelled(machine, since[0])
    finite = {variable: None for variable, domain in domains.items() if domain.is_finite}
    if not finite:
        return continuation
    first = [variable for variable in variables(shown) if variable in finite]
    # Labelling some variables may bound others.
    goal: Term = (",", ("$label_any", make_list(first or finite)), labelling_goal(shown, since[0]))
    waiting = machine.local(Suspensions).undecided(since[0])
    is_last_word = all(isinstance(suspension, (Unlabelled, FiniteConstraint)) for suspension in waiting)
    if is_last_word and len(finite) == len(domains) and is_ground(shown):
        goal = ("once", goal)
    return call_goal(machine, goal, continuation)


def still_infinite(
    machine: Machine, since: Term, wishes: Iterable[tuple[Term, Place | None]] = ()
) -> PrologError | None:
    """The error for a variable that labelling has had to leave, if there is one. It names a constraint."""
    for variable, domain in unlabelled(machine, since).items():
        undecided = machine.local(Suspensions).undecided(since)
        required = ((s.written(s.goal), s.place) for s in undecided if isinstance(s, FiniteConstraint))
        own = (wish for wish in wishes if variable in variables(wish[0]))
        culprit, place = next(chain(required, own), ("true", None))
        return PrologError(("error", ("must_enumerate", domain.term(), copy(culprit)), new_var()), place)
    return None
