"""Constraints that wait for their variables: dif/2, freeze/2, and whatever is not linear yet."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hclp.engine.machine import Machine
from hclp.engine.terms import AttVar, Place, Term, Var, deref, is_ground, is_number, variables
from hclp.engine.trail import attribute


class Suspension:
    """`goal` states the constraint, and is all the state that it has; None keeps it out of answers."""

    # Whether it is satisfiable for as long as it waits. If not, it must be decided before an answer is given.
    certain = True
    # Whether `goal` is a constraint, to be written in braces, or a goal to be called.
    braced = False
    # Whether it is decided by trying values, which must come before any arithmetic optimisation.
    needs_search = False
    # Whether a snapshot holds it, or only follows its variables.
    is_copied = True
    # Whether it is decided by a goal that it wakes, so that settling the stores is not enough.
    runs_goals = False
    # Whether it stands for alternatives that a derivation has left to the solvers.
    is_choice = False
    # Whether it is decided by cases, which must come before any arithmetic optimisation.
    has_cases = False
    # Whether it says that the two arguments of `goal` differ.
    is_disequation = False

    def __init__(self, goal: Term, place: Place | None = None) -> None:
        self.goal = goal
        self.place = place
        self.done = False

    def attempt(self, machine: Machine) -> bool | None:
        """True when the constraint needs no more watching, False when it fails, None to go on waiting."""
        raise NotImplementedError

    @staticmethod
    def written(goal: Term) -> Term:
        """The goal as a user would write it."""
        return goal

    def subject(self) -> Term:
        """The term whose variables it waits for."""
        return self.goal

    def decision(self, machine: Machine) -> Term:
        """The goal that decides an uncertain constraint which has waited in vain, or None if none can."""
        return None


def newest_first(chain: Any, end: Any = None) -> Iterator[Any]:
    """The items of a linked list ``(item, older)``."""
    while chain is not end:
        item, chain = chain
        yield item


class Suspensions:
    """The attribute is a linked list of a variable's suspensions; `uncertain` is one of all the uncertain."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.uncertain: Any = None
        self.has_frozen_goals = False
        # While a soft goal runs: what to tell whenever a constraint is posted.
        self.probe: Suspension | None = None
        # Whether the derivation has deferred a disjunction, so that the stores allow more than they should.
        self.is_weakened = False

    def post(self, suspension: Suspension) -> bool:
        outcome = suspension.attempt(self._machine)
        if outcome is None:
            self._attach(suspension, suspension.subject())
            if not suspension.certain:
                self.doubt(suspension)
        return outcome is not False

    def note_posting(self, constraint: Term) -> None:
        if self.probe is not None and not is_ground(constraint):
            self.probe.attempt(self._machine)
        self.note_change()

    def note_change(self) -> None:
        if self.is_weakened:
            self._machine.schedule("$unseen")

    def doubt(self, suspension: Suspension) -> None:
        self._machine.assign(self, "uncertain", (suspension, self.uncertain))

    def undecided(self, since: Any) -> list[Suspension]:
        """The uncertain constraints that still wait, oldest first, of those after `uncertain` was `since`."""
        return list(dict.fromkeys(s for s in newest_first(self.uncertain, since) if not s.done))[::-1]

    def _attach(self, suspension: Suspension, term: Term) -> None:
        for variable in variables(term):
            self._machine.put_attribute(variable, self, (suspension, attribute(variable, self)))

    def retry(self, suspension: Suspension) -> bool:
        outcome = True if suspension.done else suspension.attempt(self._machine)
        if outcome and not suspension.done:
            self._machine.assign(suspension, "done", True)
        return outcome is not False

    def on_bind(self, variable: Var, chain: Any, value: Term) -> bool:
        self.note_change()
        for suspension in self.constraints(chain):
            if not self.retry(suspension):
                return False
            if not suspension.done:
                self._attach(suspension, value)
        return True

    def on_numeric(self, variable: Var) -> None:
        """The variable can now only be a number, which some of its constraints may be waiting to hear."""
        for suspension in self.constraints(attribute(variable, self)):
            self._machine.owe(self.retry, suspension)

    def constraints(self, chain: Any) -> list[Suspension]:
        return list(dict.fromkeys(s for s in newest_first(chain) if not s.done))[::-1]


class Unjudged(Suspension):
    """A required goal that is tried again whenever one of its variables is bound, and when it is copied.

    `goal` does that, and has the goal as it was written for its first argument.
    """

    certain = False
    runs_goals = True
    _unbound: list[Var] | None = None

    @staticmethod
    def written(goal: Term) -> Term:
        return ("{}", goal[1])

    def wait(self, machine: Machine, unbound: list[Var]) -> None:
        self._unbound = unbound
        machine.local(Suspensions).post(self)

    def attempt(self, machine: Machine) -> bool | None:
        if self._unbound is not None and all(deref(variable) is variable for variable in self._unbound):
            return None
        return machine.schedule(self.goal)


class Frozen(Suspension):
    runs_goals = True

    def subject(self) -> Term:
        return self.goal[1]

    def attempt(self, machine: Machine) -> bool | None:
        if isinstance(deref(self.goal[1]), Var):
            machine.local(Suspensions).has_frozen_goals = True
            return None
        return machine.schedule(self.goal[2])


def is_numeric(term: Term) -> bool:
    """Whether a dereferenced term is a number or a variable of the arithmetic store."""
    if type(term) is AttVar:
        return any(getattr(owner, "holds_numbers", False) for owner in term.attributes)
    return is_number(term)


def has_been_stored(variable: Var) -> bool:
    """Whether it has a domain or is in arithmetic, or was so until it was bound."""
    attributes = getattr(variable, "attributes", {})
    return any(
        getattr(owner, "holds_numbers", False) or hasattr(own, "domain") for owner, own in attributes.items()
    )
