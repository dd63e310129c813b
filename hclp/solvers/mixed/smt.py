"""z3 on a flat model that has no natives.

It is given SMT-LIB text, which is many times quicker than its classes. The text holds only numbers and
names made here.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from gmpy2 import mpq

from hclp.model.flat import TRUE, Flat, Literal, Point, Row, denominator, whole
from hclp.solvers.worker import Tell
from hclp.stores.linear import AT_LEAST, EQUAL, Form
from hclp.stores.rationals import Rational

# A value is true or false, or is written as 3, (- 3), 3.0 or (- (/ 1.0 3.0)).
_DEFINITION = re.compile(r"\(define-fun x(\d+) \(\) (\w+)\s+(true|false|[-/()\d.\s]+\))")
_DIGITS = re.compile(r"(\d+)(?:\.0)?")
# z3's pseudo-Boolean constraints and its limits take machine integers.
_LARGEST_PB_SUM = 2**31 - 1


class GaveUp(Exception):
    """z3 has used its effort, or has failed."""


def library() -> Any:
    import z3

    return z3


def _number(value: Rational, is_real: bool) -> str:
    size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)" if is_real else str(abs(value))
    return f"(- {size})" if value < 0 else size


def _literal(literal: Literal) -> str:
    return f"x{literal}" if literal >= 0 else f"(not x{~literal})"


class Prover:
    """It follows a flat model as that grows. `effort` is in z3's deterministic units, and 0 is no limit."""

    def __init__(self, flat: Flat) -> None:
        self._z3, self._flat = library(), flat
        self._context = self._z3.Context()
        self._solver = self._z3.SimpleSolver(ctx=self._context)
        # How much of each of the model's lists has been read, and how many of the texts the solver has.
        self._read = [0] * 5
        self._texts: list[str] = []
        self._given = 0
        self._flags: dict[int, Any] = {}
        self._numbers: dict[int, int] = {}

    def is_flag(self, unknown: int) -> bool:
        return unknown == TRUE or (self._flat.bounds[unknown] == (0, 1) and unknown not in self._flat.reals)

    def _relation(self, form: Form | Row, relation: str) -> str:
        flat, terms = self._flat, form.terms
        is_real = not flat.reals.isdisjoint(terms)
        if not is_real:
            terms, constant = form = whole(
                Form(terms, form.constant), denominator(Form(terms, form.constant))
            )
            least = -constant - sum(k for k in terms.values() if k < 0)
            is_small = least >= 0 and least + sum(map(abs, terms.values())) <= _LARGEST_PB_SUM
            if terms and is_small and relation in (AT_LEAST, EQUAL) and all(map(self.is_flag, terms)):
                literals = " ".join(_literal(u if k > 0 else ~u) for u, k in terms.items())
                weights = " ".join(str(abs(k)) for k in terms.values())
                return f"((_ {'pbeq' if relation == EQUAL else 'pbge'} {least} {weights}) {literals})"
        zero, parts = _number(0, is_real), []
        for unknown, k in terms.items():
            name = f"(to_real x{unknown})" if is_real and unknown not in flat.reals else f"x{unknown}"
            factor = _number(k, is_real)
            parts.append(
                f"(ite x{unknown} {factor} {zero})" if self.is_flag(unknown) else f"(* {factor} {name})"
            )
        return f"({relation} (+ {zero} {' '.join(parts)}) {_number(-form.constant, is_real)})"

    def _news(self) -> Iterator[str]:
        flat = self._flat
        lists: list[Sequence[Any]] = [
            flat.bounds,
            flat.clauses,
            flat.at_most_ones,
            flat.exactly_ones,
            flat.rows,
        ]
        bounds, clauses, at_most_ones, exactly_ones, rows = (
            own[n:] for own, n in zip(lists, self._read, strict=True)
        )
        for unknown, (low, high) in enumerate(bounds, self._read[0]):
            sort = "Bool" if self.is_flag(unknown) else "Real" if unknown in flat.reals else "Int"
            yield f"(declare-const x{unknown} {sort})" + "(assert x0)" * (unknown == TRUE)
            for name, end in ((">=", low), ("<=", high)) if sort != "Bool" else ():
                yield "" if end is None else f"(assert ({name} x{unknown} {_number(end, sort == 'Real')}))"
        self._read = list(map(len, lists))
        yield from (
            f"(assert (or false {' '.join(map(_literal, own))}))" for own in [*clauses, *exactly_ones]
        )
        for own in (own for own in [*at_most_ones, *exactly_ones] if len(own) > 1):
            yield f"(assert ((_ at-most 1) {' '.join(map(_literal, own))}))"
        for row in rows:
            unless = " ".join(_literal(~literal) for literal in row.given)
            yield f"(assert (or {unless} {self._relation(row, row.relation)}))"

    def _catch_up(self) -> None:
        self._texts += self._news()
        if self._given < len(self._texts):
            self._solver.from_string("\n".join(self._texts[self._given :]))
            self._given = len(self._texts)

    def core(self, flags: Sequence[int], effort: int) -> set[int] | None:
        """Some of the flags, which cannot all be true; None if they all can."""
        z3, solver = self._z3, self._solver
        if not self._flags:
            # Deciding every flag at once is quicker than finding out which of them matter.
            solver.set("relevancy", 0)
        self._catch_up()
        for flag in set(flags).difference(self._flags):
            self._flags[flag] = z3.Bool(f"x{flag}", self._context)
            self._numbers[self._flags[flag].get_id()] = flag
        # The solver's own method takes longer to convert its arguments than most checks take.
        array = (z3.Ast * len(flags))(*[self._flags[own].ast for own in flags])
        check = partial(z3.Z3_solver_check_assumptions, self._context.ref(), solver.solver, len(flags), array)
        if self._is_satisfiable(solver, effort, lambda: z3.CheckSatResult(check())):
            return None
        return {self._numbers[own.get_id()] for own in solver.unsat_core()}

    def solution(self, effort: int, form: Form | None = None, relation: str = AT_LEAST) -> Point | None:
        """One in which ``form relation 0`` too, if there is any."""
        self._catch_up()
        self._solver.push()
        try:
            if form is not None:
                self._solver.from_string(f"(assert {self._relation(form, relation)})")
            return self._checked(self._solver, effort)
        finally:
            self._solver.pop()

    def least(
        self, effort: int, objectives: Sequence[Form], on_point: Callable[[Point], None]
    ) -> Point | None:
        """By MaxSAT, for sums of flags. z3 takes them in the order in which they are named."""
        self._texts += self._news()
        softs = [
            f"(assert-soft {_literal(~unknown if k > 0 else unknown)} :weight {abs(k)} :id o{position})"
            for position, form in enumerate(objectives)
            for unknown, k in whole(form, denominator(form)).terms.items()
        ]
        optimiser = self._z3.Optimize(ctx=self._context)
        optimiser.from_string("\n".join(self._texts + softs))
        raised: list[Exception] = []

        def on_model(model: Any) -> None:
            # An exception cannot pass through z3, and would be lost.
            try:
                if not raised:
                    on_point(self._point(model))
            except Exception as exception:
                raised.append(exception)
                self._context.interrupt()

        optimiser.set_on_model(on_model)
        try:
            return self._checked(optimiser, effort)
        finally:
            if raised:
                raise raised[0]

    def _checked(self, solver: Any, effort: int) -> Point | None:
        return self._point(solver.model()) if self._is_satisfiable(solver, effort, solver.check) else None

    def _is_satisfiable(self, solver: Any, effort: int, check: Callable[[], Any]) -> bool:
        z3 = self._z3
        solver.set("ctrl_c", False, "rlimit", min(effort, _LARGEST_PB_SUM))
        try:
            verdict = check()
        except z3.Z3Exception:
            # It throws when memory runs out, and at some of the places where a limit is reached.
            raise GaveUp from None
        if verdict == z3.unknown:
            raise GaveUp
        return bool(verdict == z3.sat)

    def _point(self, model: Any) -> Point:
        """Read from its text, which is many times quicker than its objects. A free unknown may be missing."""
        point: list[Any] = [0] * len(self._flat.bounds)
        for name, sort, text in _DEFINITION.findall(model.sexpr()):
            if sort == "Bool":
                point[int(name)] = int("true" in text)
            else:
                value = mpq("/".join(_DIGITS.findall(text))) * (-1 if "-" in text else 1)
                point[int(name)] = value if sort == "Real" else int(value)
        return point


def core(tell: Tell, flat: Flat, flags: Sequence[int]) -> set[int] | None:
    try:
        return Prover(flat).core(flags, 0)
    except GaveUp:
        return set(flags)
