"""Members over many finite domains as one flat model, in which each holds if its switch is on.

The first domain that a variable was given is background, which always holds. One that is narrower than
most variables' is a reason like any other.
"""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from uuid import uuid4

from hclp.api.explanation.members import Member
from hclp.engine.machine import Machine
from hclp.engine.terms import Var, is_compound, split_list
from hclp.model.bounding import with_implied_bounds
from hclp.model.constraints import FAULTS, Translator
from hclp.model.encoding import FEW_VALUES
from hclp.model.flat import Literal
from hclp.model.flattening import Flattener
from hclp.model.formulas import Formula
from hclp.model.problem import Problem, Wish
from hclp.model.reading import OVER_CONSTANTS
from hclp.model.space import Space
from hclp.solvers import cores, worker
from hclp.stores.finite import normal_forms
from hclp.stores.finite.domains import INTEGERS, Domain, parse_domain
from hclp.stores.finite.vocabulary import is_domain, is_finite_constraint
from hclp.stores.linear import Form
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot

# With fewer finite domains than this, the stores are quicker than z3 is to import.
MANY_DOMAINS = 20
# How much further than the members let it go an unbounded integer may range, for a solver that needs bounds.
_MARGIN = 64


def _declared(member: Member) -> dict[Var, Domain]:
    term = member.demand
    with suppress(*FAULTS):
        if member.level is None and is_domain(term):
            items = [term[1]] if term[0] == "in" else split_list(term[1])[0]
            return dict.fromkeys((own for own in items if isinstance(own, Var)), parse_domain(term[2]))
    return {}


def _listed(members: Iterable[Member], known: Iterable[Var]) -> dict[Var, Domain]:
    """The values that tables have for the variables that are not `known`."""
    found, known = dict[Var, Domain](), set(known)
    for member in members:
        if is_compound(member.demand, "tuples_in", 2) and not known.issuperset(member.variables):
            with suppress(*FAULTS):
                table = normal_forms.table(*member.demand[1:])
                for at, own in (pair for each in table.tuples for pair in enumerate(each)):
                    if isinstance(own, Var) and own not in known:
                        column = Domain.of(row[at] for row in table.rows)
                        found[own] = Domain.union([column, found.get(own, column)])
    return found


def switched(machine: Machine, members: Sequence[Member]) -> Switched | None:
    """None if they have few finite domains."""
    domains, declaring = dict[Var, Domain](), dict[Member, dict[Var, Domain]]()
    for member in members:
        own = _declared(member)
        if own and domains.keys().isdisjoint(own) and all(each.is_finite for each in own.values()):
            declaring[member] = own
        domains = (
            {variable: each for variable, each in own.items() if each.is_finite} | domains if own else domains
        )
    domains |= _listed(members, domains)
    if len(domains) < MANY_DOMAINS:
        return None
    [(key, count)] = Counter((own.edges, own.others) for own in domains.values()).most_common(1)
    usual = Domain(*key)
    widened = {
        own: usual
        for own, each in domains.items()
        if 2 * count >= len(domains) and each <= usual and each.size < usual.size
    }
    background = [own for own, given in declaring.items() if widened.keys().isdisjoint(given)]
    with suppress(*FAULTS):
        return Switched(machine, members, domains | widened, background)
    return None


class _Spelling(Flattener):
    """A small integer is a sum over its literals, which z3 then needs no arithmetic for."""

    def _number(self, variable: Var) -> Form:
        domain = self.model.domains.get(variable)
        if domain is None or not domain.is_integer or domain.size > FEW_VALUES:
            return super()._number(variable)
        return self.by_value(variable, {key: key for key in self.literals(variable)})

    def _tie(self, form: Form, literals: Iterable[tuple[int, Literal]]) -> None:
        if any(self.flat.bounds[own] != (0, 1) for own in form.terms):
            super()._tie(form, literals)


class Switched(Translator):
    """A member that has no translation has no switch, and is never blamed."""

    def __init__(
        self,
        machine: Machine,
        members: Sequence[Member],
        domains: dict[Var, Domain],
        background: list[Member],
    ) -> None:
        worker.prepare(worker.FOR_Z3)
        space = Space(machine, Problem(Snapshot(("values",)), [Wish(own.demand, 0, ONE) for own in members]))
        space.domains, self.background = domains, dict.fromkeys(background)
        others = [own for own in members if own not in self.background]
        ranged = (pair for own in others for pair in _declared(own).items())
        space.unbounded = {own: INTEGERS for own, each in ranged if own not in domains and each.is_integer}
        super().__init__(space)
        formulas = self._formulas(others)
        flattener = _Spelling(self.model, has_natives=False, is_linear=True, poll=machine.check_limits)
        self._switches: dict[Member, int] = {}
        for member, formula in formulas.items():
            machine.check_limits()
            with suppress(*FAULTS):
                flattener.require(formula, [switch := flattener.flat.flag()])
                self._switches[member] = switch
        flattener.link()
        self._members = {switch: member for member, switch in self._switches.items()}
        values = {
            switch
            for own, switch in self._switches.items()
            if own.kind in ("value", "stored") or "chosen" in own.kind
        }
        box = self._box([formula for own, formula in formulas.items() if own.level is None])
        # The worker keeps its solvers while it is sent the same bytes.
        self._board = pickle.dumps((uuid4(), cores.Board(flattener.flat, list(self._members), values, box)))

    def _formulas(self, members: Iterable[Member]) -> dict[Member, Formula]:
        """An integer that has no domain is known for one only from the constraints that compute with it."""

        def turn(member: Member) -> int:
            return int(member.demand[0] in OVER_CONSTANTS) if is_finite_constraint(member.demand) else 2

        formulas = {}
        for member in sorted(members, key=turn):
            self._space.machine.check_limits()
            self._arithmetic.is_required = turn(member) < 2
            if not (member.is_binding and type(member.term[2]) is tuple):
                with suppress(*FAULTS):
                    formulas[member] = self._formula(member.demand)
        return formulas

    def _box(self, required: list[Formula]) -> int | None:
        """None if some unknown can be as large as you like."""
        model = with_implied_bounds(replace(self.model, required=required), self._space.machine.check_limits)
        if model.unbounded or model.has_reals:
            return None
        ends = (
            abs(end or 0) for own in model.domains.values() if own.is_integer for end in (own.low, own.high)
        )
        return _MARGIN * int(max([1, *ends]))

    def has_all(self, members: Iterable[Member]) -> bool:
        return all(own in self._switches or own in self.background for own in members)

    def narrow(
        self,
        assumed: Sequence[Member],
        attempts: Sequence[Sequence[Member]],
        on_core: Callable[[list[Member]], None],
    ) -> cores.Outcome:
        """`on_core` hears of ever fewer members of an attempt that cannot hold with those `assumed`."""
        given, *tried = (
            [self._switches[m] for m in own if m in self._switches] for own in (assumed, *attempts)
        )

        def hear(core: list[int]) -> None:
            on_core([self._members[own] for own in core])

        return worker.call(self._space.machine.task.limits, hear, cores.narrow, self._board, given, tried)
