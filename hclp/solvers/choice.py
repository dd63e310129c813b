"""Which solver takes a part: the first in `SOLVERS` that has no reason to refuse it.

The less common ones are imported when they are asked.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from hclp.engine.errors import resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, variables
from hclp.faults import first_of
from hclp.model.comparators import BY_NAME, Combination, Comparator, for_distances
from hclp.model.ground import has_cases
from hclp.model.options import Options
from hclp.model.problem import Incumbent, NoBest, Optimum, Problem, Region
from hclp.solvers.planner.graphs import needs_planner, optimum_by_planner
from hclp.solvers.planner.propagation import Propagation
from hclp.solvers.store_search.by_values import optimum_by_values
from hclp.stores.combinations import conjuncts
from hclp.stores.finite.vocabulary import is_condition, leaves
from hclp.stores.measurable import measurable
from hclp.stores.posting import Larger

if TYPE_CHECKING:
    from hclp.model.space import Space
    from hclp.solvers.outside.by_model import ByModel
    from hclp.solvers.outside.modelling import Modelled
    from hclp.solvers.planner.stages import Stage

# Up to this many combinations of finite values, trying them costs less than starting an outside solver.
MOST_ENUMERATED = 500
# The same for the constraints over the reals that have cases, under a comparator of distances.
MOST_SPLIT = 6
_ROWS_A_TRY = 4
# With an objective, no combination is passed over.
_TRIES_A_PRICE = 4
# With more rows, some linear program is likely to need GLOP, which can load while it is made.
_ROWS_FOR_GLOP = 200


class Case:
    """A part's problem, with what the solvers ask about it. `planned` is told of Houria's first plan."""

    def __init__(
        self,
        machine: Machine,
        options: Options,
        comparator: Comparator,
        problem: Problem,
        planned: Callable[[Propagation], None] = lambda plan: None,
    ) -> None:
        self.comparator, wishes = for_distances(comparator, problem.wishes)
        self.machine, self.options = machine, options
        self.problem, self.planned = problem._replace(wishes=wishes), planned
        self.is_planned = options.solver == "houria" or needs_planner(machine, problem)
        self.is_finite = not self.is_planned and any(
            own.kind.needs_search for own in problem.required.waiting
        )

    def about(self, problem: Problem) -> Case:
        return Case(self.machine, self.options, self.comparator, problem)

    @cached_property
    def stages(self) -> Sequence[Stage]:
        """Empty unless it has several, and may be solved by them."""
        if not self.is_planned or self.options.solver == "houria":
            return ()
        from hclp.solvers.planner.stages import stages_of

        stages = stages_of(self.machine, self.problem)
        return stages if len(stages) > 1 else ()

    @cached_property
    def space(self) -> Space:
        from hclp.model.space import Space

        return Space(self.machine, self.problem)

    @cached_property
    def has_many_cases(self) -> bool:
        """Whether the choices over the reals are too many for the exact solvers to try."""
        waiting = self.problem.required.waiting
        if any(own.kind.is_choice for own in waiting):
            return True
        wishes = self.problem.wishes
        conditions = [own.goal for own in waiting if own.kind.has_cases]
        wished = [part for own in wishes for part in conjuncts(own.constraint) if is_condition(part)]
        is_measured = self.comparator.is_metric and len(waiting) + len(wishes) > MOST_SPLIT
        if not (conditions or wished or is_measured):
            return False
        domains = self.space.domains if self.is_finite else {}

        def is_real(term: Term) -> bool:
            return not set(variables(term)) <= domains.keys()

        splits = sum(max(sum(map(is_real, leaves(own))) - 1, 0) for own in conditions)
        if is_measured:
            splits += sum(is_real(own.constraint) and has_cases(own.kind, own.constraint) for own in wishes)
            return splits + sum(own.kind is Larger for own in waiting) > MOST_SPLIT
        return splits + sum(map(is_real, wished)) > MOST_SPLIT

    @cached_property
    def is_large(self) -> bool:
        """Whether trying its finite-domain values could take long, or for ever."""
        if not self.is_finite:
            return False
        # Each combination may cost a linear program.
        price = max(len(self.problem.required.linear) // _ROWS_A_TRY, 1) if self.space.size > 4 else 1
        price *= _TRIES_A_PRICE if any(wish.is_priced for wish in self.problem.wishes) else 1
        return self.space.size * price > MOST_ENUMERATED or self.space.has_unbounded

    @cached_property
    def modelled(self) -> Modelled:
        from hclp.solvers.outside.modelling import Modelled

        return Modelled(self.space, self.comparator, self.options.workers)

    @cached_property
    def by_model(self) -> ByModel:
        from hclp.solvers.outside.by_model import ByModel

        return ByModel(self.modelled.optimiser(), None if self.has_many_cases else self.completed)

    @cached_property
    def solver(self) -> Solver:
        reasons = []
        for solver in SOLVERS:
            if (reason := solver.refusal(self)) is None:
                break
            reasons += [reason] * (solver is OUTSIDE)
        if solver is not OUTSIDE:
            self.refuse_choices()
        name = self.modelled.optimiser().back_end.name if solver is OUTSIDE else solver.name
        why = f", and not by an outside solver, as {reasons[0]}" if reasons else f", as {solver.takes}"
        if solver is OUTSIDE and self.modelled.refusals:
            why = f", and not by CP-SAT, as {self.modelled.refusals[0].reason}"
        self.machine.task.limits.effort.choices[name + why] += 1
        return solver

    @property
    def is_modelled(self) -> bool:
        return self.solver is OUTSIDE

    def optimum(self) -> Optimum | None:
        """None if the required constraints cannot hold."""
        with suppress(NoBest):
            return self.solver.solve(self)
        self.refuse_choices()
        # The stores start from nothing, so after a stop the outside solver's solution is the better.
        with self.machine.local(Incumbent).reporting():
            optimum = self.exactly()
        return self.by_model.stopped(optimum.stopped) if optimum and optimum.stopped else optimum

    def refuse_choices(self) -> None:
        """Deferred disjunctions are too many for the stores. The error makes the search split them."""
        if not self.comparator.is_local and any(own.kind.is_choice for own in self.problem.required.waiting):
            raise resource_error("solver")

    def exactly(self) -> Optimum | None:
        """By the solvers that take anything, at some price."""
        return first_of(solver for solver in _EXACT if solver.refusal(self) is None).solve(self)

    def completed(self, rest: Problem) -> Optimum | None:
        with self.machine.local(Incumbent).reporting():
            return self.about(rest).exactly()

    def ranked(self, problem: Problem, optimum: Optimum | None) -> Optimum | None:
        if optimum is None or not problem.rankings:
            return optimum
        from hclp.solvers.orders.refinement import refined

        return refined(self.machine, problem, optimum)


class Solver(NamedTuple):
    """`refusal` says why it does not take a case, or is None. `takes` says why it does."""

    name: str
    takes: str
    refusal: Callable[[Case], str | None]
    solve: Callable[[Case], Optimum | None]


def _outside_refusal(case: Case) -> str | None:
    problem = case.problem
    if case.is_planned:
        return "it is for the planner"
    if not case.is_large and not case.has_many_cases:
        return "it has few combinations of values" if case.is_finite else "it has no finite domain"
    if case.comparator.is_local and problem.wishes:
        return "the comparator is local"
    if not problem.wishes and not problem.rankings and not case.has_many_cases:
        # Real arithmetic checks values but narrows no domain, so with it labelling could take very long.
        is_blind = problem.required.linear and case.space.size > MOST_ENUMERATED**2
        if not is_blind and not (problem.has_trade_offs and case.space.has_unbounded):
            return "any solution will do"
    if case.modelled.taken is not None:
        return None
    case.modelled.warn()
    return case.modelled.refusals[-1].reason


def _order_refusal(case: Case, *, on_the_stores: bool) -> str | None:
    """Unless a search is asked for, one on the stores comes after the outside solvers."""
    if not case.is_finite or not case.problem.rankings or case.has_many_cases:
        return "it has no order over finite domains"
    from hclp.solvers.orders import finite

    is_asked_for = case.options.search not in (None, "auto", "best_first")
    return finite.refusal(case.space) or (
        None if on_the_stores or is_asked_for or finite.is_tabular(case.space) else "it is not made of tables"
    )


def _by_order(case: Case) -> Optimum | None:
    from hclp.solvers.orders import finite

    csp, search = finite.LexicographicCSP(case.space), case.options.search or "auto"
    if search == "hierarchy":
        with case.machine.local(Incumbent).reporting():
            encoded = Case(case.machine, case.options, BY_NAME["weighted_sum"], csp.as_hierarchy()).optimum()
        return None if encoded is None else csp.decoded(encoded)
    tables = csp.tables() if finite.is_tabular(case.space) else None
    search = "auto" if search == "best_first" else search
    return csp.optimum(tables, search, case.options.consistency or "arc", case.completed)


def _residual_refusal(case: Case) -> str | None:
    uncertain = [own.kind for own in case.problem.required.waiting if not own.kind.certain]
    is_taken = case.problem.keeps_domains and uncertain and all(kind.needs_search for kind in uncertain)
    return None if is_taken else "its variables need values"


def _by_residual(case: Case) -> Optimum | None:
    from hclp.solvers.store_search.residual import residual_optimum

    return residual_optimum(case.machine, case.problem)


def _has_distances(case: Case) -> bool:
    is_measuring = case.comparator.is_metric and not case.is_planned
    return is_measuring and any(measurable(wish.constraint) for wish in case.problem.wishes)


def _by_distance(case: Case) -> Optimum | None:
    problem = case.problem
    is_linear = case.comparator.combination is not Combination.SQUARES and not case.comparator.is_local
    if is_linear and len(problem.wishes) + len(problem.required.linear) > _ROWS_FOR_GLOP:
        from hclp.solvers import worker

        worker.prepare(worker.FOR_GLOP)
    from hclp.solvers.metric import levels
    from hclp.solvers.metric.by_distance import optimum_by_distance
    from hclp.solvers.metric.locally_metric import locally_metric_optimum

    if case.comparator.is_local:
        return locally_metric_optimum(case.machine, case.problem)
    is_squared = case.comparator.combination is Combination.SQUARES
    return optimum_by_distance(
        case.machine, case.problem, levels.least_squares if is_squared else levels.least_sum
    )


def _by_maximal_sets(case: Case) -> Optimum | None:
    from hclp.solvers.store_search.locally_predicate import locally_predicate_optimum

    return locally_predicate_optimum(case.machine, case.problem, case.is_planned)


def _exact(
    name: str, takes: str, is_taken: Callable[[Case], object], solve: Callable[[Case], Optimum | None]
) -> Solver:
    """One that looks at no order, and leaves that to the refinement of its regions."""

    def ranked(case: Case) -> Optimum | None:
        incumbent = case.machine.local(Incumbent)
        # A solution on the way has no ranks yet.
        with incumbent.reporting() if case.problem.rankings else nullcontext():
            return case.ranked(case.problem, solve(case))

    return Solver(name, takes, lambda case: None if is_taken(case) else f"not: {takes}", ranked)


_EXACT = (
    _exact(
        "no solver",
        "it has no wish, and its constraints are known to hold",
        lambda case: (
            not case.problem.wishes and all(own.kind.certain for own in case.problem.required.waiting)
        ),
        lambda case: Optimum(frozenset(), [Region(case.problem.required, frozenset())]),
    ),
    _exact("linear programs", "it has distances", _has_distances, _by_distance),
    _exact(
        "maximal sets",
        "the comparator is local",
        lambda case: case.comparator.is_local and case.problem.wishes,
        _by_maximal_sets,
    ),
    _exact(
        "the planner",
        "it has methods",
        lambda case: case.is_planned,
        lambda case: optimum_by_planner(case.machine, case.problem),
    ),
    _exact(
        "the stores' search",
        "it takes anything",
        lambda case: True,
        lambda case: optimum_by_values(case.machine, case.problem, case.planned, case.options.workers),
    ),
)
OUTSIDE = Solver(
    "", "it has many combinations of finite values", _outside_refusal, lambda case: case.by_model.optimum()
)
SOLVERS = (
    Solver("the stores' search", "its domains only have to hold a solution", _residual_refusal, _by_residual),
    Solver(
        "the lexicographic search",
        "it is an order over tables",
        partial(_order_refusal, on_the_stores=False),
        _by_order,
    ),
    OUTSIDE,
    Solver(
        "the lexicographic search", "it is an order", partial(_order_refusal, on_the_stores=True), _by_order
    ),
    *_EXACT,
)
