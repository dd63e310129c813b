"""dif/2. The arithmetic store is imported only if it is needed, so plain Prolog does not load gmpy2."""

from __future__ import annotations

from hclp.engine.machine import Machine
from hclp.engine.terms import Var, deref, variables
from hclp.stores.equal_numbers import canonical
from hclp.stores.suspensions import Suspension, has_been_stored, is_numeric


class Different(Suspension):
    """Once one of its variables is in a store, equal numbers are one value to it, as to any constraint."""

    is_disequation = True
    _variables: list[Var] | None = None

    def _is_by_value(self) -> bool:
        return any(map(has_been_stored, self._variables or ()))

    def attempt(self, machine: Machine) -> bool | None:
        bindings = machine.unifier(self.goal[1], self.goal[2])
        if self._variables is None and bindings:
            self._variables = variables(self.goal)
        if bindings is None and self._is_by_value():
            bindings = machine.unifier(*canonical(self.goal)[1:])
        if bindings and all(is_numeric(variable) and is_numeric(value) for variable, value in bindings):
            # Arithmetic can make numbers equal without binding them, so it takes over.
            from hclp.stores.expressions import is_arithmetic
            from hclp.stores.posting import post

            sides = [deref(side) for side in self.goal[1:]]
            # In a wrapper, X-Y is a pair and not a subtraction.
            is_misread = any(type(side) is tuple and is_arithmetic(side) for side in sides)
            return post(machine, ("\\=", *([("term", side) for side in sides] if is_misread else sides)))
        return True if bindings is None else None if bindings else False


class DifferentValues(Different):
    """One of a hierarchy, where any wish may give its variables numbers."""

    def _is_by_value(self) -> bool:
        return True
