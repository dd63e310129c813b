"""Best by the largest weighted distance.

A maximum spans all the parts of a hierarchy: one part's bad luck gives the others room. So the parts
are solved level by level together. Each finds the least that it can do, the worst of these is the
level's cost, and every part then goes on with its distances capped by that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, variables
from hclp.model.distances import NONE, UNKNOWN, Distance, unreached
from hclp.model.ground import is_measured
from hclp.model.problem import Least, Optimum, Problem
from hclp.solvers.metric.by_distance import DistanceSearch, Outcome, optimum_of
from hclp.solvers.metric.cases import case_of, wish_term, wish_terms, with_wishes
from hclp.solvers.metric.levels import cap, least_worst
from hclp.solvers.planner.graphs import regions_enforcing
from hclp.solvers.store_search.search import Search, region_of
from hclp.stores.expressions import RELATIONS
from hclp.stores.linear import Linear
from hclp.stores.measurable import measurable
from hclp.stores.posting import Nonlinear
from hclp.stores.rationals import ONE, ZERO, Rational, number
from hclp.stores.snapshots import Snapshot, Waiting
from hclp.stores.trials import in_batches

Caps = Mapping[int, Distance]
# Chooses by the problem's rankings among the regions of an optimum.
Finish = Callable[[Problem, Optimum], Optimum]


class Part:
    ranks: set[int]

    def least(self, caps: Caps, rank: int) -> Outcome | None:
        """The least cost at one of its ranks, within the caps on those above."""
        raise NotImplementedError

    def within(self, caps: Caps) -> Optimum | None:
        """The valuations within the caps."""
        raise NotImplementedError

    def so_far(self, caps: Caps, stopped: str) -> Optimum:
        """Something to show after a stop. The caps are those that have been proven."""
        if (optimum := self.within(caps)) is None:
            raise Stopped(stopped)
        costs = {level: caps.get(level, UNKNOWN) for level in self.ranks}
        return replace(optimum, costs=costs, stopped=stopped, least=Least(caps))


def worst_case_optima(parts: Sequence[Part], floors: Sequence[Distance]) -> list[Optimum] | None:
    """The optimum of each part, all with the same costs. `floors` are those of the ground constraints."""
    caps: dict[int, Distance] = {}
    ranks = sorted({rank for part in parts for rank in part.ranks})
    optima: list[Optimum | None] = [None]
    doubtful = None
    try:
        for rank in ranks:
            found = [part.least(caps, rank) for part in parts if rank in part.ranks]
            least = [outcome for outcome in found if outcome is not None]
            if len(least) < len(found):
                break
            cost = max(floors[rank], *(outcome.costs[rank] for outcome in least))
            for outcome in (outcome for outcome in least if outcome.doubt is not None):
                # A bound that is never reached does no harm when another part is further out anyway.
                if cost == unreached(cost.real) == outcome.costs[rank]:
                    return [optimum_of([outcome], caps | {rank: cost}) for _ in parts]
                # Any other doubt gave a lower bound, which is right if the weaker levels can go on from it.
                if outcome.costs[rank] != unreached(outcome.costs[rank].real):
                    doubtful = doubtful or outcome
            caps[rank] = cost
        else:
            optima = [part.within(caps) for part in parts]
    except Stopped as stop:
        return [part.so_far(caps, stop.reason) for part in parts]
    if any(optimum is None for optimum in optima):
        return None if doubtful is None else [optimum_of([doubtful], caps) for _ in parts]
    return [optimum if optimum.stopped else replace(optimum, costs=caps) for optimum in optima if optimum]


class SettledPart(Part):
    """One with no wish, or one that is solved by itself."""

    def __init__(self, solve: Callable[[], Optimum | None]) -> None:
        self.ranks: set[int] = set()
        self._solve = solve

    def least(self, caps: Caps, rank: int) -> Outcome | None:
        return Outcome({rank: NONE}, None, frozenset())

    def within(self, caps: Caps) -> Optimum | None:
        return self._solve()


class ExactPart(Part):
    def __init__(self, machine: Machine, problem: Problem, finish: Finish) -> None:
        self.ranks = {wish.level for wish in problem.wishes}
        self._machine = machine
        self._problem = problem
        self._finish = finish
        self._was_cut_short = False
        self._wishes = problem.wishes
        self._start = with_wishes(problem)

    def least(self, caps: Caps, rank: int) -> Outcome | None:
        """The least cost at `rank`, trying each weight as the most that an all-or-nothing wish may cost."""
        is_arithmetic = self._is_arithmetic()
        own = [wish.weight for wish in self._wishes if wish.level == rank and not is_arithmetic]
        best: Outcome | None = None
        for threshold in sorted({ZERO, *own}):
            if best is not None and Distance(threshold) >= best.costs[rank]:
                break
            for outcome in self._outcomes(caps, rank, threshold):
                outcome = outcome._replace(
                    costs={rank: max(outcome.costs.get(rank, NONE), Distance(threshold))}
                )
                if best is None or (outcome.costs[rank], bool(outcome.doubt)) < (
                    best.costs[rank],
                    bool(best.doubt),
                ):
                    best = outcome
        return best

    def _is_arithmetic(self) -> bool:
        return not self._start.waiting and all(map(is_measured, wish_terms(self._start)))

    def _heavy(self, caps: Caps, rank: int | None, threshold: Rational) -> list[int]:
        """The wishes that would cost too much if they were simply not met."""
        limits = caps if rank is None else {**caps, rank: Distance(threshold)}
        return [
            p for p, d in enumerate(self._wishes) if d.level in limits and d.weight > limits[d.level].real
        ]

    def within(self, caps: Caps) -> Optimum | None:
        outcomes = self._outcomes(caps, None, ZERO)
        if not outcomes:
            return None
        optimum = replace(optimum_of(outcomes, caps), by_planner_alone=isinstance(self, PlannedPart))
        stopped = self._machine.task.limits.reached() if self._was_cut_short else None
        return self._finish(self._problem, replace(optimum, stopped=stopped))

    def _outcomes(self, caps: Caps, rank: int | None, threshold: Rational) -> list[Outcome]:
        heavy = self._heavy(caps, rank, threshold)
        search = DistanceSearch(self._machine, self._wishes, least_worst, counts_goals=False)
        for state, met in self._states(self._start, heavy, frozenset()):
            measured = [p for p, term in enumerate(wish_terms(state)) if is_measured(term)]
            capped = [position for position in measured if self._wishes[position].level in caps]
            waiting = [w for position in capped for w in self._caps(state, position, caps)]
            targeted = [position for position in measured if self._wishes[position].level == rank]
            exact = {position for position in capped if caps[self._wishes[position].level] == NONE}
            case = case_of(state._replace(waiting=(*state.waiting, *waiting)), self._wishes, targeted)
            search.solve_case(case, {}, met | exact)
            if search.outcomes and rank is None and self._machine.task.limits.reached():
                self._was_cut_short = True
                break
        return search.outcomes

    def _states(
        self, state: Snapshot, heavy: list[int], met: frozenset[int]
    ) -> Iterator[tuple[Snapshot, frozenset[int]]]:
        """Each way to meet those of the `heavy` wishes that have no distance, or come to have none."""
        terms = wish_terms(state)
        plain = [position for position in heavy if position not in met and not is_measured(terms[position])]
        if not plain and not any(own.kind.needs_search or own.kind.has_cases for own in state.waiting):
            yield state, met
            yield from self._symbolic_states(state, heavy, met)
            return
        for other in self._meeting(state, plain):
            yield from self._states(other, heavy, met | {*plain})

    def _symbolic_states(
        self, state: Snapshot, heavy: list[int], met: frozenset[int]
    ) -> Iterator[tuple[Snapshot, frozenset[int]]]:
        """A wish that need not be met may still be worth it: an atom is at distance 1 from every number."""
        terms = wish_terms(state)
        measured = [term for term in terms if is_measured(term)]
        exposed = set(variables(("", *measured))) - {
            unknown for linear in state.linear for unknown in linear.terms
        }
        for position, term in enumerate(terms):
            if position not in met and not is_measured(term) and not exposed.isdisjoint(variables(term)):
                for other in self._meeting(state, [position]):
                    if sum(map(is_measured, wish_terms(other))) < len(measured):
                        yield from self._states(other, heavy, met | {position})

    def _meeting(self, state: Snapshot, positions: list[int]) -> Iterator[Snapshot]:
        wishes = [self._wishes[p]._replace(constraint=wish_term(state, p)) for p in positions]
        search = Search(self._machine, Problem(state, wishes), provisional=True)
        return (region_of(leaf).valuations for leaf in in_batches(partial(search.explore_set, search.groups)))

    def _caps(self, state: Snapshot, position: int, caps: Caps) -> list[Waiting]:
        wish = self._wishes[position]
        name, left, right = measurable(wish_term(state, position))
        sign, relation = RELATIONS[name]
        gap: Term = ("-", left, right) if sign > 0 else ("-", right, left)
        bounds = cap(Linear({0: ONE}, ZERO, relation), wish.weight, caps[wish.level])
        return [
            Waiting(
                Nonlinear,
                (bound.relation, gap if bound.terms[0] > 0 else ("-", gap), number(-bound.constant)),
                wish.place,
            )
            for bound in bounds
        ]


class PlannedPart(ExactPart):
    """To the planner, a wish that is not enforced is at distance 1."""

    def _is_arithmetic(self) -> bool:
        return False

    def _outcomes(self, caps: Caps, rank: int | None, threshold: Rational) -> list[Outcome]:
        regions = regions_enforcing(self._machine, self._problem, set(self._heavy(caps, rank, threshold)))
        return [
            Outcome({}, valuations._replace(term=("", valuations.term)), met, steps=steps)
            for valuations, met, steps in (regions if rank is None else islice(regions, 1))
        ]
