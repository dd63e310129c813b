"""Weighted least squares under linear constraints, exactly, by active sets."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from hclp.stores.elimination import solve_sparse
from hclp.stores.linear import EQUAL, Form, Linear
from hclp.stores.polyhedra import value_at
from hclp.stores.rationals import ONE, ZERO, Rational

Point = dict[Any, Rational]

_MOST_GUESSES = 40


class LeastSquares:
    """Minimises the sum of ``weight * form**2``, and a `linear` form, over a closed set that is not empty."""

    def __init__(
        self,
        squares: Sequence[tuple[Rational, Form]],
        linear: Form,
        constraints: Sequence[Linear],
        poll: Callable[[], None],
    ) -> None:
        self._squares, self._linear = squares, linear
        self._equations = [c for c in constraints if c.relation == EQUAL]
        self._inequalities = [c for c in constraints if c.relation != EQUAL]
        self._poll = poll

    def minimum(self, feasible: Callable[[], Point]) -> Point | None:
        """None if it falls without end."""
        found = self._by_guessing()
        return self._by_descent(feasible()) if found is None else found

    def _step(self, start: Point, active: Collection[int]) -> tuple[Point, dict[int, Rational]] | None:
        """The way to a best point at which the `active` inequalities are equations, and their multipliers.

        A positive multiplier says that the point would be better off that boundary.
        """
        rows: list[tuple[Any, Form | Linear, Rational]] = [
            *((("square", n), form, weight) for n, (weight, form) in enumerate(self._squares)),
            *((("equation", n), equation, None) for n, equation in enumerate(self._equations)),
            *((("active", n), self._inequalities[n], None) for n in active),
        ]
        equations = []
        slope = self._linear.terms
        gradient: dict[Any, dict[Any, Rational]] = {unknown: {} for unknown in slope}
        for multiplier, form, weight in rows:
            terms = form.terms if weight is None else {**form.terms, multiplier: -1 / weight}
            equations.append(Form(terms, value_at(form, start)))
            for unknown, coefficient in form.terms.items():
                gradient.setdefault(unknown, {})[multiplier] = coefficient
        equations += (Form(terms, ONE * slope.get(unknown, 0) / 2) for unknown, terms in gradient.items())
        values = solve_sparse(equations, self._poll)
        if values is None:
            return None
        step = {unknown: values[unknown] for unknown in gradient if unknown in values}
        return step, {n: values.get(("active", n), ZERO) for n in active}

    def _ray(self, active: Collection[int]) -> Point:
        """Where there is no such best point: a direction in which only the linear form changes, and falls."""
        kept: list[Form | Linear] = [
            *(form for _, form in self._squares),
            *self._equations,
            *(self._inequalities[n] for n in active),
        ]
        falling = Form({unknown: ONE * k for unknown, k in self._linear.terms.items()}, ONE)
        ray = solve_sparse([*(Form(form.terms) for form in kept), falling], self._poll)
        assert ray is not None, "the active constraints hold at the point itself"
        return ray

    def _by_guessing(self) -> Point | None:
        """Change the whole active set at once. It is quick, and right when it settles, which it may not."""
        active: list[int] = []
        for _ in range(_MOST_GUESSES):
            if (found := self._step({}, active)) is None:
                break
            point, multipliers = found
            guess = [
                n
                for n, inequality in enumerate(self._inequalities)
                if (multipliers[n] <= 0 if n in multipliers else value_at(inequality, point) < 0)
            ]
            if guess == active:
                return point
            active = guess
        return None

    def _by_descent(self, point: Point) -> Point | None:
        """Stay feasible, and change one constraint at a time: the first that will do, so as not to cycle."""
        active: dict[int, None] = {}
        while True:
            found = self._step(point, active)
            step, multipliers = found or (self._ray(active), {})
            share, blocking = ONE if found else math.inf, None
            for n, inequality in enumerate(self._inequalities):
                rate = value_at(Form(inequality.terms), step)
                if rate < 0 and (room := value_at(inequality, point) / -rate) < share:
                    share, blocking = room, n
            if share == math.inf:
                return None
            point = point | {unknown: point.get(unknown, ZERO) + share * k for unknown, k in step.items()}
            if blocking is not None:
                active[blocking] = None
            elif leaving := [n for n, multiplier in multipliers.items() if multiplier > 0]:
                del active[min(leaving)]
            else:
                return point
