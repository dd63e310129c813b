"""The planner that an editor talks to. Every change either happens whole or leaves no trace."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from . import regions
from .budget import Budget
from .constraints import (
    Constraint,
    Holding,
    Label,
    Method,
    Strength,
    Variable,
    as_variables,
    checked_label,
    methods_of,
)
from .criteria import graph_of
from .expressions import Equation
from .graph import SolutionGraph
from .live_graph import LiveGraph, is_tight
from .planning import best_choice
from .plans import Plan, propagate, restore
from .rules import REQUIRED, Criterion, LabelWeight
from .snapshot import Graph
from .ties import tied_choices


class Planner:
    """Keeps a best solution graph for its constraints, and its variables' values up to date.

    With `time_limit`, each change searches for at most that many seconds and settles for the best
    graph so far: see `proven` and `bound`.
    """

    def __init__(
        self, criterion: Criterion = Criterion.SATISFIED_WEIGHT, *, time_limit: float | None = None
    ) -> None:
        if not isinstance(criterion, Criterion):
            raise TypeError(f"expected a Criterion, found {criterion!r}")
        self.time_limit = time_limit
        self._live_graph = LiveGraph(criterion, self._relabel)
        self._shortfalls: regions.Shortfalls = {}
        # Soft constraints of weight other than 1, under criterion 2. While there is one, a change in any
        # group can alter which weight counts in all the others.
        self._coupling = 0
        self._batch: tuple[dict[Constraint, None], dict[Constraint, None]] | None = None  # To add, to remove.
        # The strengths and weights that the change in progress has replaced.
        self._old_labels: dict[Constraint, Label] = {}
        self._busy = False

    def variable(self, name: str, value: Any = 0) -> Variable:
        """A new variable. The name is for display only."""
        return Variable(self._live_graph, str(name), value)

    def add(
        self,
        relation: Equation | Method | Iterable[Method],
        strength: int = Strength.REQUIRED,
        weight: Any = 1,
        *,
        read_only: Variable | Iterable[Variable] = (),
        name: str | None = None,
    ) -> Constraint:
        """Add an equation, or a constraint given by its methods, and bring the values up to date.

        The constraint never writes a variable in `read_only`. Raises `NoSolutionGraph` if it is required
        and cannot be enforced with the other required ones, and whatever a method raises.
        """
        fixed = () if type(read_only) is tuple and not read_only else frozenset(as_variables(read_only))
        methods = methods_of(relation, fixed)
        constraint = Constraint(methods, strength, weight, name)
        self._add([constraint])
        return constraint

    def stay(self, variable: Variable, strength: int = Strength.WEAK, weight: Any = 1) -> Constraint:
        """Add a preference that no method changes `variable`."""
        constraint = Constraint([Holding(variable)], strength, weight, "stay")
        self._add([constraint])
        return constraint

    def edit(self, *variables: Variable, strength: int = Strength.STRONG, weight: Any = 1) -> Edit:
        """Add an edit constraint for each variable, through which its value can be set."""
        constraints = [Constraint([Holding(variable)], strength, weight, "edit") for variable in variables]
        if len(set(variables)) != len(variables):
            raise ValueError(f"an edit names each variable once, not {variables}")
        self._add(constraints)
        return Edit(self, constraints)

    def remove(self, *constraints: Constraint) -> None:
        """Remove constraints, enforce what they kept out, and bring the values up to date."""
        for constraint in constraints:
            if not self._holds(constraint):
                raise ValueError(f"{constraint!r} is not a constraint of this planner")
        constraints = tuple(dict.fromkeys(constraints))
        if self._batch is None:
            self._change(self._remove_each, constraints)
            return
        added, removed = self._batch
        for constraint in constraints:
            if constraint in added:
                del added[constraint]
            else:
                removed[constraint] = None

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Make all the changes of a `with` block one change, planned once, at its end."""
        self._refuse_batch("start a batch")
        added: dict[Constraint, None] = {}
        removed: dict[Constraint, None] = {}
        self._batch = (added, removed)
        try:
            yield
        except BaseException:
            self._restore_labels()
            raise
        finally:
            self._batch = None
        self._change(self._exchange, [*added, *removed])

    def _relabel(self, constraint: Constraint, **change: Any) -> None:
        if not self._holds(constraint):
            raise ValueError(f"{constraint!r} has been removed from its planner")
        if self._busy:
            raise RuntimeError("a method cannot change the planner that is running it")
        label = checked_label(**{"strength": constraint.level, "weight": constraint.weight, **change})
        if label != (old := (constraint.level, constraint.weight)):
            with self.batch() if self._batch is None else nullcontext():
                self._old_labels.setdefault(constraint, old)
                self._set_label(constraint, label)

    def _set_label(self, constraint: Constraint, label: Label) -> None:
        is_counted = constraint in self._live_graph.constraints
        self._coupling -= is_counted and self._couples(constraint)
        constraint._relabel(label)
        self._live_graph.rank(constraint)
        self._coupling += is_counted and self._couples(constraint)

    def _restore_labels(self) -> None:
        while self._old_labels:
            self._set_label(*self._old_labels.popitem())

    def improve(self) -> None:
        """Search again, under the present `time_limit`, wherever the graph is not proven best."""
        self._refuse_batch("improve the graph")
        if self._shortfalls:
            self._change(self._replan, list(self._shortfalls))

    def adopt(self, graph: Graph) -> None:
        """Switch to another graph for the present constraints that is no worse, such as a tied one."""
        self._refuse_batch("adopt a graph")
        if graph._constraints != self.constraints:
            raise ValueError("the graph is not one for the planner's present constraints")
        if regions.weigh(dict(graph.steps), self.criterion, len(self.score)) < self.score:
            raise ValueError("the graph is worse than the present one")

        def switch(constraints: Sequence[Constraint]) -> None:
            bound = self.bound
            regions.install(self._live_graph, constraints, dict(graph.steps))
            if self._shortfalls:
                # The graph may be better than the last in one unproven region and worse in another.
                shortfall = regions.Shortfall(list(constraints), bound)
                self._shortfalls = {} if self.score == bound else dict.fromkeys(constraints, shortfall)
            regions.classify(
                self._live_graph, constraints, may_be_tight=not (self._shortfalls or self._coupling)
            )

        self._change(switch, self.constraints)

    @property
    def criterion(self) -> Criterion:
        return self._live_graph.criterion

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """In the order of their addition."""
        return tuple(self._live_graph.constraints)

    @property
    def unenforced(self) -> tuple[Constraint, ...]:
        return tuple([each for each in self._live_graph.constraints if not each.enforced])

    @property
    def score(self) -> LabelWeight:
        """What is enforced at each strength from `STRONG` to the weakest in use. Greater is better."""
        constraints = self._live_graph.constraints
        levels = max([each.level for each in constraints], default=0)
        return regions.weigh([each for each in constraints if each.enforced], self.criterion, levels)

    @property
    def bound(self) -> LabelWeight:
        """No graph has a greater score."""
        return regions.overall_bound(self._live_graph, self._shortfalls, len(self.score))

    @property
    def proven(self) -> bool:
        """Whether the graph is known to be a best one. Always true if there has been no time limit."""
        return not self._shortfalls

    @property
    def graph(self) -> Graph:
        constraints = self._live_graph.constraints
        steps = [(each, each._method) for each in constraints if each._method is not None]
        return Graph(constraints, SolutionGraph(steps))

    def best_graphs(self) -> Iterator[Graph]:
        """Every best graph for the present constraints, each once, lazily and without a time limit."""
        constraints, criterion = self.constraints, self.criterion
        items = regions.items_preferring_present(constraints)

        def graphs() -> Iterator[Graph]:
            for choice in tied_choices(items, best_choice(items, criterion, Budget())[0], None):
                yield Graph(constraints, graph_of(choice))

        return graphs()

    def _holds(self, constraint: Constraint) -> bool:
        added, removed = self._batch or ((), ())
        return constraint in added or (
            constraint in self._live_graph.constraints and constraint not in removed
        )

    def _refuse_batch(self, action: str) -> None:
        if self._batch is not None:
            raise RuntimeError(f"cannot {action} inside a batch")

    def _add(self, constraints: list[Constraint]) -> None:
        for constraint in constraints:
            for variable in constraint.variables:
                if variable._live_graph is not self._live_graph:
                    raise ValueError(f"the variable {variable} belongs to another planner")
        if self._batch is not None:
            self._batch[0].update(dict.fromkeys(constraints))
            return
        if len(constraints) == 1 and not (self._busy or self._coupling or self._couples(constraints[0])):
            try:
                self._busy = True
                if self._live_graph.grow(constraints[0]):
                    return
            finally:
                self._busy = False
        self._change(self._add_each, constraints)

    def _change(
        self, action: Callable[[Sequence[Constraint]], None], constraints: Sequence[Constraint]
    ) -> None:
        if self._busy:
            raise RuntimeError("a method cannot change the planner that is running it")
        live_graph, shortfalls, coupling = self._live_graph, self._shortfalls, self._coupling
        old_values: list[tuple[Variable, Any]] = []
        try:
            self._busy = True
            action(constraints)
            # A constraint that only changes direction holds already, and is not run: that would let
            # rounding move values that nobody edited.
            unsatisfied = [
                constraint
                for constraint, old in live_graph.changed_since(0).items()
                if (new := constraint._method) is not None
                and new is not old
                and type(new) is not Holding
                and (old is None or not len(old.variables) == len(new.variables) == len(constraint.variables))
            ]
            if unsatisfied:
                old_values = propagate(unsatisfied)
        except BaseException:
            restore(old_values)
            live_graph.roll_back()
            self._shortfalls, self._coupling = shortfalls, coupling
            self._restore_labels()
            raise
        else:
            live_graph.commit()
            self._old_labels.clear()
        finally:
            self._busy = False

    def _couples(self, constraint: Constraint) -> bool:
        weighted = constraint.weight != 1 and constraint.level != REQUIRED
        return weighted and self.criterion is Criterion.SATISFIED_BEST_CASE

    def _add_each(self, constraints: Sequence[Constraint]) -> None:
        live_graph = self._live_graph
        for constraint in constraints:
            live_graph.attach(constraint)
            self._coupling += self._couples(constraint)
            if self._coupling:
                done = constraint.level == REQUIRED and live_graph.enforce_last(constraint)
            else:
                done = live_graph.enforce_last(constraint) or live_graph.enforce_by_exchange(constraint)
            if not done:
                self._replan([constraint])

    def _remove_each(self, constraints: Sequence[Constraint]) -> None:
        live_graph = self._live_graph
        for constraint in constraints:
            method = constraint._method
            live_graph.detach(constraint)
            if constraint in self._shortfalls or self._coupling:
                done = False
            elif method is None or all(len(variable._users) == 1 for variable in method.outputs):
                done = True
            else:
                done = is_tight(constraint) and live_graph.refill(method.outputs[0])
            if not done:
                self._replan([constraint])
            self._coupling -= self._couples(constraint)

    def _exchange(self, constraints: Sequence[Constraint]) -> None:
        """Add those of `constraints` that are new, remove the others, then plan once."""
        live_graph = self._live_graph
        uncoupled = 0
        for constraint in constraints:
            if constraint in live_graph.constraints:
                live_graph.detach(constraint)
                uncoupled += self._couples(constraint)
            else:
                live_graph.attach(constraint)
                self._coupling += self._couples(constraint)
        relabelled = [each for each in self._old_labels if each in live_graph.constraints]
        # The old weight may have decided what counts in the other groups.
        was_coupled = bool(relabelled) and self.criterion is Criterion.SATISFIED_BEST_CASE
        self._coupling += was_coupled
        self._replan([*constraints, *relabelled])
        self._coupling -= uncoupled + was_coupled

    def _replan(self, seeds: Sequence[Constraint]) -> None:
        budget = Budget(time_limit=self.time_limit)
        self._shortfalls = regions.replan(
            self._live_graph, seeds, self._shortfalls, budget, self._coupling > 0
        )


class Edit:
    """Edit constraints, with a plan that carries new values through the graph. See `Planner.edit`.

    The plan is extracted at the first `set`, and again only after the planner has changed.
    """

    def __init__(self, planner: Planner, constraints: Sequence[Constraint]) -> None:
        self.constraints = tuple(constraints)
        self._planner = planner
        self._version = -1
        self._plan = Plan(())
        self._enforced: list[tuple[int, Variable]] = []

    def set(self, *values: Any) -> None:
        """Give the variables these values and update all that depends on them.

        A value is ignored while its edit constraint is unenforced.
        """
        planner = self._planner
        if len(values) != len(self.constraints):
            raise TypeError(f"expected {len(self.constraints)} value(s), found {len(values)}")
        if planner._busy:
            raise RuntimeError("a method cannot change the planner that is running it")
        if planner._batch is not None or self._version != planner._live_graph.version:
            self._extract_plan()
        old_values = []
        try:
            planner._busy = True
            for index, variable in self._enforced:
                old_values.append((variable, variable._value))
                variable._value = values[index]
            self._plan.execute()
        except BaseException:
            restore(old_values)
            raise
        finally:
            planner._busy = False

    def _extract_plan(self) -> None:
        self._planner._refuse_batch("set values")
        if not all(map(self._planner._holds, self.constraints)):
            raise ValueError("the edit is closed")
        self._plan = Plan(self.constraints)
        self._enforced = [(n, each.variables[0]) for n, each in enumerate(self.constraints) if each.enforced]
        self._version = self._planner._live_graph.version

    def close(self) -> None:
        """Remove the edit constraints. Values stay as they are, unless a constraint was waiting for them."""
        self._planner.remove(*filter(self._planner._holds, self.constraints))

    def __enter__(self) -> Edit:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
