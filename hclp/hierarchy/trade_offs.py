"""Choosing by criteria and then by utilities, among all the hierarchies that tie on everything stronger.

The variables of a hierarchy's statements are all in one part. Its optimum stands for the solutions
to choose from, and the result is the hierarchy again with only the chosen regions in that part.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain, tee
from typing import TYPE_CHECKING, Any

from hclp.engine.errors import error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, is_ground, variables
from hclp.hierarchy.by_utility import ByUtility
from hclp.hierarchy.solving import HierarchySolver, Solved, SolvedPart
from hclp.hierarchy.sources import Source
from hclp.model.comparators import Comparator
from hclp.model.options import Options
from hclp.model.problem import Optimum, Problem, Region, Unsupported
from hclp.model.space import Space
from hclp.model.statements import Activation, Incompatibility, Statement, Utility
from hclp.preferences.cells import Point, Points, cells_of
from hclp.preferences.criteria import Criteria, Vector, criteria_of
from hclp.preferences.magnitudes import scale_for
from hclp.preferences.mcpbs import MCPBS, fixed
from hclp.preferences.stores_first import StoresFirst, table_rows
from hclp.preferences.subproblems import Assignment, Bounds, Minimisable, Subproblem
from hclp.preferences.subsearch import Subsearch
from hclp.preferences.sums import Sums
from hclp.solvers.choice import MOST_ENUMERATED, PartSolver
from hclp.solvers.store_search.cases import instance_in
from hclp.stores.snapshots import Snapshot

if TYPE_CHECKING:
    from hclp.preferences.by_cp_sat import CpSatSubproblem

# Best-first search keeps a list of values for each variable of a utility or a rule.
_LARGEST_DOMAIN = 5000
# CP-SAT spends about as long on a row of a table as the stores do on a choice. From this many rows on,
# the stores go first, with a choice for each.
_LARGE_TABLES = 200


def _part_of(winner: Solved) -> SolvedPart | None:
    return next((solved for solved in winner.parts if solved.part.has_trade_offs), None)


def _with_regions(winner: Solved, regions: Iterable[Region]) -> Solved:
    parts = [
        part._replace(optimum=replace(part.optimum, regions=regions)) if part.part.has_trade_offs else part
        for part in winner.parts
    ]
    return winner._replace(parts=parts)


def _rereadable(winner: Solved) -> Callable[[], Solved]:
    """A winner gives answers for each preferred vector, but a solver's regions can be read only once."""
    kept = [part.optimum.regions for part in winner.parts]

    def again() -> Solved:
        parts = list(winner.parts)
        for n, part in enumerate(parts):
            if not isinstance(kept[n], Sequence):
                kept[n], regions = tee(kept[n])
                parts[n] = part._replace(optimum=replace(part.optimum, regions=regions))
        return winner._replace(parts=parts)

    return again


class TradeOffs:
    """`so_far` gives the best solution that has been met, for when the search is stopped."""

    def __init__(
        self,
        machine: Machine,
        options: Options,
        comparator: Comparator,
        solver: HierarchySolver,
        criteria: Criteria,
    ) -> None:
        self._machine, self._options, self._comparator = machine, options, comparator
        self._solver, self._criteria = solver, criteria
        self._parts = PartSolver(machine, options, comparator)
        self._importance = [number for layer in criteria.layers() for number in layer]
        self._readers: dict[int, Callable[[], Solved]] = {}
        self._best_key: list[Any] | None = None
        self.so_far: Callable[[], Solved] | None = None

    def chosen(self, winners: Sequence[Solved], is_hurried: bool) -> Iterator[Solved]:
        self._readers = {id(winner): _rereadable(winner) for winner in winners}
        self.so_far = self._readers[id(winners[0])]
        if is_hurried:
            yield self.so_far()
            return
        sources = [source for winner in winners for source in self._sources(winner)]
        preferred = self._preferred(sources)
        utilities = [s for source in sources for s in source.statements if isinstance(s, Utility)]
        found: Iterable[tuple[Source, Bounds, Assignment]] = (
            ByUtility(self._machine, self._options, self._complete, self._note).chosen(
                list(preferred), scale_for(utilities)
            )
            if utilities
            else ((source, bounds, {}) for source, bounds in preferred)
        )
        for source, bounds, values in found:
            regions = source.subproblem.regions(bounds, values)
            if (region := next(regions, None)) is not None:
                yield self._narrowed(source.winner, partial(chain, [region], regions))

    def _narrowed(self, winner: Solved, regions: Callable[[], Iterator[Region]]) -> Solved:
        return _with_regions(self._readers[id(winner)](), regions())

    def _note(self, winner: Solved, regions: Callable[[], Iterator[Region]]) -> None:
        self.so_far = partial(self._narrowed, winner, regions)

    def _progress(self, winner: Solved, vector: Vector, regions: Callable[[], Iterator[Region]]) -> None:
        key = [vector[number] for number in self._importance if number not in self._criteria.partial]
        if self._best_key is None or key < self._best_key:
            self._best_key = key
            self._note(winner, regions)

    def _sources(self, winner: Solved) -> Iterator[Source]:
        machine, criteria = self._machine, self._criteria
        statements, solved = winner.initialized.hierarchy.trade_offs, _part_of(self._readers[id(winner)]())
        wanted: Term = ("values",)
        regions: Iterable[Region] = [Region(Snapshot(wanted), frozenset())]
        if solved is not None:
            front = self._front_of_sums(statements, solved)
            if front is None:
                with suppress(Unsupported):
                    yield self._searched(winner, solved)
                    return
            wanted, regions = solved.part.required().term, solved.optimum.regions if front is None else front
        own, utilities = criteria_of(statements), [s for s in statements if isinstance(s, Utility)]
        pattern = ("", ("", *(s.subjects for s in utilities)), *(c.subjects for c in own))
        for region in regions:
            machine.check_limits()
            subjects = pattern if solved is None else instance_in(machine, region, wanted, pattern)
            for cell in cells_of(machine, criteria, own, region, subjects):
                valued = [s._replace(subjects=t) for s, t in zip(utilities, cell.subjects[1:], strict=True)]
                for unvalued in (s for s in valued if not is_ground(s.subjects)):
                    raise error(("needs_value", "utility"), unvalued.place)
                is_real = any(value is None for value in cell.vector)
                if not is_real:
                    self._progress(winner, cell.vector, partial(cell.regions, {}, {}))
                yield Source(
                    winner, cell, valued, {}, tuple(cell.vector[n] for n in criteria.partial), is_real
                )

    def _front_of_sums(self, statements: Sequence[Statement], solved: SolvedPart) -> list[Region] | None:
        space = Space(self._machine, self._solver.problem(solved.part, solved.counted))
        if space.size > MOST_ENUMERATED and self._options.search != "branch_and_bound":
            with suppress(Unsupported):
                return Sums(space, criteria_of(statements)).pareto_front()
        return None

    def _searched(self, winner: Solved, solved: SolvedPart) -> Source:
        """The part as one subproblem, whose solutions need not be listed. Raises `Unsupported`."""
        hierarchy, criteria, name = winner.initialized.hierarchy, self._criteria, self._comparator.name
        problem = self._solver.problem(solved.part, solved.counted)
        if (
            criteria.partial
            or self._parts.is_planned(problem)
            or (name.startswith("locally") and problem.wishes)
        ):
            raise Unsupported
        space, statements = Space(self._machine, problem), hierarchy.trade_offs
        dynamic = [s for s in statements if isinstance(s, Utility | Activation | Incompatibility)]
        for subject in (subject for s in dynamic for subject in s.subjects[1:] if not is_ground(subject)):
            if subject not in space.domains or space.domains[subject].size > _LARGEST_DOMAIN:
                raise Unsupported
        # Python takes 1.0 for 1, so values that only their type tells apart are left to the enumeration.
        own_domains = (space.domains[v] for s in dynamic for v in variables(s.subjects))
        if not space.domains or any(len(set(d.values())) < d.size for d in own_domains if d.others):
            raise Unsupported
        wanted, own = set(solved.part.wanted), criteria_of(statements)
        shown = [variable for variable in variables(hierarchy.required.term) if variable in wanted]
        progress, is_large = partial(self._progress, winner), space.size > MOST_ENUMERATED

        def on_stores() -> Subsearch:
            if problem.wishes or problem.rankings:
                raise Unsupported
            return Subsearch(space, criteria, own, shown, progress)

        @cache
        def modelled() -> CpSatSubproblem:
            from hclp.preferences.by_cp_sat import CpSatSubproblem

            model = CpSatSubproblem(space, criteria, own, shown, is_metric=self._comparator.is_metric)
            model.keep_best(name, solved.optimum.costs)
            return model

        def by_cp_sat() -> Subproblem:
            if not is_large:
                raise Unsupported
            from hclp.preferences.by_cp_sat import ByCpSat

            return ByCpSat(modelled(), self._complete, progress)

        def catalogues_first() -> Subproblem:
            if (rows := table_rows(space)) < _LARGE_TABLES:
                raise Unsupported
            return StoresFirst(on_stores(), rows, by_cp_sat)

        prefers_stores = self._options.search == "branch_and_bound" or not own
        for make in (on_stores, by_cp_sat) if prefers_stores else (catalogues_first, by_cp_sat, on_stores):
            with suppress(Unsupported):
                return Source(winner, make(), statements, space.domains, model=modelled)
        raise Unsupported

    def _complete(self, problem: Problem) -> Optimum | None:
        return self._parts.optimum(problem._replace(rankings=()))

    def _preferred(self, sources: Sequence[Source]) -> Iterator[tuple[Source, Bounds]]:
        """Bounds that leave a source only preferred solutions, if any."""
        criteria = self._criteria
        ranked = [number for number in range(len(criteria.objectives)) if number not in criteria.partial]
        points: dict[Vector, list[Source]] = {}
        others = []
        for source in sources:
            if isinstance(source.subproblem, Point):
                points.setdefault(source.subproblem.vector, []).append(source)
            else:
                others.append(source)
        vectors: Iterable[Vector] = [()]
        if criteria.partial:
            vectors = self._filtered(sources, ranked)
        elif ranked:
            subproblems: list[Minimisable] = [Points(list(points)), *(source.subproblem for source in others)]
            search = MCPBS(criteria, subproblems, self._machine.check_limits)
            vectors = search.b_preferred() if self._options.preferred == "extreme" else search.g_preferred()
        if any(source.is_real for source in sources):
            # The front may be infinite, and that is better said before any answer.
            vectors = list(vectors)
        for vector in vectors:
            bounds, unranked = fixed(vector, ranked), tuple(vector[n] for n in criteria.partial)
            yield from ((source, bounds) for source in points.get(vector, ()))
            yield from ((source, bounds) for source in others if source.unranked == unranked)

    def _filtered(self, sources: Sequence[Source], ranked: list[int]) -> list[Vector]:
        """The paper has no method for partial orders: each combination of their values has its own front."""
        criteria, poll = self._criteria, self._machine.check_limits
        alike: dict[Vector, list[Subproblem]] = {}
        for source in sources:
            alike.setdefault(source.unranked, []).append(source.subproblem)
        every: list[Vector] = []
        for unranked, subproblems in alike.items():
            every += (
                MCPBS(criteria, subproblems, poll).bound_translation(ranked, {}) if ranked else [unranked]
            )

        def is_preferred(vector: Vector) -> bool:
            poll()
            if self._options.preferred == "extreme":
                return criteria.is_b_preferred(vector, every)
            return not any(criteria.g_dominates(other, vector, range(len(vector))) for other in every)

        return list(filter(is_preferred, every))
