"""The predicates of library(lists) whose usual modes are faster in Python."""

from __future__ import annotations

from bisect import bisect_left
from itertools import repeat
from operator import itemgetter

from hclp.engine.arithmetic import evaluate, functions_of
from hclp.engine.builtins import deterministic
from hclp.engine.cells import is_cell
from hclp.engine.errors import type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    CONS,
    CYCLE_SUSPICION,
    NIL,
    AttVar,
    Term,
    Var,
    deref,
    is_compound,
    make_list,
    new_var,
    split_list,
)
from hclp.library.arguments import integer
from hclp.library.collections.lists import check_room, instead, order_keys

_CONSTANT_TYPES = (int, str)
_LONG = 16
_MOST_LISTS = 32
_WAIT_AFTER_LOSS = 20
_MOST_KEPT = 1 << 20
_MOST_SCANNED = 64


@deterministic("memberchk")
def memberchk(machine: Machine, item: Term, rest: Term) -> bool:
    """Flat, because it is the inner loop of most searches.

    What cannot match is told by a constant: the item itself, or the first argument of a compound.
    A match that wakes a constraint may yet fail, so it is left to the clauses, as a very long list is.
    """
    item = deref(item)
    kind = type(item)
    is_constant = kind in _CONSTANT_TYPES
    key = deref(item[1]) if kind is tuple and len(item) > 1 else None
    has_key = type(key) in _CONSTANT_TYPES
    mark = len(machine.trail)
    for _ in repeat(None, CYCLE_SUSPICION):
        while type(rest) is Var and rest.ref is not None:
            rest = rest.ref
        if type(rest) is not tuple or len(rest) != 3 or rest[0] != CONS:
            if isinstance(rest, Var):
                break
            if rest != NIL:
                raise type_error("list", rest)
            return False
        other = rest[1]
        while type(other) is Var and other.ref is not None:
            other = other.ref
        if is_constant:
            may_match = other == item or type(other) is Var or type(other) is AttVar
        elif has_key and type(other) is tuple and len(other) > 1:
            other_key = other[1]
            while type(other_key) is Var and other_key.ref is not None:
                other_key = other_key.ref
            may_match = other_key == key or type(other_key) is Var or type(other_key) is AttVar
        else:
            may_match = True
        if may_match:
            matches = machine.unify(item, other)
            if matches and not machine.pending:
                return True
            machine.undo(mark)
            if matches:
                break
        rest = rest[2]
    return instead(machine, "$first_member", item, rest)


class _Walked:
    """The first `items` of a list, and the `rest` of it.

    A cell that is reached through a bound variable, a *link*, may be gone after backtracking. Either of two
    things shows that the links still hold: a `witness` that was bound after them is still bound, or a
    `choice` point that was made after them, as that of a forall/2 is, still stands at its `height`.
    """

    def __init__(self, cells: Term) -> None:
        # Keeping `cells` keeps its id its own.
        self.cells = self.rest = cells
        self.items: list[Term] = []
        self.witness: Var | None = None
        self.choice: Term = None
        self.height = 0

    def holds(self, machine: Machine) -> bool:
        return self.witness is None or self.witness.ref is not None or self._stands(machine)

    def _stands(self, machine: Machine) -> bool:
        return self.height < len(machine.choices) and machine.choices[self.height] is self.choice

    def extend(self, machine: Machine, position: int) -> bool:
        """It stops at a tail that setarg/3 can change."""
        items, rest, links = self.items, self.rest, set()
        for _ in repeat(None, min(position + 1, _MOST_KEPT) - len(items)):
            while type(rest) is Var and rest.ref is not None and not is_cell(rest):
                links.add(rest)
                rest = rest.ref
            if type(rest) is not tuple or len(rest) != 3 or rest[0] != CONS:
                break
            _, item, rest = rest
            items.append(item)
        self.rest = rest
        if links:
            self._vouch(machine, links)
        return position < len(items)

    def _vouch(self, machine: Machine, links: set[Var]) -> None:
        trail, choices = machine.trail, machine.choices
        after, lowest = len(trail), max(0, len(trail) - _MOST_SCANNED)
        if self._stands(machine):
            lowest = max(lowest, self.choice[0])
        elif self.witness is not None:
            links.add(self.witness)
        while after > lowest and not (type(trail[after - 1]) is Var and trail[after - 1] in links):
            after -= 1
        self.height = bisect_left(choices, after, key=itemgetter(0))
        self.choice = choices[self.height] if self.height < len(choices) else None
        self.witness = new_var()
        machine.bind(self.witness, NIL)


class _Spine:
    """The long lists that were last indexed, by their ids, so that a loop need not walk them again."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._known: dict[int, _Walked] = {}
        # How many more calls each other list must have before it is worth keeping.
        self._waits: dict[int, int] = {}

    def item(self, cells: Term, position: int) -> Term:
        """None if the list is not known to be that long."""
        known = self._known.get(id(cells))
        if known is None:
            known = self._note(cells)
        elif not known.holds(self._machine):
            del self._known[id(cells)]
            self._waits[id(cells)] = _WAIT_AFTER_LOSS
            return None
        if known is None or (position >= len(known.items) and not known.extend(self._machine, position)):
            return None
        return known.items[position]

    def _note(self, cells: Term) -> _Walked | None:
        if wait := self._waits.pop(id(cells), 1):
            if len(self._waits) >= _MOST_LISTS:
                self._waits.clear()
            self._waits[id(cells)] = wait - 1
            return None
        if len(self._known) == _MOST_LISTS:
            self._known.clear()
        known = self._known[id(cells)] = _Walked(cells)
        return known


def _nth(machine: Machine, base: int, index: Term, rest: Term, item: Term) -> bool:
    index = deref(index)
    if isinstance(index, Var):
        return instead(machine, "$numbered_member", base, index, rest, item)
    skip = integer(index) - base
    if skip >= _LONG:
        found = machine.local(_Spine).item(deref(rest), skip)
        if found is not None:
            return machine.unify(item, found)
    if skip > CYCLE_SUSPICION:
        items, tail = split_list(rest)
        if skip < len(items):
            return machine.unify(item, items[skip])
        return instead(machine, "$item_after", skip - len(items), tail, item)
    for left in range(skip, -1, -1):
        try:
            name, found, tail = rest.ref if type(rest) is Var else rest
        except (TypeError, ValueError):
            # Whatever is not a cell, or one link away from one, is too rare to test for.
            rest = deref(rest)
            if not is_compound(rest, CONS, 2):
                return isinstance(rest, Var) and instead(machine, "$item_after", left, rest, item)
            name, found, tail = rest
        if name != CONS:
            return False
        rest = tail
    return skip >= 0 and machine.unify(item, found)


@deterministic("nth0")
def nth0(machine: Machine, index: Term, sequence: Term, item: Term) -> bool:
    return _nth(machine, 0, index, sequence, item)


@deterministic("nth1")
def nth1(machine: Machine, index: Term, sequence: Term, item: Term) -> bool:
    return _nth(machine, 1, index, sequence, item)


@deterministic("reverse")
def reverse(machine: Machine, sequence: Term, result: Term) -> bool:
    items, tail = split_list(sequence)
    if tail != NIL:
        return isinstance(tail, Var) and instead(machine, "$open_reverse", sequence, result)
    for item in items:
        tail = (CONS, item, tail)
    return machine.unify(result, tail)


@deterministic("numlist")
def numlist(machine: Machine, low: Term, high: Term, numbers: Term) -> bool:
    first, last = integer(low), integer(high)
    check_room(machine, last - first)
    return first <= last and machine.unify(numbers, make_list(range(first, last + 1)))


@deterministic("list_to_set")
def list_to_set(machine: Machine, sequence: Term, result: Term) -> bool:
    items = proper_list(sequence)
    first: dict[object, Term] = {}
    for key, item in zip(order_keys(items), items, strict=True):
        first.setdefault(key, item)
    return machine.unify(result, make_list(first.values()))


def combined(machine: Machine, name: str, start: Term, items: list[Term]) -> Term:
    """`start` with each item taken in by the evaluable function `name`: +, max or min."""
    if type(start) is int and set(map(type, items)) == {int}:
        return start + sum(items) if name == "+" else (max if name == "max" else min)(start, *items)
    functions = functions_of(machine)
    for item in items:
        start = functions[name, 2](evaluate(start, functions), evaluate(item, functions))
    return start


@deterministic("sum_list")
def sum_list(machine: Machine, numbers: Term, total: Term) -> bool:
    return machine.unify(total, combined(machine, "+", 0, proper_list(numbers)))


def _extreme(machine: Machine, name: str, numbers: Term, result: Term) -> bool:
    items = proper_list(numbers)
    return bool(items) and machine.unify(result, combined(machine, name, items[0], items[1:]))


@deterministic("max_list")
def max_list(machine: Machine, numbers: Term, most: Term) -> bool:
    return _extreme(machine, "max", numbers, most)


@deterministic("min_list")
def min_list(machine: Machine, numbers: Term, least: Term) -> bool:
    return _extreme(machine, "min", numbers, least)
