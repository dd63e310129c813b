"""library(ordsets): the merges of two lists that are in the standard order."""

from __future__ import annotations

from hclp.engine.builtins import deterministic
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.order import compare, identical
from hclp.engine.terms import CONS, CYCLE_SUSPICION, NIL, Term, Var, deref, make_list
from hclp.library.arguments import wrong

_STRIDE = 4


def _cell(rest: Term) -> Term:
    """A list's first cell, or None at its end."""
    while type(rest) is Var and rest.ref is not None:
        rest = rest.ref
    if type(rest) is tuple and len(rest) == 3 and rest[0] == CONS:
        return rest
    if rest != NIL:
        raise wrong("list", rest)
    return None


def _merged(first: Term, second: Term, only_first: bool, both: bool, only_second: bool) -> Term:
    """The items that are in the sets as the three flags allow. What is left of one set is shared."""
    kept = []
    left, right = _cell(first), _cell(second)
    steps = 0
    while left is not None and right is not None:
        order = compare(left[1], right[1])
        if order > 0:
            if only_second:
                kept.append(right[1])
        elif only_first if order else both:
            kept.append(left[1])
        if order <= 0:
            left = _cell(left[2])
        if order >= 0:
            right = _cell(right[2])
        steps += 1
        if steps == CYCLE_SUSPICION:
            proper_list(first), proper_list(second)  # raises if either is cyclic
    return make_list(kept, (only_first and left) or (only_second and right) or NIL)


def _declare_merge(name: str, only_first: bool, both: bool, only_second: bool) -> None:
    @deterministic(name)
    def merge(machine: Machine, first: Term, second: Term, result: Term) -> bool:
        return machine.unify(result, _merged(first, second, only_first, both, only_second))


_declare_merge("ord_union", only_first=True, both=True, only_second=True)
_declare_merge("ord_intersection", only_first=False, both=True, only_second=False)
_declare_merge("ord_subtract", only_first=True, both=False, only_second=False)
_declare_merge("ord_symdiff", only_first=True, both=False, only_second=True)


@deterministic("ord_memberchk")
def ord_memberchk(machine: Machine, item: Term, members: Term) -> bool:
    """Walking is cheaper than comparing, so only every fourth member is compared until one is not smaller."""
    item, cell, steps = deref(item), _cell(members), 0
    while cell is not None:
        block: list[Term] = []
        while cell is not None and len(block) < _STRIDE:
            block.append(cell[1])
            cell = _cell(cell[2])
        if cell is None or compare(item, block[-1]) <= 0:
            return any(identical(item, other) for other in block)
        steps += 1
        if steps == CYCLE_SUSPICION:
            proper_list(members)  # raises if it is cyclic
    return False
