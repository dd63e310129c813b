"""Required goals that are not pure Prolog. They must hold of the answer, whatever is bound when they are met.

One whose variables are in a store is run under `watching`, and waits if it cannot be judged yet. Any other
is called as in Prolog, and is checked again if it has looked at a variable that gets a value later.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from hclp.engine.builtins import COMPUTED_GOALS, control, deterministic
from hclp.engine.codegen import Frame, placed
from hclp.engine.control import Guard, call_goal, leave_guard
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, is_instantiation_error
from hclp.engine.machine import Machine, provable
from hclp.engine.terms import (
    Place,
    Term,
    Var,
    deref,
    indicator_of,
    is_callable,
    is_compound,
    is_ground,
    variables,
)
from hclp.goals.purity import Purity
from hclp.goals.quantifiers import quantified
from hclp.goals.reach import Reaches
from hclp.goals.soft_goals import NeedsValues, SoftGoal, hiding_warning, with_private
from hclp.goals.spellings import respelt
from hclp.goals.watching import Probe, Touched
from hclp.hierarchy.best import Searches
from hclp.hierarchy.recording import Recorded, recorded_since
from hclp.hierarchy.suspicions import Suspicions
from hclp.stores.suspensions import Suspensions, Unjudged, has_been_stored
from hclp.stores.trials import trial

_MOST_PROOFS = 20


def _free(goal: Term) -> list[Var]:
    local = quantified(goal)
    return [variable for variable in variables(goal) if variable not in local or has_been_stored(variable)]


def _test(goal: Term) -> Term:
    return ("\\+", ("\\+", goal))


@control("$require", goals=COMPUTED_GOALS)
def _require(machine: Machine, goal: Term, place: list[Place | None], continuation: Frame) -> Frame:
    free = _free(goal)
    if is_callable(goal) and not machine.database.is_overridden(goal):
        continuation = placed(place[0], machine.database.user, continuation)
    if not free or not machine.shared(Reaches).of(goal).impure:
        if stored := [variable for variable in free if has_been_stored(variable)]:
            continuation = (leave_guard, _Patience(machine, goal, stored, continuation), continuation)
        return call_goal(machine, respelt(machine, goal), continuation)
    if is_compound(goal, "memberchk", 2) and isinstance(deref(goal[1]), Var) and is_ground(goal[2]):
        goal = goal if machine.database.is_overridden(goal) else (":", "system", ("member", *goal[1:]))
    if stored := [variable for variable in free if has_been_stored(variable)]:
        return _Judging(machine, goal, stored, continuation).start()
    suspicions, suspect = machine.local(Suspicions), place[0] or indicator_of(goal)
    if not suspicions.is_settled(suspect):
        suspicions.note(suspect, partial(_hiding, machine, copy(goal), place[0]), place[0], needs_wishes=True)
    called = ("*->", ("call", goal), ("$check_later", goal, [machine.recorded]))
    return call_goal(machine, (";", called, ("$after_failure", goal)), continuation)


def _hiding(machine: Machine, goal: Term, place: Place | None) -> Term:
    """The warning for a copy of a goal, if its first proofs show that it commits to a value."""
    if not machine.shared(Purity).is_harmless(goal):
        return None
    tried = SoftGoal(machine, with_private(machine, goal, list(quantified(goal))), None)
    with suppress(NeedsValues, PrologError), trial(machine):
        for _ in islice(tried.proofs(), _MOST_PROOFS):
            if tried.has_hidden:
                break
    return hiding_warning(goal, place) if tried.has_hidden else None


@control("$after_failure")
def _after_failure(machine: Machine, goal: Term, continuation: Frame) -> Frame:
    """It may yet hold for some values of the variables that are known to matter."""
    search = machine.local(Searches).current
    known = [] if search is None else [search.template]
    known += (own.constraint for own in recorded_since(machine, None) if isinstance(own, Recorded))
    matter = set(variables(("", *known)))
    wanted = [variable for variable in _free(goal) if variable in matter]
    return _Judging(machine, goal, wanted, continuation).start() if wanted else machine.fail()


@control("$resume", goals=COMPUTED_GOALS)
def _resume(machine: Machine, goal: Term, wanted: Term, continuation: Frame) -> Frame:
    """The goal of an `Unjudged` constraint."""
    if is_ground(goal):
        return call_goal(machine, _test(respelt(machine, goal)), continuation)
    if still := variables(("", wanted, *filter(has_been_stored, variables(goal)))):
        return _Judging(machine, goal, still, continuation).start()
    return _require(machine, goal, [None], continuation)


class _Patience(Guard):
    """A goal that raises an instantiation error waits for the `wanted` variables."""

    def __init__(self, machine: Machine, goal: Term, wanted: list[Var], continuation: Frame) -> None:
        super().__init__(machine)
        self._goal, self._wanted, self._continuation = goal, ("", *wanted), continuation

    def recover(self, raised: Exception) -> Frame | None:
        return self._wait() if isinstance(raised, PrologError) and is_instantiation_error(raised) else None

    def _wait(self) -> Frame:
        Unjudged(("$resume", self._goal, self._wanted)).wait(self.machine, variables(self._goal))
        return self._continuation


class _Judging(_Patience):
    """A watched run. Unless it settles the goal for every value of the `wanted` variables, the goal waits."""

    def __init__(self, machine: Machine, goal: Term, wanted: list[Var], continuation: Frame) -> None:
        super().__init__(machine, goal, wanted, continuation)
        self._probe, self._before = Probe(self._wanted), machine.recorded
        self._outer = machine.local(Suspensions).probe

    def start(self) -> Frame:
        suspensions = self.machine.local(Suspensions)
        suspensions.post(self._probe)
        self.machine.assign(suspensions, "probe", self._probe)
        return call_goal(self.machine, ("$watched", self._goal), (self._proved, [self._continuation]))

    def _proved(self, _: Frame) -> Frame:
        machine = self.machine
        if self._probe.has_hidden:
            del machine.choices[self.height + 1 :]
            return machine.fail()
        self.leave()
        machine.assign(self._probe, "done", True)
        machine.assign(machine.local(Suspensions), "probe", self._outer)
        if self._outer is None:
            machine.assign(machine, "recorded", _untouched(machine.recorded, self._before))
        return call_goal(machine, ("$check_later", self._goal, [self._before]), self._continuation)

    def on_failure(self) -> Frame:
        return self._wait() if self._probe.has_hidden else self.machine.fail()


def _untouched(entry: Any, before: Any) -> Any:
    """The soft constraints that have been recorded, without the marks of the probe."""
    kept = []
    while entry is not before:
        kept += [] if isinstance(entry, Touched) else [entry]
        entry = entry.older
    for own in reversed(kept):
        entry = own._replace(older=entry)
    return entry


@deterministic("$check_later")
def _check_later(machine: Machine, goal: Term, recorded: list[Any]) -> bool:
    """A goal that states soft constraints is not run twice."""
    free = _free(goal)
    if machine.recorded is not recorded[0] or all(map(has_been_stored, free)):
        return True
    local = [variable for variable in variables(goal) if variable not in free]
    try:
        if SoftGoal(machine, with_private(machine, goal, local), None).holds():
            return True
    except NeedsValues:
        pass
    _Checked(("$recheck", goal)).wait(machine, free)
    return True


class _Checked(Unjudged):
    """It has held of its variables as they were."""

    certain = True


@control("$recheck", goals=COMPUTED_GOALS)
def _recheck(machine: Machine, goal: Term, continuation: Frame) -> Frame:
    """A goal that no longer holds of its unbound variables may still hold of their values."""
    free = _free(goal)
    if not free:
        return call_goal(machine, _test(respelt(machine, goal)), continuation)
    if any(map(has_been_stored, free)) or provable(machine, goal):
        _Checked(("$recheck", goal)).wait(machine, free)
        return continuation
    return _Judging(machine, goal, free, continuation).start()
