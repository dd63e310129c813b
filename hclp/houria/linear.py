"""The methods of a linear equation."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from typing import Any

from .rules import Method


def divide(numerator: Any, denominator: Any) -> Any:
    """Division that keeps integers exact: the quotient is an int if it can be, else a Fraction."""
    if type(numerator) is int and type(denominator) is int:
        if numerator % denominator == 0:
            return numerator // denominator
        from fractions import Fraction  # It imports decimal, which most runs never need.

        return Fraction(numerator, denominator)
    return numerator / denominator


class _LinearMethod(Method):
    """Shares its equation with its siblings, so that n methods take O(n) space and time, not O(n²)."""

    __slots__ = ("_coefficients", "_constant", "_index")

    def __init__(
        self, variables: tuple[Hashable, ...], coefficients: tuple[Any, ...], constant: Any, index: int
    ) -> None:
        self.variables = variables
        self.outputs = (variables[index],)
        self._coefficients = coefficients
        self._constant = constant
        self._index = index

    @property
    def inputs(self) -> tuple[Hashable, ...]:  # type: ignore[override]
        return self.variables[: self._index] + self.variables[self._index + 1 :]

    def function(self, *values: Any) -> tuple[Any, ...]:
        coefficients, index = self._coefficients, self._index
        total = self._constant
        for coefficient, value in zip(coefficients[:index] + coefficients[index + 1 :], values, strict=True):
            total = total + coefficient * value
        return (divide(-total, coefficients[index]),)


def linear_methods(
    coefficients: Mapping[Any, Any], constant: Any, read_only: Collection[Hashable] = ()
) -> tuple[Method, ...]:
    """The methods of `sum(c * v) + constant = 0`: one for each variable that is not read-only.

    A variable whose coefficient is zero is no part of the equation.
    """
    if not all(coefficients.values()):
        coefficients = {variable: c for variable, c in coefficients.items() if c}
    variables = tuple(coefficients)
    factors = tuple(coefficients.values())
    fixed = frozenset(read_only)
    return tuple(
        [
            _LinearMethod(variables, factors, constant, index)
            for index, variable in enumerate(variables)
            if variable not in fixed
        ]
    )
