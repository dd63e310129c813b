"""Copies of terms, made without recursion."""

from __future__ import annotations

from collections.abc import Callable
from operator import is_
from typing import Any

from hclp.engine.errors import representation_error
from hclp.engine.terms import CYCLE_SUSPICION, AttVar, Term, Var, new_var


def substitute(term: Term, replacements: dict[Var, Term], replace: Callable[[Var], Term]) -> Term:
    """`term` with bindings followed and each variable replaced; `replacements` remembers by what.

    Parts that do not change are shared with the original.
    """
    stack: list[tuple[Term, Any, list[Term]]] = []
    check_at = CYCLE_SUSPICION
    source: Term = (term,)
    rest = iter(source)
    built: list[Term] = []
    while True:
        for part in rest:
            while type(part) is Var and part.ref is not None:
                part = part.ref
            kind = type(part)
            if kind is tuple:
                stack.append((source, rest, built))
                source, rest, built = part, iter(part), []
                if len(stack) == check_at:
                    refuse_cycle([entry[0] for entry in stack])
                    check_at *= 2
                break
            if kind is Var or kind is AttVar:
                if part not in replacements:
                    replacements[part] = replace(part)
                part = replacements[part]
            built.append(part)
        else:
            if not stack:
                return built[0]
            finished = source if all(map(is_, source, built)) else tuple(built)
            source, rest, built = stack.pop()
            built.append(finished)


def refuse_cycle(path: list[Term]) -> None:
    """Raise if a path from a term's root passes through one compound twice."""
    if len(set(map(id, path))) < len(path):
        raise representation_error("cyclic_term")


def _fresh(_: Var) -> Var:
    return new_var()


def copy(term: Term, renaming: dict[Var, Term] | None = None) -> Term:
    """A copy with new variables and no attributes."""
    return substitute(term, {} if renaming is None else renaming, _fresh)


def resolve(term: Term) -> Term:
    """`term` with its present bindings made permanent; unbound variables are kept."""
    return substitute(term, {}, lambda variable: variable)


def rewrite(term: Term, change: Callable[[Term], Term]) -> Term:
    """`term` with `change` applied to every subterm, innermost first."""
    built: list[Term] = []
    stack = [resolve(term)]
    while stack:
        part = stack.pop()
        if type(part) is tuple:
            stack += ([part[0], len(part) - 1], *part[:0:-1])
        elif type(part) is list:
            start = len(built) - part[1]
            built[start:] = [change((part[0], *built[start:]))]
        else:
            built.append(change(part))
    return built[0]
