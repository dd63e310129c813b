"""What setarg/3 changes. A compound is immutable, so an argument can change only if it is a *cell*:
a variable that is always bound, and that nothing but its compound holds.

Cells cost time, so they are made only once a program has mentioned setarg.
"""

from __future__ import annotations

from operator import is_

from hclp.engine.copying import rewrite
from hclp.engine.terms import CONS, Term, Var, deref

# A cell is never ordered or printed, so its serial is free to mark it.
_MARK = -1


def cell(value: Term) -> Var:
    variable = Var()
    variable.ref, variable.serial = value, _MARK
    return variable


def is_cell(term: Term) -> bool:
    return type(term) is Var and getattr(term, "serial", 0) == _MARK


def with_cells(term: Term) -> Term:
    """`term` made anew, with a cell for each argument of each compound that is not a list."""
    return rewrite(
        term, lambda part: with_own_cells(part) if type(part) is tuple and part[0] != CONS else part
    )


def with_own_cells(compound: Term) -> Term:
    return (compound[0], *map(cell, compound[1:]))


def renamed_around_cells(term: Term, renaming: dict[Var, Var]) -> Term:
    """A copy of a finite term. A part with no variable to rename is the original, cells and all."""
    built: list[Term] = []
    stack = [term]
    while stack:
        part = deref(stack.pop())
        if type(part) is tuple:
            stack += ([part], *part[:0:-1])
        elif type(part) is list:
            start = len(built) - len(part[0]) + 1
            is_same = all(map(is_, built[start:], map(deref, part[0][1:])))
            built[start:] = [part[0] if is_same else (part[0][0], *built[start:])]
        else:
            built.append(renaming.get(part, part) if isinstance(part, Var) else part)
    return built[0]
