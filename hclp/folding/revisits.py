"""Calls that a recursion comes to at different depths, as the nodes of a graph: each is folded once.

That needs every derivation to make such a call at most once, which is checked.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable
from itertools import product
from typing import Any, NamedTuple

from hclp.engine.copying import substitute
from hclp.engine.modules import Predicate
from hclp.engine.order import sort_key
from hclp.engine.terms import Term, Var, deref, variables
from hclp.folding.conditions import Branch, Condition, Unfoldable
from hclp.folding.scope import Call, Scope, Steps

_MOST_VARIANTS = 200


class Revisited(Exception):
    def __init__(self, predicate: Predicate) -> None:
        self.predicate = predicate


class Folded(NamedTuple):
    """The `values` of the variables of its `goal`; None if it fails. `callers` are their branches' flags."""

    branch: Branch
    goal: Term
    values: Term
    trace: list[Any]
    count: int
    callers: list[Condition]


class Revisits:
    """The predicates that are `tabled` have a table while an outermost call runs; None tables none."""

    def __init__(self, scope: Scope, tabled: Collection[Predicate] | None) -> None:
        self._scope, self.tabled = scope, tabled
        self.tables: dict[Predicate, dict[Hashable, Folded | None]] = {}
        self._seen: dict[Predicate, set[Hashable]] = {}
        # Compounds are told apart by their identities, which last as long as they do.
        self._kept: list[list[Term]] = []

    def note(self, call: Call, predicate: Predicate) -> None:
        """Raises `Revisited` if the call may have the values that one further up may have had."""
        if call.owner is not predicate:
            self._seen.pop(predicate, None)
            return
        symbols, arguments = self._scope.symbols, list(map(deref, call.goal[1:]))
        if self.tabled is None or not any(isinstance(own, Var) and own in symbols for own in arguments):
            return
        keys = [
            list(symbols[own].constants or ())
            if isinstance(own, Var) and own in symbols
            else [None if isinstance(own, Var) else sort_key(own) if type(own) is not tuple else id(own)]
            for own in arguments
        ]
        if math.prod(map(len, keys)) <= _MOST_VARIANTS:
            seen, variants = self._seen.setdefault(predicate, set()), set(product(*keys))
            if not seen.isdisjoint(variants):
                raise Revisited(predicate)
            seen |= variants
            self._kept.append(arguments)

    def cases(self, call: Call) -> Steps:
        """The same call for each value of its first symbol."""
        return self._scope.by_cases(self._scope.symbols.among(call.goal)[0], call)

    def key(self, goal: Term) -> Hashable:
        numbered = {
            own: ("$VAR", at, int(own in self._scope.constrained)) for at, own in enumerate(variables(goal))
        }
        return sort_key(substitute(goal, numbered, deref))


def extend_reach(branch: Branch, reached: int) -> None:
    if branch.reached & reached:
        raise Unfoldable("makes one call twice in a derivation")
    branch.reached |= reached
