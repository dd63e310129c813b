"""The store: it ties cells to Prolog's variables, and remembers each constraint as it was written."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, Var, deref, is_compound
from hclp.engine.trail import attribute
from hclp.stores.equal_numbers import key_of
from hclp.stores.finite.cells import Agenda, Cell, Propagator, Wipeout
from hclp.stores.finite.domains import INTEGERS, Domain
from hclp.stores.finite.equality import Same
from hclp.stores.finite.network import Builder
from hclp.stores.finite.normal_forms import Rows
from hclp.stores.finite.relations import as_arithmetic
from hclp.stores.finite.rules import build
from hclp.stores.finite.supports import KnownTables
from hclp.stores.finite.vocabulary import CONNECTIVES, is_condition
from hclp.stores.suspensions import Suspension, Suspensions, newest_first


class FiniteDomain(Suspension):
    """``X in Domain``, as a snapshot holds it."""

    certain = False
    needs_search = True

    def attempt(self, machine: Machine) -> bool | None:
        return post_finite(machine, self.goal, self.place)


class FiniteConstraint(Suspension):
    """A constraint as it was posted.

    The store's own instance is live: it has `propagators`, which do the work. One made from a snapshot
    has none, and `attempt` posts its goal.
    """

    certain = False
    needs_search = True

    @staticmethod
    def written(goal: Term) -> Term:
        return (*goal[:2], goal[2].term()) if goal[0] == "tuples_in" and type(goal[2]) is Rows else goal

    def __init__(self, goal: Term, place: Place | None = None) -> None:
        self.propagators: Sequence[Propagator] | None = None
        self.mentioned: Mapping[Cell, bool] = {}
        super().__init__(goal, place)

    @property
    def done(self) -> bool:
        return self._is_excused or self._is_settled()

    @done.setter
    def done(self, value: bool) -> None:
        # The trail writes back what it read, which must not outlast the domains that made it true.
        self._is_excused = value and not self._is_settled()

    def _is_settled(self) -> bool:
        if self.propagators is None:
            return False
        return all(propagator.is_entailed or propagator.is_vacuous() for propagator in self.propagators)

    def unknowns(self) -> list[Var]:
        """The variables that a live constraint still has. The name of a task, say, is not one of them."""
        found = (deref(cell.variable) for cell in self.mentioned)
        return list({variable: None for variable in found if isinstance(variable, Var)})

    def attempt(self, machine: Machine) -> bool | None:
        return post_finite(machine, self.goal, self.place) if self.propagators is None else None


class FiniteStore:
    """The attribute is a variable's `Cell`. No propagator has anything to do between calls."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._suspensions = machine.local(Suspensions)
        self._agenda = Agenda(machine)

    def change(self, action: Callable[..., object], *arguments: Any) -> bool:
        """Narrow cells or add propagators, and propagate. False if that fails; the caller backtracks."""
        try:
            action(*arguments)
            self._agenda.run()
        except Wipeout:
            self._agenda.clear()
            return False
        except BaseException:
            self._agenda.clear()
            raise
        return True

    @property
    def effort(self) -> int:
        """The work of propagation so far, the same on any machine."""
        return self._agenda.runs

    def tries(self) -> Callable[[], int]:
        """A function to call for each value that is tried. It gives the count, with those of propagation."""
        start, calls = self._agenda.tries, count(1)
        return lambda: next(calls) + self._agenda.tries - start

    def network(self) -> Builder:
        return Builder(self._agenda, self)

    def post(self, goal: Term, place: Place | None) -> bool:
        if goal[0] == "tuples_in":
            goal = (*goal[:2], self._machine.local(KnownTables).rows(goal[2]))
        network = self.network()
        if not self.change(build, network, goal):
            return False
        unsettled = [propagator for propagator in network.propagators if not propagator.is_entailed]
        if unsettled:
            constraint = FiniteConstraint(goal, place)
            constraint.propagators, constraint.mentioned = unsettled, network.mentioned
            for cell in constraint.mentioned:
                if cell.value is None:
                    self._machine.assign(cell, "constraints", (constraint, cell.constraints))
            self._suspensions.doubt(constraint)
        return True

    def on_bind(self, variable: Var, cell: Cell, value: Term) -> bool:
        self._suspensions.note_change()
        value = deref(value)
        if isinstance(value, Var):
            other = attribute(value, self)
            if other is not None:
                return self.change(self._merge, cell, other)
            self._machine.put_attribute(value, self, cell)
            return True
        if type(value) is int and cell.value == value:
            return True
        return type(value) is not tuple and self.change(cell.fix, key_of(value))

    def _merge(self, lost: Cell, kept: Cell) -> None:
        """Two variables have become one. Each cell keeps its propagators, and they are held equal.

        That alone is sound. A constraint on both is built again, so that X #\\= Y fails at X = Y.
        """
        self._agenda.add(Same([lost, kept]))
        if lost.declared is not None and lost.declared is not kept.declared:
            self._machine.assign(kept, "declared", Domain.union(filter(None, (kept.declared, lost.declared))))
        known = set(newest_first(kept.constraints))
        chain = kept.constraints
        for constraint in list(newest_first(lost.constraints))[::-1]:
            if constraint in known:
                self._rebuild(constraint)
            else:
                chain = (constraint, chain)
        self._machine.assign(kept, "constraints", chain)

    def _rebuild(self, constraint: FiniteConstraint) -> None:
        for propagator in constraint.propagators or ():
            self._agenda.retire(propagator)
        network = Builder(self._agenda, self, is_checked=True)
        try:
            build(network, constraint.goal)
        except PrologError as fault:
            # The goal was well formed, so the same unification has bound a variable outside its domain.
            if is_compound(fault.term[1], "resource_error", 1):
                raise
            raise Wipeout from None
        self._machine.assign(constraint, "propagators", network.propagators)

    def constraints(self, cell: Cell) -> Sequence[Suspension]:
        """A variable's domain, unless that adds nothing, and its constraints, of which some may be done."""
        domain, posted = cell.domain, list(newest_first(cell.constraints))[::-1]
        is_unbounded = domain.edges == INTEGERS.edges and not domain.others
        if is_unbounded and (domain.is_open or any(c.mentioned.get(cell) and not c.done for c in posted)):
            return posted
        return [FiniteDomain(("in", deref(cell.variable), domain.term())), *posted]


def post_finite(machine: Machine, goal: Term, place: Place | None = None) -> bool:
    """Make a constraint required. As after any unification, calls may be left pending."""
    goal = deref(goal)
    machine.local(Suspensions).note_posting(goal)
    if goal[0] in CONNECTIVES and is_condition(goal):
        return machine.schedule((":", "system", ("$condition", goal, [place])))
    try:
        plain = as_arithmetic(goal)
        if plain is None:
            return machine.local(FiniteStore).post(goal, place)
    except PrologError as fault:
        fault.place = fault.place or place
        raise
    return plain if isinstance(plain, bool) else machine.unify(*plain)


def cell_of(machine: Machine, variable: Term) -> Cell | None:
    cell: Cell | None = attribute(deref(variable), machine.local(FiniteStore))
    return cell


def domain_of(machine: Machine, variable: Term) -> Domain | None:
    """None for a variable that no finite-domain constraint has mentioned."""
    cell = cell_of(machine, variable)
    return None if cell is None else cell.domain


def restrict(machine: Machine, variable: Term, domain: Domain) -> bool:
    variable = deref(variable)
    if not isinstance(variable, Var):
        return variable in domain
    store = machine.local(FiniteStore)
    return store.change(store.network().cell(variable).keep, domain)
