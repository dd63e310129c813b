"""The entry points: a best solution, and all the solutions that tie with it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import NamedTuple

from .automatic import automatic
from .heuristics import VALUE_ORDERS, VARIABLE_ORDERS, Heuristics
from .network import Network
from .optimiser import OnImprovement, Optimiser
from .preferences import Preference, Ranking
from .searches import branch_and_bound, compromise, diagonal_preprocessing, lexical, staged_lexical
from .tree import Context, Statistics, Tree

_SEARCHES = {
    "auto": automatic,
    "lexical": lexical,
    "compromise": compromise,
    "branch_and_bound": branch_and_bound,
    "staged": staged_lexical,
    "diagonal": diagonal_preprocessing,
}
SEARCHES = tuple(_SEARCHES)


class Result(NamedTuple):
    """If `proven`, a best solution and its key, or None for both if there is no solution.

    Otherwise the search met its node limit, and this is the best that it had found, if any.
    """

    solution: tuple[int, ...] | None
    key: tuple[int, ...] | None
    proven: bool


class _NodeLimitReached(Exception):
    pass


def optimum(
    network: Network,
    preferences: Sequence[Preference],
    search: str = "auto",
    poll: Callable[[], object] | None = None,
    statistics: Statistics | None = None,
    *,
    on_improvement: OnImprovement | None = None,
    variable_order: str | None = None,
    value_order: str = "preference",
    node_limit: int | None = None,
) -> Result:
    """A solution with the least key. The network is left as it was, however the search ends.

    `poll` is called before each node, and may stop the search by raising. `on_improvement` is given each
    solution that is better than all before it, and its key. The variable order is minimum domain for the
    papers' searches and weighted degree for `auto`, unless one is named.
    """
    variable_order = variable_order or ("weighted_degree" if search == "auto" else "minimum_domain")
    for what, name, names in (
        ("search", search, SEARCHES),
        ("variable_order", variable_order, VARIABLE_ORDERS),
        ("value_order", value_order, VALUE_ORDERS),
    ):
        if name not in names:
            raise ValueError(f"{what} must be one of {', '.join(names)}, not {name!r}")
    rankings = [Ranking(network, preference) for preference in preferences]
    heuristics = Heuristics(network, rankings)
    context = Context(network, heuristics, statistics or Statistics(), poll)
    if node_limit is not None:
        context.poll = _limited(poll, context.statistics, context.statistics.nodes + node_limit)
    optimiser = Optimiser(
        context,
        rankings,
        getattr(heuristics, variable_order),
        getattr(heuristics, value_order),
        on_improvement,
    )
    try:
        with _excursion(context):
            if _has_values(network):
                _SEARCHES[search](optimiser)
    except _NodeLimitReached:
        return Result(optimiser.solution, optimiser.key, proven=False)
    return Result(optimiser.solution, optimiser.key, proven=True)


def solutions_with_key(
    network: Network,
    preferences: Sequence[Preference],
    key: Sequence[int],
    poll: Callable[[], object] | None = None,
    statistics: Statistics | None = None,
) -> Iterator[tuple[int, ...]]:
    """Each solution that has this key, once, in a deterministic order.

    The network is as it was whenever the caller has control, so the iterator can be dropped at any time.
    The caller may use the network between solutions, if it restores it before asking for the next.
    """
    if len(key) != len(preferences):
        raise ValueError(f"there are {len(preferences)} preferences, but the key has {len(key)} ranks")
    rankings = [Ranking(network, preference) for preference in preferences]
    wanted = list(zip(rankings, key, strict=True))
    conditional = [(ranking, rank) for ranking, rank in wanted if ranking.parents]
    heuristics = Heuristics(network, rankings)
    context = Context(network, heuristics, statistics or Statistics(), poll)
    tree = None
    while True:
        with _excursion(context):
            if not (_has_values(network) and all(ranking.exactly(rank) for ranking, rank in wanted)):
                return
            if tree is None:
                tree = Tree(
                    context,
                    (),
                    heuristics.weighted_degree,
                    heuristics.preference,
                    lambda: all(ranking.exactly(rank) for ranking, rank in conditional),
                    lambda found: all(ranking.rank_in(found) == rank for ranking, rank in wanted),
                )
            else:
                tree.retrace()
            solution = tree.next_solution()
        if solution is None:
            return
        yield solution


@contextmanager
def _excursion(context: Context) -> Iterator[None]:
    """Account for the effort of a stretch of search, and restore the network after it."""
    network, statistics = context.network, context.statistics
    mark, checks, start = network.mark(), getattr(network, "checks", 0), perf_counter()
    try:
        yield
    finally:
        network.undo(mark)
        statistics.checks += getattr(network, "checks", 0) - checks
        statistics.seconds += perf_counter() - start


def _has_values(network: Network) -> bool:
    return all(map(network.domain, range(len(network.sizes))))


def _limited(poll: Callable[[], object] | None, statistics: Statistics, limit: int) -> Callable[[], None]:
    def limited_poll() -> None:
        if statistics.nodes >= limit:
            raise _NodeLimitReached
        if poll is not None:
            poll()

    return limited_poll
