"""Derivations that add a few constraints each to one large network of soft equations.

The network's equations are solved once. Each sibling is then judged by its own constraints and by what those
equations make of the variables that it touches. That bounds its score, so that few are ever solved whole.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from hclp.engine.copying import substitute
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.origins import brief
from hclp.engine.terms import AttVar, Term, Var, is_number, new_var, variables
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.initialization import initialization
from hclp.hierarchy.recording import Recorded, recorded_since
from hclp.hierarchy.solving import HierarchySolver
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import Comparator, Score
from hclp.model.distances import NONE, UNIT, Distance
from hclp.model.groups import is_aliasing, linear_of
from hclp.model.options import Options
from hclp.model.problem import Problem, Wish
from hclp.model.scalars import known_number
from hclp.solvers.planner.graphs import needs_planner
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.expressions import is_arithmetic_relation
from hclp.stores.linear import EQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import trial

# Less than any distance of an equation that does not hold.
_LEAST_GAP = Distance(0, ONE)


class SharedWishes:
    """The wishes up to the entry `top`, over copies of the live variables that were unbound in them.

    Those of its strongest levels that are equations, and can all hold, are `_solved`.
    """

    def __init__(
        self, machine: Machine, top: Any, entries: Sequence[Recorded], wishes: Sequence[Wish], free: set[Var]
    ) -> None:
        """`entries` are the live ones of the `wishes`. The `free` variables are bound by each sibling."""
        self.top, self._machine = top, machine
        self._assumed = [(own, own.ref) for own in _bound_variables(entries) if own not in free]
        values = [(own, own.ref) for own in free]
        for variable in free:
            variable.ref = None
        copies: dict[Var, Term] = {}
        terms = substitute(("", *(entry.constraint for entry in entries)), copies, lambda _: new_var())
        self._copies, self._all_copies = copies, dict(copies)
        whose = (("", own.name, None if own.name is not None else brief(own.origin)) for own in entries)
        self._whose = substitute(("", *whose), self._all_copies, lambda _: new_var())
        # Those that only the wishes' names and origins have.
        self.naming = [variable for variable in self._all_copies if variable not in copies]
        for variable, value in values:
            variable.ref = value
        # A variable with the attributes that it has now, or none, is in no constraint.
        self._idle = {own: _attributes(own) for own in copies if own.ref is None and _is_only_watched(own)}
        self._wishes = [wish._replace(constraint=term) for wish, term in zip(wishes, terms[1:], strict=True)]
        self.held: list[Wish] = []
        self._solved, equations = Polyhedron([], machine.check_limits), list[Linear]()
        for _, level in groupby(
            sorted(self._wishes, key=lambda wish: wish.level), key=lambda wish: wish.level
        ):
            own = [
                (w, c) for w in level if (c := linear_of(w.constraint)) is not None and c.relation == EQUAL
            ]
            equations += (equation for _, equation in own)
            if own and (solved := Polyhedron(equations, machine.check_limits)).is_empty:
                break
            self._solved, self.held = (
                solved if own else self._solved,
                [*self.held, *(wish for wish, _ in own)],
            )
        self._has_aliases = any(is_aliasing(wish.constraint) for wish in self.held)
        self.is_planned = needs_planner(machine, Problem(Snapshot(None), self._wishes))

    def changed(self) -> set[Var]:
        """The variables that no longer have the values which it was made with."""
        return {variable for variable, value in self._assumed if variable.ref is not value}

    def touched(self, term: Term) -> list[Var]:
        """Its live variables that are bound or constrained, or that a term or those others have."""
        idle = self._idle
        found = [
            own for own in self._copies if own.ref is not None or idle.get(own, 0) is not _attributes(own)
        ]
        return list(
            dict.fromkeys([*found, *filter(self._copies.__contains__, variables(("", term, *found)))])
        )

    def whole(self, sibling: Hierarchy, touched: Sequence[Var]) -> Hierarchy:
        """`sibling` has only its own wishes, and after its own variables the `naming` and `touched` ones."""
        term, size = sibling.required.term, len(sibling.variables) - len(self.naming) - len(touched)
        values = dict(
            zip(map(self._all_copies.__getitem__, (*self.naming, *touched)), term[size + 1 :], strict=True)
        )
        terms = substitute(("", *(wish.constraint for wish in self._wishes)), values, lambda _: new_var())
        whose = substitute(self._whose, values, lambda _: new_var(), True)
        wishes = (
            wish._replace(constraint=own, name=name, origin=brief(origin))
            for wish, own, (_, name, origin) in zip(self._wishes, terms[1:], whose[1:], strict=True)
        )
        return sibling._replace(
            variables=sibling.variables[:size],
            required=sibling.required._replace(term=term[: size + 1]),
            soft=(*wishes, *sibling.soft),
        )

    def condensed(self, sibling: Hierarchy, touched: Sequence[Var]) -> Hierarchy | None:
        """The sibling where the network's equations hold. Raises `Unknown`; None if they cannot."""
        machine, required, wished = self._machine, sibling.required, [own.constraint for own in sibling.soft]
        if self._has_aliases and (required.waiting or not all(map(is_arithmetic_relation, wished))):
            raise Unknown
        values = required.term[len(required.term) - len(touched) :]
        used = {*variables(("", *wished, *(own.goal for own in required.waiting)))}
        used.update(variable for linear in required.linear for variable in linear.terms)
        parameters: dict[Any, Var] = {}
        equations, seen = [], dict[Term, Var]()
        for own, value in zip(map(self._copies.__getitem__, touched), values, strict=True):
            if not isinstance(value, Var) and not is_number(value):
                raise Unknown
            # Two of its variables that a sibling has made one are both touched.
            twin = seen.setdefault(value, own) if isinstance(value, Var) else own
            for each in {own, twin} if twin is not own or is_number(value) or value in used else ():
                form = self._solved.reduced(Form({each: ONE}))
                terms = {parameters.setdefault(unknown, new_var()): k for unknown, k in form.terms.items()}
                equations.append(Linear({**terms, (given := new_var()): -ONE}, form.constant, EQUAL))
                given.ref = value
        with trial(machine):
            since = machine.local(Suspensions).uncertain
            if not (
                required.impose(machine)
                and machine.local(ArithmeticStore).post_all(equations)
                and machine.settle()
            ):
                return None
            if machine.woken:
                raise Unknown
            copied = snapshot(("", *wished), machine.local(Suspensions).undecided(since))
        soft = tuple(
            wish._replace(constraint=own) for wish, own in zip(sibling.soft, copied.term[1:], strict=True)
        )
        return sibling._replace(
            variables=(), required=copied._replace(term=("values",)), soft=soft, rankings=()
        )


class Unknown(Exception):
    """The equations are not sure to mean for a sibling what they do over the numbers."""


class Siblings:
    """For a comparator that counts violations, and compares hierarchies by their values."""

    def __init__(self, machine: Machine, options: Options, comparator: Comparator, least: int) -> None:
        self._machine, self._comparator, self._least = machine, comparator, least
        self._solver = HierarchySolver(machine, options, comparator, Trace())
        self._network: SharedWishes | None = None
        self._cheapest: Score = ()
        # The entries and the wishes of the last hierarchy that was made whole.
        self._last: tuple[list[Any], Sequence[Wish]] = ([], ())
        self._free: set[Var] = set()

    def note(self, start: Any, hierarchy: Hierarchy) -> None:
        entries = list(recorded_since(self._machine, start))
        self._last, self._network = (
            (entries[::-1] if len(entries) == len(hierarchy.soft) else [], hierarchy.soft),
            None,
        )

    def network(self, start: Any, levels: int) -> SharedWishes | None:
        """That which the derivation shares with those before it, if it is worth sharing."""
        entries, wishes = self._last
        known, entry, own = self._network, self._machine.recorded, 0
        places = {id(known.top): 0} if known else {id(each): at for at, each in enumerate(entries, 1)}
        while id(entry) not in places and entry is not start and 4 * own < len(entries):
            entry, own = entry.older, own + 1
        if id(entry) not in places:
            return None
        if known is not None and (changed := known.changed()):
            self._free |= changed
        elif known is not None:
            return known
        size = next((at for at, each in enumerate(entries, 1) if each is entry), 0)
        shared = entries[:size]
        if size < self._least or not all(
            known_number(each.weight) == wish.weight for each, wish in zip(shared, wishes, strict=False)
        ):
            return None
        self._free = {variable for variable in self._free if variable.ref is not None}
        network = SharedWishes(self._machine, entry, shared, wishes[:size], self._free)
        if len(network.held) < self._least or network.is_planned:
            return None
        gap = _LEAST_GAP if self._comparator.is_metric else UNIT
        self._cheapest = min(self._comparator.score((NONE,) * levels, [(wish, gap)]) for wish in network.held)
        self._network = network
        return network

    def bounded(
        self, network: SharedWishes, sibling: Hierarchy, touched: Sequence[Var]
    ) -> tuple[Score, Callable[[], Hierarchy]]:
        """A score that it cannot better: either the equations all hold, or at least the cheapest does not."""
        least, machine = (NONE,) * len(sibling.levels), self._machine
        try:
            if sibling.trade_offs or needs_planner(machine, Problem(sibling.required, sibling.soft)):
                raise Unknown
            condensed = network.condensed(sibling, touched)
            solved = condensed and self._solver.solve(initialization(machine, condensed, self._comparator))
            if solved is None or not (solved.stopped or solved.doubt):
                least = self._cheapest if solved is None else min(solved.score, self._cheapest)
        except (Unknown, PrologError):
            pass
        return least, lambda: network.whole(sibling, touched)


def _attributes(variable: Var) -> object:
    return variable.attributes if type(variable) is AttVar else None


def _is_only_watched(variable: Var) -> bool:
    """By branch and bound, whose suspensions have no goal."""
    attributes = variable.attributes.items() if type(variable) is AttVar else ()
    return all(
        isinstance(owner, Suspensions) and all(each.goal is None for each in owner.constraints(chain))
        for owner, chain in attributes
    )


def _bound_variables(entries: Sequence[Recorded]) -> set[Var]:
    stack = [part for entry in entries for part in (entry.constraint, entry.weight, entry.name, entry.origin)]
    found, seen = set[Var](), set[int]()
    while stack:
        if type(part := stack.pop()) is tuple and id(part) not in seen:
            seen.add(id(part))
            stack += part[1:]
        elif type(part) is Var and part.ref is not None and part not in found:
            found.add(part)
            stack.append(part.ref)
    return found
