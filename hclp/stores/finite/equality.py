"""Equality, difference and membership, over constants of any kind."""

from __future__ import annotations

from hclp.stores.finite.cells import ON_VALUE, Cell, Condition, Wipeout
from hclp.stores.finite.domains import Domain


def are_equal(left: Cell, right: Cell) -> bool | None:
    if left is right:
        return True
    if right.value is not None:
        left, right = right, left
    if left.value is None:
        return None if (left.domain & right.domain).size else False
    if right.value is None:
        return None if right.domain.has(left.value) else False
    return bool(left.value == right.value)


def equate(left: Cell, right: Cell) -> bool:
    """Give two cells the values that they share, and unify their variables. True once they are equal."""
    left.keep(right.domain)
    right.keep(left.domain)
    if left.value is not None or left is right:
        return True
    if left.variable and right.variable and not left.agenda.machine.unify(left.variable, right.variable):
        raise Wipeout
    return False


class Same(Condition):
    def propagate(self) -> bool:
        return equate(*self.cells)

    def truth(self) -> bool | None:
        return are_equal(*self.cells)


class Different(Condition):
    event = ON_VALUE

    def propagate(self) -> bool:
        left, right = self.cells
        if left.value is not None:
            right.remove(left.value)
        elif right.value is not None:
            left.remove(right.value)
        elif left is right:
            raise Wipeout
        else:
            return False
        return True

    def truth(self) -> bool | None:
        equal = are_equal(*self.cells)
        return None if equal is None else not equal

    def is_vacuous(self) -> bool:
        return self.truth() is True


class Member(Condition):
    def __init__(self, cell: Cell, domain: Domain) -> None:
        super().__init__([cell])
        self._domain = domain

    def propagate(self) -> bool:
        self.cells[0].keep(self._domain)
        return True

    def truth(self) -> bool | None:
        own = self.cells[0].domain
        shared = own & self._domain
        return True if shared is own or (own.others and own <= shared) else None if shared.size else False
