"""The engine's own stores as a `hclp.lexicographic.Network`. They always propagate as far as they can."""

from __future__ import annotations

from hclp.engine.machine import provable
from hclp.engine.terms import Term, Var, deref
from hclp.lexicographic.network import mask_of, values_of
from hclp.model.rankings import value_key
from hclp.model.space import Space
from hclp.stores.deciding import deciding_goal
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.store import domain_of, restrict
from hclp.stores.suspensions import Suspensions


class StoreNetwork:
    """`values` are each variable's, in the order of their bits. `start` posts the required constraints."""

    def __init__(self, space: Space, values: list[list[Term]]) -> None:
        self.sizes = list(map(len, values))
        self._machine = space.machine
        self._required = space.problem.required
        self._variables = list(space.domains)
        self._values = values
        self._bits = [{value_key(value): 1 << n for n, value in enumerate(own)} for own in values]
        self._masks: list[tuple[Domain | None, int]] = [(None, 0)] * len(values)
        self._since: Term = None
        self._is_consistent = False

    def start(self) -> None:
        self._since = self._machine.local(Suspensions).uncertain
        self._is_consistent = self._required.impose(self._machine) and self._machine.settle()

    def domain(self, variable: int) -> int:
        if not self._is_consistent:
            return 0
        term = deref(self._variables[variable])
        if not isinstance(term, Var):
            return self._bits[variable][value_key(term)]
        domain = domain_of(self._machine, term)
        assert domain is not None
        if self._masks[variable][0] is not domain:
            members = [n for n, value in enumerate(self._values[variable]) if value in domain]
            self._masks[variable] = (domain, mask_of(members))
        return self._masks[variable][1]

    def restrict(self, variable: int, mask: int) -> bool:
        kept = Domain.of(self._values[variable][n] for n in values_of(mask & self.domain(variable)))
        return (
            bool(kept.size)
            and restrict(self._machine, self._variables[variable], kept)
            and self._machine.settle()
        )

    def mark(self) -> int:
        return len(self._machine.trail)

    def undo(self, mark: int) -> None:
        self._machine.undo(mark)

    def accepts(self) -> bool:
        return provable(self._machine, deciding_goal(self._since))
