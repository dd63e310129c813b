"""The valuations of one hierarchy from best to worst: it is solved again without those that it has given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from itertools import islice

from hclp.engine.copying import substitute
from hclp.engine.errors import PrologError, error, resource_error
from hclp.engine.machine import Machine
from hclp.engine.order import variant_key
from hclp.engine.terms import Term, Var, is_ground, new_var, variables
from hclp.hierarchy.answers import Solution, answers_of
from hclp.hierarchy.hierarchy import Hierarchy, Notes
from hclp.hierarchy.solved import Solved
from hclp.model.comparators import Combination, Comparator
from hclp.model.ground import has_distance
from hclp.model.options import Options
from hclp.model.parts import independent_parts
from hclp.model.problem import Problem, Wish
from hclp.solvers.planner.graphs import needs_planner
from hclp.stores.connectives import NOT, OR, as_formula, joined
from hclp.stores.finite.vocabulary import is_condition
from hclp.stores.linear import EQUAL
from hclp.stores.snapshots import Waiting

# For so few answers, solving again costs less than listing the ties and proving that there are no more.
_FEW = 5


def ranked(
    machine: Machine,
    options: Options,
    comparator: Comparator,
    hierarchy: Hierarchy,
    solve: Callable[[Hierarchy], Solved | None],
) -> Iterator[tuple[Solved, Solution | None]]:
    """Each has one answer. The last may be stopped, or in doubt, and then comes without it."""
    _check(machine, options, hierarchy)
    signs = _Signs(hierarchy, comparator, by_wishes=options.differ == "given_up")
    hierarchy, first = hierarchy._replace(telling=signs.variables), None
    lists_ties = options.differ != "given_up" and (signs.has_sets or (options.top or 0) > _FEW)
    excluded: dict[Hashable, Waiting | None] = {}
    while (solved := solve(hierarchy)) is not None:
        first = first or solved.initialized
        solved = solved._replace(initialized=first)
        if solved.stopped or solved.doubt is not None:
            yield _as_next(solved) if excluded else solved, None
            return
        known = len(excluded)
        for answer in islice(answers_of(machine, solved), None if lists_ties else 1):
            yield _narrowed(solved, answer.notes[-1]), answer
            excluded.setdefault(*signs.exclusion(answer.notes[-1]))
        if None in excluded.values():
            return
        if len(excluded) == known:
            raise resource_error("solver")
        waiting = (*first.hierarchy.required.waiting, *filter(None, excluded.values()))
        hierarchy = hierarchy._replace(required=hierarchy.required._replace(waiting=waiting))


def _check(machine: Machine, options: Options, hierarchy: Hierarchy) -> None:
    if hierarchy.trade_offs:
        raise PrologError(error(("unranked", "trade_offs")).term, hierarchy.trade_offs[0].place)
    if options.solver == "houria" or needs_planner(machine, Problem(hierarchy.required, hierarchy.soft)):
        raise error(("unranked", "planner"))


def _as_next(solved: Solved) -> Solved:
    """That there is no best would be a puzzle, after the best has been given."""
    parts = list(solved.parts)
    for at, own in enumerate(parts):
        if own.optimum.doubt is not None and own.optimum.doubt.term[1] == "no_best":
            parts[at] = own._replace(optimum=replace(own.optimum, doubt=error(("unranked", "no_next"))))
    return solved._replace(parts=parts)


def _narrowed(solved: Solved, note: Notes) -> Solved:
    pairs = zip(solved.parts, note.regions, strict=True)
    return solved._replace(
        parts=[
            own._replace(optimum=replace(own.optimum, regions=[region], sample=None)) for own, region in pairs
        ]
    )


class _Signs:
    """What tells two answers apart: the values of some `variables`, and whether some wishes are met.

    A variable is *closed* if it has a finite domain, or follows from those that have.
    """

    def __init__(self, hierarchy: Hierarchy, comparator: Comparator, *, by_wishes: bool) -> None:
        required = hierarchy.required
        self._finite = dict.fromkeys(own.goal[1] for own in required.waiting if own.is_domain)
        self._finite |= dict.fromkeys(
            variables(("", *(w.goal for w in required.waiting if w.kind.needs_search)))
        )
        closed, self._private = self._closed(hierarchy), _private(hierarchy)
        self._wishes: dict[int, Wish] = {}
        self.variables: list[Var] = []
        self.has_sets = False
        positions = {id(wish): position for position, wish in enumerate(hierarchy.soft)}
        eligible = [wish for wish in hierarchy.soft if not is_ground(wish.constraint)]
        shown = set(variables(required.term))
        for part in independent_parts(required, eligible, hierarchy.rankings):
            wishes = [wish for wish in part.soft if not wish.is_objective]
            loose = [own for own in wishes if not set(variables(own.constraint)) <= closed | self._private]
            measured = [
                own for own in loose if comparator.measures(own) and has_distance(own.kind, own.constraint)
            ]
            has_sets = not shown.intersection(part.wanted) <= closed
            if by_wishes:
                telling, by_values = (
                    [own for own in wishes if all(own is not other for other in measured)],
                    bool(measured),
                )
            else:
                telling, by_values = (
                    [own for own in loose if has_sets and not comparator.measures(own)],
                    has_sets,
                )
                self.variables += (own for own in part.wanted if own in shown and own in closed)
            if comparator.combination is Combination.HEAVIEST_MET and loose and (by_wishes or has_sets):
                raise error(("unranked", "best_case"))
            used = variables(("", *(own.goal for own in part.waiting))) if by_values else ()
            self.variables += (own for own in used if own in self._finite)
            self._wishes.update((positions[id(wish)], wish) for wish in telling)
            self.has_sets |= has_sets

    def _closed(self, hierarchy: Hierarchy) -> set[Var]:
        closed, size = set(self._finite), -1
        equations = [own for own in hierarchy.required.linear if own.relation == EQUAL]
        while size < (size := len(closed)):
            for equation in equations:
                if len(rest := equation.terms.keys() - closed) == 1:
                    closed |= rest
        return closed

    def exclusion(self, note: Notes) -> tuple[Hashable, Waiting | None]:
        """A key, and the constraint that an answer is unlike this one. None if none can be."""
        values = {own: value for own in self.variables if is_ground(value := note.values.get(own, own))}
        unmet = self._wishes.keys() & note.unmet
        ways: list[Term] = [
            ("#\\=" if own in self._finite else "=\\=", own, value) for own, value in values.items()
        ]
        for position, wish in self._wishes.items():
            # What the wish alone has must stay its own.
            met = (
                "{}",
                substitute(wish.constraint, {}, lambda own: new_var() if own in self._private else own),
            )
            ways.append(met if position in unmet else (NOT, met))
        key = variant_key(("", *values.values())), frozenset(unmet)
        if not ways:
            return key, None
        from hclp.stores.conditions import Condition
        from hclp.stores.finite.store import FiniteConstraint

        clause = joined(OR, ways) if len(ways) > 1 else (OR, *ways, 0)
        return key, Waiting(Condition if is_condition(clause) else FiniteConstraint, clause, None)


def _private(hierarchy: Hierarchy) -> set[Var]:
    """The variables that are local to a soft goal."""
    eligible = [wish for wish in hierarchy.soft if not is_ground(wish.constraint)]
    private = {
        own
        for part in independent_parts(hierarchy.required, eligible, hierarchy.rankings)
        for own in part.private
    }
    goals = (wish.constraint for wish in eligible if as_formula(wish.constraint, may_be_global=True) is None)
    return private.intersection(variables(("", *goals)))


def wishes_given_up(note: Notes) -> Hashable:
    """The same for answers of two derivations that give up the same wishes.

    A wish is known by its name, or else by its place and weight; and among those alike, by its turn.
    """
    turns, found, unmet = Counter[Hashable](), set(), set(note.unmet)
    for position, wish in enumerate(note.hierarchy.soft):
        written = (wish.place, getattr(wish.label, "text", None), wish.weight)
        key = (wish.level, written if wish.name is None else variant_key(wish.name))
        turns[key] += 1
        if position in unmet:
            found.add((key, turns[key]))
    return frozenset(found)
