"""Search: giving variables values one choice at a time, in the order of library(clpfd).

Each choice is a choice point of the machine and each step a frame, so that other stores and frozen
goals hear of every binding before the next choice is made.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.errors import PrologError, domain_error, error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_compound, make_list
from hclp.stores.finite.cells import HUGE, ON_DOMAIN, Cell
from hclp.stores.finite.domains import INTEGERS, Domain
from hclp.stores.finite.infinity import INF, SUP, truncated_quotient
from hclp.stores.finite.normal_forms import scalars, unexpected
from hclp.stores.finite.store import FiniteStore, cell_of
from hclp.stores.suspensions import newest_first

# Values of huge domains that a solver may try one by one. A program's own labelling has no such limit.
MOST_TRIED = 20_000
# Taking one value out of a domain copies it, and wakes its propagators. Past this size, halving is quicker.
_BULKY = 256


def _is_bulky(cell: Cell) -> bool:
    if len(cell.domain.edges) + len(cell.domain.others) > _BULKY:
        return True
    return any(each.is_bulky and not each.is_entailed for each in cell.watchers[ON_DOMAIN])


def _degree(cell: Cell) -> int:
    return sum(not constraint.done for constraint in newest_first(cell.constraints))


def _most_constrained(cells: Sequence[Cell]) -> Cell:
    size = min(cell.domain.size for cell in cells)
    return max((cell for cell in cells if cell.domain.size == size), key=_degree)


# Ties go to the leftmost.
_SELECTIONS: dict[str, Callable[[Sequence[Cell]], Cell]] = {
    "leftmost": lambda cells: cells[0],
    "ff": lambda cells: min(cells, key=lambda cell: cell.domain.size),
    "ffc": _most_constrained,
    "min": lambda cells: min(cells, key=lambda cell: cell.low),
    "max": lambda cells: max(cells, key=lambda cell: cell.high),
}
_OPTIONS = {
    **dict.fromkeys(_SELECTIONS, "selection"),
    **dict.fromkeys(("up", "down"), "order"),
    **dict.fromkeys(("step", "enum", "bisect"), "branching"),
    "upto_ground": "extent",
}


class Strategy(NamedTuple):
    """`objectives` are expressions to make small, the most important first."""

    selection: str = "leftmost"
    order: str = "up"
    branching: str = "step"
    extent: str = "upto_ground"
    objectives: tuple[Term, ...] = ()
    is_limited: bool = False


def strategy_of(options: Term) -> Strategy:
    chosen: dict[str, Any] = {}
    objectives = []
    for option in proper_list(options):
        if is_compound(option, "min", 1) or is_compound(option, "max", 1):
            objectives.append(option[1] if option[0] == "min" else ("-", option[1]))
        elif type(option) is not str or option not in _OPTIONS:
            raise unexpected("labeling_option", option)
        elif _OPTIONS[option] in chosen:
            fault = "nonrepeating" if chosen[_OPTIONS[option]] == option else "consistent"
            raise domain_error(f"{fault}_labeling_options", options)
        else:
            chosen[_OPTIONS[option]] = option
    return Strategy(**chosen, objectives=tuple(objectives))


class Labelling:
    """One enumeration."""

    def __init__(self, machine: Machine, strategy: Strategy) -> None:
        self._machine, self._store, self._strategy = machine, machine.local(FiniteStore), strategy
        self._select = _SELECTIONS[strategy.selection]
        self._tried = self._store.tries()

    def is_halved(self, cell: Cell) -> bool:
        return (
            cell.domain.size > _BULKY and self._strategy.selection not in ("min", "max") and _is_bulky(cell)
        )

    def step(self, frame: Frame) -> Frame:
        """The cells before `start` have values."""
        _, cells, start, _ = frame
        continuation: Frame = frame[3]
        while start < len(cells) and cells[start].value is not None:
            start += 1
        if start == len(cells):
            return continuation
        if self._strategy.selection == "leftmost":
            return self.branch((None, cells[start], cells, start, continuation))
        cells = [cell for cell in cells if cell.value is None]
        return self.branch((None, self._select(cells), cells, 0, continuation))

    def branch(self, frame: Frame) -> Frame:
        _, cell, cells, start, continuation = frame
        onward: Frame = (self.step, cells, start, continuation)
        if cell.value is not None:
            return onward
        order, branching = self._strategy.order, self._strategy.branching
        domain, again = cell.domain, onward
        if branching == "bisect" and domain.is_integer:
            middle = min(truncated_quotient(cell.low + cell.high, 2), cell.high - 1)
            halves = [Domain.between(INF, middle), Domain.between(middle + 1, SUP)]
            first, second = halves if order == "up" else halves[::-1]
            take, refuse = cell.keep, cell.keep
        elif domain.size > _BULKY and self.is_halved(cell):
            first, second = domain.halves()[:: 1 if order == "up" else -1]
            take, refuse = cell.keep, cell.keep
            onward = again = (self.branch, *frame[1:])
        else:
            if self._strategy.is_limited and domain.size > HUGE and self._tried() > MOST_TRIED:
                raise error(("resource_error", ("values_tried", MOST_TRIED)))
            first = second = domain.first() if order == "up" else domain.last()
            take, refuse = cell.fix, cell.remove
            if branching == "enum":
                again = (self.branch, *frame[1:])
        self._machine.choices.append((len(self._machine.trail), (self._decide, refuse, second, again)))
        return onward if self._store.change(take, first) else self._machine.fail()

    def _decide(self, frame: Frame) -> Frame:
        continuation: Frame
        _, action, argument, continuation = frame
        return continuation if self._store.change(action, argument) else self._machine.fail()


def cells_of(machine: Machine, items: Term) -> list[Cell]:
    cells = []
    for position, item in enumerate(scalars(items), 1):
        if isinstance(item, Var):
            cell = cell_of(machine, item)
            if cell is None or not cell.domain.is_finite:
                domain = INTEGERS if cell is None else cell.domain
                culprit = ("infinite_domain", position, make_list(scalars(items)), domain.term())
                raise PrologError(("error", "instantiation_error", culprit))
            cells.append(cell)
    return cells


def label(machine: Machine, strategy: Strategy, items: Term, continuation: Frame) -> Frame:
    """For a strategy with no objectives."""
    return (Labelling(machine, strategy).step, cells_of(machine, items), 0, continuation)


@control("$label_any")
def labelled(machine: Machine, variables: Term, continuation: Frame) -> Frame:
    """Every solution for a Prolog list of variables and constants, smallest domain first."""
    return label(machine, Strategy("ff", is_limited=True), variables, continuation)
