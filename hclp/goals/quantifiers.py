"""The variables that a goal only ranges over, as it does X in ``forall(member(X, L), X > 0)``."""

from __future__ import annotations

from hclp.engine.terms import Term, Var, deref, variables

_COLLECTORS = {
    ("findall", 3),
    ("findall", 4),
    ("bagof", 3),
    ("setof", 3),
    ("aggregate_all", 3),
    ("aggregate", 3),
}
_CONNECTIVES = (",", ";", "->", "*->", "\\+", "not", "once", ":", "{}")


def quantified(goal: Term) -> set[Var]:
    """A name may be used again by another such construct, but nowhere else."""
    bound, free = set[Var](), set[Var]()
    unread = [goal]
    while unread:
        part = deref(unread.pop())
        indicator = (part[0], len(part) - 1) if type(part) is tuple else ("", 0)
        if indicator[0] in _CONNECTIVES:
            unread += part[1:]
            continue
        own = set[Var]()
        if indicator in (("forall", 2), ("foreach", 2)):
            own = set(variables(part[1])) & {*variables(part[2]), *quantified(part[1])} | quantified(part[2])
        elif indicator in _COLLECTORS:
            own = (set(variables(part[1])) | quantified(part[2])) - set(variables(("", *part[3:])))
        bound |= own
        free |= set(variables(part)) - own
    return bound - free
