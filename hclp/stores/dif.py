"""dif/2. The arithmetic store is imported only if it is needed, so plain Prolog does not load gmpy2."""

from __future__ import annotations

from hclp.engine.machine import Machine
from hclp.stores.suspensions import Suspension, is_numeric


class Different(Suspension):
    def attempt(self, machine: Machine) -> bool | None:
        bindings = machine.unifier(self.goal[1], self.goal[2])
        if bindings and all(is_numeric(variable) and is_numeric(value) for variable, value in bindings):
            # Arithmetic can make numbers equal without binding them, so it takes over.
            from hclp.stores.posting import post

            return post(machine, ("\\=", *self.goal[1:]))
        return True if bindings is None else None if bindings else False
