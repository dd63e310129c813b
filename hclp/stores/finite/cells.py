"""Variables with domains, the propagators that watch them, and the agenda that runs those to a fixpoint."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any

from hclp.engine.errors import resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import AttVar, Var, deref
from hclp.stores.equal_numbers import Key, constant_of
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.infinity import INF, SUP, Bound

# What wakes a propagator: a cell getting its value, a bound moving, or any value going.
ON_VALUE, ON_BOUNDS, ON_DOMAIN = range(3)

# How often, in one propagation, a domain that stays infinite or huge may wake its propagators. X #> Y
# and Y #> X would otherwise raise each other's bounds for ever, and X #> X*X square them. Stopping
# early loses only pruning: every propagator still runs when its cells get their values.
_MOST_INFINITE_MOVES = 8
_MOST_HUGE_MOVES = 10_000
HUGE = 1 << 24
_WIDE = 1 << 12
_LONGEST_MOVING_BOUND = 1 << 12
_LONGEST_BOUND = 1 << 22
_MOVES_PER_TRY = 50
_RUNS_BETWEEN_POLLS = 64


class Wipeout(Exception):
    """The constraints cannot all hold."""


class Propagator:
    """Removes values of `cells` that no solution of one relation has.

    It may remove too few, but once its cells all have values it must either fail or be entailed.
    """

    event = ON_DOMAIN
    # A costly propagator waits until the cheap ones have nothing to do.
    is_costly = False
    # An idempotent one is not woken by its own removals.
    is_idempotent = False
    # A bulky one takes time in proportion to its domains, however little they have changed.
    is_bulky = False

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.cells = cells
        self.is_entailed = False
        # False while it is on the agenda, and once it is entailed.
        self.is_asleep = False

    def propagate(self) -> bool:
        """Whether every combination of the values that are left satisfies it. Raises `Wipeout`."""
        raise NotImplementedError

    def is_vacuous(self) -> bool:
        """Whether it rules nothing out for the user's variables, though `propagate` has not said so."""
        return False

    def revive(self) -> None:
        self.is_entailed, self.is_asleep = False, True


class Condition(Propagator):
    """A propagator that keeps no state and can be asked without being imposed."""

    def truth(self) -> bool | None:
        """None while that is not known; never once its cells all have values."""
        raise NotImplementedError


class Cell:
    """The domain of a variable, of an auxiliary result, or of a constant.

    `low` and `high` bound its integers. `value` is its one key, or None while it has several.
    `watchers` has a list of propagators for each event; `constraints` is a linked list.
    """

    __slots__ = (
        "agenda",
        "constraints",
        "declared",
        "domain",
        "high",
        "low",
        "value",
        "variable",
        "watchers",
    )

    def __init__(self, agenda: Agenda, domain: Domain, variable: Var | None = None) -> None:
        self.agenda, self.variable = agenda, variable
        self.watchers: tuple[list[Propagator], ...] = ([], [], [])
        self.constraints: Any = None
        # The domain that the program first gave the variable.
        self.declared: Domain | None = None
        self._set(domain)

    def _set(self, domain: Domain) -> None:
        self.domain = domain
        edges = domain.edges
        self.low: Bound = edges[0] if edges else SUP
        self.high: Bound = edges[-1] - 1 if edges else INF
        self.value: Key = domain.first() if domain.size == 1 else None

    def narrow(self, domain: Domain) -> None:
        """Take on a subset of the domain, which is the same object if it is not a proper one."""
        if domain is self.domain:
            return
        size = domain.size
        if not size:
            raise Wipeout
        agenda, low, high = self.agenda, self.low, self.high
        agenda.trail.append((self._set, self.domain))
        self._set(domain)
        if size == 1:
            woken = self.watchers
            if self.variable is not None:
                self._bind()
        elif size > _WIDE and agenda.is_running_away(self):
            return
        else:
            woken = self.watchers[ON_DOMAIN if low == self.low and high == self.high else ON_BOUNDS :]
        queues = agenda.queues
        for watchers in woken:
            for propagator in watchers:
                if propagator.is_asleep:
                    propagator.is_asleep = False
                    queues[propagator.is_costly].append(propagator)

    def _bind(self) -> None:
        """A variable that is bound already has a call pending, which compares the two values."""
        variable = deref(self.variable)
        if type(variable) is AttVar:
            self.agenda.machine.bind(variable, constant_of(self.value))

    def fix(self, key: Key) -> None:
        if self.value != key:
            if not self.domain.has(key):
                raise Wipeout
            is_plain = type(key) is int and not self.domain.others
            self.narrow(Domain.single(key if is_plain else self.domain.member(key)))

    def remove(self, key: Key) -> None:
        domain = self.domain.without(key)
        if domain is not self.domain:
            self.narrow(domain)

    def keep(self, domain: Domain) -> None:
        self.narrow(self.domain & domain)

    def confine(self, low: Bound, high: Bound) -> None:
        """For a cell of integers."""
        if low > self.low or high < self.high:
            self.narrow(self.domain.within(low, high))

    def covers(self, low: Bound, high: Bound) -> bool:
        """Whether this is an auxiliary cell that has every integer from `low` to `high`."""
        return self.variable is None and Domain.between(low, high) <= self.domain


class Agenda:
    """The propagators that are due. It is empty between one call of the store and the next.

    A bound that creeps through a wide domain is trying values too, which `tries` counts.
    """

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.trail = machine.trail
        self.queues: tuple[deque[Propagator], ...] = (deque(), deque())
        self.tries = 0
        # How often propagators have run, but for the last few.
        self.runs = 0
        self._wide_moves: dict[Cell, int] = {}
        self._until_poll = _RUNS_BETWEEN_POLLS

    def add(self, propagator: Propagator) -> None:
        for cell in propagator.cells:
            if cell.value is None:
                watchers = cell.watchers[propagator.event]
                watchers.append(propagator)
                self.trail.append((watchers.pop,))
        self.queues[propagator.is_costly].append(propagator)

    def retire(self, propagator: Propagator) -> None:
        if not propagator.is_entailed:
            propagator.is_entailed, propagator.is_asleep = True, False
            self.trail.append((propagator.revive,))

    def is_running_away(self, cell: Cell) -> bool:
        """Asked just after a move, of which only the first in a propagation has to stay on the trail."""
        moves = self._wide_moves[cell] = self._wide_moves.get(cell, 0) + 1
        if moves > 1:
            self.trail.pop()
        if not moves % _MOVES_PER_TRY:
            self.tries += 1
        if cell.domain.size is not SUP:
            if cell.domain.size.bit_length() > _LONGEST_BOUND:
                raise resource_error("number_size")
            return moves > _MOST_HUGE_MOVES and cell.domain.size > HUGE
        bits = sum(bound.bit_length() for bound in (cell.low, cell.high) if type(bound) is int)
        return moves > (1 if bits > _LONGEST_MOVING_BOUND else _MOST_INFINITE_MOVES)

    def run(self) -> None:
        """Raises `Wipeout`, after which the caller must `clear`. Flat because it is the hottest loop."""
        cheap, costly = self.queues
        trail = self.trail
        while cheap or costly:
            self._until_poll -= 1
            if not cheap or self._until_poll <= 0:
                self.runs += _RUNS_BETWEEN_POLLS - self._until_poll
                self._until_poll = _RUNS_BETWEEN_POLLS
                self.machine.check_limits()
            propagator = (cheap or costly).popleft()
            if propagator.is_entailed:
                continue
            propagator.is_asleep = not propagator.is_idempotent
            try:
                is_entailed = propagator.propagate()
            finally:
                if propagator.is_idempotent:
                    propagator.is_asleep = True
            if is_entailed:
                propagator.is_entailed, propagator.is_asleep = True, False
                trail.append((propagator.revive,))
        self._wide_moves.clear()

    def clear(self) -> None:
        for queue in self.queues:
            for propagator in queue:
                propagator.is_asleep = not propagator.is_entailed
            queue.clear()
        self._wide_moves.clear()
