"""A part with read-only variables: each stage is solved once the values that it reads are known.

So no wish outweighs one upstream of it, and later stages only choose among the ties of earlier ones. If no
best valuation upstream lets the later required constraints hold, it is sought again within them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from hclp.engine.errors import PrologError, Stopped
from hclp.engine.terms import Term, Var, is_ground, variables
from hclp.model.distances import NONE, UNIT, Distance
from hclp.model.problem import Incumbent, Optimum, Problem, Region, Step
from hclp.solvers.choice import Case
from hclp.solvers.planner.stages import Stage
from hclp.stores.methods import methods_of, read_only_variables, without_read_only
from hclp.stores.posting import Planned
from hclp.stores.snapshots import Snapshot, instantiator, snapshot
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import settled, trial


class _State(NamedTuple):
    """What the solved stages have come to. `open` has the constraints on what they left undetermined.

    `costs` has an entry for each round of solving, with the depth of its stages.
    """

    remaining: Sequence[Stage]
    values: Mapping[Var, Term] = {}
    open: Snapshot = Snapshot(None)
    met: frozenset[int] = frozenset()
    costs: tuple[tuple[int, Mapping[int, Distance]], ...] = ()
    steps: tuple[Step, ...] = ()
    by_planner: bool = False

    def standing(self) -> dict[tuple[int, int], Distance]:
        """What it costs, by depth and level."""
        totals: dict[tuple[int, int], Distance] = {}
        for depth, costs in self.costs:
            for level, cost in costs.items():
                totals[depth, level] = totals.get((depth, level), NONE).plus(cost)
        return {key: cost for key, cost in totals.items() if cost != NONE}

    def is_before(self, other: _State) -> bool:
        own, rival = self.standing(), other.standing()
        keys = sorted({*own, *rival})
        return [own.get(key, NONE) for key in keys] < [rival.get(key, NONE) for key in keys]


class ByStages:
    """`alone` solves a case by itself: a stage, or the whole part by the planner if nothing else will do."""

    def __init__(self, case: Case, stages: Sequence[Stage], alone: Callable[[Case], Optimum | None]) -> None:
        self._case, self._stages, self._alone = case, stages, alone
        self._machine, self._problem = case.machine, case.problem
        self._read = {variable for stage in stages for variable in stage.reads}
        self._telling = self._read.union(case.problem.shown()[1:])
        self._is_guarded = self._has_planned = False
        self._stopped: str | None = None
        self._doubtful: Optimum | None = None
        self._first = _State(stages)

    def optimum(self) -> Optimum | None:
        try:
            with self._machine.local(Incumbent).reporting():
                if (best := self._best()) is None:
                    self._is_guarded = True
                    best = self._best()
        except PrologError as fault:
            if self._doubtful is None or fault is not self._doubtful.doubt:
                raise
            # The planner leaves in the answer what is not linear, but it measures no distance.
            is_measured = self._doubtful.costs is not None
            everything = frozenset(range(len(self._problem.wishes)))
            return Optimum(everything, (), fault) if is_measured else self._alone(self._case)
        if best is None:
            return self._alone(self._case) if self._has_planned else None
        return self._case.ranked(self._problem, self._optimum(*best))

    def _optimum(self, first: _State, ties: Iterable[_State]) -> Optimum:
        comparator, totals = self._case.comparator, dict[int, Distance]()
        for level, cost in (entry for _, costs in first.costs for entry in costs.items()):
            totals[level] = comparator.total(totals.get(level, NONE), cost)
        region = self._region(first)
        return Optimum(
            first.met,
            [region] if self._stopped else chain([region], map(self._region, ties)),
            stopped=self._stopped,
            by_planner_alone=first.by_planner,
            costs=totals if comparator.is_metric and not comparator.is_local else None,
            sample=[region],
        )

    def _region(self, state: _State) -> Region:
        if self._stopped is not None and state is not self._first:
            raise Stopped(self._stopped)
        term = instantiator(state.values)(self._problem.required.term)
        return Region(state.open._replace(term=term), state.met, state.steps)

    def _best(self) -> tuple[_State, Iterator[_State]] | None:
        """A best state, and the others that are as good."""
        families = (
            (first, family)
            for state in self._walk(_State(self._stages), self._has_last_wishes)
            for family in [self._walk(state, lambda own: not own.remaining)]
            if (first := next(family, None)) is not None
        )
        best: list[tuple[_State, Iterator[_State]]] = []
        may_gain = any(wish.is_objective for wish in self._problem.wishes)
        try:
            for first, family in families:
                if not best or not best[0][0].is_before(first):
                    best = (
                        [(first, family)]
                        if not best or first.is_before(best[0][0])
                        else [*best, (first, family)]
                    )
                if self._stopped or not (may_gain or first._replace(costs=first.costs[1:]).standing()):
                    break
        except Stopped as stop:
            if not best:
                raise
            self._stopped = stop.reason
        if not best:
            return None
        (self._first, family), *others = best
        tied = (chain([own], more) for own, more in chain(others, families) if not self._first.is_before(own))
        return self._first, chain(family, chain.from_iterable(tied))

    def _has_last_wishes(self, state: _State) -> bool:
        """Whether all the ways to go on from it cost the same."""
        chosen = set(self._next_stages(state)[0])
        return self._case.comparator.is_local or not any(s.wishes for s in state.remaining if s not in chosen)

    def _walk(self, start: _State, is_end: Callable[[_State], bool]) -> Iterator[_State]:
        stack = [iter([start])]
        while stack:
            self._machine.check_limits()
            if (state := next(stack[-1], None)) is None:
                stack.pop()
            elif is_end(state):
                yield state
            else:
                stack.append(self._advanced(state))

    def _next_stages(self, state: _State) -> tuple[Sequence[Stage], bool]:
        """The earliest that have their inputs, and True; or else all, for the planner."""
        ready: list[Stage] = []
        for stage in state.remaining:
            if ready and stage.depth > ready[0].depth:
                break
            if all(
                variable in state.values and is_ground(state.values[variable]) for variable in stage.reads
            ):
                ready.append(stage)
        return [stage for stage in ready if not stage.needs_planner] or ready or state.remaining, bool(ready)

    def _advanced(self, state: _State) -> Iterator[_State]:
        stages, is_ready = self._next_stages(state)
        chosen = set(stages)
        remaining = [stage for stage in state.remaining if stage not in chosen]
        is_planned = not is_ready or stages[0].needs_planner
        self._has_planned |= is_planned
        guards = remaining if self._is_guarded and not is_planned else []
        # Without its inputs, a stage is solved together with the constraints that are open on them.
        known = {} if is_ready else state.values
        wanted, stated = self._stated(state, stages, guards, known)
        positions = [position for stage in stages for position in stage.wishes]
        is_posted = is_ready and (bool(guards) or any(stage.reads for stage in stages))
        for problem in self._posted(stated) if is_posted else [stated]:
            if (optimum := self._alone(self._case.about(problem))) is None:
                continue
            if optimum.doubt is not None:
                self._doubtful = optimum
                raise optimum.doubt
            self._stopped = self._stopped or optimum.stopped
            costs = (stages[0].depth, self._costs(problem, optimum))
            for region in optimum.regions:
                own = (
                    region.valuations.connected().projected(self._machine.check_limits)
                    if guards
                    else region.valuations
                )
                values = {**state.values, **dict(zip(wanted, own.term[1:], strict=True))}
                kept = state.open if is_ready else Snapshot(None)
                yield _State(
                    remaining,
                    values,
                    Snapshot(None, kept.linear + own.linear, kept.waiting + own.waiting),
                    state.met.union(positions[at] for at in region.met),
                    (*state.costs, costs),
                    (*state.steps, *(self._steps(stages, values) if is_posted else region.steps)),
                    state.by_planner or optimum.by_planner_alone,
                )

    def _stated(
        self, state: _State, stages: Sequence[Stage], guards: Sequence[Stage], known: Mapping[Var, Term]
    ) -> tuple[list[Var], Problem]:
        """The variables that the stages give values, and their problem."""
        whole, machine = self._problem, self._machine
        used = (variable for stage in stages for variable in (*stage.writes, *stage.reads))
        own = dict.fromkeys([*known, *(variable for variable in used if variable not in state.values)])
        instance = instantiator(state.values)
        telling = [variable for variable in own if variable in self._telling]
        wanted = [*telling, *(variable for variable in own if variable not in self._telling)]
        waiting = [each._replace(goal=instance(each.goal)) for stage in stages for each in stage.waiting]
        waiting += (
            each._replace(goal=without_read_only(instance(each.goal)))
            for stage in guards
            for each in stage.waiting
            if each.kind is not Planned or not methods_of(machine, each.goal)
        )
        linear = [constraint for stage in (*stages, *guards) for constraint in stage.linear]
        earlier = state.open if known else Snapshot(None)
        wishes = (whole.wishes[position] for stage in stages for position in stage.wishes)
        return wanted, whole._replace(
            required=Snapshot(
                instance(("values", *wanted)), (*earlier.linear, *linear), (*earlier.waiting, *waiting)
            ),
            wishes=[wish._replace(constraint=_unmarked(instance(wish.constraint))) for wish in wishes],
            rankings=[r for r in whole.rankings if not known and own.keys() >= set(variables(r.subjects))],
            telling=len(telling),
            keeps_domains=whole.keeps_domains and self._read.isdisjoint(own),
        )

    def _posted(self, problem: Problem) -> list[Problem]:
        """With the constraints that were waiting for their inputs in the stores."""
        machine, suspensions = self._machine, self._machine.local(Suspensions)
        parts = (*(wish.constraint for wish in problem.wishes), *(own.subjects for own in problem.rankings))
        with trial(machine):
            since = suspensions.uncertain
            copies = [
                snapshot(("", problem.required.term, *parts), suspensions.undecided(since))
                for _ in settled(machine, partial(problem.required.impose, machine))
            ]
        if len(copies) > 1:
            return [problem]
        return [
            problem._replace(
                required=own._replace(term=own.term[1]),
                wishes=[wish._replace(constraint=next(terms, None)) for wish in problem.wishes],
                rankings=[ranking._replace(subjects=next(terms, None)) for ranking in problem.rankings],
            )
            for own in copies
            for terms in [iter(own.term[2:])]
        ]

    def _costs(self, problem: Problem, optimum: Optimum) -> Mapping[int, Distance]:
        comparator, costs = self._case.comparator, dict[int, Distance]()
        if comparator.is_local:
            return {}
        if optimum.costs is not None:
            return optimum.costs
        for position, wish in enumerate(problem.wishes):
            if position not in optimum.met:
                costs[wish.level] = comparator.combined(costs.get(wish.level, NONE), UNIT, wish)
        return costs

    def _steps(self, stages: Sequence[Stage], values: Mapping[Var, Term]) -> Iterator[Step]:
        """For the required methods that have run on their inputs alone."""
        for stage in stages:
            for each in stage.waiting:
                if each.kind is Planned and len(methods := methods_of(self._machine, each.goal)) == 1:
                    outputs = tuple(variables(methods[0].outputs_of(each.goal)))
                    yield Step(each.goal, outputs, tuple(values[output] for output in outputs))


def _unmarked(constraint: Term) -> Term:
    return constraint if read_only_variables(constraint) else without_read_only(constraint)
