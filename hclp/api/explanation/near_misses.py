"""For a look-up that fails, the one that holds with the least change to one of its constants."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine, Proof
from hclp.engine.origins import ELLIPSIS, brief
from hclp.engine.terms import (
    CONS,
    NIL,
    String,
    Term,
    Var,
    deref,
    indicator_of,
    is_callable,
    new_var,
    split_list,
)
from hclp.stores.trials import trial

# What gives the keys of a look-up in a list or a tree, and the position of its key.
_SEARCHES = {
    ("memberchk", 2): ("member", 1),
    ("member", 2): ("member", 1),
    ("get_assoc", 3): ("gen_assoc", 1),
    ("select", 3): ("select", 1),
    ("selectchk", 3): ("select", 1),
    ("nth0", 3): ("nth0", 3),
    ("nth1", 3): ("nth1", 3),
    ("table_row", 2): ("table_row", 2),
}
_MOST_TRIED, _LONGEST_LIST = 20_000, 12


def nearest(machine: Machine, qualified: Term) -> Term:
    """The goal with that change. None if it is no look-up in facts or a list, or no one change will do."""
    module, goal = machine.database.stripped(qualified)
    if type(goal) is not tuple or not is_callable(goal):
        return None
    predicate = machine.database.resolve_goal(goal, module)[0]
    if predicate.in_library and indicator_of(goal) in _SEARCHES:
        name, position = _SEARCHES[indicator_of(goal)]
        positions = [position]
    elif not predicate.in_library and all(own.body == "true" for own in predicate.clauses):
        name, positions = goal[0], list(range(1, len(goal)))
    else:
        return None
    best, found, hole = 0.0, None, new_var()
    for at in positions:
        for constant, argument in _with_hole(goal[at], hole):
            matcher, changed = (
                SequenceMatcher(None, b=_spelling(constant)),
                (*goal[1:at], argument, *goal[at + 1 :]),
            )
            with trial(machine), suppress(PrologError):
                proof = Proof(machine, (":", module.name, (name, *changed)))
                for _ in zip(range(_MOST_TRIED), iter(proof.advance, False), strict=False):
                    matcher.set_seq1(_spelling(deref(hole)))
                    if matcher.quick_ratio() > best and (ratio := matcher.ratio()) > best:
                        best, found = ratio, copy(brief((goal[0], *changed), 4))
    return found


def _spelling(constant: Term) -> str:
    if type(constant) is tuple or isinstance(constant, Var):
        return ELLIPSIS
    return (constant.text if type(constant) is String else str(constant)).casefold()


def _with_hole(term: Term, hole: Var) -> Iterator[tuple[Term, Term]]:
    """Each constant, and the term with the hole in its place."""
    term = deref(term)
    if type(term) is not tuple:
        yield from [] if isinstance(term, Var) or term == NIL else [(term, hole)]
    elif term[0] != CONS or len(split_list(term)[0]) <= _LONGEST_LIST:
        for at in range(1, len(term)):
            yield from (
                (own, (*term[:at], part, *term[at + 1 :])) for own, part in _with_hole(term[at], hole)
            )
