"""A term with the constraints on it, copied out of the stores as plain data.

This module does not import the arithmetic store until it meets a linear constraint, so that plain
Prolog does not wait for gmpy2 to load.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from hclp.engine.copying import copy, substitute
from hclp.engine.machine import Machine
from hclp.engine.order import identical, sort_key, variant_key
from hclp.engine.terms import AttVar, Place, Term, Var, conjunction, new_var, variables
from hclp.engine.trail import attribute
from hclp.stores.equal_numbers import canonical
from hclp.stores.suspensions import Suspension, Suspensions

if TYPE_CHECKING:
    from hclp.stores.linear import Linear


class Waiting(NamedTuple):
    kind: type[Suspension]
    goal: Term
    place: Place | None

    @property
    def is_domain(self) -> bool:
        return self.kind.needs_search and self.goal[0] == "in"


class Snapshot(NamedTuple):
    """Its variables are its own: they are bound only for the length of a trial."""

    term: Term
    linear: tuple[Linear, ...] = ()
    waiting: tuple[Waiting, ...] = ()

    def renamed(self, renaming: dict[Var, Term] | None = None) -> Snapshot:
        renaming = {} if renaming is None else renaming
        term = copy(self.term, renaming)
        linear = (c._replace(terms={copy(v, renaming): k for v, k in c.terms.items()}) for c in self.linear)
        waiting = (w._replace(goal=copy(w.goal, renaming)) for w in self.waiting)
        return Snapshot(term, tuple(linear), tuple(waiting))

    def connected(self) -> Snapshot:
        """Without the constraints that are known to be satisfiable and have nothing to do with `term`."""
        if not self.waiting:
            return self
        groups = [list(c.terms) for c in self.linear] + [variables(w.goal) for w in self.waiting]
        mentions: dict[Var, list[int]] = {}
        for position, group in enumerate(groups):
            for variable in group:
                mentions.setdefault(variable, []).append(position)
        conditions = (w.goal for w in self.waiting if not (w.kind.certain or w.kind.needs_search))
        kept, unvisited = set(), variables(("", self.term, *conditions))
        while unvisited:
            for position in mentions.pop(unvisited.pop(), ()):
                unvisited += [] if position in kept else groups[position]
                kept.add(position)
        linear = (c for position, c in enumerate(self.linear) if position in kept)
        waiting = (w for position, w in enumerate(self.waiting, len(self.linear)) if position in kept)
        return Snapshot(self.term, tuple(linear), tuple(waiting))

    def projected(self, poll: Callable[[], None]) -> Snapshot:
        """The same valuations of `term`, with as few other variables as can be."""
        if not self.linear and not self.waiting:
            return self
        goals = {sort_key(waiting.goal): waiting for waiting in self.waiting}
        linear = self.linear
        finite = {w.goal[1] for w in self.waiting if linear and w.is_domain}
        if linear:
            from hclp.stores.projection import project

            # Equations define the earliest variables, so those with a domain are left as the parameters.
            kept = variables(("", self.term, *(w.goal for w in self.waiting)))
            linear = tuple(project(linear, sorted(kept, key=finite.__contains__), poll))
        projected = Snapshot(self.term, tuple(c for c in linear if not c.is_copy), tuple(goals.values()))
        if finite:
            freed = {v for c in self.linear for v in c.terms} - {v for c in projected.linear for v in c.terms}
            projected = projected._with_numbers_only(freed)._with_bounds_in_domains()
        copies = [tuple(c.terms) for c in linear if c.is_copy]
        if not copies:
            return projected
        # An equation's first variable is in no other linear constraint.
        aliases: dict[Var, Term] = {}
        for first, second in copies:
            aliases[first] = aliases.setdefault(second, new_var())
        return projected.renamed(aliases)

    def _with_numbers_only(self, freed: Collection[Var]) -> Snapshot:
        """The constraints that made these variables numbers are gone, so their domains must say it."""
        from hclp.stores.finite.folding import numbers_in

        waiting = (
            w._replace(goal=("in", w.goal[1], numbers_in(w.goal[2])))
            if w.is_domain and w.goal[1] in freed
            else w
            for w in self.waiting
        )
        return self._replace(waiting=tuple(waiting))

    def _with_bounds_in_domains(self) -> Snapshot:
        from hclp.stores.finite.folding import folded

        waiting = list(self.waiting)
        positions = {each.goal[1]: at for at, each in enumerate(waiting) if each.is_domain}
        linear, domains = folded(self.linear, {v: waiting[at].goal[2] for v, at in positions.items()})
        for variable, at in positions.items():
            waiting[at] = waiting[at]._replace(goal=("in", variable, domains[variable]))
        return Snapshot(self.term, tuple(linear), tuple(waiting))

    def residual_goals(self) -> list[Term]:
        """Goals that post the constraints."""
        braced = [waiting.goal for waiting in self.waiting if waiting.kind.braced]
        if self.linear:
            from hclp.stores.expressions import linear_term

            braced[:0] = map(linear_term, self.linear)
        others = [waiting.kind.written(waiting.goal) for waiting in self.waiting if not waiting.kind.braced]
        others.sort(key=lambda goal: goal[0] != "in")
        return [("{}", conjunction(braced)), *others] if braced else others

    def key(self) -> Hashable:
        """Equal for two projected snapshots that are alike but for their variables and equal numbers."""
        return variant_key(canonical(("", self.term, *self.residual_goals())))

    def impose(self, machine: Machine) -> bool:
        """Post the constraints on the snapshot's own variables."""
        if self.linear:
            from hclp.stores.arithmetic_store import ArithmeticStore

            if not machine.local(ArithmeticStore).post_all(self.linear):
                return False
        suspensions = machine.local(Suspensions)
        # Arithmetic goes last, since it asks the domains whether its variables are sure to be numbers.
        return all(
            _already_waits(suspensions, waiting)
            or suspensions.post(waiting.kind(waiting.goal, waiting.place))
            for waiting in sorted(self.waiting, key=lambda own: own.kind.braced)
        )


def instance(term: Term, values: Mapping[Var, Term]) -> Term:
    """With values in place of some variables of a snapshot, and its others as they are."""
    return substitute(term, {}, lambda own: values.get(own, own))


def instantiator(values: Mapping[Var, Term]) -> Callable[[Term], Term]:
    return partial(instance, values=dict(values))


def _already_waits(suspensions: Suspensions, waiting: Waiting) -> bool:
    """An answer repeats the constraints that its variables came with; a frozen goal must not run twice."""
    return waiting.goal[0] in ("freeze", "when") and any(
        type(other) is waiting.kind and identical(other.goal, waiting.goal)
        for variable in variables(waiting.goal)[:1]
        for other in suspensions.constraints(attribute(variable, suspensions))
    )


def snapshot(
    term: Term,
    also: Iterable[Suspension] = (),
    shared: Collection[Var] = (),
    renaming: dict[Var, Term] | None = None,
) -> Snapshot:
    """`term`, the suspensions `also`, and every constraint connected to them. `shared` variables are kept.

    `renaming` gains the copy of each variable.
    """
    renaming = {} if renaming is None else renaming
    renaming.update(zip(shared, shared, strict=True))
    copied = copy(term, renaming)
    if not also and AttVar not in map(type, renaming):
        return Snapshot(copied)
    unvisited: list[Var] = []

    def replace(variable: Var) -> Var:
        if type(variable) is AttVar:
            unvisited.append(variable)
        return new_var()

    def own(part: Term) -> Term:
        return substitute(part, renaming, replace, True)

    waiting: dict[Suspension, Waiting | None] = {}
    linear: dict[Any, Linear] = {}

    def keep(suspension: Suspension) -> None:
        goal = own(suspension.goal)
        is_held = goal is not None and suspension.is_copied
        waiting[suspension] = Waiting(type(suspension), goal, suspension.place) if is_held else None

    for suspension in also:
        keep(suspension)
    unvisited[:] = [v for v in reversed(renaming) if type(v) is AttVar and v not in shared]
    while unvisited:
        for owner, value in unvisited.pop().attributes.items():
            for constraint in owner.constraints(value):
                if constraint in waiting or constraint in linear:
                    continue
                if not isinstance(constraint, Suspension):
                    now = constraint.linear()
                    linear[constraint] = now._replace(terms={own(v): k for v, k in now.terms.items()})
                # Asked once only, since a constraint may look at all its variables to tell.
                elif constraint.done:
                    waiting[constraint] = None
                else:
                    keep(constraint)
    posted = (linear[each] for each in sorted(linear, key=lambda each: each.serial))
    return Snapshot(copied, tuple(c for c in posted if c.terms), tuple(filter(None, waiting.values())))
