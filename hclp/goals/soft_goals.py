"""Soft goals. A valuation meets one if it can be proved there, but the solver has to try it on variables.

That is exact for pure Prolog, but for 10 not unifying with 10.0. A goal that may not be pure runs under
`watching`, which tells when a test or a negation has seen an unbound variable, or a cut has hidden values.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from operator import is_
from typing import Any

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, is_instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Quotation, String, Term, Var, deref, is_compound, is_ground, variables
from hclp.goals.reach import Reaches
from hclp.goals.watching import Probe, Touched
from hclp.stores.equal_numbers import canonical_constant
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


def hiding_warning(goal: Term, place: Place | None) -> Term:
    return ("hidden_values", String(place.text) if isinstance(place, Quotation) else goal)


class SoftGoal:
    """One that `commits` may hold for values that its first proof passes over. It `has_hidden` some
    once that has been seen to happen, and then perhaps `warns`.
    """

    def __init__(self, machine: Machine, goal: Term, place: Place | None, *, warns: bool = False) -> None:
        self._warns = warns
        self._machine, self._goal, self._place = machine, goal, place
        private = variables(goal[1]) if is_compound(goal, "^", 2) else []
        self.shared = [variable for variable in variables(goal) if variable not in private]
        self._reach = machine.shared(Reaches).of(goal)
        self.commits, self.has_hidden = bool(self._reach.impure), False
        self._negates = not _NEGATES.isdisjoint(self._reach.impure)
        self._pattern: Term = copy(("", goal, *self.shared))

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
        for spelling in self._spellings():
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
            if self._negates:
                break
        if fault is not None and not (has_run and any(type(deref(v)) is float for v in self.shared)):
            raise fault

    def _note_hiding(self, probe: Probe | None) -> None:
        if probe is not None and probe.has_hidden:
            self.has_hidden = True
            if self._warns:
                self._machine.warn_once(
                    hiding_warning(as_written(self._pattern[1]), self._place), self._place
                )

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
        """The goal, and the goal with 10.0 for a value 10, or 10 for 10.0, as its clauses may want that.

        Under a negation the first that raises no error decides, so that is the one which the clauses use.
        """
        values = list(map(deref, self.shared))
        ways = {at: own for at, value in enumerate(values) if len(own := self._ways(value)) > 1}
        respelt = list(ways)[:_MOST_RESPELLED]
        for choice in product(*(ways[at] for at in respelt)):
            spelt = list(map(dict(zip(respelt, choice, strict=True)).get, range(len(values)), values))
            is_given = all(map(is_, spelt, values))
            yield (
                self._goal
                if is_given
                else copy(self._pattern[1], dict(zip(self._pattern[2:], spelt, strict=True)))
            )

    def _ways(self, value: Term) -> list[Term]:
        if type(whole := canonical_constant(value)) is not int:
            return [value]
        used = self._reach.spellings(whole) or [whole]
        others = [each for each in used if type(each) is not type(value)]
        if self._negates:
            return [*others, value] if others == used and len(used) == 1 else [value]
        return [value, *(others if type(value) is int else [whole])]
