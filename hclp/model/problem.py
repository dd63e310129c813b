"""What a solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hclp.engine.errors import PrologError, error, resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Label, Place, Term
from hclp.model.distances import Distance
from hclp.model.rankings import Ranking
from hclp.stores.rationals import Rational
from hclp.stores.snapshots import Snapshot


class Wish(NamedTuple):
    """A soft constraint. `level` counts from 0, the strongest soft level."""

    constraint: Term
    level: int
    weight: Rational
    place: Place | None = None
    label: Label | None = None


class Problem(NamedTuple):
    """`required.term` is a compound that holds every variable of the part whose value is wanted.

    Only the first `telling` of them tell answers apart, if that is given. A solver that takes no notice
    of the `rankings` leaves them to `hclp.solvers.orders.refinement`.
    """

    required: Snapshot
    wishes: Sequence[Wish]
    rankings: Sequence[Ranking] = ()
    telling: int | None = None
    has_trade_offs: bool = False

    def shown(self) -> Term:
        return self.required.term if self.telling is None else self.required.term[: self.telling + 1]


class Step(NamedTuple):
    """A constraint in a solution graph: the variables that its method computes, and what they came to."""

    constraint: Term
    outputs: tuple[Term, ...]
    values: tuple[Term, ...]


class Region(NamedTuple):
    """Best valuations: an instance of `required.term`, and the positions of the wishes that they meet.

    `steps` are the graph's, if the planner alone found them.
    """

    valuations: Snapshot
    met: frozenset[int]
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Optimum:
    """`met` is a best set of wishes; `regions`, read once, are all the best valuations, each perhaps late.

    With a `doubt`, `met` is only what might be reached if something undecidable went well.
    If `stopped` names a limit, `met` is the best so far, with one region.
    A solver that measures distances gives its `costs`, by rank; one that ranks, the `key` of ranks.
    """

    met: frozenset[int]
    regions: Iterable[Region]
    doubt: PrologError | None = None
    stopped: str | None = None
    by_planner_alone: bool = False
    costs: Mapping[int, Distance] | None = None
    key: Sequence[Distance] | None = None


class Incumbent:
    """`report` is told the wishes that a part's best solution so far meets, perhaps by another thread."""

    def __init__(self, machine: Machine) -> None:
        self.report: Callable[[frozenset[int]], None] | None = None


class Unsupported(PrologError):
    """A faster solver cannot take the problem, which goes to a more general one.

    Where it is too late for that, it is the error that no answer could be proven.
    """

    def __init__(self) -> None:
        super().__init__(resource_error("solver").term)


def no_best() -> PrologError:
    return error("no_best")
