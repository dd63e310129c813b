"""CP-SAT on a flat model over bounded integers. Several objectives are one number where they fit in one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from hclp.model import digits
from hclp.model.flat import Flat, Point, Row, constant, denominator, difference, value_of, weighted, whole
from hclp.solvers.back_end import BackEnd, Floor, Found, Request, Result, Verdict
from hclp.solvers.cp_sat import settings
from hclp.solvers.cp_sat.proto import model_texts, terms_text
from hclp.solvers.worker import Tell
from hclp.stores.linear import AT_LEAST, Form
from hclp.stores.rationals import ONE, Rational

# Version 9.15's presolve adds a row's coefficients in 32 bits in one of its rules, and then loses solutions.
_LARGEST_PRESOLVED = 2**30
_TIES_PER_BATCH = 200


def library() -> Any:
    """The layer under `cp_model`, which would import pandas and take five times as long."""
    from ortools.sat.python import cp_model_helper

    return cp_model_helper


def _forms(arguments: Any) -> Iterator[Form]:
    if isinstance(arguments, Form):
        yield arguments
    elif isinstance(arguments, list | tuple):
        for argument in arguments:
            yield from _forms(argument)
    elif isinstance(arguments, int):
        yield constant(arguments)


def _largest(flat: Flat) -> int:
    """The size of any unknown, or of any number in a native."""
    forms = (form for native in flat.natives for form in _forms(native.arguments))
    return int(
        max(*(max(high, -low) for low, high in flat.bounds), *(digits.size(flat, f) for f in forms), 0)
    )


def may_be_presolved(flat: Flat) -> bool:
    return max([_largest(flat), *(digits.size(flat, row) for row in flat.rows)]) < _LARGEST_PRESOLVED


def _refusal(flat: Flat, objectives: Sequence[Form]) -> str | None:
    sums: list[Form | Row] = [*flat.rows, *(whole(form, denominator(form)) for form in objectives)]
    # It also adds up the sizes of all the domains, in 64 bits.
    fits = _largest(flat) <= digits.LARGEST and sum(high - low for low, high in flat.bounds) < 2**61
    return (
        None
        if fits and all(digits.can_be_narrowed(flat, each) for each in sums)
        else "its numbers are too large"
    )


class _Stage(NamedTuple):
    """`form` is whole. From a bound on it, `floors` gives bounds on the objectives that it stands for."""

    form: Form
    floors: Callable[[int], list[Rational]]


def _stages(flat: Flat, objectives: Sequence[Form]) -> Iterator[tuple[int, _Stage]]:
    """Each with the position of its first objective."""
    start, merged, room = 0, list[tuple[Form, Rational, int, int]](), _LARGEST_PRESOLVED
    for position, objective in enumerate(objectives):
        scale = ONE * denominator(objective)
        scale /= math.gcd(*whole(objective, scale).terms.values()) or 1
        form = whole(Form(objective.terms, 0), scale)
        low, high = flat.span(form)
        if merged and (high - low + 1 > room or digits.size(flat, form) >= _LARGEST_PRESOLVED):
            yield start, _merged(merged, objectives[start:position])
            start, merged, room = position, [], _LARGEST_PRESOLVED
        if digits.size(flat, form) <= digits.LARGEST // 4:
            merged.append((form, scale, low, high - low + 1))
            room //= high - low + 1
            continue
        leading = digits.digits(flat, form)
        step, offset = leading.base / scale / leading.factor, objective.constant
        yield position, _Stage(leading.high, lambda bound, step=step, offset=offset: [bound * step + offset])  # type: ignore[misc]
        yield from ((position, _Stage(stage.form, lambda _: [])) for _, stage in _stages(flat, [leading.low]))
        start = position + 1
    if merged:
        yield start, _merged(merged, objectives[start:])


def _merged(parts: list[tuple[Form, Rational, int, int]], objectives: Sequence[Form]) -> _Stage:
    """Objectives as the digits of one number. A part is a form with its scale, least value and width."""
    places = [math.prod(width for *_, width in parts[n + 1 :]) for n in range(len(parts))]

    def floors(bound: int) -> list[Rational]:
        values, bound = [], max(bound, 0)
        for (_, scale, low, _), place, objective in zip(parts, places, objectives, strict=True):
            digit, bound = divmod(bound, place)
            values.append((digit + low) / scale + objective.constant)
        return values

    above = (difference(form, constant(low)) for form, _, low, _ in parts)
    return _Stage(weighted(zip(places, above, strict=True)), floors)


class _Search:
    def __init__(self, tell: Tell, request: Request) -> None:
        self._tell, self._request = tell, request
        self.flat = digits.with_small_rows(request.flat)
        self._ends = time.monotonic() + request.seconds
        self._is_easy, self._nodes = request.is_easy, 0
        # Within `flat`, if there is one.
        self.best: Point | None = None

    def result(self, verdict: Verdict, points: Sequence[Point] = ()) -> Result:
        own = len(self._request.flat.bounds)
        return Result(verdict, [point[:own] for point in points], self._nodes, self._is_easy)

    def keep(self, form: Form, most: Rational) -> None:
        room = difference(constant(most), form)
        digits.relate(self.flat, Row(*whole(room, denominator(room)), AT_LEAST))

    def run(
        self, parameters: str, extra: str, on_point: Callable[[Point], bool], on_bound: Any = None
    ) -> Any:
        """The search goes on while `on_point` says so."""
        helper, flat = library(), self.flat
        model, chosen, solver = helper.CpModelProto(), helper.SatParameters(), helper.SolveWrapper()
        texts = model_texts(flat)
        while text := "".join(islice(texts, 200)):
            model.merge_text_format(text)
        model.merge_text_format(extra)
        chosen.merge_text_format(parameters)
        chosen.cp_model_presolve &= may_be_presolved(flat)
        chosen.catch_sigint_signal, chosen.absolute_gap_limit = False, 0
        chosen.max_time_in_seconds = min(chosen.max_time_in_seconds, max(self._ends - time.monotonic(), 0))

        class Listener(helper.SolutionCallback):  # type: ignore[misc, name-defined]
            def OnSolutionCallback(self) -> None:
                if not on_point(list(self.Response().solution)):
                    self.StopSearch()

        solver.set_parameters(chosen)
        solver.add_solution_callback(listener := Listener())
        if on_bound is not None:
            solver.add_best_bound_callback(on_bound)
        response = solver.solve(model)
        solver.clear_solution_callback(listener)
        if response.status == helper.MODEL_INVALID:
            raise ValueError(response.solution_info)
        self._nodes += response.num_branches
        return response

    def minimise(self, stage: _Stage, settled: list[Rational]) -> Verdict:
        """`settled` holds the values of the objectives before the stage's."""
        helper, form, request = library(), stage.form, self._request
        floor, ceiling = self.flat.span(form)
        self._tell(Floor([*settled, *stage.floors(floor)]))

        def on_point(point: Point) -> bool:
            if self.best is None or value_of(form, point) < value_of(form, self.best):
                self.best = point
                self._tell(Found(point[: len(request.flat.bounds)]))
            return not request.wants_first

        def on_bound(bound: float) -> None:
            nonlocal floor
            # A double holds these integers, and the margin is for the solver's own scaling.
            if math.isfinite(bound) and (own := math.ceil(bound - 0.25) + form.constant) > floor:
                self._tell(Floor([*settled, *stage.floors(floor := own)]))

        for parameters in settings.attempts(
            self.flat, request.workers, self._is_easy, lambda: bool(self.best)
        ):
            if self.best is not None and value_of(form, self.best) <= floor:
                return Verdict.PROVEN
            hint = self.best or request.hint or ()
            extra = f"solution_hint{{vars:{list(range(len(hint)))} values:{list(hint)}}}" * bool(hint)
            most = ceiling if self.best is None else value_of(form, self.best)
            if form.terms:
                extra += (
                    f"objective{{{terms_text(form)} domain:{[floor - form.constant, most - form.constant]}}}"
                )
            response = self.run(parameters, extra, on_point, on_bound if form.terms else None)
            if response.status == helper.OPTIMAL:
                self.best = list(response.solution)
                return Verdict.PROVEN
            if response.status == helper.INFEASIBLE:
                return Verdict.INFEASIBLE if self.best is None else Verdict.UNFINISHED
            self._is_easy = False
            if time.monotonic() >= self._ends or (request.wants_first and self.best):
                break
        return Verdict.UNFINISHED


def minimise(tell: Tell, request: Request) -> Result:
    search, objectives = _Search(tell, request), request.objectives
    for position, stage in list(_stages(search.flat, objectives)) or [(0, _Stage(constant(0), lambda _: []))]:
        settled = [value_of(form, search.best or ()) for form in objectives[:position]]
        verdict = search.minimise(stage, settled)
        if verdict is not Verdict.PROVEN or search.best is None:
            return search.result(verdict)
        tell(Floor([*settled, *stage.floors(least := value_of(stage.form, search.best))]))
        search.flat.relate(difference(constant(least), stage.form), AT_LEAST)
    return search.result(Verdict.PROVEN, [search.best or ()])


def ties(tell: Tell, request: Request, unknowns: Sequence[int]) -> Result:
    """One search lists a batch of them, for a while. If it finds none, all the searches look for one."""
    helper, search = library(), _Search(lambda _: None, request._replace(hint=None))
    for objective in request.objectives:
        search.keep(objective, value_of(objective, request.hint or ()))
    found: dict[tuple[int, ...], Point] = {}
    calls = 0

    def on_point(point: Point) -> bool:
        nonlocal calls
        found.setdefault(tuple([point[unknown] for unknown in unknowns]), point)
        return (calls := calls + 1) < _TIES_PER_BATCH

    status = search.run(settings.LISTING, "", on_point).status
    if status in (helper.OPTIMAL, helper.INFEASIBLE) and calls < _TIES_PER_BATCH:
        return search.result(Verdict.PROVEN, list(found.values()))
    if not found and search.minimise(_Stage(constant(0), lambda _: []), []) is Verdict.INFEASIBLE:
        return search.result(Verdict.PROVEN)
    return search.result(Verdict.UNFINISHED, [search.best] if search.best else list(found.values()))


CP_SAT = BackEnd("CP-SAT", True, _refusal, minimise, ties)
