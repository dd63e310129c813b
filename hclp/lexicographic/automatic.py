"""The default search: lexical while that is easy, then staged, with restarts and probes.

No step is left to run without limit, so that one hard proof cannot keep an easy solution from being
found. Limits are counted in dead ends, which keeps the search deterministic, and they grow, which
keeps it complete.
"""

from __future__ import annotations

from itertools import cycle, islice

from hclp.faults import first_of

from .network import lost_solution
from .optimiser import Optimiser

LEXICAL_PATIENCE = 30
STAGE_PATIENCE = 1000
# Several ranks at once are worth trying only if propagation does nearly all the work.
RANGE_PATIENCE = 4
# A probe gets this fraction of the patience of the attempt that it relieves.
PROBE_SHARE = 1 / 16


def automatic(optimiser: Optimiser) -> None:
    count = len(optimiser.rankings)
    if not count:
        optimiser.improve(0)
        return
    if optimiser.improve(count, lead=True, patience=LEXICAL_PATIENCE):
        return
    for _ in range(count):
        _stage(optimiser)
        if optimiser.key is None:
            return
        optimiser.settle()


def _stage(optimiser: Optimiser) -> None:
    """Find the best rank of the first unsettled preference, or that there is no solution."""
    network, statistics = optimiser.network, optimiser.context.statistics
    ranking, horizon = optimiser.rankings[optimiser.settled], optimiser.settled + 1
    heuristics = optimiser.context.heuristics
    # The best values are often the hardest to extend, so probes try other orders.
    probe_orders = cycle([heuristics.worst_first, heuristics.minimum_conflicts])
    patience = STAGE_PATIENCE
    # How many of the best ranks are tried at once. It doubles while propagation alone refutes them.
    width = 1
    probe_due = statistics.nodes + (0 if optimiser.key is None else patience)
    while optimiser.may_improve():
        if statistics.nodes >= probe_due:
            order = first_of(probe_orders)
            if optimiser.improve(
                horizon, first_only=True, patience=patience * PROBE_SHARE, value_order=order
            ):
                return
            probe_due = statistics.nodes + patience
        if ranking.open_parent() is not None:
            if optimiser.improve(horizon, lead=True, patience=patience):
                return
            patience *= 2
            continue
        best = sum(islice(ranking.classes(), width))
        key, nodes = optimiser.key, statistics.nodes
        within = [(ranking.variable, best)]
        allowed = patience if width == 1 else RANGE_PATIENCE
        is_complete = optimiser.improve(horizon, first_only=True, patience=allowed, within=within)
        if optimiser.key != key:
            if width == 1:
                return
            width //= 2
        elif not is_complete and width > 1:
            width //= 2
        elif not is_complete:
            patience *= 2
        elif optimiser.solution is not None and best >> optimiser.solution[ranking.variable] & 1:
            # The range reached the solution's own rank, so every better one is refuted.
            return
        else:
            # These values are in no solution that has the settled ranks.
            rest = network.domain(ranking.variable) & ~best
            if not (rest and network.restrict(ranking.variable, rest)):
                if optimiser.key is not None:
                    raise lost_solution()
                return
            width = width * 2 if statistics.nodes == nodes else 1
