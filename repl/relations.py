"""A Prolog constraint as a relation of the planner. What the planner cannot compute, the interpreter does."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import hclp
from hclp import Compound, Program, QueryError, houria

_OPERATORS: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): operator.truediv,
    ("-", 1): operator.neg,
    ("+", 1): lambda operand: operand,
}
# The planner has no limit on the size of a number, and the interpreter has.
_LARGEST_EXPONENT = 16
_SECONDS_TO_CHECK = 2


@dataclass(frozen=True)
class Symbolic:
    """A value that is no number. Python would otherwise add and multiply atoms, as it does any string."""

    term: Any


def planner_value(term: Any) -> Any:
    """A float means the decimal that it prints as, so a float in the planner is one that it has rounded."""
    if isinstance(term, float) and math.isfinite(term):
        return Fraction(repr(term))
    return term if isinstance(term, int | Fraction) else Symbolic(term)


def prolog_value(value: Any) -> Any:
    if isinstance(value, Symbolic):
        return value.term
    if isinstance(value, Fraction):
        if value.denominator == 1:
            return value.numerator
        if abs(value) < 1e300 and Fraction(repr(float(value))) == value:
            return float(value)
    return value


def subterms(term: Any) -> Iterator[Any]:
    waiting = [term]
    while waiting:
        yield (term := waiting.pop())
        waiting += reversed(
            term.args if isinstance(term, Compound) else term if isinstance(term, list) else ()
        )


def names_in(term: Any) -> list[str]:
    return list(dict.fromkeys(part.name for part in subterms(term) if isinstance(part, hclp.Variable)))


def is_call(term: Any, arity: int, *names: str) -> bool:
    return isinstance(term, Compound) and term.name in names and len(term.args) == arity


def is_nonlinear(term: Any) -> bool:
    return any(
        (is_call(part, 2, "*") and all(map(names_in, part.args)))
        or (is_call(part, 2, "/") and names_in(part.args[1]))
        or (is_call(part, 2, "^", "**") or is_call(part, 1, "log"))
        for part in subterms(term)
    )


def instance(term: Any, values: Mapping[str, Any]) -> Any:
    """`term` with the planner's values for the variables that have one."""
    if isinstance(term, hclp.Variable):
        return prolog_value(values[term.name]) if term.name in values else term
    if is_call(term, 1, "read_only"):
        return instance(term.args[0], values)
    if isinstance(term, Compound):
        return Compound(term.name, tuple(instance(argument, values) for argument in term.args))
    return [instance(item, values) for item in term] if isinstance(term, list) else term


def holds(program: Program, constraint: Any) -> bool | None:
    """None if that cannot be told."""
    query = program.query("{__Constraint}", __Constraint=constraint, time_limit=_SECONDS_TO_CHECK)
    try:
        return next(query, None) is not None or (None if query.stopped else False)
    except QueryError:
        return None
    finally:
        query.close()


def refuse_unknown(program: Program, constraint: Any) -> None:
    """A call of an unknown predicate, such as a misspelt level, is a slip. This raises its usual error."""
    name, arity = (
        (constraint.name, len(constraint.args)) if isinstance(constraint, Compound) else (constraint, 0)
    )
    if (name, arity) not in program.predicates():
        next(program.query("__Goal", __Goal=constraint), None)


def value_of(program: Program, term: Any, relation: str = "=") -> Any:
    """That of a term with no variable."""
    answer = next(program.query(f"{{Value {relation} Term}}", Term=term), None)
    if answer is None or isinstance(answer["Value"], hclp.Variable):
        raise ValueError(f"{program.write(term)} has no value")
    return planner_value(answer["Value"])


class _Unknown(Exception):
    """The planner has no such operation."""


class Translation:
    def __init__(self, program: Program, variables: Mapping[str, houria.Variable]) -> None:
        self._program, self._variables = program, variables

    def read_only(self, constraint: Any) -> list[houria.Variable]:
        marked = [part for part in subterms(constraint) if is_call(part, 1, "read_only")]
        return [self._variables[name] for name in names_in(marked)]

    def relation(self, constraint: Any) -> houria.Equation | houria.Method | list[houria.Method] | None:
        """None unless the constraint is an equation or has methods."""
        if isinstance(constraint, Compound) and (declared := self._declared(instance(constraint, {}))):
            return declared
        if not (is_call(constraint, 2, "=", "=:=") and names_in(constraint)):
            return None
        left, right = sorted(instance(constraint, {}).args, key=lambda side: not names_in(side))
        try:
            is_constant = not names_in(right)
            other = (
                value_of(self._program, right, constraint.name) if is_constant else self._expression(right)
            )
            if isinstance(other, Symbolic) and not isinstance(left, hclp.Variable):
                return None
            equation: houria.Equation = self._expression(left) == other
            return equation if isinstance(equation, houria.Equation) else None
        except _Unknown:
            return self._one_way(left, right, constraint.name) or self._one_way(right, left, constraint.name)

    def _expression(self, term: Any) -> Any:
        if isinstance(term, hclp.Variable):
            return self._variables[term.name]
        if not names_in(term):
            return value_of(self._program, term, "=:=")
        if isinstance(term, Compound) and (term.name, len(term.args)) in _OPERATORS:
            return _OPERATORS[term.name, len(term.args)](*map(self._expression, term.args))
        if (
            is_call(term, 2, "^", "**")
            and type(term.args[1]) is int
            and 0 < term.args[1] <= _LARGEST_EXPONENT
        ):
            return self._expression(term.args[0]) ** term.args[1]
        raise _Unknown

    def _one_way(self, output: Any, term: Any, relation: str) -> houria.Method | None:
        inputs = names_in(term)
        if not isinstance(output, hclp.Variable) or output.name in inputs:
            return None

        def compute(*values: Any) -> Any:
            return value_of(self._program, instance(term, dict(zip(inputs, values, strict=True))), relation)

        return houria.Method(
            [self._variables[name] for name in inputs], self._variables[output.name], compute
        )

    def _declared(self, head: Compound) -> list[houria.Method]:
        """Those of method/3 whose outputs are variables that occur nowhere else in `head`."""
        methods = []
        for positions in self._program.methods(head.name, len(head.args)):
            computed = [head.args[position - 1] for position in positions]
            inputs = names_in(
                [each for position, each in enumerate(head.args, 1) if position not in positions]
            )
            outputs = [name for name in names_in(computed) if name not in inputs]
            if list(map(hclp.Variable, outputs)) == computed:
                read, written = ([self._variables[name] for name in names] for names in (inputs, outputs))
                methods.append(houria.Method(read, written, partial(self._run, head, inputs, outputs)))
        return methods

    def _run(self, head: Compound, inputs: list[str], outputs: list[str], *values: Any) -> list[Any]:
        # Variables of one name are one, so the hierarchy's are renamed apart from those of the query.
        wanted = {name: Symbolic(hclp.Variable(f"_{name}")) for name in outputs}
        goal = instance(head, {**dict(zip(inputs, values, strict=True)), **wanted})
        template = [each.term for each in wanted.values()]
        with self._program.query("Found = Template, {Goal}", Template=template, Goal=goal) as query:
            answer = next(query, None)
        found: Any = None if answer is None else answer["Found"]
        if found is None or names_in(found):
            raise ValueError(f"{self._program.write(goal)} has no solution")
        return list(map(planner_value, found))
