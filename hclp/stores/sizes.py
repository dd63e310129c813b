"""Refusing a term that a constraint cannot be made of."""

from __future__ import annotations

from hclp.engine.copying import resolve
from hclp.engine.errors import error
from hclp.engine.terms import CYCLE_SUSPICION, Term, Var

# A constraint is read as a tree, so a part that is shared counts each time.
MOST_COMPOUNDS = 1 << 23


def check_size(term: Term) -> None:
    """Raise if the term is cyclic, or would be too large if it were written out."""
    if _is_small(term):
        return
    sizes: dict[int, int] = {}
    root = resolve(term)
    stack = [root]
    while stack:
        parts = [part for part in stack[-1] if type(part) is tuple]
        if unread := [part for part in parts if id(part) not in sizes]:
            stack += unread
            continue
        size = sizes[id(stack.pop())] = 1 + sum([sizes[id(part)] for part in parts])
        if size > MOST_COMPOUNDS:
            raise error(("resource_error", ("constraint_size", MOST_COMPOUNDS)))


def _is_small(term: Term) -> bool:
    """Flat, because every soft constraint and every formula comes here."""
    compounds = [(term,)]
    for compound in compounds:
        for part in compound:
            while type(part) is Var and part.ref is not None:
                part = part.ref
            if type(part) is tuple:
                compounds.append(part)
        if len(compounds) > CYCLE_SUSPICION:
            return False
    return True
