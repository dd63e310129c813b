"""What setarg/3 changes. A compound is immutable, so an argument can change only if it is a *cell*:
a variable that is always bound, and that nothing but its compound holds.

Cells cost time, so they are made only once a program has mentioned setarg.
"""

from __future__ import annotations

from hclp.engine.copying import rewrite
from hclp.engine.terms import CONS, Term, Var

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
