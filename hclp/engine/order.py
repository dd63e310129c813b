"""The standard order of terms, identity and variance."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count
from typing import Any

from hclp.engine.cycles import graph_key, is_cyclic
from hclp.engine.errors import resource_error
from hclp.engine.terms import CYCLE_SUSPICION, String, Term, Var

_serials = count(1)
# Of numbers with one value, -0.0 comes first, then a float, then an exact one.
_EXACT = 2
_LONGEST_KEY = 1 << 25


def serial(variable: Var) -> int:
    """A variable's rank, given on first use: unlike an address, it is the same on every run."""
    try:
        return variable.serial
    except AttributeError:
        variable.serial = next(_serials)
        return variable.serial


def _symbol(term: Term, rank: Callable[[Var], int], floats_first: bool = False) -> tuple[Any, ...]:
    """What orders a term, its arguments aside. ISO has `floats_first`, before every other number."""
    kind = type(term)
    if kind is str:
        return (3, term)
    if kind is tuple:
        return (4, len(term), term[0])
    if kind is String:
        return (2, term.text)
    if isinstance(term, Var):
        return (0, rank(term))
    if kind is not float:
        return (1, term, _EXACT)
    # NaN is the least number, and equal to itself.
    value, sign = (-math.inf, -2) if term != term else (term, math.copysign(1, term))
    return (0.5 if floats_first else 1, value, sign)


def same_float(left: float, right: float) -> bool:
    """As terms, 0.0 is not -0.0, and NaN is NaN."""
    if left == right:
        return math.copysign(1, left) == math.copysign(1, right)
    return left != left and right != right


def compare(left: Term, right: Term, floats_first: bool = False) -> int:
    """Flat, with integers and atoms first, because sets, maps and heaps spend their time here."""
    stack: list[Term] | None = None
    steps = 0
    seen: set[tuple[int, int]] | None = None
    while True:
        while type(left) is Var and left.ref is not None:
            left = left.ref
        while type(right) is Var and right.ref is not None:
            right = right.ref
        kind = type(left)
        if left is right:
            pass
        elif kind is not type(right) or (kind is not int and kind is not str and kind is not tuple):
            first, second = _symbol(left, serial, floats_first), _symbol(right, serial, floats_first)
            if first != second:
                return -1 if first < second else 1
        elif kind is not tuple:
            if left != right:
                return -1 if left < right else 1
        elif len(left) != len(right) or left[0] != right[0]:
            return -1 if (len(left), left[0]) < (len(right), right[0]) else 1
        else:
            steps += 1
            if steps == CYCLE_SUSPICION:
                seen = set()
            size = len(left)
            if size > 1 and (seen is None or not met_before(left, right, seen, steps)):
                if stack is None:
                    stack = []
                while size > 2:
                    size -= 1
                    stack.append((left[size], right[size]))
                left, right = left[1], right[1]
                continue
        if not stack:
            return 0
        left, right = stack.pop()


def met_before(left: Term, right: Term, seen: set[tuple[int, int]], steps: int) -> bool:
    """Whether a walk over two terms has come round. Noting a sample of the pairs is enough to end it."""
    pair = (id(left), id(right))
    if pair in seen:
        return True
    if not steps % 31:
        seen.add(pair)
    return False


def identical(left: Term, right: Term) -> bool:
    while type(left) is Var and left.ref is not None:
        left = left.ref
    while type(right) is Var and right.ref is not None:
        right = right.ref
    if type(left) is not type(right):
        return False
    if type(left) is tuple:
        return compare(left, right) == 0
    return same_float(left, right) if type(left) is float else bool(left == right)


def sort_key(
    term: Term, rank: Callable[[Var], int] = serial, floats_first: bool = False, orders: bool = True
) -> tuple[Any, ...]:
    """A flat, hashable key that orders finite terms as `compare` does.

    A term that shares its parts can be huge as a tree. Unless the key `orders`, it is then of the graph.
    """
    key: list[Any] = []
    stack = [term]
    root, unchecked = term, True
    while stack:
        term = stack.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is int:
            key += (1, term, _EXACT)
        elif type(term) is not tuple:
            key += _symbol(term, rank, floats_first)
        else:
            key += (4, len(term), term[0])
            stack += term[:0:-1]
            if unchecked and len(key) > 4 * CYCLE_SUSPICION:
                if not orders or is_cyclic(root):
                    return graph_key(root, lambda part: _symbol(part, rank))
                unchecked = False
            if len(key) > _LONGEST_KEY:
                raise resource_error("memory")
    return tuple(key)


def variant_key(term: Term) -> tuple[Any, ...]:
    """A key that two terms share exactly when they differ only in the names of their variables."""
    numbers: dict[Var, int] = {}
    return sort_key(term, lambda variable: numbers.setdefault(variable, len(numbers)), orders=False)
