"""Cheap conditions without which a clause cannot succeed, so that it need not be tried or left as a choice.

They read only locals that were dereferenced on entry to the predicate. A variable that was unbound then
still shows as one, so a condition means the same after an earlier clause has bound it.
"""

from __future__ import annotations

from collections.abc import Hashable

from hclp.engine.clauses import index_key
from hclp.engine.codegen import Unit
from hclp.engine.compiler import ClauseCompiler
from hclp.engine.goals import Call
from hclp.engine.inline import COMPARISONS, TYPE_TESTS, is_test
from hclp.engine.terms import Term, Var


def key_of(pattern: Term) -> Hashable:
    """As `index_key`, with the type. Floats share one key, since Python's equality is not theirs."""
    key = "any" if type(pattern) is float else index_key(pattern)
    return key if key is None else (type(pattern).__name__, key)


class Guards:
    """`inputs` has the locals that the conditions given so far read, each with where it is taken from."""

    def __init__(self, unit: Unit, known: int | None) -> None:
        self._unit = unit
        self._known = known
        self.inputs: dict[str, str] = {}

    def of_alternative(self, clause: ClauseCompiler, tried: ClauseCompiler) -> str | None:
        """The condition for `clause`, given that the head of `tried` has matched."""
        conditions = [
            self._may_match(self._argument(position), pattern)
            for position, (pattern, earlier) in enumerate(zip(clause.patterns, tried.patterns, strict=True))
            if position != self._known and key_of(pattern) not in (None, key_of(earlier))
        ]
        return " and ".join(filter(None, [*conditions, self.of_first_goal(clause)])) or None

    def of_first_goal(self, clause: ClauseCompiler) -> str | None:
        if (
            not clause.goals
            or not isinstance(clause.goals[0], Call)
            or type(clause.goals[0].term) is not tuple
        ):
            return None
        name, *operands = goal = clause.goals[0].term
        places = [self._place(clause, operand) for operand in operands]
        if len(operands) == 1 and is_test(goal) and places[0] is not None:
            value = self._local(places[0])
            return f"(isinstance({value}, Var) or {TYPE_TESTS[name].format(value)})"
        if len(operands) != 2 or not any(places):
            return None
        if name in ("=", "==") and places[0] is not None and type(operands[1]) is not Var:
            return self._may_match(self._local(places[0]), operands[1])
        pairs = list(zip(places, operands, strict=True))
        if name in ("\\=", "\\==") and all(place or type(operand) in (int, str) for place, operand in pairs):
            left, right = (self._local(place) if place else self._unit.constant(own) for place, own in pairs)
            return (
                f"(type({left}) is not type({right}) or type({left}) not in (int, str) or {left} != {right})"
            )
        if name in COMPARISONS and all(place or type(operand) is int for place, operand in pairs):
            left, right = (self._local(place) if place else self._unit.constant(own) for place, own in pairs)
            others = "".join(f"type({self._local(place)}) is not int or " for place in places if place)
            return f"({others}{left} {COMPARISONS[name]} {right})"
        return None

    def _may_match(self, value: str, pattern: Term) -> str:
        if type(pattern) is tuple:
            name = self._unit.constant(pattern[0])
            return f"({value}[0] == {name} if type({value}) is tuple else isinstance({value}, Var))"
        if type(pattern) is float:
            return f"isinstance({value}, (float, Var))"
        return f"({value} == {self._unit.constant(pattern)} or isinstance({value}, Var))"

    def _place(self, clause: ClauseCompiler, operand: Term) -> tuple[int, ...] | None:
        """Where in the call a variable of the head is: an argument, or just inside the one that is known."""
        if type(operand) is Var:
            for position, pattern in enumerate(clause.patterns):
                if pattern is operand:
                    return (position,)
                if position == self._known and type(pattern) is tuple:
                    for inner, part in enumerate(pattern):
                        if part is operand:
                            return (position, inner)
        return None

    def _argument(self, position: int) -> str:
        return self._local((position,))

    def _local(self, place: tuple[int, ...]) -> str:
        name = "a" + "_".join(map(str, place))
        self.inputs[name] = name if len(place) == 1 else f"a{place[0]}[{place[1]}]"
        return name
