"""Soft goals. A valuation meets one if it can be proved there, but the solver has to try it on variables.

That is exact for pure Prolog. A goal that may not be pure runs under
`watching`, which tells when a test or a negation has seen an unbound variable, or a cut has hidden values.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, is_instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Quotation, String, Term, Var, is_compound, is_ground, variables
from hclp.goals.reach import Reaches
from hclp.goals.spellings import negates, spellings
from hclp.goals.watching import Probe, Touched
from hclp.stores.posting import post, posting_goal
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import settled, trial


class NeedsValues(Exception):
    """The goal cannot be judged until more of its variables are bound."""


def with_private(machine: Machine, goal: Term, private: list[Var]) -> Term:
    """`goal`, marked as being the only user of these variables: the `_` of ``\\+ busy(Hour, _)``."""
    if not private or not machine.shared(Reaches).of(goal).impure:
        return goal
    return ("^", ("", *private), posting_goal(goal))


def as_written(goal: Term) -> Term:
    return goal[2][1] if is_compound(goal, "^", 2) and is_compound(goal[2], "$post", 2) else goal


def hiding_warning(goal: Term, place: Place | None) -> Term:
    return ("hidden_values", String(place.text) if isinstance(place, Quotation) else goal)


class SoftGoal:
    """One that `commits` may hold for values that its first proof passes over. It `has_hidden` some
    once that has been seen to happen, and then perhaps `warns`.
    """

    def __init__(self, machine: Machine, goal: Term, place: Place | None, *, warns: bool = False) -> None:
        self._machine, self._goal, self._place = machine, goal, place
        private = variables(goal[1]) if is_compound(goal, "^", 2) else []
        self.shared = [variable for variable in variables(goal) if variable not in private]
        self._reach = machine.shared(Reaches).of(goal)
        self.commits, self.has_hidden = bool(self._reach.impure), False
        self._written = copy(as_written(goal)) if warns and self.commits else None

    def holds(self, *, every: bool = False) -> bool:
        """Whether it can be proved, binding nothing."""
        with trial(self._machine):
            return next(self.proofs(every=every), False)

    def proofs(self, *, every: bool = False) -> Iterator[bool]:
        """Each proof in turn, with its bindings in place. Raises `NeedsValues`.

        If `every` value that meets the goal matters, a proof that has passed over some is not enough.
        """
        machine = self._machine
        is_open = not is_ground(("", *self.shared))
        before, is_proved = machine.recorded, False
        mark, height = len(machine.trail), len(machine.choices)
        fault: PrologError | None = None
        has_run = False
        for spelling in spellings(self._goal, self._reach):
            probe = Probe(("", *self.shared)) if is_open and self.commits else None
            try:
                for _ in settled(machine, partial(self._start, spelling, probe)):
                    if every and probe is not None and probe.has_hidden:
                        del machine.choices[height:]
                        machine.undo(mark)
                        raise NeedsValues
                    self._finish(probe, before)
                    self._note_hiding(probe)
                    is_proved = True
                    yield True
            except PrologError as error:
                if is_open and is_instantiation_error(error):
                    raise NeedsValues from None
                if spelling is self._goal:
                    fault = PrologError(copy(error.term), error.place or self._place)
                continue
            has_run = True
            if probe is not None and probe.has_hidden:
                self.has_hidden = True
                if every or not is_proved:
                    raise NeedsValues
                self._note_hiding(probe)
            if negates(self._reach):
                break
        if fault is not None and not (
            has_run and is_compound(fault.term, "error", 2) and is_compound(fault.term[1], "type_error", 2)
        ):
            raise fault

    def _note_hiding(self, probe: Probe | None) -> None:
        if probe is not None and probe.has_hidden:
            self.has_hidden = True
            if self._written is not None:
                self._machine.warn_once(hiding_warning(self._written, self._place), self._place)

    def _start(self, goal: Term, probe: Probe | None) -> bool:
        machine, suspensions = self._machine, self._machine.local(Suspensions)
        if probe is not None:
            suspensions.post(probe)
            machine.assign(suspensions, "probe", probe)
        return post(machine, goal, self._place, trial=True)

    def _finish(self, probe: Probe | None, before: Any) -> None:
        machine, entry = self._machine, self._machine.recorded
        if probe is not None:
            machine.assign(probe, "done", True)
            machine.assign(machine.local(Suspensions), "probe", None)
        if entry is not before:
            while entry is not before and isinstance(entry, Touched):
                entry = entry.older
            if entry is not before:
                entry.on_undoing(machine, "a soft goal")
            machine.assign(machine, "recorded", before)
