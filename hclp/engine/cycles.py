"""Cyclic terms, as after ``X = f(X)``. A compound is immutable, so every cycle passes a bound variable."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from operator import is_
from typing import Any

from hclp.engine.errors import representation_error
from hclp.engine.terms import CYCLE_SUSPICION, Term, Var, deref, new_var

_MOST_REFINEMENT_STEPS = 2_000_000


def factorized(
    term: Term, replace: Callable[[Var], Term] = lambda variable: variable
) -> tuple[Term, list[tuple[Var, Term]]]:
    """A finite term, and the equations ``(new variable, finite term)`` that would make it `term`.

    `replace` gives what stands for each unbound variable. A compound that is shared is walked once.
    """
    # By a compound's id: its result; or, while it is on the path, None or the variable that names it.
    results: dict[int, Term] = {}
    equations: list[tuple[Var, Term]] = []
    stack: list[tuple[Term, Any, list[Term]]] = []
    source: Term = (term,)
    rest = iter(source)
    built: list[Term] = []
    while True:
        for part in rest:
            while type(part) is Var and part.ref is not None:
                part = part.ref
            if type(part) is tuple:
                if id(part) not in results:
                    results[id(part)] = None
                    stack.append((source, rest, built))
                    source, rest, built = part, iter(part), []
                    break
                if results[id(part)] is None:
                    results[id(part)] = new_var()
                part = results[id(part)]
            elif isinstance(part, Var):
                part = replace(part)
            built.append(part)
        else:
            if not stack:
                return built[0], equations
            finished = source if all(map(is_, source, built)) else tuple(built)
            if results[id(source)] is None:
                results[id(source)] = finished
            else:
                equations.append((results[id(source)], finished))
                finished = results[id(source)]
            source, rest, built = stack.pop()
            built.append(finished)


def is_cyclic(term: Term, poll: Callable[[], None] = lambda: None) -> bool:
    is_on_path: dict[int, bool] = {}
    # Compounds to enter, and the ids of those to leave.
    root = (term,)
    stack: list[Any] = [root]
    while stack:
        node = stack.pop()
        if type(node) is int:
            is_on_path[node] = False
        elif (key := id(node)) not in is_on_path:
            is_on_path[key] = True
            stack.append(key)
            for part in node:
                while type(part) is Var and part.ref is not None:
                    part = part.ref
                if type(part) is tuple:
                    stack.append(part)
            if not len(is_on_path) % CYCLE_SUSPICION:
                poll()
        elif is_on_path[key]:
            return True
    return False


def graph_key(term: Term, symbol: Callable[[Term], tuple[Any, ...]]) -> tuple[Any, ...]:
    """A flat key that two terms share exactly when they unfold to the same tree, finite or not.

    It lists the smallest graph of the term in prefix order. `symbol` gives the key of one node.
    """
    nodes: dict[int, Term] = {}
    unread = [term]
    while unread:
        part = deref(unread.pop())
        if id(part) not in nodes:
            nodes[id(part)] = part
            unread += _children(part)[::-1]
    symbols = {key: symbol(part) for key, part in nodes.items()}
    classify = _equal_trees if is_cyclic(term) else _equal_finite_trees
    classes = classify(symbols, {key: list(map(id, _children(part))) for key, part in nodes.items()})
    listing: list[Any] = []
    numbers: dict[int, int] = {}
    unread = [deref(term)]
    while unread:
        part = unread.pop()
        if type(part) is tuple and classes[id(part)] in numbers:
            listing += (5, numbers[classes[id(part)]])
        else:
            numbers.setdefault(classes[id(part)], len(numbers))
            listing += symbols[id(part)]
            unread += _children(part)[::-1]
    return tuple(listing)


def _children(term: Term) -> list[Term]:
    return list(map(deref, term[1:])) if type(term) is tuple else []


def _equal_finite_trees(symbols: dict[int, Any], children: dict[int, list[int]]) -> dict[int, int]:
    """A class for each node, from the leaves up."""
    classes: dict[int, int] = {}
    numbers: dict[Hashable, int] = {}
    unread = list(symbols)
    while unread:
        key = unread[-1]
        waiting = [child for child in children[key] if child not in classes]
        if waiting:
            unread += waiting
        else:
            signature = (symbols[key], *(classes[child] for child in children[key]))
            classes[unread.pop()] = numbers.setdefault(signature, len(numbers))
    return classes


def _equal_trees(symbols: dict[int, Any], children: dict[int, list[int]]) -> dict[int, int]:
    """A class for each node, by partition refinement."""
    classes = dict.fromkeys(symbols, 0)
    count = 1
    for _ in range(3 + _MOST_REFINEMENT_STEPS // len(symbols)):
        numbers: dict[Hashable, int] = {}
        classes = {
            key: numbers.setdefault((symbols[key], *(classes[child] for child in below)), len(numbers))
            for key, below in children.items()
        }
        if len(numbers) == count:
            return classes
        count = len(numbers)
    raise representation_error("cyclic_term")
