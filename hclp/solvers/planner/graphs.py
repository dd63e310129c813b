"""The planner alone: best by what a solution graph enforces.

Each constraint becomes a rule. A graph is then run on the stores, method by method; if one fails,
the planner is told which steps are to blame and offers the next best graph.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import chain, compress, product
from typing import NamedTuple, NoReturn

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, Stopped, error
from hclp.engine.machine import Machine, provable
from hclp.engine.terms import Place, Term, Var, conjunction, is_ground, new_var, subterms, variables
from hclp.faults import first_of
from hclp.goals.soft_goals import NeedsValues, SoftGoal
from hclp.houria.planning import (
    Criterion,
    Method,
    NoSolutionGraph,
    Rule,
    SolutionGraph,
    best_accepted_graphs,
    plan,
)
from hclp.model.groups import linear_of, prices
from hclp.model.problem import Optimum, Problem, Region, Step
from hclp.stores.combinations import conjuncts
from hclp.stores.deciding import completing_goal, deciding_goal, still_open
from hclp.stores.expressions import is_arithmetic_relation, is_relation, linear_term
from hclp.stores.linear import EQUAL
from hclp.stores.methods import Declared, methods_of, read_only_variables, without_read_only
from hclp.stores.posting import Nonlinear, Planned, is_primitive, post, posting_goal
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import in_batches, settled, trial

_Step = tuple[Rule, Method]

# Planning steps for each rule in the first, quick pass, whose graph is the answer if time runs out.
_QUICK_EFFORT = 20
_MOST_GOAL_VARIABLES = 3


class _Source(NamedTuple):
    """The constraint behind a rule. `position` is its place among the wishes, or None if it is required."""

    constraint: Term
    place: Place | None
    position: int | None
    goal: SoftGoal | None = None


class Valuing:
    """While it `is_needed`, a graph is refused if it leaves a method without the values to run on."""

    def __init__(self, machine: Machine) -> None:
        self.is_needed = False


def needs_planner(machine: Machine, problem: Problem) -> bool:
    """Whether the part has a method constraint or a read-only variable."""
    return any(waiting.kind is Planned for waiting in problem.required.waiting) or any(
        methods_of(machine, wish.constraint) or read_only_variables(wish.constraint)
        for wish in problem.wishes
    )


def optimum_by_planner(machine: Machine, problem: Problem) -> Optimum | None:
    """None if a required method fails in every graph."""
    for objective in (wish for wish in problem.wishes if wish.is_objective):
        raise PrologError(error("planned_objective").term, objective.place)
    return _Planning(machine, problem).optimum()


def regions_enforcing(machine: Machine, problem: Problem, positions: Collection[int]) -> Iterator[Region]:
    """The valuations of each graph that enforces just these wishes."""
    return _Planning(machine, problem).regions_enforcing(positions)


class _Planning:
    def __init__(self, machine: Machine, problem: Problem) -> None:
        self._machine = machine
        required = problem.required
        self._declared: dict[Method, Declared] = {}
        self._sources: dict[Rule, _Source] = {}
        # What can be posted is, so that the stores check every value that a method computes.
        self._stored = required._replace(waiting=tuple(w for w in required.waiting if w.kind is not Planned))
        for linear in required.linear:
            if linear.relation == EQUAL:
                self._add(_Source(linear_term(linear), None, None), 0, 1)
        for waiting in required.waiting:
            if waiting.kind in (Planned, Nonlinear):
                self._add(_Source(waiting.goal, waiting.place, None), 0, 1)
        # One level is enough, since a price already puts each rank above all those below it.
        for position, (wish, price) in enumerate(zip(problem.wishes, prices(problem.wishes), strict=True)):
            self._add(_Source(wish.constraint, wish.place, position), 1, price)
        self._accepted: list[_Step] = []
        self._furthest = 0

    def _add(self, source: _Source, level: int, weight: int) -> None:
        constraint = source.constraint
        every = variables(constraint)
        methods = []
        for declared in methods_of(self._machine, constraint):
            inputs = set(variables(declared.inputs_of(constraint)))
            methods.append(_method(every, [variable for variable in every if variable not in inputs]))
            self._declared[methods[-1]] = declared
        if not methods and not all(map(is_primitive, conjuncts(constraint))):
            goal = SoftGoal(self._machine, without_read_only(constraint), source.place, warns=True)
            source, fixed = source._replace(goal=goal), read_only_variables(constraint)
            methods = [
                _method(goal.shared, outputs)
                for outputs in _subsets([v for v in goal.shared if v not in fixed])
            ]
        elif not methods:
            methods = [_method(every, outputs) for outputs in outputs_of(constraint) or [[]]]
        self._sources[Rule(tuple(methods), level, weight)] = source

    def optimum(self) -> Optimum | None:
        rules, criterion, poll = list(self._sources), Criterion.SATISFIED_WEIGHT, self._machine.check_limits
        try:
            quick = plan(rules, criterion, effort=_QUICK_EFFORT * len(rules), poll=poll).graph
        except NoSolutionGraph as conflict:
            self._refuse(conflict.rules)
        fallback = first_of(self._regions([quick])) if self._check(quick) is None else None
        graphs = best_accepted_graphs(
            rules, criterion, self._check, poll=self._machine.task.limits.stop_now if fallback else poll
        )
        regions = self._regions(graphs)
        try:
            first = next(regions, None)
        except Stopped as stop:
            if fallback is None:
                raise
            return Optimum(fallback.met, [fallback], stopped=stop.reason, by_planner_alone=True)
        return (
            None
            if first is None
            else Optimum(first.met, chain([first], regions), by_planner_alone=True, sample=[first])
        )

    def regions_enforcing(self, positions: Collection[int]) -> Iterator[Region]:
        criterion, poll = Criterion.SATISFIED_WEIGHT, self._machine.check_limits
        rules = [rule for rule, source in self._sources.items() if source.position is None]
        try:
            plan(rules, criterion, poll=poll)
        except NoSolutionGraph as conflict:
            self._refuse(conflict.rules)
        chosen = {Rule(rule.methods, 0): s for rule, s in self._sources.items() if s.position in positions}
        self._sources |= chosen
        graphs = best_accepted_graphs([*rules, *chosen], criterion, self._check, poll=poll)
        return self._regions(graphs)

    def _refuse(self, rules: Collection[Rule]) -> NoReturn:
        sources = [self._sources[rule] for rule in rules]
        culprits = [("at", s.constraint, str(s.place)) if s.place else s.constraint for s in sources]
        raise PrologError(copy(("error", ("no_solution_graph", conjunction(culprits)), new_var())))

    def _check(self, graph: SolutionGraph) -> Collection[_Step] | None:
        """Run a graph. If it works, keep it in `_accepted`; if not, say which steps to avoid."""
        steps = list(graph.steps)
        if not self._explore(steps, lambda region: False):
            self._accepted = steps
            return None
        blamed = steps[: self._furthest]
        if 0 < self._furthest <= len(steps):
            upstream = _upstream(blamed)
            self._explore(upstream, lambda region: False)
            return upstream if self._furthest <= len(upstream) else blamed
        return blamed

    def _regions(self, graphs: Iterable[SolutionGraph]) -> Iterator[Region]:
        for _ in graphs:
            yield from in_batches(partial(self._explore, self._accepted))

    def _explore(self, steps: list[_Step], visit: Callable[[Region], bool]) -> bool:
        """Visit each way to run the steps while `visit` returns True; say whether all were seen.

        `_furthest` becomes the number of steps up to the last that was tried, or more if all of them ran.
        """
        machine = self._machine
        positions = (self._sources[rule].position for rule, _ in steps)
        met = frozenset(position for position in positions if position is not None)
        self._furthest = 0
        with trial(machine):
            since = machine.local(Suspensions).uncertain
            stack = [settled(machine, partial(self._stored.impose, machine))]
            while stack:
                machine.check_limits()
                if not next(stack[-1], False):
                    stack.pop()
                    continue
                self._furthest = max(self._furthest, len(stack))
                if len(stack) <= len(steps):
                    stack.append(self._enforced(*steps[len(stack) - 1]))
                elif len(stack) == len(steps) + 1:
                    stack.append(
                        settled(
                            machine,
                            partial(machine.schedule, completing_goal(machine, since, self._stored.term)),
                        )
                    )
                elif self._is_sound(steps, since) and not visit(self._region(steps, met)):
                    return False
        return True

    def _region(self, steps: list[_Step], met: frozenset[int]) -> Region:
        done = (Step(self._sources[r].constraint, m.outputs, copy(("", *m.outputs))[1:]) for r, m in steps)
        return Region(snapshot(self._stored.term), met, tuple(done))

    def _is_sound(self, steps: list[_Step], since: Term) -> bool:
        """Whether the methods that could not run may be left in the answer."""
        for rule, method in steps:
            # A method that only compares must not stand in for one that computes, unless it has really run.
            is_idle = method in self._declared and not method.outputs and not is_ground(("", *method.inputs))
            if is_idle and any(other.outputs for other in rule.methods):
                return False
            if (
                method in self._declared
                and self._machine.local(Valuing).is_needed
                and not is_ground(("", *method.variables))
            ):
                return False
        if (infinite := still_open(self._machine, since, allows_nonlinear=True)) is not None:
            raise infinite
        waiting = self._machine.local(Suspensions).undecided(since)
        relations = [
            without_read_only(s.goal) for s in waiting if isinstance(s, Planned) and is_relation(s.goal)
        ]
        return not relations or provable(
            self._machine, (",", posting_goal(conjunction(relations)), deciding_goal(since))
        )

    def _enforced(self, rule: Rule, method: Method) -> Iterator[bool]:
        """A method whose inputs are not all known leaves its constraint in the answer."""
        machine, (constraint, place, _, goal) = self._machine, self._sources[rule]
        is_ready = is_ground(("", *method.inputs))
        try:
            if goal is not None:
                yield from goal.proofs() if is_ready or len(rule.methods) == 1 else ()
            elif is_ready and method in self._declared:
                yield from settled(machine, lambda: bool(self._declared[method].run(machine, constraint)))
            else:
                for _ in settled(machine, partial(post, machine, constraint, place, trial=True)):
                    if not is_ready or is_ground(("", *method.outputs)):
                        yield True
        except NeedsValues:
            return
        except PrologError as error:
            raise PrologError(copy(error.term), error.place or place) from None


def _method(every: list[Var], outputs: list[Var]) -> Method:
    # It has no function of its own, because its values live in the stores.
    return Method(tuple(variable for variable in every if variable not in outputs), tuple(outputs), tuple)


def _subsets(bindable: list[Var]) -> list[list[Var]]:
    """What a goal may be asked to compute: any of a few variables, or all or none of many."""
    if len(bindable) > _MOST_GOAL_VARIABLES:
        return [bindable, []]
    return [list(compress(bindable, chosen)) for chosen in product((True, False), repeat=len(bindable))]


def outputs_of(constraint: Term) -> list[list[Var]]:
    """Each set of variables that an equation can compute from its others."""
    if not is_relation(constraint) or constraint[0] not in ("=", "=:="):
        return []
    fixed = set(read_only_variables(constraint))
    plain = without_read_only(constraint)
    if is_arithmetic_relation(plain):
        linear = linear_of(plain)
        candidates = [[variable] for variable in (_isolable(plain) if linear is None else linear.terms)]
    else:
        left, right = variables(plain[1]), variables(plain[2])
        candidates = [[v for v in side if v not in other] for side, other in ((left, right), (right, left))]
    return [outputs for found in candidates if (outputs := [v for v in found if v not in fixed])]


def _isolable(equation: Term) -> Iterator[Var]:
    """The variables that occur once, under nothing but the four operations."""
    occurrences = Counter(part for part in subterms(equation) if isinstance(part, Var))
    for side in equation[1:]:
        buried = {
            variable
            for part in subterms(side)
            if type(part) is tuple and part[0] not in ("+", "-", "*", "/")
            for variable in variables(part)
        }
        yield from (
            variable for variable in variables(side) if occurrences[variable] == 1 and variable not in buried
        )


def _upstream(steps: list[_Step]) -> list[_Step]:
    """The last step and those that feed it."""
    needed = set(steps[-1][1].inputs)
    found = [steps[-1]]
    for step in reversed(steps[:-1]):
        if needed.intersection(step[1].outputs):
            needed.update(step[1].inputs)
            found.append(step)
    return found[::-1]
