"""What a solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, TypeAlias

from hclp.engine.errors import PrologError, error
from hclp.engine.machine import Machine
from hclp.engine.terms import Label, Place, Term
from hclp.model.distances import FALLING, Distance
from hclp.model.kinds import Kind
from hclp.model.rankings import Ranking
from hclp.stores.rationals import Rational
from hclp.stores.snapshots import Snapshot


class Wish(NamedTuple):
    """A soft constraint. `level` counts from 0, the strongest soft level.

    One that has no `name` may have an `origin`: the head of its clause, and the generators of its loops.
    """

    constraint: Term
    level: int
    weight: Rational
    place: Place | None = None
    label: Label | None = None
    kind: Kind = Kind.COMPARED
    name: Term = None
    origin: Term = None

    @property
    def is_objective(self) -> bool:
        return self.kind is Kind.OBJECTIVE

    @property
    def is_priced(self) -> bool:
        """Whether it costs its weight times its distance, whatever the comparator."""
        return self.kind is Kind.OBJECTIVE or self.kind is Kind.BY_DISTANCE


def at_least(costs: Mapping[int, Distance], wishes: Iterable[Wish]) -> dict[int, Distance]:
    """Bounds on some levels' costs, and what is known of the others: with an objective, nothing."""
    return {**{wish.level: FALLING for wish in wishes if wish.is_objective}, **costs}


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
    # With nothing to optimise in the whole hierarchy, finite-domain variables are not given values.
    keeps_domains: bool = False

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


class Least(NamedTuple):
    """No solution comes before these costs, by level, and then this key. What is left out is unknown."""

    costs: Mapping[int, Distance] = {}
    key: Sequence[Distance] = ()


@dataclass(frozen=True)
class Optimum:
    """`met` is a best set of wishes; `regions`, read once, are all the best valuations, each perhaps late.

    With a `doubt`, `met` is only what might be reached if something undecidable went well.
    If `stopped` names a limit, `met` is the best so far, with one region, and `least` is what is proven.
    A solver that measures distances gives its `costs`, by level; one that ranks, the `key` of ranks.
    """

    met: frozenset[int]
    regions: Iterable[Region]
    doubt: PrologError | None = None
    stopped: str | None = None
    by_planner_alone: bool = False
    costs: Mapping[int, Distance] | None = None
    key: Sequence[Distance] | None = None
    least: Least = field(default_factory=Least)
    # One of the regions, which can be read again and takes no search: for an answer after a stop.
    sample: Iterable[Region] | None = None


class Later:
    """One region, which is made only if it is asked for."""

    def __init__(self, make: Callable[[], Region]) -> None:
        self._make = cache(make)

    def __iter__(self) -> Iterator[Region]:
        yield self._make()


Report: TypeAlias = Callable[[Optimum], None]


class Incumbent:
    """`report` is told of a part's best solution so far, whenever that or its bound improves."""

    def __init__(self, machine: Machine) -> None:
        self.report: Report = lambda optimum: None

    @contextmanager
    def reporting(self, report: Report = lambda optimum: None) -> Iterator[None]:
        outer, self.report = self.report, report
        try:
            yield
        finally:
            self.report = outer


class Untranslatable(Exception):
    """A problem has no model, or none that some back end takes. The `reason` ends a sentence about it."""

    def __init__(self, reason: str, constraint: Term = None, place: Place | None = None) -> None:
        self.reason, self.constraint, self.place = reason, constraint, place


class NoBest(Exception):
    """An outside solver has found solutions, but no best ones or no end to them. The stores can say why.

    They need not, if the objectives have an `infimum`.
    """

    def __init__(self, infimum: Sequence[Rational] = ()) -> None:
        self.infimum = infimum


def no_best() -> PrologError:
    return error("no_best")
