"""Soft goals. A valuation meets one if it can be proved there, but the solver has to try it on variables.

That is exact for pure Prolog. This module deals with the ways in which Prolog is not pure: a negation
that sees an unbound variable, a cut that hides later proofs, and 10 not unifying with 10.0.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, instantiation_error, is_instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, Var, deref, is_compound, is_ground, subterms, variables
from hclp.solvers.trials import settled
from hclp.stores.posting import post, posting_goal
from hclp.stores.suspensions import Suspension, Suspensions

# The libraries' clauses are not followed, because most of their cuts change no answer.
_FILTERS = {"include", "exclude", "partition", "subtract", "intersection", "union", "delete"}
_COMMITS = {"!", "->", "*->", "once", "ignore", "memberchk", "selectchk", "subset", "option", *_FILTERS}
_COMMITS |= {"select_option", "limit", "offset", "call_nth", "findnsols"}
_NEGATES = {"!", "->", "*->", "\\+", "not", "\\=", "\\==", "dif", "forall", "findall", *_FILTERS}
_NEGATES |= {"aggregate_all", "foreach"}
# What these say of an unbound variable is not true of its values.
_TESTS = {"==", "\\==", "@<", "@>", "@=<", "@>=", "var", "nonvar", "ground"}
_TESTS |= {"atom", "number", "integer", "float", "atomic", "compound", "string", "rational", "callable"}
_TESTS |= {
    "=@=",
    "\\=@=",
    "is_list",
    "is_set",
    "ord_memberchk",
    "ord_subset",
    "ord_disjoint",
    "ord_intersect",
}
# These compare their first argument, and may bind the others.
_LOOKUPS = {"get_assoc", "rb_lookup"}
_MOST_RESPELLED = 4


class NeedsValues(Exception):
    """The goal cannot be judged until more of its variables are bound."""


class Reach(NamedTuple):
    """The names, and the floats that are whole numbers, in a term or in clauses."""

    names: frozenset[str]
    whole_floats: frozenset[float]


def _reach_of(terms: Iterable[Term]) -> Reach:
    leaves = [part[0] if type(part) is tuple else part for term in terms for part in subterms(term)]
    return Reach(
        frozenset(leaf for leaf in leaves if isinstance(leaf, str)),
        frozenset(leaf for leaf in leaves if type(leaf) is float and leaf.is_integer()),
    )


class _Reaches:
    """What the program's clauses mention, by predicate name, for as long as the database is unchanged."""

    def __init__(self, machine: Machine) -> None:
        self._database = machine.database
        self._changes = -1
        self._predicates: dict[str, list[Any]] = {}
        self._closed: dict[str, Reach] = {}

    def of(self, goal: Term) -> Reach:
        if self._changes != self._database.changes:
            self._changes, self._predicates, self._closed = self._database.changes, {}, {}
            for predicate in self._database.predicates():
                self._predicates.setdefault(predicate.indicator[0], []).append(predicate)
        own = _reach_of([goal])
        found = [own, *(self._from(name) for name in own.names if name in self._predicates)]
        return Reach(*(frozenset().union(*parts) for parts in zip(*found, strict=True)))

    def _from(self, start: str) -> Reach:
        if start not in self._closed:
            names, floats, unread = {start}, set[float](), [start]
            while unread:
                clauses = [clause for p in self._predicates.get(unread.pop(), ()) for clause in p.clauses]
                own = _reach_of(term for clause in clauses for term in (clause.head, clause.body))
                unread += own.names - names
                names |= own.names
                floats |= own.whole_floats
            self._closed[start] = Reach(frozenset(names & (_COMMITS | _NEGATES)), frozenset(floats))
        return self._closed[start]


def with_private(machine: Machine, goal: Term, private: list[Var]) -> Term:
    """`goal`, marked as being the only user of these variables: the `_` of ``\\+ busy(Hour, _)``."""
    if not private or not machine.shared(_Reaches).of(goal).names & _NEGATES:
        return goal
    return ("^", ("", *private), posting_goal(goal))


def as_written(goal: Term) -> Term:
    return goal[2][1] if is_compound(goal, "^", 2) and is_compound(goal[2], "$post", 2) else goal


class _Probe(Suspension):
    """Stands among the recorded soft constraints once a variable is bound, so that a negation finds it."""

    def __init__(self, shared: Term) -> None:
        super().__init__(None)
        self._shared = shared
        self._is_armed = False

    def subject(self) -> Term:
        return self._shared

    def attempt(self, machine: Machine) -> bool | None:
        if self._is_armed:
            machine.assign(machine, "recorded", _Touched(machine.recorded))
        self._is_armed = True
        return None


class _Touched:
    def __init__(self, older: Any) -> None:
        self.older = older

    def on_undoing(self, machine: Machine, construct: str) -> None:
        if construct not in ("bagof/3", "setof/3"):
            raise instantiation_error()


class SoftGoal:
    """One that `commits` may hold for values that its first proof passes over."""

    def __init__(self, machine: Machine, goal: Term, place: Place | None) -> None:
        self._machine, self._goal, self._place = machine, goal, place
        private = variables(goal[1]) if is_compound(goal, "^", 2) else []
        self.shared = [variable for variable in variables(goal) if variable not in private]
        reach = machine.shared(_Reaches).of(goal)
        self.commits = bool(reach.names & _COMMITS)
        self._negates = bool(reach.names & _NEGATES)
        self._whole_floats = () if self._negates else reach.whole_floats
        self._pattern: Term = copy(("", goal, *self.shared)) if self._whole_floats else None

    def holds(self) -> bool:
        """Whether it can be proved, binding nothing."""
        machine = self._machine
        mark, height = len(machine.trail), len(machine.choices)
        try:
            return next(self.proofs(), False)
        finally:
            del machine.choices[height:]
            machine.undo(mark)

    def proofs(self) -> Iterator[bool]:
        """Each proof in turn, with its bindings in place. Raises `NeedsValues`."""
        machine, goal = self._machine, as_written(self._goal)
        is_open = not is_ground(("", *self.shared))
        name = goal[0] if is_open and type(goal) is tuple else None
        if name in _TESTS or (name in _LOOKUPS and not is_ground(goal[1])):
            raise NeedsValues
        before = machine.recorded
        for spelling in self._spellings():
            probe = _Probe(("", *self.shared)) if is_open and self._negates else None
            try:
                for _ in settled(machine, partial(self._start, spelling, probe)):
                    self._finish(probe, before)
                    yield True
            except PrologError as error:
                if is_open and is_instantiation_error(error):
                    raise NeedsValues from None
                if spelling is self._goal:
                    raise PrologError(copy(error.term), error.place or self._place) from None

    def _start(self, goal: Term, probe: _Probe | None) -> bool:
        machine, suspensions = self._machine, self._machine.local(Suspensions)
        if probe is not None:
            suspensions.post(probe)
            machine.assign(suspensions, "probe", probe)
        return post(machine, goal, self._place, trial=True)

    def _finish(self, probe: _Probe | None, before: Any) -> None:
        machine, entry = self._machine, self._machine.recorded
        if probe is not None:
            machine.assign(probe, "done", True)
            machine.assign(machine.local(Suspensions), "probe", None)
        if entry is not before:
            while entry is not before and isinstance(entry, _Touched):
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
