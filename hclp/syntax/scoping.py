"""What only the text of a clause shows: which variables of a loop or a lambda it also has outside them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from hclp.engine.terms import Label, Scope, Term, Var, is_compound, subterms, variables


def _parts(term: Term) -> tuple[Label, tuple[Term, ...], tuple[Term, ...]] | None:
    """The mark of a loop or a lambda, the arguments that are inside it, and those that are not."""
    if type(term[0]) is Label and term[0].scope is not None and term[0] in ("every", "collect"):
        return term[0], term[1:3], term[3:]
    if is_compound(term, ">>", 2) and type(term[1]) is tuple and type(mark := term[1][0]) is Label:
        return (mark, (term[1][2], term[2]), term[1][1:2]) if mark == "/" else (mark, term[1:], ())
    return None


def mark_scopes(clause: Term, names: Mapping[str, Var]) -> None:
    """Fill in the `scope` of each mark."""
    named = {variable: name for name, variable in names.items()}
    unread: list[tuple[tuple[Term, ...], set[Var]]] = [((clause,), set())]
    while unread:
        terms, outer = unread.pop()
        visible, nested, stack = set(outer), [], list(terms)
        while stack:
            if type(term := stack.pop()) is Var:
                visible.add(term)
            elif type(term) is tuple and (parts := _parts(term)) is not None:
                nested.append((term, *parts))
                stack += parts[2]
            elif type(term) is tuple:
                stack += term[1:]
        for term, mark, inside, outside in nested:
            paths = dict(_paths(term))
            if term[0] == ">>":
                own = set(variables(("", inside[0], *outside)))
                shared = {named[v]: path for v, path in paths.items() if v in visible and v not in own}
                mark.scope = Scope((), shared, any(map(_is_constraint, subterms(term[2]))))
            else:
                mark.scope = Scope(tuple(path for v, path in paths.items() if v not in visible))
            unread.append((inside, visible))


def _is_constraint(term: Term) -> bool:
    return type(term) is tuple and type(term[0]) is Label and term[0].scope is None


def _paths(term: Term) -> Iterator[tuple[Var, tuple[int, ...]]]:
    """The argument positions that lead to each variable."""
    seen: set[Var] = set()
    stack: list[tuple[Term, Any]] = [(term, None)]
    while stack:
        part, way = stack.pop()
        if type(part) is tuple:
            stack += ((part[at], (at, way)) for at in range(len(part) - 1, 0, -1))
        elif type(part) is Var and part not in seen:
            seen.add(part)
            path = []
            while way is not None:
                at, way = way
                path.append(at)
            yield part, tuple(reversed(path))
