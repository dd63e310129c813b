"""The numbers that library(clpq) and library(clpr) give: rationals and floats.

There is one store, and it is exact. A variable that has been in one of those libraries' constraints
carries its *field*, which only says how a value is spelt when the variable is bound to it.
"""

from __future__ import annotations

from fractions import Fraction

from hclp.engine.machine import Machine
from hclp.engine.terms import RATIONALS, Number, Term, Var, deref
from hclp.engine.trail import attribute
from hclp.stores.rationals import Rational, nearest_float, number


def spelt(value: Rational, field: str | None) -> Number:
    if field is None:
        return number(value)
    if field != RATIONALS:
        return nearest_float(value)
    return int(value) if value.denominator == 1 else Fraction(int(value.numerator), int(value.denominator))


class Fields:
    """The attribute is the name of a library. `latest`, which is trailed, is that of the last braces."""

    spells_numbers = True

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.latest: str | None = None
        self.has_braces = False

    def of(self, variable: Var) -> str | None:
        field: str | None = attribute(variable, self)
        return field

    def note_braces(self, field: str | None) -> None:
        if field != self.latest or not self.has_braces:
            self._machine.assign(self, "latest", field)
            self._machine.assign(self, "has_braces", True)

    def declare(self, variable: Var, field: str | None) -> None:
        """A variable keeps the first field that it is given."""
        if field is not None and self.of(variable) is None:
            self._machine.put_attribute(variable, self, field)

    def on_bind(self, variable: Var, field: str, value: Term) -> bool:
        if isinstance(value := deref(value), Var):
            self.declare(value, field)
        return True

    def constraints(self, field: str) -> tuple[()]:
        """None, so a hierarchy, which is a copy of constraints, is solved in hclp's own numbers."""
        return ()
