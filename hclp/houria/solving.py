"""The greatest gain: reduce the network, then give each kernel to the cheapest solver that is exact."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from .budget import Budget
from .core_search import CoreSearch
from .folding import Folding, peel
from .greedy import extended, greedy_choice
from .items import Choice, Item, total_gain
from .matroids import best_forest, best_matching
from .maximal_graphs import MaximalGraphs
from .order_search import counts_by_level, order_search
from .parts import split
from .required import enforce_all
from .sweep import SHORTEST_SWEEP, sweep

# Branch and bound settles most small kernels sooner than a table of states is filled, so it has a first try.
_LARGEST_FIRST_TRY = 128
_FIRST_TRY_STEPS = 1000


def solve(items: Sequence[Item], budget: Budget) -> tuple[Choice, int] | None:
    """A choice that enforces every forced item, and how much more a best one might gain (0: proven).

    None if there is no such choice. Items that gain nothing are left out.
    """
    choice: Choice = {}
    written: set[Hashable] = set()
    foldings = []
    hard = []
    pending = [[item for item in items if item.gain]]
    while pending:
        folding = Folding(pending.pop())
        foldings.append(folding)
        if not folding.kernel:
            continue
        if budget.poll is not None:
            budget.poll()
        forest = best_forest(folding.kernel)
        if forest is not None:
            choice.update(forest)
        elif len(parts := split(folding.kernel)) > 1:
            pending += parts
        else:
            hard.append(folding.kernel)

    gap = 0
    least: Choice | None = {}
    if hard:
        # Without this test, a search would look for the best way of failing.
        least = enforce_all([item for item in items if item.forced], budget.poll)
        if least is None:
            return None
        for kernel in sorted(hard, key=len):
            found, bound = _search(kernel, budget)
            choice.update(found)
            gap += bound - total_gain(found)

    for method in choice.values():
        written.update(method.outputs)
    for folding in reversed(foldings):
        folding.unfold(choice, written)
    if gap:
        gap = min(gap, total_gain(items) - total_gain(choice))
    for item in items:
        if item.forced and item not in choice:
            if not gap or not least:
                return None
            fallback = extended(least, items)
            return fallback, total_gain(choice) + gap - total_gain(fallback)
    return choice, gap


def _search(kernel: list[Item], budget: Budget) -> tuple[Choice, int]:
    """The best choice found for a kernel that no reduction applies to, and a bound on the gain of any."""
    matched = best_matching(kernel, budget.poll)
    bound = total_gain(matched)
    choice, rest = peel(matched)
    if not rest:
        return choice, bound
    choice = greedy_choice(kernel)
    uniform = all(item.uniform for item in kernel)
    if uniform and len(kernel) <= _LARGEST_FIRST_TRY and total_gain(choice) < bound:
        better, bound = CoreSearch(kernel).best(budget, total_gain(choice), bound, _FIRST_TRY_STEPS)
        choice = better or choice
    if total_gain(choice) == bound or not budget.spend(len(kernel)):
        return choice, bound
    if len(kernel) >= SHORTEST_SWEEP and (swept := sweep(kernel, budget)) is not None:
        return swept, total_gain(swept)
    if not uniform:
        floor = total_gain(choice)
        better, potential = MaximalGraphs(sorted(kernel, key=lambda item: -item.gain)).best(budget, floor)
        return better or choice, max(floor, min(bound, potential))
    if counts_by_level(kernel):
        choice, ceiling = order_search(kernel, choice, budget)
        bound = min(bound, ceiling)
    better, bound = CoreSearch(kernel).best(budget, total_gain(choice), bound)
    return better or choice, bound
