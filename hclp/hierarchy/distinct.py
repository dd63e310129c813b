"""Giving each answer once."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable

from hclp.engine.machine import Machine, provable
from hclp.engine.order import variant_key
from hclp.engine.terms import Term, is_ground, variables
from hclp.model.options import MOST_REMEMBERED
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.equal_numbers import canonical
from hclp.stores.expressions import current
from hclp.stores.linear import Linear
from hclp.stores.posting import Unequal, posting_goal
from hclp.stores.snapshots import Snapshot, Waiting
from hclp.stores.trials import trial

# A new answer is tested for containment in this many earlier sets that have its ground values.
MOST_COMPARED = 32


class Distinct:
    """An answer is new unless it equals an earlier one, or lies wholly within one.

    Plain answers, those of derivations with no soft constraint, may repeat each other as in any Prolog.
    """

    def __init__(self, machine: Machine, plain_keys: set[Hashable]) -> None:
        self._machine = machine
        self._plain_keys = plain_keys
        self._keys: set[Hashable] = set()
        # Earlier answers that are sets: by which variables are ground in them, then by those values.
        self._sets: dict[tuple[int, ...], dict[Hashable, deque[Snapshot]]] = {}

    def admits(self, answer: Snapshot, is_plain: bool) -> bool:
        """Whether to give this answer; if so, it is remembered."""
        key, answer = answer.key(), answer._replace(term=canonical(answer.term))
        if key in self._plain_keys:
            return is_plain
        if key in self._keys or any(
            self._contains(earlier, answer)
            for positions, by_values in self._sets.items()
            for earlier in by_values.get(_values(answer, positions), ())
        ):
            return False
        if not is_plain:
            self._keys.add(key)
            self._add_set(answer)
        elif len(self._plain_keys) < MOST_REMEMBERED:
            self._plain_keys.add(key)
        return True

    def _add_set(self, answer: Snapshot) -> None:
        positions = tuple(position for position, value in enumerate(answer.term) if is_ground(value))
        if len(positions) < len(answer.term):
            by_values = self._sets.setdefault(positions, {})
            by_values.setdefault(_values(answer, positions), deque(maxlen=MOST_COMPARED)).append(
                answer.renamed()
            )

    def _contains(self, outer: Snapshot, inner: Snapshot) -> bool:
        machine = self._machine
        own = set(variables(outer.term))
        mentioned = [v for linear in outer.linear for v in linear.terms] + variables(
            ("", *(w.goal for w in outer.waiting))
        )
        bindings = machine.unifier(inner.term, outer.term)
        if bindings is None or not own.issuperset([*mentioned, *(variable for variable, _ in bindings)]):
            return False
        with trial(machine):
            machine.unify(inner.term, outer.term)
            if not (inner.impose(machine) and machine.settle()):
                return False
            machine.woken.clear()
            return all(map(self._implies, outer.linear)) and all(map(self._keeps_apart, outer.waiting))

    def _implies(self, linear: Linear) -> bool:
        store, now = self._machine.local(ArithmeticStore), current(linear)
        return now is not None and all(map(store.is_numeric, now.terms)) and not store.allows(now.negated())

    def _keeps_apart(self, waiting: Waiting) -> bool:
        if not waiting.kind.is_disequation:
            return False
        equality: Term = ("=", *waiting.goal[1:])
        return not provable(self._machine, posting_goal(equality) if waiting.kind is Unequal else equality)


def _values(answer: Snapshot, positions: tuple[int, ...]) -> Hashable:
    return variant_key(tuple(answer.term[position] for position in positions))
