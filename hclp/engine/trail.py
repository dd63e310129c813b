"""Unification, attributes, and the one trail that undoes every change."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from hclp.engine.copying import copy
from hclp.engine.errors import error
from hclp.engine.order import met_before, same_float
from hclp.engine.terms import CYCLE_SUSPICION, AttVar, Term, Var, subterms

# More than these are quicker to undo as a slice.
FEW_ENTRIES = 8


class Trail:
    """The reversible state of a query.

    `trail` holds a bound `Var`, or a call ``(function, argument, ...)`` that reverses some other
    change. A mark is its length.

    `pending` holds calls ``(function, argument, ...) -> bool`` that are owed because constrained
    variables were bound. Unification only queues them; the machine makes them before the next goal.
    """

    def __init__(self) -> None:
        self.trail: list[Any] = []
        self.pending: list[tuple[Any, ...]] = []

    def undo(self, mark: int) -> None:
        trail = self.trail
        if len(trail) > mark + FEW_ENTRIES:
            entries = trail[mark:]
            del trail[mark:]
            for entry in reversed(entries):
                if type(entry) is Var:
                    entry.ref = None
                else:
                    entry[0](*entry[1:])
        while len(trail) > mark:
            entry = trail.pop()
            if type(entry) is Var:
                entry.ref = None
            else:
                entry[0](*entry[1:])

    def assign(self, holder: object, field: str, value: object) -> None:
        """Set a field until backtracking."""
        self.trail.append((setattr, holder, field, getattr(holder, field)))
        setattr(holder, field, value)

    def owe(self, function: Callable[..., bool], *arguments: Any) -> None:
        """Have a call made before the next goal; if it returns False, the derivation fails."""
        self.trail.append((self._forgive, len(self.pending)))
        self.pending.append((function, *arguments))

    def _forgive(self, length: int) -> None:
        del self.pending[length:]

    def put_attribute(self, variable: Var, owner: Any, value: object) -> None:
        """Attach `value` for `owner`, whose ``on_bind(variable, value, other)`` is called on binding."""
        if type(variable) is Var:
            variable.attributes = {}
            self.assign(variable, "__class__", AttVar)
        self.assign(variable, "attributes", {**variable.attributes, owner: value})

    def remove_attribute(self, variable: Term, owner: object) -> None:
        if attribute(variable, owner) is not None:
            others = {key: value for key, value in variable.attributes.items() if key is not owner}
            self.assign(variable, "attributes", others)
            if not others:
                self.assign(variable, "__class__", Var)

    def bind(self, variable: Var, value: Term) -> None:
        """Bind an unbound variable to a dereferenced term that is not that variable."""
        if type(variable) is AttVar:
            if type(value) is Var:
                variable, value = value, variable
            else:
                for owner, attribute in variable.attributes.items():
                    self.owe(owner.on_bind, variable, attribute, value)
                self.assign(variable, "__class__", Var)
        variable.ref = value
        self.trail.append(variable)

    def unify(self, left: Term, right: Term) -> bool:
        """On failure some bindings may remain; the caller backtracks. Flat because it is the hottest loop."""
        # The arguments of `lefts` and `rights` from `at` on are still to do, and then those on the stack.
        stack: list[Term] | None = None
        lefts: Term = None
        rights: Term = None
        seen: set[tuple[int, int]] | None = None
        at = size = steps = 0
        while True:
            if left is not right:
                while type(left) is Var and left.ref is not None:
                    left = left.ref
                while type(right) is Var and right.ref is not None:
                    right = right.ref
                kind = type(left)
                if left is right:
                    pass
                elif type(right) is Var:
                    right.ref = left
                    self.trail.append(right)
                elif kind is Var:
                    left.ref = right
                    self.trail.append(left)
                elif kind is not type(right) or kind is AttVar:
                    if type(right) is AttVar:
                        self.bind(right, left)
                    elif kind is AttVar:
                        self.bind(left, right)
                    else:
                        return False
                elif kind is tuple:
                    if left[0] != right[0] or len(left) != len(right):
                        return False
                    steps += 1
                    if steps == CYCLE_SUSPICION:
                        seen = set()
                    if seen is None or not met_before(left, right, seen, steps):
                        if at < size:
                            if stack is None:
                                stack = []
                            stack.append((lefts, rights, at, size))
                        lefts, rights, at = left, right, 1
                        size = len(left)
                elif (not same_float(left, right)) if kind is float else left != right:
                    return False
            if at == size:
                if not stack:
                    return True
                lefts, rights, at, size = stack.pop()
            left, right = lefts[at], rights[at]
            at += 1

    def unify_finite(self, left: Term, right: Term, complain: bool = False) -> bool:
        """Unify with the occurs check. If `complain`, making a cycle is an error and not a failure."""
        mark = len(self.trail)
        if not Trail.unify(self, left, right):
            return False
        for position in range(mark, len(self.trail)):
            variable = self.trail[position]
            if type(variable) is Var and type(variable.ref) is tuple:
                value, variable.ref = variable.ref, None
                occurs = any(part is variable for part in subterms(value))
                if occurs and complain:
                    raise error(copy(("occurs_check", variable, value)))
                variable.ref = value
                if occurs:
                    return False
        return True

    def check_occurs(self, setting: str) -> None:
        """Make `unify` follow the occurs_check flag."""
        if setting != "false":
            self.unify = partial(self.unify_finite, complain=setting == "error")  # type: ignore[method-assign]
        elif type(self.unify) is partial:
            del self.unify

    def unifies(self, left: Term, right: Term) -> bool | None:
        """Whether two terms could be unified; None if that is for the constraints on them to say."""
        mark = len(self.trail)
        unifies = self.unify(left, right)
        if len(self.trail) == mark:
            return unifies
        is_constrained = bool(self.pending)
        self.undo(mark)
        return None if unifies and is_constrained else unifies

    def unifier(self, left: Term, right: Term) -> list[tuple[Var, Term]] | None:
        """The bindings that unification would make, constraints aside; None if it would fail."""
        mark = len(self.trail)
        bindings = None
        if self.unify(left, right):
            bindings = [(entry, entry.ref) for entry in self.trail[mark:] if type(entry) is Var]
        self.undo(mark)
        return bindings


def attribute(term: Term, owner: object) -> Any:
    """What `owner` attached to a dereferenced term, or None."""
    return term.attributes.get(owner) if type(term) is AttVar else None
