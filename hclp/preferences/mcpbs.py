"""Multi-criteria preference-based search: figures 7, 8 and 10 of Junker's paper.

It decides which minimisation subproblem comes next and never sees a variable. Its results are
vectors, each once; the solutions that have one are the preferred ones.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from hclp.engine.errors import error
from hclp.model.distances import Distance
from hclp.model.problem import no_best
from hclp.preferences.criteria import Criteria, Vector
from hclp.preferences.subproblems import Bounds, Least, Limit, Minimisable, is_within
from hclp.stores.rationals import Rational


def fixed(vector: Vector, objectives: Sequence[int]) -> dict[int, Limit]:
    return {number: Limit(vector[number], True) for number in objectives}


def _is_tighter(bounds: Bounds, other: Bounds) -> bool:
    return all(number in bounds and bounds[number] <= limit for number, limit in other.items())


class MCPBS:
    """The solutions are those of all the `subproblems` together."""

    def __init__(
        self, criteria: Criteria, subproblems: Sequence[Minimisable], poll: Callable[[], None]
    ) -> None:
        self._criteria = criteria
        self._subproblems = subproblems
        self._poll = poll
        self._supports: dict[tuple[int, ...], list[tuple[Bounds, Least]]] = {}
        self._inconsistent: list[Bounds] = []

    def _solve(self, objectives: Sequence[int], bounds: Bounds) -> Least | None:
        if any(_is_tighter(bounds, known) for known in self._inconsistent):
            return None
        self._poll()
        found = (subproblem.least(objectives, bounds) for subproblem in self._subproblems)
        least = min(filter(None, found), key=lambda least: least.values, default=None)
        if least is None:
            self._inconsistent.append(bounds)
        elif least.vector is not None:
            first = objectives[0]
            self._inconsistent.append({**bounds, first: Limit(least.vector[first], False)})
        return least

    def minimize(self, unit: tuple[int, ...], bounds: Bounds) -> Least | None:
        """Figure 8: while the support of an earlier minimum is still a solution, that minimum stands."""
        supports = self._supports.setdefault(unit, [])
        for earlier, support in supports:
            if support.vector and is_within(support.vector, bounds) and _is_tighter(bounds, earlier):
                return support
        least = self._solve(unit, bounds)
        if least is not None:
            supports.append((bounds, least))
        return least

    def b_preferred(self) -> Iterator[Vector]:
        """Figure 7. A refutation query forbids choosing an objective until its best value has got worse."""
        above, is_empty = self._criteria.above, True
        states: list[tuple[Bounds, Mapping[tuple[int, ...], tuple[Distance, ...]]]] = [({}, {})]
        while states:
            self._poll()
            bounds, refutation_queries = states.pop()
            unexplored = [number for number in range(len(above)) if number not in bounds]
            if not unexplored:
                is_empty = False
                yield tuple(bounds[number].value for number in range(len(above)))
            for unit in sorted(self._criteria.next_units(unexplored), key=refutation_queries.__contains__):
                least = self.minimize(unit, bounds)
                if least is not None and least.values != refutation_queries.get(unit):
                    states.append((bounds, {**refutation_queries, unit: least.values}))
                    if least.vector is not None:
                        states.append(({**bounds, **fixed(least.vector, unit)}, refutation_queries))
                    break
        if is_empty:
            raise no_best()

    def g_preferred(self) -> Iterator[Vector]:
        """Layer by layer (proposition 3). The paper has no method for a layer with an order inside it."""
        criteria, layers = self._criteria, self._criteria.layers()
        stack: list[Iterator[Bounds]] = [iter([{}])]

        def extensions(bounds: Bounds, layer: list[int]) -> Iterator[Bounds]:
            front = self.bound_translation(layer, bounds)
            if any(not criteria.above[number].isdisjoint(layer) for number in layer):
                every = list(front)
                front = (v for v in every if not any(criteria.g_dominates(o, v, layer) for o in every))
            return ({**bounds, **fixed(vector, layer)} for vector in front)

        while stack:
            bounds = next(stack[-1], None)
            if bounds is None:
                stack.pop()
            elif len(stack) > len(layers):
                yield tuple(bounds[number].value for number in range(len(criteria.objectives)))
            else:
                stack.append(extensions(bounds, layers[len(stack) - 1]))

    def bound_translation(self, layer: Sequence[int], start: Bounds) -> Iterator[Vector]:
        """Figure 10: the Pareto front of some objectives.

        The binary criteria are bounds, made only when selected: the loosest that invalidates a support.
        Either it is posted, or it becomes a refutation query, which only a solution that breaks it
        passes. Supports are Pareto-optimal, because all that is posted is upper bounds.
        """
        supports: list[Vector] = []
        states: list[tuple[Bounds, Mapping[int, Rational]]] = [(start, {})]
        while states:
            self._poll()
            bounds, refutation_queries = states.pop()
            support = next((known for known in reversed(supports) if is_within(known, bounds)), None)
            if support is None:
                least = self._solve(layer, bounds)
                if least is None:
                    continue
                if least.vector is None:
                    is_front = len(layer) > 1
                    raise error(("infinite_front", self._criteria.named(layer))) if is_front else no_best()
                support = least.vector
                supports.append(support)
                yield support
            for number in reversed(layer):
                if number not in refutation_queries or refutation_queries[number] < support[number]:
                    states.append(({**bounds, number: Limit(support[number], False)}, refutation_queries))
                    refutation_queries = {**refutation_queries, number: support[number]}
