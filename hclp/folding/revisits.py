"""A recursion through a few states, as the nodes of a graph or levels of a stock: each call is folded once.

The result is a flow network, which solvers bound well. Every derivation must make such a call
at most once, which is checked.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from hclp.engine.bodies import unqualified
from hclp.engine.inline import COMPARISONS
from hclp.engine.machine import provable
from hclp.engine.modules import Predicate
from hclp.engine.order import variant_key
from hclp.engine.terms import Term, Var, deref, is_compound, is_ground, variables
from hclp.folding.conditions import Branch, Condition, Unfoldable
from hclp.folding.scope import Call, Scope, Step, Steps
from hclp.stores.trials import trial

# So many recursive calls on chosen values are worth trying a table for.
LEAST_CALLS = 6
# With more calls than this at one depth, symbols do better.
_WIDEST = 64


class Revisited(Exception):
    def __init__(self, predicate: Predicate) -> None:
        self.predicate = predicate


class Tabled(NamedTuple):
    """The `values` of the variables of its `goal`; None if it fails. `callers` are their branches' flags."""

    branch: Branch
    goal: Term
    values: Term
    trace: list[Any]
    derivations: int
    callers: list[Condition]


class Revisits:
    """A predicate that is `tabled` has a table while an outermost call runs. False if that has failed."""

    def __init__(self, scope: Scope, tabled: Mapping[Predicate, bool]) -> None:
        self._scope, self.tabled = scope, tabled
        self.tables: dict[Predicate, dict[Hashable, Tabled | None]] = {}
        self._calls, self._widths = Counter[Predicate](), Counter[tuple[int, int]]()
        self._depth = self._outermost = 0

    def note(self, call: Call, predicate: Predicate, *, accumulates: bool) -> None:
        """Raises `Revisited` for a recursion whose state is chosen, unless that is a wide running total."""
        if call.owner is not predicate or predicate in self.tabled:
            return
        symbols, arguments = self._scope.symbols, list(map(deref, call.goal[1:]))
        chosen = {own for own in arguments if isinstance(own, Var) and own in symbols}
        if chosen and not any(
            symbols[own].has_shapes or (accumulates and self._is_wide(own)) for own in chosen
        ):
            self._calls[predicate] += chosen.issuperset(symbols.among(call.goal))
            if self._calls[predicate] >= LEAST_CALLS:
                raise Revisited(predicate)

    def _is_wide(self, variable: Var) -> bool:
        symbols = self._scope.symbols
        return symbols[variable].is_numeric and (own := symbols.number(variable)).high - own.low > _WIDEST

    def enter(self) -> None:
        self._outermost += not self._depth
        self._depth += 1
        self._widths[self._outermost, self._depth] += 1
        if self._widths[self._outermost, self._depth] > _WIDEST:
            raise Unfoldable("has too many states")

    def leave(self) -> None:
        self._depth -= 1

    def cases(self, call: Call, trace: list[Any]) -> Steps:
        """The same call for each value of its first symbol that the comparisons in the trace allow."""
        scope, goals = self._scope, (unqualified(item) for item in trace if type(item) is tuple)
        tests = [goal for goal in goals if any(is_compound(goal, name, 2) for name in COMPARISONS)]

        def is_allowed(step: Step) -> bool:
            with trial(scope.machine):
                scope.bind(step.bindings)
                return all(provable(scope.machine, test) for test in tests if is_ground(test))

        steps = scope.by_cases(scope.symbols.among(call.goal)[0], call)
        return steps._replace(each=list(filter(is_allowed, steps.each)))

    def key(self, goal: Term) -> Hashable:
        return variant_key(goal), tuple(own in self._scope.constrained for own in variables(goal))


def extend_reach(branch: Branch, reached: int) -> None:
    if branch.reached & reached:
        raise Unfoldable("makes one call twice in a derivation")
    branch.reached |= reached
