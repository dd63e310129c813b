"""What an outside solver is asked about a flat model, and what it answers.

The outcome is a stream: ever better `Found` points and ever higher `Floor`s, and then a `Result`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from hclp.model.flat import Flat, Point
from hclp.solvers.worker import Tell
from hclp.stores.linear import Form
from hclp.stores.rationals import Rational

# What can pass this is taken to have no bound, and its problem is left to the stores.
ENDLESS = 10**60


class Request(NamedTuple):
    """Make the `objectives` least, in turn. A `hint` is a solution, perhaps of only the first unknowns.

    With no number of `workers`, the result is the same on every run and on any machine. The search gives
    up after its `seconds`, and is ended from outside in `seconds_left`. A problem that `is_easy` is one of
    many, and is tried first with the least preparation.
    """

    flat: Flat
    objectives: Sequence[Form] = ()
    hint: Point | None = None
    workers: int | None = None
    seconds: float = math.inf
    seconds_left: float = math.inf
    wants_first: bool = False
    is_easy: bool = False


class Found(NamedTuple):
    point: Point


class Floor(NamedTuple):
    """The first objectives of no solution come before these values, in lexicographic order."""

    values: Sequence[Rational]


class Verdict(Enum):
    # The last point is a best one or, of ties, there are no more.
    PROVEN = auto()
    INFEASIBLE = auto()
    UNFINISHED = auto()
    # The solutions improve without end, or towards a bound that none reaches.
    NO_BEST = auto()


class Result(NamedTuple):
    """With no best, an `infimum` has the first objectives' least values, of which the last is not reached."""

    verdict: Verdict
    points: Sequence[Point] = ()
    nodes: int = 0
    was_easy: bool = True
    infimum: Sequence[Rational] = ()


class BackEnd(NamedTuple):
    """`refusal` says why it cannot take a problem, if it cannot. The other functions run in a worker.

    `ties` is given a best point as the hint, and the unknowns that matter. It finds some as good.
    """

    name: str
    has_natives: bool
    refusal: Callable[[Flat, Sequence[Form]], str | None]
    minimise: Callable[[Tell, Request], Result]
    ties: Callable[[Tell, Request, Sequence[int]], Result]
