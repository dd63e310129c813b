"""The distance of a relation between known values, as in a catalogue, without reading it as a form."""

from __future__ import annotations

from operator import add, eq, ge, gt, le, lt, mul, ne, sub

from hclp.engine.terms import Term, Var
from hclp.model.distances import NONE, UNIT, Distance
from hclp.stores.dates import days_of
from hclp.stores.rationals import Rational, rational

_TESTS = {"=": eq, "=:=": eq, "\\=": ne, "=\\=": ne, "<": lt, "=<": le, ">": gt, ">=": ge}
_SLIGHT = ("<", ">", "\\=", "=\\=")
_FUNCTIONS = {("+", 3): add, ("-", 3): sub, ("*", 3): mul, ("abs", 2): abs, ("min", 3): min, ("max", 3): max}
_DEEPEST = 8


def known_number(term: Term, depth: int = _DEEPEST) -> Rational | None:
    """None unless it is a number, or a short expression that is sure to have one."""
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is int:
        return term
    if type(term) is float:
        return rational(term) if term - term == 0 else None
    if type(term) is not tuple or not depth or (function := _FUNCTIONS.get((term[0], len(term)))) is None:
        return None
    values = [known_number(part, depth - 1) for part in term[1:]]
    return None if None in values else function(*values)  # type: ignore[operator]


def known_distance(constraint: Term, is_metric: bool) -> Distance | None:
    """None if it takes more than that."""
    if type(constraint) is not tuple or len(constraint) != 3 or (test := _TESTS.get(constraint[0])) is None:
        return UNIT if type(constraint) is str and constraint == "fail" else None
    name, left, right = constraint
    while type(left) is Var and left.ref is not None:
        left = left.ref
    while type(right) is Var and right.ref is not None:
        right = right.ref
    if type(left) is str and type(right) is str:
        if name in ("=", "\\="):
            return NONE if test(left, right) else UNIT
        if (left := days_of(left)) is None or (right := days_of(right)) is None:
            return None
    elif not (type(left) is int and type(right) is int) and (
        (left := known_number(left)) is None or (right := known_number(right)) is None
    ):
        return None
    if test(left, right):
        return NONE
    return Distance(abs(left - right), int(name in _SLIGHT)) if is_metric else UNIT
