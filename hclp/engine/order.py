"""The standard order of terms, identity and variance."""

from __future__ import annotations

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
    return (1, term, kind is not float)


def compare(left: Term, right: Term) -> int:
    stack: list[Term] = [(left, right)]
    steps = 0
    seen: set[tuple[int, int]] = set()
    while stack:
        left, right = stack.pop()
        while type(left) is Var and left.ref is not None:
            left = left.ref
        while type(right) is Var and right.ref is not None:
            right = right.ref
        if left is right:
            continue
        first, second = _symbol(left, serial), _symbol(right, serial)
        if first != second:
            return -1 if first < second else 1
        if type(left) is tuple:
            steps += 1
            if steps > CYCLE_SUSPICION and met_before(left, right, seen, steps):
                continue
            stack += zip(left[:0:-1], right[:0:-1], strict=True)
    return 0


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
    return compare(left, right) == 0 if type(left) is tuple else bool(left == right)


def sort_key(term: Term, rank: Callable[[Var], int] = serial) -> tuple[Any, ...]:
    """A flat, hashable key that orders finite terms as `compare` does."""
    key: list[Any] = []
    stack = [term]
    root, unchecked = term, True
    while stack:
        term = stack.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        key += _symbol(term, rank)
        if type(term) is tuple:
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
