"""Soft goals. A valuation meets one if it can be proved there, but the solver has to try it on variables.

That is exact for pure Prolog, but for 10 not unifying with 10.0. A goal that may not be pure runs under
`watching`, which tells when a test or a negation has seen an unbound variable, or a cut has hidden values.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, is_instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, Var, deref, is_compound, is_ground, variables
from hclp.goals.reach import Reaches
from hclp.goals.watching import Probe, Touched
from hclp.stores.posting import post, posting_goal
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import settled, trial

# Under these a goal may hold for 10.0 just because it fails for 10.
_NEGATES = {"!", "->", "*->", "\\+", "not", "tnot", "\\=", "\\==", "\\=@=", "forall", "foreach", "findall"}
_NEGATES |= {"aggregate_all", "include", "exclude", "partition", "convlist"}
_NEGATES |= {"subtract", "intersection", "union", "delete"}
_MOST_RESPELLED = 4


class NeedsValues(Exception):
    """The goal cannot be judged until more of its variables are bound."""


def with_private(machine: Machine, goal: Term, private: list[Var]) -> Term:
    """`goal`, marked as being the only user of these variables: the `_` of ``\\+ busy(Hour, _)``."""
    if not private or not machine.shared(Reaches).of(goal).impure:
        return goal
    return ("^", ("", *private), posting_goal(goal))


def as_written(goal: Term) -> Term:
    return goal[2][1] if is_compound(goal, "^", 2) and is_compound(goal[2], "$post", 2) else goal


class SoftGoal:
    """One that `commits` may hold for values that its first proof passes over. It `has_hidden` some
    once that has been seen to happen.
    """

    def __init__(self, machine: Machine, goal: Term, place: Place | None) -> None:
        self._machine, self._goal, self._place = machine, goal, place
        private = variables(goal[1]) if is_compound(goal, "^", 2) else []
        self.shared = [variable for variable in variables(goal) if variable not in private]
        reach = machine.shared(Reaches).of(goal)
        self.commits, self.has_hidden = bool(reach.impure), False
        self._whole_floats = () if reach.impure & _NEGATES else reach.whole_floats
        self._pattern: Term = copy(("", goal, *self.shared)) if self._whole_floats else None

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
        for spelling in self._spellings():
            probe = Probe(("", *self.shared)) if is_open and self.commits else None
            try:
                for _ in settled(machine, partial(self._start, spelling, probe)):
                    if every and probe is not None and probe.has_hidden:
                        del machine.choices[height:]
                        machine.undo(mark)
                        raise NeedsValues
                    self._finish(probe, before)
                    is_proved = True
                    yield True
            except PrologError as error:
                if is_open and is_instantiation_error(error):
                    raise NeedsValues from None
                if spelling is self._goal:
                    raise PrologError(copy(error.term), error.place or self._place) from None
            if probe is not None and probe.has_hidden:
                self.has_hidden = True
                if every or not is_proved:
                    raise NeedsValues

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

    def _spellings(self) -> Iterator[Term]:
        """The goal, and then the goal with 10.0 for a value 10 wherever its clauses have that float."""
        yield self._goal
        values = list(map(deref, self.shared))
        whole = [n for n, value in enumerate(values) if type(value) is int and value in self._whole_floats]
        for choice in list(product((False, True), repeat=len(whole[:_MOST_RESPELLED])))[1:]:
            floats = {n for n, is_float in zip(whole, choice, strict=False) if is_float}
            spelled = (float(value) if n in floats else value for n, value in enumerate(values))
            yield copy(self._pattern[1], dict(zip(self._pattern[2:], spelled, strict=True)))
