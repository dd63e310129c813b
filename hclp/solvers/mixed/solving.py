"""A flat model with reals or unbounded integers. A solver proposes integers, and `faces` the best reals.

If the reals lie on a grid, CP-SAT takes them. Otherwise z3 goes first. If it does not finish soon, SCIP
proposes its best integers, and then all others that come within a margin of them. If there are many, z3 has
to prove the optimum after all.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, count

from hclp.engine.limits import Limits
from hclp.model.flat import Flat, Point, constant, denominator, difference, is_true, value_of, weighted
from hclp.model.grid import on_a_grid
from hclp.solvers.back_end import ENDLESS, BackEnd, Floor, Found, Request, Result, Verdict
from hclp.solvers.cp_sat.solving import CP_SAT
from hclp.solvers.mixed import milp, smt
from hclp.solvers.mixed.faces import active_rows, best_face
from hclp.solvers.worker import Tell
from hclp.stores.linear import ABOVE, AT_LEAST, UNEQUAL, Form, compares
from hclp.stores.rationals import ONE, Rational

# In z3's deterministic units: a few seconds for MaxSAT on all levels, and a tenth of one for a step.
_MAXSAT_EFFORT = 20_000_000
DESCENT_EFFORT = 1_000_000
# What SCIP takes for no better may be, by this share of the objective. It is 100 times its tolerance.
_MARGIN = ONE / 10**4
_STEPS_BEFORE_SCIP = 30
_MOST_NEAR_TIES = 12


class _Done(Exception):
    def __init__(self, verdict: Verdict) -> None:
        self.verdict = verdict


class _Descent:
    """`values` are those of the `best` point. With a `target`, any point that has those values will do."""

    def __init__(self, tell: Tell, request: Request, target: list[Rational] | None = None) -> None:
        self._tell, self._request, self._objectives = tell, request, request.objectives
        self.flat = flat = request.flat.fork()
        self._target = target
        self._started = time.monotonic()
        self.best: Point | None = None
        self.values: list[Rational] = []
        self._approached: list[Rational] | None = None
        mixed = (row for row in flat.rows if not flat.reals.isdisjoint(row.terms))
        linked = chain.from_iterable([*row.terms, *(max(x, ~x) for x in row.given)] for row in mixed)
        priced = chain.from_iterable(form.terms for form in (*self._objectives, *flat.squares.values()))
        # The integers that the best values of the objectives depend on.
        self._deciding = [
            unknown for unknown in dict.fromkeys(chain(linked, priced)) if unknown not in flat.reals
        ]

    @cached_property
    def _prover(self) -> smt.Prover:
        return smt.Prover(self.flat)

    def result(self) -> Result:
        try:
            verdict = self._run()
        except _Done as done:
            verdict = done.verdict
        except smt.GaveUp:
            verdict = Verdict.UNFINISHED
        points = [self.best[: len(self._request.flat.bounds)]] if self.best else []
        is_endless = min([*self.values, *(self._approached or ())], default=0) <= -ENDLESS
        return Result(verdict, points, infimum=() if is_endless else self._approached or ())

    def _tell_floor(self, values: list[Rational]) -> None:
        """The provers no longer see the choices that only approach their least value."""
        if (floor := min(values, self._approached or values))[-1:] != [-ENDLESS]:
            self._tell(Floor(floor))

    def _run(self) -> Verdict:
        flat, objectives = self.flat, self._objectives
        grid = on_a_grid(flat, objectives, is_least_known=self._target is not None)
        if grid is not None and CP_SAT.refusal(*grid) is None:
            return self._by_grid(*grid)
        prover = self._prover
        if self._target is not None:
            return self._find_tie(self._target)
        if self._request.hint is not None and len(self._request.hint) == len(flat.bounds):
            self._take(self._request.hint)
        if objectives and all(prover.is_flag(unknown) for form in objectives for unknown in form.terms):
            with suppress(smt.GaveUp):
                point = prover.least(_MAXSAT_EFFORT, objectives, self._take)
                return Verdict.INFEASIBLE if point is None else self._proven_by(point)
        return self._by_stages()

    def _by_grid(self, grid: Flat, objectives: list[Form]) -> Verdict:
        def hear(news: Found | Floor) -> None:
            if isinstance(news, Floor):
                self._tell(news)
            elif _is_whole_solution(self._request.flat, news.point):
                self._take(news.point, is_exact=False)

        for form, most in zip(objectives, self._target or (), strict=False):
            grid.relate(difference(constant(most), form), AT_LEAST)
        result = CP_SAT.minimise(hear, self._request._replace(flat=grid, objectives=objectives, hint=None))
        if result.verdict is Verdict.PROVEN and self.values != [
            value_of(f, result.points[0]) for f in objectives
        ]:
            return Verdict.UNFINISHED
        return result.verdict

    def _by_stages(self) -> Verdict:
        flat = self.flat
        for position, objective in enumerate(self._objectives or [constant(0)]):
            self._minimise(position, objective)
            if self.best is None:
                return Verdict.INFEASIBLE
            if (
                self._approached is not None
                and self._approached < self.values[: position + 1][: len(self._approached)]
            ):
                return Verdict.NO_BEST
            self._tell_floor(self.values[: position + 1])
            flat.relate(difference(constant(value_of(objective, self.best)), objective), AT_LEAST)
        return Verdict.PROVEN

    def _proven_by(self, point: Point) -> Verdict:
        """z3 is taken at its word on what is best, unless it has shown better."""
        self._take(point)
        if self.values != [value_of(form, point) for form in self._objectives]:
            return Verdict.UNFINISHED
        self.best = point
        return Verdict.PROVEN

    def _take(self, point: Point, *, is_exact: bool = True) -> None:
        """Keep the best point that has these integers, if it is the best so far."""
        flat, objectives = self.flat, self._objectives
        if not is_exact or not all(map(flat.is_integer, objectives)):
            face = best_face(self._request.flat, objectives, point, Limits())
            if face is None:
                return
            if len(face.values) < len(objectives):
                near = [*face.values, -ENDLESS if face.approached is None else face.approached]
                self._approached = min(near, self._approached or near)
            if flat.squares or len(face.values) < len(objectives):
                self._exclude(flat, point)
            point = face.point
            for unknown, form in flat.squares.items():
                # The tangent, with which the same integers cannot be taken for better than they are.
                at = value_of(form, point)
                flat.relate(weighted([(1, Form({unknown: 1}, 0)), (-2 * at, form)], at * at), AT_LEAST)
        values = [value_of(form, point) for form in objectives]
        if self._target is None and (self.best is None or values < self.values):
            self.best, self.values = point, values
            self._tell(Found(point[: len(self._request.flat.bounds)]))
            if min(values, default=0) < -ENDLESS:
                raise _Done(Verdict.NO_BEST)
            if self._request.wants_first or time.monotonic() - self._started > self._request.seconds:
                raise _Done(Verdict.UNFINISHED)
        elif self._target is not None and values <= self._target:
            # A point that beats the target is no tie, and shows that nothing is proven.
            self.best = point if values == self._target else None
            raise _Done(Verdict.UNFINISHED)

    def _exclude(self, flat: Flat, point: Point) -> None:
        flat.clause([flat.truth(Form({unknown: 1}, -point[unknown]), UNEQUAL) for unknown in self._deciding])

    def _minimise(self, position: int, objective: Form) -> None:
        if objective.terms and all(map(self._prover.is_flag, objective.terms)) and not self.flat.squares:
            if (point := self._prover.least(0, [objective], self._take)) is not None:
                self._take(point)
            elif self.best is not None and self._approached is None:
                raise smt.GaveUp
            return
        with suppress(smt.GaveUp):
            self._descend(position, objective, DESCENT_EFFORT)
            return
        if not self._is_settled_by_milp(objective):
            self._descend(position, objective, 0)

    def _descend(self, position: int, objective: Form, effort: int) -> None:
        """Ask for better and better, by strides that double while they succeed."""
        floor, stride = self.flat.span(objective)[0], 0
        for _ in range(_STEPS_BEFORE_SCIP) if effort else count():
            if self.best is None:
                wanted, point = None, self._prover.solution(effort)
            elif not objective.terms or (floor is not None and value_of(objective, self.best) <= floor):
                return
            else:
                before = value_of(objective, self.best)
                stride = stride if floor is None else min(stride, (before - floor) * ONE / 2)
                wanted = before - stride
                point = self._prover.solution(effort, difference(constant(wanted), objective), ABOVE)
            if point is None and not stride:
                return
            if point is None:
                floor, stride = wanted, 0
                self._tell_floor([*self.values[:position], floor])
                continue
            self._take(point)
            if wanted is not None and self.best is not None:
                stride = max(2 * stride, before - value_of(objective, self.best))
        raise smt.GaveUp

    def _is_settled_by_milp(self, objective: Form, most: Rational | None = None) -> bool:
        """Whether every choice of integers within the margin of the best, or of `most`, has been taken."""
        flat = self.flat.fork()
        # SCIP gives one verdict for no solution and for no bound.
        if flat.squares or flat.span(objective)[0] is None:
            return False
        unit = min(map(abs, objective.terms.values()), default=1)
        for nodes in (1, *[-1] * _MOST_NEAR_TIES):
            near = flat.fork()
            if self.best is not None or most is not None:
                value = most if self.best is None else value_of(objective, self.best)
                margin = _MARGIN * max(unit, ONE * abs(value - objective.constant) / 10)
                # Over integers, a better value is a whole step better.
                step = ONE / denominator(objective) if most is None and flat.is_integer(objective) else 0
                near.relate(difference(constant(value + margin - step), objective), AT_LEAST)
            if not milp.is_well_scaled(near, objective):
                return False
            left = self._request.seconds_left - (time.monotonic() - self._started)
            point, is_final = milp.proposal(near, objective, nodes, 0.8 * min(left, self._request.seconds))
            if point is not None and not _is_whole_solution(self._request.flat, point):
                # Rounding has broken it, and the same deciding integers may yet be best with others.
                return False
            if point is not None:
                self._take(point, is_exact=False)
                self._exclude(flat, point)
            elif is_final or nodes < 0:
                return is_final and (self.best is not None or most is not None)
        return False

    def _find_tie(self, target: list[Rational]) -> Verdict:
        rooms = [
            difference(constant(value), form) for value, form in zip(target, self._objectives, strict=True)
        ]
        exact = self.flat.fork()
        for room in rooms:
            exact.relate(room, AT_LEAST)
        self.flat, self._prover, loose = exact, smt.Prover(exact), self.flat
        for effort in (DESCENT_EFFORT, 0):
            with suppress(smt.GaveUp):
                while (point := self._prover.solution(effort)) is not None:
                    self._take(point)
                return Verdict.INFEASIBLE
            self.flat = loose
            leading = next(
                ((form, own) for form, own in zip(self._objectives, target, strict=True) if form.terms), None
            )
            if effort and leading is not None and self._is_settled_by_milp(*leading):
                return Verdict.INFEASIBLE
            self.flat = exact
        raise smt.GaveUp


def _is_whole_solution(flat: Flat, point: Point) -> bool:
    """Whether it meets the constraints that have no real."""

    def number(literals: Sequence[int]) -> int:
        return sum(is_true(literal, point) for literal in literals)

    rows = (row for row in active_rows(flat, point) if flat.reals.isdisjoint(row.terms))
    return (
        all(map(number, (*flat.clauses, *flat.exactly_ones)))
        and all(number(literals) <= 1 for literals in (*flat.at_most_ones, *flat.exactly_ones))
        and all(compares(value_of(row, point), row.relation) for row in rows)
    )


def minimise(tell: Tell, request: Request) -> Result:
    return _Descent(tell, request).result()


def ties(tell: Tell, request: Request, unknowns: Sequence[int]) -> Result:
    target = [value_of(form, request.hint or ()) for form in request.objectives]
    result = _Descent(tell, request, target).result()
    return Result(Verdict.PROVEN) if result.verdict is Verdict.INFEASIBLE else result


MIXED = BackEnd("the mixed solvers", False, lambda flat, objectives: None, minimise, ties)
