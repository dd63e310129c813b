"""Copies of terms, made without recursion."""

from __future__ import annotations

from collections.abc import Callable
from operator import is_
from typing import Any

from hclp.engine.cycles import factorized
from hclp.engine.errors import representation_error
from hclp.engine.terms import CYCLE_SUSPICION, AttVar, Term, Var, deref, new_var


def substitute(
    term: Term, replacements: dict[Var, Term], replace: Callable[[Var], Term], cycles: bool = False
) -> Term:
    """`term` with bindings followed and each variable replaced; `replacements` remembers by what.

    Parts that do not change are shared with the original. A cyclic term is an error unless `cycles`.
    Flat, because findall/3, assertz/1 and copy_term/2 spend their time here.
    """
    stack: list[tuple[Term, Any, list[Term]]] = []
    steps = 0
    source: Term = (term,)
    rest = iter(source)
    built: list[Term] = []
    while True:
        for part in rest:
            while type(part) is Var and part.ref is not None:
                part = part.ref
            kind = type(part)
            if kind is tuple:
                steps += 1
                if steps > CYCLE_SUSPICION:
                    return _substitute_in_graph(term, replacements, replace, cycles)
                stack.append((source, rest, built))
                source, rest, built = part, iter(part), []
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


def _substitute_in_graph(
    term: Term, replacements: dict[Var, Term], replace: Callable[[Var], Term], cycles: bool
) -> Term:
    def replacement(variable: Var) -> Term:
        if variable not in replacements:
            replacements[variable] = replace(variable)
        return replacements[variable]

    template, equations = factorized(term, replacement)
    if equations and not cycles:
        raise representation_error("cyclic_term")
    for variable, value in equations:
        variable.ref = value
    return deref(template)


def _fresh(_: Var) -> Var:
    return new_var()


def copy(term: Term, renaming: dict[Var, Term] | None = None) -> Term:
    """A copy with new variables and no attributes. It has no bound variable, except to close a cycle."""
    return substitute(term, {} if renaming is None else renaming, _fresh, True)


def finite_copy(term: Term, renaming: dict[Var, Term] | None = None) -> Term:
    """As `copy`, for a term that must not be cyclic."""
    return substitute(term, {} if renaming is None else renaming, _fresh)


def resolve(term: Term) -> Term:
    """A finite term with its present bindings made permanent; unbound variables are kept."""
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
