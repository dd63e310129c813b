"""The valuations that no other betters in one constraint without doing worse in another as strong.

In one case every distance is convex, so a point is dominated exactly when some direction from it improves.
That depends only on the signs of the constraints there, so the cells of equal signs are enumerated and
tested. Between cases, what one dominates is projected out of the other.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, product
from typing import NamedTuple

from hclp.engine.machine import Machine
from hclp.engine.terms import Var, variables
from hclp.model.distances import NONE, UNIT, Distance, distance
from hclp.model.ground import is_measured
from hclp.model.problem import Optimum, Problem, Region, no_best
from hclp.solvers.metric.cases import Case, case_of, sides_of, wish_terms, with_wishes
from hclp.solvers.metric.cells import Budget, Face, undominated_faces
from hclp.solvers.store_search.search import Leaf, Search, region_of
from hclp.stores.deciding import undecidable
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron, difference, joined
from hclp.stores.projection import project
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot, Waiting
from hclp.stores.trials import in_batches

# Joining compares every pair of pieces; with more than this, they are given as they are.
_MOST_JOINED = 40
# What one valuation of finite domains costs, in cells, and what comparing it with an undominated one does.
_POINT, _COMPARISON = 0.1, 0.001


class _Piece(NamedTuple):
    """A case with a side taken for each of its maxima, and the all-or-nothing wishes that it misses."""

    case: Case
    required: list[Linear]
    unmet: frozenset[int]


def locally_metric_optimum(machine: Machine, problem: Problem) -> Optimum | None:
    if any(waiting.kind.needs_search for waiting in problem.required.waiting):
        # Where everything can be met, nothing else has a chance, and that needs no enumeration.
        search = Search(machine, problem)
        regions = map(region_of, in_batches(partial(search.explore_set, search.groups)))
        if (first := next(regions, None)) is not None:
            return Optimum(first.met, chain([first], regions))
    return _LocallyMetric(machine, problem).optimum()


class _LocallyMetric:
    def __init__(self, machine: Machine, problem: Problem) -> None:
        self._machine = machine
        self._poll = machine.check_limits
        self._problem = problem
        self._wishes = problem.wishes
        self._ranks = sorted({wish.level for wish in problem.wishes})
        self._budget = Budget(machine.check_limits)
        self._pieces: list[_Piece] = []
        self._points: list[tuple[list[list[Distance]], _Piece]] = []

    def optimum(self) -> Optimum | None:
        self._explore(with_wishes(self._problem), range(len(self._wishes)), frozenset())
        if not self._pieces:
            regions = [self._region(piece, piece.required) for _, piece in self._points]
            return Optimum(regions[0].met, regions) if regions else None
        self._pieces += (piece for _, piece in self._points)
        kept: dict[int, tuple[_Piece, list[list[Linear]]]] = {}
        for piece in self._pieces:
            shown = variables(piece.case.state.term)
            for face in undominated_faces(piece.required, piece.case.targets, self._budget):
                sets = kept.setdefault(id(piece.case), (piece, []))[1]
                sets += (project(rest, shown, self._poll) for rest in self._unbeaten(piece, face))
        regions = [
            self._region(piece, constraints)
            for piece, sets in kept.values()
            for constraints in (joined(sets, self._poll) if 1 < len(sets) <= _MOST_JOINED else sets)
        ]
        return Optimum(regions[0].met, regions) if regions else Optimum(frozenset(), (), no_best())

    def _explore(self, state: Snapshot, open_wishes: Sequence[int], unmet: frozenset[int]) -> None:
        terms = wish_terms(state)
        measured = [position for position in open_wishes if is_measured(terms[position])]
        plain = sorted(set(open_wishes) - set(measured))
        kinds = (own.kind for own in state.waiting)
        if not plain and not any(own.needs_search or own.is_choice or own.has_cases for own in kinds):
            self._add_pieces(case_of(state, self._wishes, measured, all_exact=True), unmet)
            return

        def visit(leaf: Leaf) -> bool:
            self._explore(
                region_of(leaf).valuations,
                measured,
                unmet | {p for n, p in enumerate(plain) if n not in leaf.met},
            )
            return True

        wishes = [self._wishes[position]._replace(constraint=terms[position]) for position in plain]
        search = Search(self._machine, Problem(state, wishes), provisional=True, assumes_goals=False)
        search.explore(search.total, visit, None)

    def _add_pieces(self, case: Case, unmet: frozenset[int]) -> None:
        for position in (position for late in case.late.values() for position in late):
            raise undecidable("nonlinear", self._wishes[position].constraint, self._wishes[position].place)
        numeric = case.unknowns()
        for waiting in case.pending:
            raise undecidable("nonlinear", waiting.goal, waiting.place)
        for waiting in case.others:
            if numeric.intersection(variables(waiting.goal)) and not _spares_numbers(waiting, numeric):
                raise undecidable("conflict", waiting.goal, waiting.place)
        targets = {target.position: target.linear for own in case.targets.values() for target in own}
        if not case.maxima and not any(linear.terms for linear in targets.values()):
            self._add_point(_Piece(case, case.required, unmet), targets)
            return
        stack = [(case.required, 0)]
        while stack:
            required, decided = stack.pop()
            self._budget.spend()
            if Polyhedron(required, self._poll).is_empty:
                continue
            if decided == len(case.maxima):
                self._pieces.append(_Piece(case, required, unmet))
            else:
                stack += ((required + side, decided + 1) for side in reversed(sides_of(case.maxima[decided])))

    def _add_point(self, piece: _Piece, targets: dict[int, Linear]) -> None:
        """Distances that are constants are compared at once, so that the dominated are not kept."""
        self._budget.spend(_POINT + _COMPARISON * len(self._points))
        gaps = [
            distance(targets[p].constant, targets[p].relation)
            if p in targets
            else UNIT
            if p in piece.unmet
            else NONE
            for p in range(len(self._wishes))
        ]
        own = [
            [gap for gap, wish in zip(gaps, self._wishes, strict=True) if wish.level == rank]
            for rank in self._ranks
        ]
        if not any(_dominates(other, own) for other, _ in self._points):
            self._points = [point for point in self._points if not _dominates(own, point[0])] + [(own, piece)]

    def _unbeaten(self, piece: _Piece, face: Face) -> list[list[Linear]]:
        """The face without what the other pieces dominate."""
        rest = [face.constraints]
        for rival in self._pieces:
            for system in self._dominations(piece, face, rival) if rival is not piece else ():
                if not rest:
                    return []
                if all(not constraint.terms for constraint in system):
                    rest = [] if not Polyhedron(system, self._poll).is_empty else rest
                    continue
                self._budget.spend()
                if not Polyhedron([*face.constraints, *system], self._poll).is_empty:
                    own = [
                        u for c in (*face.constraints, *system) for u in c.terms if not isinstance(u, tuple)
                    ]
                    beaten = project([*face.constraints, *system], own, self._poll)
                    if any(isinstance(unknown, tuple) for c in beaten for unknown in c.terms):
                        raise self._budget.refusal()
                    rest = [left for kept in rest for left in difference(kept, beaten, self._poll)]
        return rest

    def _dominations(self, piece: _Piece, face: Face, rival: _Piece) -> Iterator[list[Linear]]:
        """Systems over a point of the face and one of the rival, whose solutions are the rival's wins."""
        ours = {
            target.position: target.linear for targets in piece.case.targets.values() for target in targets
        }
        theirs = {
            target.position: _theirs(target.linear)
            for targets in rival.case.targets.values()
            for target in targets
        }
        no_worse = list(map(_theirs, rival.required))
        for rank in self._ranks:
            gains: list[list[Linear]] = []
            for position, wish in enumerate(self._wishes):
                if wish.level == rank:
                    own = _error(ours.get(position), face.signs.get(position), position in piece.unmet)
                    same, better = _comparison(own, theirs.get(position), position in rival.unmet)
                    if same is None:
                        return
                    no_worse += same
                    gains += [] if better is None else [better]
            for gain in gains:
                yield from map(list, product(*map(_without_disequation, no_worse + gain)))

    def _region(self, piece: _Piece, constraints: list[Linear]) -> Region:
        face = Polyhedron(constraints, self._poll)
        targets = [target for own in piece.case.targets.values() for target in own]
        missed = {target.position for target in targets if not face.implies(target.linear)}
        valuations = piece.case.valuations(face)
        met = frozenset(range(len(self._wishes))) - piece.unmet - missed
        return Region(valuations._replace(term=valuations.term[1]), met)


def _dominates(first: list[list[Distance]], second: list[list[Distance]]) -> bool:
    for own, other in zip(first, second, strict=True):
        if own != other:
            return all(a <= b for a, b in zip(own, other, strict=True))
    return False


def _spares_numbers(waiting: Waiting, numeric: set[Var]) -> bool:
    """Whether a disequation has a side that is an atom or a free variable, and so excludes no number."""
    sides = waiting.goal[1:] if waiting.kind.is_disequation else ()
    return any(type(side) is str or (isinstance(side, Var) and side not in numeric) for side in sides)


def _theirs(linear: Linear) -> Linear:
    """The constraint on the rival point, whose unknowns are marked to keep them apart from ours."""
    return linear._replace(terms={("rival", unknown): k for unknown, k in linear.terms.items()})


def _error(linear: Linear | None, sign: int | None, is_unmet: bool) -> tuple[Form, bool]:
    """A wish's distance on a face: its real part, and whether it has an infinitesimal one."""
    if linear is None:
        return Form({}, ONE * is_unmet), False
    if linear.relation == UNEQUAL:
        return Form({}), not sign
    if linear.relation != EQUAL and (sign or 0) > 0:
        return Form({}), False
    return linear.form.times(ONE * (sign or 0)), linear.relation == ABOVE


def _comparison(
    own: tuple[Form, bool], rival: Linear | None, is_unmet: bool
) -> tuple[list[Linear] | None, list[Linear] | None]:
    """Constraints for the rival's distance to be at most ours, and to be less. None if it cannot be."""
    error, is_slight = own
    is_zero = error == Form({})
    if rival is None:
        room = error.minus(Form({}, ONE * is_unmet))
        if not room.terms and room.constant < 0:
            return None, None
        return [room.related(AT_LEAST)], [room.related(AT_LEAST if is_slight else ABOVE)]
    if rival.relation == UNEQUAL:
        return ([rival] if is_zero and not is_slight else []), (
            [] if not is_zero else [rival] if is_slight else None
        )
    rooms = [error.plus(rival.form), *([error.minus(rival.form)] if rival.relation == EQUAL else [])]
    same = [room.related(ABOVE if rival.relation == ABOVE and not is_slight else AT_LEAST) for room in rooms]
    if is_zero and not is_slight:
        return same, None
    return same, [room.related(ABOVE) for room in rooms] + ([] if is_slight else [error.related(ABOVE)])


def _without_disequation(linear: Linear) -> list[Linear]:
    if linear.relation != UNEQUAL or not linear.terms:
        return [linear]
    return [linear.form.related(ABOVE), linear.form.times(-ONE).related(ABOVE)]
