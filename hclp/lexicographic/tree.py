"""The one search core: a depth-first tree over a network, on an explicit stack."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from .heuristics import Heuristics, ValueOrder, VariableOrder
from .network import Network, lost_solution
from .preferences import Ranking


@dataclass(slots=True)
class Statistics:
    """The effort of searches, which add to it.

    As in the papers, a node is a value given to a variable, even if it was the only one left.
    """

    nodes: int = 0
    checks: int = 0
    seconds: float = 0.0


@dataclass(slots=True)
class Context:
    """What all the trees of one search share. `poll` is called before each node."""

    network: Network
    heuristics: Heuristics
    statistics: Statistics
    poll: Callable[[], object] | None


@dataclass(slots=True)
class _Choice:
    variable: int
    # The sets of values yet to be tried, and the one being tried.
    masks: Iterator[int]
    mask: int
    # The state from which each of them is tried.
    mark: Any
    # Here and below, the first `decided` leading preferences have their ranks, and the first `fixed`
    # of the tree's variables have their values.
    decided: int
    fixed: int
    # The nodes on the path from the root, this one included.
    depth: int
    # Whether `prune` has seen the marked state since the last solution, which may have made it stricter.
    is_pruned: bool = True


class Tree:
    """The solutions within the current domains, one at a time. The caller undoes the network afterwards.

    The tree branches first on the ranks of the `lead` preferences, in order and best first, and then
    on values as the heuristics say. `prune` may narrow any state, or reject it by returning False. It
    need not be exact, so the caller checks each solution's key. `is_wanted` is that check, and comes
    before the network's own, which may be expensive.
    """

    def __init__(
        self,
        context: Context,
        lead: Sequence[Ranking],
        variable_order: VariableOrder,
        value_order: ValueOrder,
        prune: Callable[[], bool],
        is_wanted: Callable[[tuple[int, ...]], bool],
    ) -> None:
        self._context = context
        self._lead = lead
        self._variable_order = variable_order
        self._value_order = value_order
        self._prune = prune
        self._is_wanted = is_wanted
        network = context.network
        # Only ever permuted past the `fixed` of the last choice, so backtracking need not restore it.
        self._variables = [v for v in range(len(network.sizes)) if network.domain(v).bit_count() > 1]
        self._stack: list[_Choice] = []
        self._is_started = False
        # While this holds, solutions come in the order of the leading preferences. A branch on a parent
        # ends it, since a later value of the parent may give the child a better rank.
        self.is_in_order = True
        self.is_exhausted = False
        # `next_solution` gives up when it has met this many more dead ends.
        self.patience = inf

    def next_solution(self) -> tuple[int, ...] | None:
        """The next solution, at which the network is left. None if exhausted or out of patience."""
        context, stack, prune = self._context, self._stack, self._prune
        network, statistics, poll = context.network, context.statistics, context.poll
        failures = context.heuristics.failures
        if not self._is_started:
            self._is_started = True
            if poll is not None:
                poll()
            if prune() and not self._branch(0, 0, 0) and (solution := self._leaf()) is not None:
                return solution
        while stack:
            choice = stack[-1]
            mask = next(choice.masks, 0)
            if not mask:
                stack.pop()
                continue
            if self.patience <= 0:
                return None
            network.undo(choice.mark)
            if not choice.is_pruned:
                if not prune():
                    stack.pop()
                    continue
                choice.mark, choice.is_pruned = network.mark(), True
            choice.mask = mask = mask & network.domain(choice.variable)
            if not mask:
                continue
            if poll is not None:
                poll()
            statistics.nodes += 1
            if network.restrict(choice.variable, mask) and prune():
                if self._branch(choice.decided, choice.fixed, choice.depth):
                    continue
                if (solution := self._leaf()) is not None:
                    return solution
            failures[choice.variable] += 1
            self.patience -= 1
        self.is_exhausted = True
        return None

    def tighten(self) -> None:
        """Note that `prune` has become stricter."""
        for choice in self._stack:
            choice.is_pruned = False

    def retrace(self) -> None:
        """Go down again to the last solution, from a network that has been undone to the root."""
        network = self._context.network
        is_consistent = self._prune()
        for choice in self._stack:
            if not is_consistent:
                raise lost_solution()
            choice.mark = network.mark()
            if choice is not self._stack[-1]:
                is_consistent = network.restrict(choice.variable, choice.mask) and self._prune()

    def _branch(self, decided: int, fixed: int, depth: int) -> bool:
        """Push the next choice. False if every variable is fixed."""
        lead, variable = self._lead, None
        masks: Iterator[int] | None = None
        while variable is None and decided < len(lead):
            ranking = lead[decided]
            if (variable := ranking.open_parent()) is not None:
                self.is_in_order = False
            elif ranking.is_decided():
                decided += 1
            else:
                variable, masks = ranking.variable, ranking.classes()
        if variable is None:
            variable, fixed = self._select(fixed)
        # The variables that were passed over, having one value left, are nodes too.
        reached = max(depth, decided, fixed)
        self._context.statistics.nodes += reached - depth
        if variable is None:
            return False
        if masks is None:
            masks = map((1).__lshift__, self._value_order(variable))
        mark = self._context.network.mark()
        self._stack.append(_Choice(variable, masks, 0, mark, decided, fixed, reached + 1))
        return True

    def _select(self, fixed: int) -> tuple[int | None, int]:
        """The open variable with the least score, and how many variables are fixed."""
        variables, score_of = self._variables, self._variable_order
        domain, places = self._context.network.domain, self._context.heuristics.places
        best, least = None, inf
        for position in range(fixed, len(variables)):
            variable = variables[position]
            size = domain(variable).bit_count()
            if size == 1:
                variables[position], variables[fixed] = variables[fixed], variable
                fixed += 1
                continue
            score = score_of(variable, size)
            if best is None or score < least or (score == least and places[variable] < places[best]):
                best, least = variable, score
        return best, fixed

    def _leaf(self) -> tuple[int, ...] | None:
        network = self._context.network
        solution = tuple([network.domain(v).bit_length() - 1 for v in range(len(network.sizes))])
        return solution if self._is_wanted(solution) and network.accepts() else None
