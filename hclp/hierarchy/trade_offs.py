"""Choosing by criteria and then by utilities, among all the hierarchies that tie on everything stronger.

The variables of a hierarchy's statements are all in one part. Its optimum stands for the solutions
to choose from, and the result is the hierarchy again with only the chosen regions in that part.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain, tee
from typing import TYPE_CHECKING, Any

from hclp.engine.errors import error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_ground, variables
from hclp.hierarchy.by_utility import ByUtility
from hclp.hierarchy.solved import Solved, SolvedPart
from hclp.hierarchy.solving import HierarchySolver
from hclp.hierarchy.sources import Source
from hclp.model.comparators import Comparator
from hclp.model.options import Options
from hclp.model.problem import Optimum, Problem, Region
from hclp.model.space import Space
from hclp.model.statements import Activation, Incompatibility, Statement, Utility
from hclp.preferences.cells import Point, Points, cells_of
from hclp.preferences.criteria import Criteria, Vector, criteria_of
from hclp.preferences.magnitudes import scale_for
from hclp.preferences.mcpbs import MCPBS, fixed
from hclp.preferences.stores_first import StoresFirst, table_rows
from hclp.preferences.subproblems import Assignment, Bounds, Minimisable, Subproblem
from hclp.preferences.subsearch import subsearch_of
from hclp.preferences.sums import pareto_front
from hclp.solvers.choice import MOST_ENUMERATED, Case
from hclp.solvers.store_search.cases import instance_in
from hclp.stores.snapshots import Snapshot

if TYPE_CHECKING:
    from hclp.preferences.by_model import CriteriaModel

# Best-first search keeps a list of values for each variable of a utility or a rule.
_LARGEST_DOMAIN = 5000
# CP-SAT spends about as long on a row of a table as the stores do on a choice. From this many rows on,
# the stores go first, with a choice for each.
_LARGE_TABLES = 200


def _part_of(winner: Solved) -> SolvedPart | None:
    return next((solved for solved in winner.parts if solved.part.has_trade_offs), None)


def _with_regions(winner: Solved, regions: Iterable[Region]) -> Solved:
    parts = [
        part._replace(optimum=replace(part.optimum, regions=regions, sample=None))
        if part.part.has_trade_offs
        else part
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
            ByUtility(self._machine, self._options, self._note).chosen(list(preferred), scale_for(utilities))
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
            if front is None and (source := self._searched(winner, solved)) is not None:
                yield source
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
        is_tried = space.size > MOST_ENUMERATED and self._options.search != "branch_and_bound"
        return pareto_front(space, criteria_of(statements)) if is_tried else None

    def _searched(self, winner: Solved, solved: SolvedPart) -> Source | None:
        """The part as one subproblem, if there is a way not to list its solutions."""
        hierarchy, criteria, options = winner.initialized.hierarchy, self._criteria, self._options
        case = Case(
            self._machine, options, self._comparator, self._solver.problem(solved.part, solved.counted)
        )
        if criteria.partial or not case.is_finite or (self._comparator.is_local and case.problem.wishes):
            return None
        space, statements = case.space, hierarchy.trade_offs
        dynamic = [s for s in statements if isinstance(s, Utility | Activation | Incompatibility)]
        spelt = [subject for s in dynamic for subject in s.subjects[1:] if not is_ground(subject)]
        if any(own not in space.domains or space.domains[own].size > _LARGEST_DOMAIN for own in spelt):
            return None
        # Python takes 1.0 for 1, so values that only their type tells apart are left to the enumeration.
        if any(len(set(d.values())) < d.size for d in map(space.domains.__getitem__, spelt) if d.others):
            return None
        wanted, own = set(solved.part.wanted), criteria_of(statements)
        shown = [variable for variable in variables(hierarchy.required.term) if variable in wanted]
        progress = partial(self._progress, winner)
        on_stores = partial(subsearch_of, space, criteria, own, shown, progress)

        def complete(rest: Problem) -> Optimum | None:
            return case.completed(rest._replace(rankings=()))

        @cache
        def modelled() -> CriteriaModel | None:
            from hclp.preferences.by_model import criteria_model

            model = criteria_model(space, case.comparator, options.workers, criteria, own, spelt, complete)
            if model is not None:
                if set(shown) <= model.optimiser.model.domains.keys():
                    model.optimiser.telling = shown
                model.keep_best(solved.optimum.costs)
            return model

        def outside() -> Subproblem | None:
            if not case.is_large or (model := modelled()) is None:
                return None
            from hclp.preferences.by_model import ModelledSubproblem

            alone = [own[each.members[0]] for each in criteria.objectives if len(each.members) == 1]
            fixed = {c.subjects[1] for c in alone if c.sign and isinstance(c.subjects[1], Var)}
            has_ties = not all(
                v in fixed and v in space.domains and space.domains[v].is_integer for v in shown
            )
            return ModelledSubproblem(model, model.flat, progress, has_ties=has_ties)

        def catalogues_first() -> Subproblem | None:
            search = on_stores() if (rows := table_rows(space)) >= _LARGE_TABLES else None
            return search and StoresFirst(search, rows, outside)

        prefers_stores = options.search == "branch_and_bound" or not own
        ways = (on_stores, outside) if prefers_stores else (catalogues_first, outside, on_stores)
        subproblem = next(filter(None, (make() for make in ways)), None)
        return (
            None
            if subproblem is None
            else Source(winner, subproblem, statements, space.domains, model=modelled)
        )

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
