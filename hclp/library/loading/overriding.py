"""Data that takes the name of a library predicate. That is allowed, but is seldom meant if rules call it."""

from __future__ import annotations

from hclp.engine.builtins import BUILTINS
from hclp.engine.errors import indicator_term
from hclp.engine.machine import Machine
from hclp.engine.modules import Module
from hclp.engine.terms import Indicator, Place, Term, deref, indicator_of, is_callable, subterms

# How many arguments each adds to its first, besides one for each of its others.
_CALLERS = {"call": 0, "maplist": 0, "foldl": 0, "include": -1, "exclude": -1, "partition": -2}


def overriding_warning(machine: Machine, indicator: Indicator, module: Module | None = None) -> Term:
    """For defining `indicator` now, if clauses that call the library's would then call that; else None."""
    database = machine.database
    module = module or database.user
    if module.own(indicator) is not None or indicator not in set(database.exports()):
        return None
    if indicator in BUILTINS and BUILTINS[indicator].iso:
        return None  # That is an error.
    for predicate in database.predicates():
        sees_it = predicate.module is module or (
            module is database.user and predicate.module.own(indicator) is None
        )
        for clause in predicate.clauses if sees_it else ():
            if any(_called(part) == indicator for part in subterms(clause.body) if is_callable(part)):
                place = clause.place or Place("", 0)
                return ("overrides_library", indicator_term(indicator), predicate.culprit, *place)
    return None


def _called(goal: Term) -> Indicator:
    if type(goal) is tuple and len(goal) > 1 and goal[0] in _CALLERS and is_callable(deref(goal[1])):
        name, arity = indicator_of(deref(goal[1]))
        return name, arity + len(goal) - 2 + _CALLERS[goal[0]]
    return indicator_of(goal)
