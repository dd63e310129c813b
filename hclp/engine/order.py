"""The standard order of terms, identity and variance."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count
from typing import Any

from hclp.engine.cycles import graph_key, is_cyclic
from hclp.engine.terms import CYCLE_SUSPICION, String, Term, Var

_serials = count(1)


def serial(variable: Var) -> int:
    """A variable's rank, given on first use: unlike an address, it is the same on every run."""
    try:
        return variable.serial
    except AttributeError:
        variable.serial = next(_serials)
        return variable.serial


def _symbol(term: Term, rank: Callable[[Var], int]) -> tuple[Any, ...]:
    """What orders a term, its arguments aside."""
    kind = type(term)
    if kind is str:
        return (3, term)
    if kind is tuple:
        return (4, len(term), term[0])
    if kind is String:
        return (2, term.text)
    if isinstance(term, Var):
        return (0, rank(term))
    # NaN is the least number, and equal to itself.
    return (1, -math.inf, -1) if term != term else (1, term, kind is not float)


def compare(left: Term, right: Term) -> int:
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
            first, second = _symbol(left, serial), _symbol(right, serial)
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
    return (
        compare(left, right) == 0
        if type(left) is tuple
        else bool(left == right) or (left != left and right != right)
    )


def sort_key(term: Term, rank: Callable[[Var], int] = serial) -> tuple[Any, ...]:
    """A flat, hashable key that orders finite terms as `compare` does."""
    key: list[Any] = []
    stack = [term]
    root, unchecked = term, True
    while stack:
        term = stack.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is int:
            key += (1, term, True)
        elif type(term) is not tuple:
            key += _symbol(term, rank)
        else:
            key += (4, len(term), term[0])
            stack += term[:0:-1]
            if unchecked and len(key) > 4 * CYCLE_SUSPICION:
                if is_cyclic(root):
                    return graph_key(root, lambda part: _symbol(part, rank))
                unchecked = False
    return tuple(key)


def variant_key(term: Term) -> tuple[Any, ...]:
    """A key that two terms share exactly when they differ only in the names of their variables."""
    numbers: dict[Var, int] = {}
    return sort_key(term, lambda variable: numbers.setdefault(variable, len(numbers)))
