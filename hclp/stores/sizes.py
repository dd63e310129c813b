"""Refusing a term that a constraint cannot be made of."""

from __future__ import annotations

from itertools import islice

from hclp.engine.copying import resolve
from hclp.engine.errors import error
from hclp.engine.terms import CYCLE_SUSPICION, Term, subterms

# A constraint is read as a tree, so a part that is shared counts each time.
MOST_COMPOUNDS = 1 << 23


def check_size(term: Term) -> None:
    """Raise if the term is cyclic, or would be too large if it were written out."""
    if next(islice(subterms(term), CYCLE_SUSPICION, None), None) is None:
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
