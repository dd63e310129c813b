"""The valuations whose met wishes, level by level, are contained in no other valuation's."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from typing import TypeVar

from hclp.engine.machine import Machine
from hclp.model.problem import Incumbent, Optimum, Problem, Region
from hclp.solvers.planner.graphs import regions_enforcing
from hclp.solvers.store_search.search import Search, region_of
from hclp.stores.trials import in_batches

Item = TypeVar("Item", bound=Hashable)
# Given some that must hold, and candidates: those, with each candidate in turn that can hold as well.
_Extender = Callable[[list[Item], Sequence[Item]], list[Item] | None]


def locally_predicate_optimum(machine: Machine, problem: Problem, by_planner: bool) -> Optimum | None:
    report, is_first = machine.local(Incumbent).report, True

    def on_witness(region: Region) -> None:
        if is_first:
            report(Optimum(region.met, [region]))

    regions = _by_planner(machine, problem) if by_planner else _by_values(machine, problem, on_witness)
    first, is_first = next(regions, None), False
    return (
        None
        if first is None
        else Optimum(first.met, chain([first], regions), by_planner_alone=by_planner, sample=[first])
    )


def _by_values(machine: Machine, problem: Problem, on_witness: Callable[[Region], None]) -> Iterator[Region]:
    search = Search(machine, problem)
    search.on_witness = on_witness
    ranks = {group: min(problem.wishes[member].level for member in group.members) for group in search.groups}
    for chosen in _preferred_sets(ranks, search.extended):
        yield from map(region_of, in_batches(partial(search.explore_set, chosen)))


def _by_planner(machine: Machine, problem: Problem) -> Iterator[Region]:
    def has_graph(positions: list[int]) -> bool:
        return next(regions_enforcing(machine, problem, set(positions)), None) is not None

    def extended(chosen: list[int], candidates: Sequence[int]) -> list[int] | None:
        if not has_graph(chosen):
            return None
        for candidate in candidates:
            chosen = [*chosen, candidate] if has_graph([*chosen, candidate]) else chosen
        return chosen

    for chosen in _preferred_sets(dict(enumerate(wish.level for wish in problem.wishes)), extended):
        yield from regions_enforcing(machine, problem, set(chosen))


def _preferred_sets(ranks: dict[Item, int], extended: _Extender[Item]) -> Iterator[list[Item]]:
    """A maximal set of the strongest level, extended by one of the next, and so on, in every way."""
    levels = [
        list(level) for _, level in groupby(sorted(ranks, key=ranks.__getitem__), key=ranks.__getitem__)
    ]
    stack: list[Iterator[list[Item]]] = [iter([[]])]
    while stack:
        chosen = next(stack[-1], None)
        if chosen is None:
            stack.pop()
        elif len(stack) > len(levels):
            yield chosen
        else:
            stack.append(_maximal_extensions(extended, chosen, levels[len(stack) - 1]))


def _maximal_extensions(
    extended: _Extender[Item], chosen: list[Item], level: Sequence[Item]
) -> Iterator[list[Item]]:
    """Every other maximal set has something that this one lacks; they are told apart by the first such."""
    stack: list[Iterator[tuple[list[Item], list[Item]]]] = [iter([(chosen, [])])]
    while stack:
        if (case := next(stack[-1], None)) is None:
            stack.pop()
            continue
        forced, banned = case
        decided = {*forced, *banned}
        free = [group for group in level if group not in decided]
        # The banned come last: if one of them still fits, this set is not maximal.
        grown = extended(forced, free + banned)
        if grown is None:
            continue
        taken = set(grown)
        if taken.isdisjoint(banned):
            yield grown
        lacking = [group for group in free if group not in taken]
        stack.append(_by_first(lacking, forced, banned))


def _by_first(
    lacking: list[Item], forced: list[Item], banned: list[Item]
) -> Iterator[tuple[list[Item], list[Item]]]:
    return (([*forced, group], banned + lacking[:n]) for n, group in enumerate(lacking))
