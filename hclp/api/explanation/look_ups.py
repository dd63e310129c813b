"""Goals of `why_not` that only pick a part of the query's terms, as ``memberchk(ann-Seat, Plan)`` does.

Each becomes equations about that part, which the solvers take and a conflict can name.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hclp.api.naming import keyed_items
from hclp.engine.copying import substitute
from hclp.engine.machine import Machine, Proof
from hclp.engine.order import identical
from hclp.engine.terms import (
    NIL,
    Term,
    Var,
    deref,
    indicator_of,
    is_compound,
    is_ground,
    new_var,
    operands,
    split_list,
    variables,
)
from hclp.goals.purity import Purity
from hclp.stores.posting import is_primitive

# ``'$item'(Key, List, Item)``, for a name such as ``Plan[ann]``.
ITEM = "$item"
_LOOK_UPS = {("get_assoc", 3), ("nth0", 3), ("nth1", 3), ("memberchk", 2), ("member", 2)}
_DEEPEST_RULE = 4


def without_look_ups(
    machine: Machine, parts: Sequence[Term], about: Term, *, waits: bool
) -> tuple[list[Term], Var | None]:
    """The goals that are left; and if one `waits` for its list, a variable that has to be bound first."""
    left: list[Term] = []
    parts = [own for part in parts for own in _spelt_out(machine, deref(part), _DEEPEST_RULE) or [part]]
    for at, part in enumerate(map(deref, parts)):
        if part == "true":
            continue
        if type(part) is tuple and is_primitive(part):
            left.append(part)
            continue
        found = (
            None
            if type(part) is not tuple or machine.database.is_overridden(part)
            else _looked_up(machine, part)
        )
        if not isinstance(found, tuple):
            if found is None or not waits:
                return [*left, *(["fail"] if is_compound(part, ITEM, 3) else parts[at:])], None
            return [*left, *parts[at:]], found
        left += _equations(machine, *found, set(variables(about)))
    return left, None


def _spelt_out(machine: Machine, goal: Term, depth: int) -> list[Term] | None:
    """The look-ups that are all there is to a goal, through the one rule of ``seat(Plan, Guest, Table)``."""
    if type(goal) is not tuple or type(goal[0]) is not str:
        return None
    if not machine.database.is_overridden(goal):
        return [goal] if indicator_of(goal) in _LOOK_UPS else None
    if not depth or (clause := machine.shared(Purity).only_clause(goal)) is None:
        return None
    if list(clause.head[1:]) != variables(clause.head):
        return None
    body = substitute(clause.body, dict(zip(clause.head[1:], goal[1:], strict=True)), lambda _: new_var())
    found = [_spelt_out(machine, deref(part), depth - 1) for part in operands(body, ",")]
    return [own for each in found if each for own in each] if all(found) else None


def _looked_up(machine: Machine, goal: Term) -> tuple[Term, Term] | Var | None:
    """Its pattern, and the one part that this can be whatever values that has. Or an unbound list or item."""
    match goal:
        case ("get_assoc", key, tree, pattern) if is_ground(key):
            if isinstance(tree := deref(tree), Var):
                return tree
            is_found = Proof(machine, ("once", (goal[0], key, tree, value := new_var()))).advance()
            return (pattern, value) if is_found else None
        case ("nth0" | "nth1", index, whole, pattern) if type(deref(index)) is int:
            items, tail = split_list(whole)
            if 0 <= (at := deref(index) - (goal[0] == "nth1")) < len(items):
                return pattern, items[at]
            return tail if isinstance(tail, Var) else None
        case ("$item", key, whole, pattern):
            known = dict(keyed_items(whole))
            return (pattern, known[deref(key)]) if deref(key) in known else _unbound(whole)
        case ("memberchk" | "member", pattern, whole) if (
            type(pattern := deref(pattern)) is tuple and len(pattern) > 2
        ):
            items, tail = split_list(whole)
            keyed = [own for own in map(deref, items) if is_compound(own, pattern[0], len(pattern) - 1)]
            if tail != NIL or len(keyed) < len(items):
                return _unbound(whole)
            fitting = [own for own in keyed if identical(own[1], pattern[1])]
            are_known = is_ground(("", pattern[1], *(own[1] for own in keyed)))
            return (pattern, fitting[0]) if are_known and len(fitting) == 1 else None
    return None


def _unbound(whole: Term) -> Var | None:
    items, tail = split_list(whole)
    return next((own for own in (tail, *map(deref, items)) if isinstance(own, Var)), None)


def _equations(machine: Machine, pattern: Term, part: Term, shared: set[Var]) -> Iterator[Term]:
    """The goal's own variables are bound at once, and so is one that is to be a row."""
    pattern, part = deref(pattern), deref(part)
    if isinstance(pattern, Var) and pattern not in shared:
        machine.unify(pattern, part)
    elif type(pattern) is Var and type(part) is tuple:
        yield from [] if machine.unify(pattern, part) else ["fail"]
    elif type(pattern) is tuple and is_compound(part, pattern[0], len(pattern) - 1):
        for own, other in zip(pattern[1:], part[1:], strict=True):
            yield from _equations(machine, own, other, shared)
    elif not (is_ground(pattern) and identical(pattern, part)):
        yield compared(part, pattern, is_equal=True)


def compared(left: Term, right: Term, is_equal: bool) -> Term:
    sides = [deref(left), deref(right)]
    # In a wrapper, mon-9 is a pair and not a subtraction.
    sides = [("term", side) for side in sides] if tuple in map(type, sides) else sides
    return ("=" if is_equal else "\\=", *sides)
