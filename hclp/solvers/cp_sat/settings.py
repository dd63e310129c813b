"""How CP-SAT searches: the attempts that are made on one objective, in turn, as its parameters.

Each starts from the solution and the bound that those before it have left. Unless the cores may be used
freely, every limit is in deterministic time, and what runs in parallel does so in fixed batches.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from hclp.model.flat import Flat

# One search with the full linear relaxation is quickest on most small problems.
_ALONE = "num_workers:1 linearization_level:2 max_deterministic_time:"
_BARE = f"cut_level:0 cp_model_presolve:false {_ALONE}0.2"
# For one of many sets of switches: local search finds most solutions at once, and the relaxation refutes.
_UNPREPARED = f"cp_model_probing_level:0 symmetry_level:0 add_lp_constraints_lazily:false {_BARE}"
DECIDING = (
    f"{_UNPREPARED} use_ls_only:true feasibility_jump_batch_dtime:0.005 max_time_in_seconds:0.003",
    _UNPREPARED,
    f"{_ALONE}3",
)
LISTING = f"enumerate_all_solutions:true {_ALONE}0.5"
# Each neighbourhood is presolved as the whole is, so less of that lets many more be tried.
_LIGHT = "cp_model_probing_level:0 symmetry_level:0 max_presolve_iterations:1"
# What CP-SAT's named searches are, when each runs alone.
_SINGLE = {
    "max_lp": "num_workers:1 linearization_level:2",
    "default_lp": "num_workers:1",
    "no_lp": "num_workers:1 linearization_level:0",
    "core": "num_workers:1 linearization_level:0 optimize_with_core:true",
}
_SMALL, _HUGE = 1000, 10_000
_ROUNDS = 6


def _searches(*names: str) -> str:
    return " ".join(f'subsolvers:"{name}"' for name in names)


def attempts(
    flat: Flat, workers: int | None, is_easy: bool, has_solution: Callable[[], bool]
) -> Iterator[str]:
    """`workers` is None unless they may race."""
    if is_easy:
        yield _BARE
    # A schedule's relaxation says little, and only slows its search.
    is_schedule = any(native.name in ("disjoint", "cumulative") for native in flat.natives)
    pair = ("no_lp", "default_lp") if is_schedule else ("max_lp", "default_lp")
    if workers is None or workers == 1:
        yield from _in_turns(pair, workers or 2, has_solution)
        return
    if len(flat.bounds) < _SMALL:
        yield f"{_SINGLE[pair[0]]} max_deterministic_time:0.05"
    yield from _racing(pair, workers, len(flat.bounds) > _HUGE)


def _in_turns(pair: tuple[str, str], workers: int, has_solution: Callable[[], bool]) -> Iterator[str]:
    """Neighbourhoods alternate with single whole searches, which would starve them in one batch."""
    yield f"{_SINGLE[pair[0]]} max_deterministic_time:1"
    for round in range(_ROUNDS):
        effort = 2 * 3**round
        # Until there is a solution, it runs the heuristics for finding one.
        if has_solution() or round:
            neighbourhoods = f"interleave_search:true use_lns_only:true num_workers:{workers} {_LIGHT}"
            yield f"{neighbourhoods} max_deterministic_time:{effort}"
        yield f"{_SINGLE['core' if round % 2 else pair[1]]} max_deterministic_time:{effort}"
        yield f"{_SINGLE[pair[0]]} max_deterministic_time:{2 * effort}"
    yield _SINGLE[pair[0]]


def _racing(pair: tuple[str, str], workers: int, is_huge: bool) -> Iterator[str]:
    """With few cores, two whole searches race for a while, and then the neighbourhoods get more time."""
    if workers > 3:
        whole = [*pair, "core", "quick_restart_no_lp", "pseudo_costs", "reduced_costs", "quick_restart"][
            : workers // 2
        ]
        yield f"num_workers:{workers} num_full_subsolvers:{len(whole)} {_searches(*whole)}"
        return
    three = "num_workers:3 num_full_subsolvers:2"
    yield f"{three} {_searches(*pair)} {_LIGHT * is_huge} max_time_in_seconds:{4 if is_huge else 8}"
    for round in range(_ROUNDS):
        seconds = 24 * 3**round
        one = f"{_searches('no_lp')} {_LIGHT}" if is_huge else _searches(pair[0])
        yield f"num_workers:{workers} {one} max_time_in_seconds:{seconds}"
        yield f"{three} {_searches(pair[0], 'core')} max_time_in_seconds:{seconds}"
    yield f"{three} {_searches(*pair)}"
