"""Planning again the groups of a live graph that a change touches, and no others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .budget import Budget
from .constraints import Constraint, Method, Variable
from .items import Item
from .live_graph import LiveGraph, downstream, walkabout
from .planning import best_choice
from .rules import REQUIRED, Criterion, LabelWeight, label_weight

Assignment = Mapping[Any, Any]  # From constraints to their methods.


class Shortfall(NamedTuple):
    """A region whose search ran out of time, and a bound on its best label-weight."""

    region: list[Constraint]
    bound: LabelWeight


Shortfalls = dict[Constraint, Shortfall]


def weigh(enforced: Iterable[Constraint], criterion: Criterion, levels: int) -> LabelWeight:
    return label_weight([(each.level, each.weight) for each in enforced], criterion, levels)


def items_preferring_present(constraints: Sequence[Constraint]) -> list[Item]:
    """The solvers prefer what comes first, so this order tends to settle ties without moving anything."""
    return [
        Item(
            each, sorted(each.methods, key=lambda method: method is not each._method), each.level == REQUIRED
        )
        for each in sorted(constraints, key=lambda each: each._method is None)
    ]


def replan(
    live_graph: LiveGraph, seeds: Sequence[Constraint], shortfalls: Shortfalls, budget: Budget, whole: bool
) -> Shortfalls:
    """Make the graph best again around `seeds`, or everywhere if `whole`. Returns the new shortfalls."""
    checkpoint = live_graph.checkpoint()
    # Groups are planned as if what they merely read were constant. Should their graphs then close a
    # cycle together, everything connected is planned as one.
    for connected in (False, True):
        if whole:
            regions = [[each for each in live_graph.constraints if not each._leaving]]
        else:
            regions = _regions(seeds, shortfalls, connected)
        bounds = [_plan_region(live_graph, region, budget) for region in regions]
        if downstream(live_graph.changed_since(checkpoint)) is not None:
            break
        assert not connected, "no cycle leaves a connected component"
        live_graph.restore_methods(checkpoint)
    planned = {each for region in regions for each in region}
    shortfalls = {each: gap for each, gap in shortfalls.items() if each not in planned and not each._leaving}
    for region, bound in zip(regions, bounds, strict=True):
        classify(live_graph, region, may_be_tight=bound is None and not whole)
        if bound is not None:
            shortfalls.update(dict.fromkeys(region, Shortfall(region, bound)))
    return shortfalls


def _regions(seeds: Sequence[Constraint], shortfalls: Shortfalls, connected: bool) -> list[list[Constraint]]:
    """The groups of `seeds`. Loose groups that share a variable may have been planned as one, and stay so."""
    regions = []
    seen: set[Constraint] = set()
    crossed: set[Variable] = set()
    shortfalls_seen: set[int] = set()
    for seed in seeds:
        region = []
        reached = [seed]
        for constraint in reached:
            if constraint in seen:
                continue
            seen.add(constraint)
            if not constraint._leaving:
                region.append(constraint)
            shortfall = shortfalls.get(constraint)
            if shortfall is not None and id(shortfall) not in shortfalls_seen:
                shortfalls_seen.add(id(shortfall))
                reached += shortfall.region
            loose = _is_loose(constraint)
            for variable in constraint.variables:
                if variable in crossed:
                    continue
                if connected:
                    reached += variable._users
                elif constraint in variable._rivals or (loose and variable._loose):
                    reached += variable._rivals
                    if variable._loose:
                        reached += [user for user in variable._users if _is_loose(user)]
                else:
                    continue
                crossed.add(variable)
        if region:
            regions.append(region)
    return regions


def _is_loose(constraint: Constraint) -> bool:
    return any(variable._loose for variable in constraint._targets)


def _plan_region(live_graph: LiveGraph, region: list[Constraint], budget: Budget) -> LabelWeight | None:
    """Install the best graph found. Returns a bound, unless the graph is proven best."""
    choice, outcome = best_choice(items_preferring_present(region), live_graph.criterion, budget)
    if all(each.enforced for each in region if each.level == REQUIRED):
        present = weigh([each for each in region if each.enforced], live_graph.criterion, len(outcome.bound))
        # Under criterion 2 a tie may enforce more, so there only a worse graph is refused.
        if present > outcome.label_weight or (
            present == outcome.label_weight and live_graph.criterion is not Criterion.SATISFIED_BEST_CASE
        ):
            return None if present == outcome.bound else outcome.bound
    install(live_graph, region, {item.rule: method for item, method in choice.items()})
    return None if outcome.proven else outcome.bound


def install(live_graph: LiveGraph, region: Iterable[Constraint], assignment: Assignment) -> None:
    changing: list[tuple[Constraint, Method | None]] = [
        (each, assignment.get(each)) for each in region if each._method is not assignment.get(each)
    ]
    for constraint, _ in changing:
        live_graph.assign(constraint, None)
    for constraint, method in changing:
        live_graph.assign(constraint, method)


def classify(live_graph: LiveGraph, region: Sequence[Constraint], may_be_tight: bool) -> None:
    """Mark the variables of `region` loose, unless no exchange could improve it even with cycles allowed."""
    tight = (
        may_be_tight
        and all(each._simple for each in region)
        and all(each.enforced or max(map(walkabout, each._targets)) <= each._rank for each in region)
    )
    for constraint in region:
        for variable in constraint._targets:
            live_graph.mark(variable, not tight)


def overall_bound(live_graph: LiveGraph, shortfalls: Shortfalls, levels: int) -> LabelWeight:
    """The bounds of the unproven regions, ⊕ what is enforced elsewhere."""
    criterion = live_graph.criterion
    elsewhere = [each for each in live_graph.constraints if each.enforced and each not in shortfalls]
    total = list(weigh(elsewhere, criterion, levels))
    for shortfall in {id(each): each for each in shortfalls.values()}.values():
        for level, entry in enumerate(shortfall.bound):
            if criterion is not Criterion.SATISFIED_BEST_CASE:
                total[level] += entry
            elif entry[0] == total[level][0]:
                total[level] = (entry[0], entry[1] + total[level][1])
            else:
                total[level] = max(entry, total[level])
    return tuple(total)
