"""Best by the sum of the distances, or of their squares.

Three searches nest. The outermost decides the wishes that are simply met or not; the next, which side
of each awkward `abs`, `min` or `max` is taken; and what is left is convex, and is solved level by level.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, Var, is_ground, variables
from hclp.goals.soft_goals import NeedsValues, SoftGoal
from hclp.model.distances import FALLING, NONE, UNKNOWN, Distance, Target
from hclp.model.ground import has_distance
from hclp.model.groups import price_within
from hclp.model.problem import Incumbent, Optimum, Problem, Region, Step, Wish, at_least, no_best
from hclp.solvers.metric.cases import (
    Case,
    case_of,
    linearised,
    sides_of,
    wish_term,
    wish_terms,
    with_wishes,
)
from hclp.solvers.metric.levels import LevelSolver
from hclp.solvers.store_search.search import Leaf, Search, region_of
from hclp.stores.deciding import undecidable
from hclp.stores.expressions import Maximum, is_relation
from hclp.stores.linear import Linear, compares
from hclp.stores.measurable import measurable
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.posting import Nonlinear
from hclp.stores.snapshots import Snapshot, Waiting
from hclp.stores.trials import in_batches

Costs = dict[int, Distance]


class Outcome(NamedTuple):
    """Either the `valuations` that have these costs, or a `doubt`, for which the costs are a lower bound."""

    costs: Costs
    valuations: Snapshot | None
    met: frozenset[int]
    doubt: PrologError | None = None
    steps: tuple[Step, ...] = ()


class _Relaxation(NamedTuple):
    """The optimum of a case when its maxima need not be exact. `face` is None if it is in doubt."""

    costs: Costs
    face: Polyhedron | None
    met: list[int]
    pending: list[Waiting]
    doubt: PrologError | None = None


class DistanceSearch:
    """`outcomes` holds those with the least costs so far. `fallback` is something to show after a stop."""

    def __init__(
        self,
        machine: Machine,
        wishes: Sequence[Wish],
        solve_level: LevelSolver,
        *,
        counts_goals: bool = True,
    ) -> None:
        self._counts_goals = counts_goals
        self.on_improvement: Callable[[Outcome], None] = lambda outcome: None
        self.outcomes: list[Outcome] = []
        self.fallback: Outcome | None = None
        self._machine = machine
        self._limits = machine.task.limits
        self._wishes = wishes
        self._solve_level = solve_level
        self._ranks = sorted({wish.level for wish in wishes})

    def key(self, costs: Costs) -> list[Distance]:
        return [costs.get(rank, NONE) for rank in self._ranks]

    def _is_beaten(self, costs: Costs) -> bool:
        return bool(self.outcomes) and self.key(costs) > self.key(self.outcomes[0].costs)

    def _note(self, outcome: Outcome) -> None:
        if not self._is_beaten(outcome.costs):
            self.outcomes = [old for old in self.outcomes if self.key(old.costs) == self.key(outcome.costs)]
            self.outcomes.append(outcome)
            if len(self.outcomes) == 1 and outcome.valuations is not None:
                self.on_improvement(outcome)

    def explore(
        self, state: Snapshot, open_wishes: Collection[int], lost: Costs, met: frozenset[int]
    ) -> None:
        """Decide the open wishes that have no distance of their own, which may leave others without one."""
        terms = wish_terms(state)
        measured = {
            position: None
            for position in open_wishes
            if has_distance(self._wishes[position].kind, terms[position])
        }
        plain = [position for position in open_wishes if position not in measured]
        is_finite = any(waiting.kind.needs_search for waiting in state.waiting)
        if not plain and not is_finite and not any(waiting.kind.has_cases for waiting in state.waiting):
            self.solve_case(case_of(state, self._wishes, measured), lost, met)
            return
        later: Collection[int] = measured
        if is_finite and any(wish.is_priced for wish in self._wishes):
            # The sets of wishes may be many more than the values, and nothing may bound their costs.
            plain, later = [], open_wishes
        wishes = [self._wishes[position]._replace(constraint=terms[position]) for position in plain]
        search = Search(self._machine, Problem(state, wishes), provisional=True)
        least = self._least_costs(state, measured, variables(("", *(d.constraint for d in wishes))), lost)

        def ceiling() -> int:
            if not self.outcomes:
                return search.total
            best = self.outcomes[0].costs
            room = {
                rank: UNKNOWN if own == FALLING else best.get(rank, NONE).plus(own.times(-1))
                for rank, own in least.items()
            }
            return price_within(wishes, room)

        def visit(leaf: Leaf) -> bool:
            costs = dict(lost)
            for number, wish in enumerate(wishes):
                if number not in leaf.met:
                    costs[wish.level] = costs.get(wish.level, NONE).plus(Distance(wish.weight))
            self.explore(
                region_of(leaf).valuations, later, costs, met | {plain[number] for number in leaf.met}
            )
            search.ceiling = ceiling()
            if self.outcomes:
                self._limits.stop_now()
            return True

        search.explore(ceiling(), visit, None)

    def _least_costs(
        self, state: Snapshot, measured: Collection[int], chosen: list[Var], lost: Costs
    ) -> Costs:
        """Costs that no case can beat, from the targets that no choice can turn into something else."""
        terms = wish_terms(state)
        numeric = {unknown for linear in state.linear for unknown in linear.terms}
        unsure = {*chosen, *variables(("", *(waiting.goal for waiting in state.waiting)))} - numeric
        sure = [
            position
            for position in measured
            if unsure.isdisjoint(variables(terms[position])) and is_relation(measurable(terms[position]))
        ]
        case = case_of(state._replace(waiting=()), self._wishes, sure)
        unknown = {*measured} - {*sure} | {position for late in case.late.values() for position in late}
        case.late.clear()
        falling = at_least({}, (self._wishes[position] for position in unknown))
        return self.lower_bound(case, case.required, lost | falling)[0]

    def lower_bound(
        self, case: Case, required: list[Linear], lost: Costs | None = None
    ) -> tuple[Costs, Polyhedron | None]:
        """Costs that nothing within the constraints can beat, and where the relaxed case reaches them."""
        costs, face, *_ = self._relaxed(case, required, lost or {}, is_real=False)
        # An infinitesimal, or a cost that is never reached, tells nothing about the weaker levels.
        least = dict.fromkeys(self._ranks, NONE) | at_least({}, self._wishes)
        for rank in self._ranks:
            least[rank] = Distance(costs.get(rank, NONE).real)
            if costs.get(rank, NONE) != least[rank] or least[rank] == FALLING:
                break
        return least, face

    def solve_case(self, case: Case, lost: Costs, met: frozenset[int]) -> None:
        """Branch and bound over the sides of the case's maxima."""
        is_checked = len(case.required) == len(case.state.linear) and not case.state.waiting
        if not is_checked and Polyhedron(case.required, self._limits.poll).is_empty:
            return
        stack = [(self._relaxed(case, case.required, lost, not case.maxima), case.required, case.maxima)]
        while stack:
            relaxation, required, maxima = stack.pop()
            if self._is_beaten(relaxation.costs):
                continue
            if not maxima:
                self._conclude(case, relaxation, met)
                continue
            if self.outcomes:
                self._limits.stop_now()
            split = next((m for m in maxima if _is_violated(m, relaxation.face)), maxima[0])
            rest = [maximum for maximum in maxima if maximum is not split]
            here = Polyhedron(required, self._limits.poll)
            sides = [required + side for side in sides_of(split) if here.allows(*side)]
            children = [(self._relaxed(case, side, lost, not rest), side, rest) for side in sides]
            stack += sorted(children, key=lambda child: self.key(child[0].costs))[::-1]

    def _relaxed(self, case: Case, required: list[Linear], lost: Costs, is_real: bool) -> _Relaxation:
        """What is not linear yet is ignored until it is; a wish like that is then expected to hold exactly.

        If that works out the result is optimal, since ignoring constraints can only lower the costs.
        """
        costs, met, pending = dict(lost), list[int](), list(case.pending)
        face = None

        def in_doubt(rank: int, doubt: PrologError) -> _Relaxation:
            weaker = at_least({}, (wish for wish in self._wishes if wish.level > rank))
            return _Relaxation(costs | weaker, None, met, pending, doubt)

        for rank in sorted({*case.targets, *case.late}):
            if is_real and not (case.others or pending or self.outcomes):
                self._keep_fallback(case, face, costs, rank)
            targets = list(case.targets.get(rank, ()))
            for position in case.late.get(rank, ()):
                wish, relation = self._wishes[position], measurable(wish_term(case.state, position))
                found = None if face is None else linearised(relation, face, keep_distance=True)
                if found is None and wish.is_objective:
                    costs[rank] = FALLING
                    return in_doubt(rank, undecidable("nonlinear", relation, wish.place))
                if found is None:
                    pending.append(Waiting(Nonlinear, relation, wish.place))
                    met.append(position)
                else:
                    targets.append(Target(position, wish.weight, found[0], wish.kind))
            level = self._solve_level(required, targets, self._limits)
            costs[rank], face = costs.get(rank, NONE).plus(level.cost), level.face
            if level.cost == FALLING and pending:
                return in_doubt(rank, undecidable("nonlinear", pending[0].goal, pending[0].place))
            if face.is_empty:
                return in_doubt(rank, no_best())
            met += level.met
            if (doubt := _absorb(face, pending)) is not None:
                return in_doubt(rank, doubt)
            required = face.constraints
        return _Relaxation(costs, face or Polyhedron(required, self._limits.poll), met, pending)

    def _keep_fallback(self, case: Case, face: Polyhedron | None, costs: Costs, rank: int) -> None:
        valuations = case.state._replace(
            linear=tuple(case.required if face is None else face.constraints), waiting=()
        )
        self.fallback = Outcome(costs | {rank: UNKNOWN}, valuations, frozenset())

    def _conclude(self, case: Case, relaxation: _Relaxation, met: frozenset[int]) -> None:
        costs, face = relaxation.costs, relaxation.face
        if face is None:
            self._note(Outcome(costs, None, met, relaxation.doubt))
            return
        met |= {*relaxation.met}
        targets = [
            target for targets in case.targets.values() for target in targets if target.position not in met
        ]
        met |= {target.position for target in targets if _is_met(target.linear, face)}
        valuations = case.valuations(face, relaxation.pending)
        if not valuations.waiting:
            self._note(self._checked(Outcome(costs, valuations, met)))
            return
        leaves = list(in_batches(partial(Search(self._machine, Problem(valuations, ())).explore_set, [])))
        if not leaves:
            blamed = valuations.waiting[-1]
            self._note(Outcome(costs, None, met, undecidable("conflict", blamed.goal, blamed.place)))
        for leaf in leaves:
            outcome = Outcome(costs, None if leaf.region is None else leaf.region.valuations, met, leaf.doubt)
            self._note(self._checked(outcome))

    def _checked(self, outcome: Outcome) -> Outcome:
        """Try the soft goals again, now that the arithmetic has given their variables values."""
        if outcome.valuations is None:
            return outcome
        costs, met = dict(outcome.costs), set(outcome.met)
        for position, (wish, term) in enumerate(
            zip(self._wishes, wish_terms(outcome.valuations), strict=True)
        ):
            if (
                is_relation(term)
                or measurable(term) is not None
                or (position not in met and not is_ground(term))
            ):
                continue
            if _is_provable(self._machine, term, wish.place):
                if position not in met and self._counts_goals:
                    costs[wish.level] = costs[wish.level].plus(Distance(-wish.weight))
                    met.add(position)
            elif position in met:
                return Outcome(
                    outcome.costs,
                    None,
                    outcome.met,
                    undecidable("unbound_goal", wish.constraint, wish.place),
                )
        return Outcome(costs, outcome.valuations, frozenset(met))


def _is_provable(machine: Machine, goal: Term, place: Place | None) -> bool:
    try:
        return SoftGoal(machine, goal, place).holds(every=True)
    except NeedsValues:
        return False


def _is_met(linear: Linear, face: Polyhedron) -> bool:
    reduced = face.reduced(linear)
    return not reduced.terms and compares(reduced.constant, linear.relation)


def _is_violated(maximum: Maximum, face: Polyhedron | None) -> bool:
    return face is not None and not any(face.allows(*side) for side in sides_of(maximum))


def _absorb(face: Polyhedron, pending: list[Waiting]) -> PrologError | None:
    """Move to the face what has become linear there. If it does not fit, the optimum is somewhere unknown."""
    while pending:
        found = [(waiting, linearised(waiting.goal, face)) for waiting in pending]
        pending[:] = [waiting for waiting, linear in found if linear is None]
        if len(pending) == len(found):
            break
        for waiting, linear in found:
            if linear is not None and not face.add(*linear):
                return undecidable("nonlinear", waiting.goal, waiting.place)
    return None


def optimum_of(
    outcomes: Sequence[Outcome], costs: Mapping[int, Distance], stopped: str | None = None
) -> Optimum:
    doubt = next((outcome.doubt for outcome in outcomes if outcome.doubt is not None), None)
    regions = [
        Region(outcome.valuations._replace(term=outcome.valuations.term[1]), outcome.met, outcome.steps)
        for outcome in outcomes
        if outcome.valuations is not None
    ]
    return Optimum(outcomes[0].met, regions, doubt, stopped, costs=costs)


def optimum_by_distance(machine: Machine, problem: Problem, solve_level: LevelSolver) -> Optimum | None:
    """None if the required constraints cannot hold."""
    search = DistanceSearch(machine, problem.wishes, solve_level)
    report = machine.local(Incumbent).report
    search.on_improvement = lambda outcome: report(optimum_of([outcome], outcome.costs))
    try:
        search.explore(with_wishes(problem), range(len(problem.wishes)), {}, frozenset())
    except Stopped as stop:
        known = [outcome for outcome in (*search.outcomes, search.fallback) if outcome and outcome.valuations]
        if not known:
            raise
        return optimum_of(known[:1], known[0].costs, stop.reason)
    return optimum_of(search.outcomes, search.outcomes[0].costs) if search.outcomes else None
