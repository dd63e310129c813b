"""Copies of terms, made without recursion."""

from __future__ import annotations

from collections.abc import Callable
from operator import is_
from typing import Any

from hclp.engine.cycles import factorized
from hclp.engine.errors import representation_error
from hclp.engine.terms import CONS, CYCLE_SUSPICION, AttVar, Term, Var, deref, new_var

_NOT_CONSTANTS = frozenset((tuple, Var, AttVar))
# Skimming reads a shared part each time, so one copy does only this much of it.
_MOST_SKIMMED = 1 << 22


def substitute(
    term: Term, replacements: dict[Var, Term], replace: Callable[[Var], Term], cycles: bool = False
) -> Term:
    """`term` with bindings followed and each variable replaced; `replacements` remembers by what.

    Parts that do not change are shared with the original. A cyclic term is an error unless `cycles`.
    Flat, because findall/3, assertz/1 and copy_term/2 spend their time here.
    """
    stack: list[tuple[Term, Any, list[Term]]] = []
    steps, skimmed = 0, 0
    # Once the walk is long, each compound's result by its id; None while it is on the path.
    results: dict[int, Term] | None = None
    source: Term = (term,)
    rest = iter(source)
    built: list[Term] = []
    while True:
        for part in rest:
            while type(part) is Var and part.ref is not None:
                part = part.ref
            kind = type(part)
            if kind is tuple:
                if results is None:
                    steps += 1
                    if steps > CYCLE_SUSPICION:
                        results = {}
                elif id(part) in results:
                    if (part := results[id(part)]) is None:
                        return _substitute_in_graph(term, replacements, replace, cycles)
                    built.append(part)
                    continue
                else:
                    results[id(part)] = None
                # A list is skimmed from its start only, and not again from each tail.
                is_list = len(part) == 3 and part[0] == CONS
                if is_list and (len(built) != 2 or source[0] != CONS) and skimmed < _MOST_SKIMMED:
                    length, is_data = _skimmed(part)
                    skimmed += length
                    if is_data:
                        if results is not None:
                            results[id(part)] = part
                        built.append(part)
                        continue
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
            if results is not None:
                results[id(source)] = finished
            source, rest, built = stack.pop()
            built.append(finished)


def _skimmed(cells: Term) -> tuple[int, bool]:
    """How many cells were read, and whether a list is data: constants and rows of them, with no variable.

    Tables are the largest terms that programs have, and this is several times as quick as a walk.
    """
    length = 0
    while type(cells) is tuple and len(cells) == 3 and length < _MOST_SKIMMED:
        _, item, cells = cells
        length += 1
        while type(item) is tuple and len(item) == 3:
            _, entry, item = item
            length += 1
            if type(entry) is not int and type(entry) in _NOT_CONSTANTS:
                return length, False
        if type(item) in _NOT_CONSTANTS:
            return length, False
    return length, type(cells) not in _NOT_CONSTANTS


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
