"""The searches of Freuder, Heffernan, Wallace and Wilson, under their names.

Each returns only when the optimiser holds a best solution, or there is proven to be none.
"""

from __future__ import annotations

from math import ceil
from operator import le

from .optimiser import Optimiser


def lexical(optimiser: Optimiser) -> None:
    """Variables in order of importance and values in order of preference: the first solution is best.

    Equally good values are one branch, and are told apart once every rank is decided. If a parent has
    to be given a value before its turn, the search goes on past the first solution, under its bound.
    """
    optimiser.improve(len(optimiser.rankings), lead=True)


def compromise(optimiser: Optimiser) -> None:
    """Variables by a heuristic and values by preference, through all the solutions."""
    optimiser.improve(len(optimiser.rankings), bounded=False)


def branch_and_bound(optimiser: Optimiser) -> None:
    """The compromise order, backing up wherever the best values left cannot beat the best solution."""
    optimiser.improve(len(optimiser.rankings))


def staged_lexical(optimiser: Optimiser) -> None:
    """One search for each preference, with its variable first and the others by a heuristic.

    A stage looks only for ranks better than that of the last solution, so none is found twice.
    """
    if not optimiser.rankings:
        optimiser.improve(0)
    for stage in range(len(optimiser.rankings)):
        if optimiser.may_improve():
            optimiser.improve(stage + 1, lead=True)
        if optimiser.key is None:
            return
        optimiser.settle()


def diagonal_preprocessing(optimiser: Optimiser) -> None:
    """Find a good solution among the better values, then let branch and bound start from it.

    The diagonal leaves a variable a larger share of its values the less important it is. It moves
    towards the best values after a success and away after a failure, half as far each time. Conditional
    preferences have no best values to keep, and are left whole.
    """
    count = len(optimiser.rankings)
    diagonal = [
        (ranking, (position + 1) / count, sorted(set(ranking.ranks(()))))
        for position, ranking in enumerate(optimiser.rankings)
        if not ranking.parents
    ]
    resolution = min(count, max((len(ranks) for _, _, ranks in diagonal), default=0))
    shift, step = 0.0, 1.0
    while step * resolution >= 1:
        within = []
        for ranking, share, ranks in diagonal:
            kept = ranks[: max(1, ceil((share + shift) * len(ranks)))]
            within.append((ranking.variable, ranking.mask((), le, kept[-1])))
        before = optimiser.key
        optimiser.improve(count, first_only=True, within=within)
        step /= 2
        shift += step if optimiser.key == before else -step
    branch_and_bound(optimiser)
