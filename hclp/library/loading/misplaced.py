"""Our directives, written as facts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from hclp.engine.clauses import Clause
from hclp.engine.machine import Machine
from hclp.engine.modules import Module
from hclp.engine.terms import NIL, Indicator, Label, Term, indicator_of, split_list, subterms, variables
from hclp.model.options import COMPARATORS


def _is_list_of(kind: type, term: Term) -> bool:
    items, end = split_list(term)
    return bool(items) and end == NIL and all(isinstance(item, kind) for item in items)


def _is_near(name: str, names: Iterable[str]) -> bool:
    from difflib import get_close_matches

    return bool(get_close_matches(name, names, cutoff=0.8))


def _names_a_file(path: Term, *_: Term) -> bool:
    return str(getattr(path, "text", path)).lower().endswith((".csv", ".tsv", ".xlsx"))


# Each with what shows that a fact would be a good directive.
_DIRECTIVES: dict[Indicator, Callable[..., bool]] = {
    ("levels", 1): lambda names: _is_list_of(str, names),
    ("comparator", 1): lambda name: type(name) is str and _is_near(name, COMPARATORS),
    ("method", 3): lambda head, outputs, goal: type(head) is tuple and bool(variables(outputs)),
    ("magnitudes", 1): lambda relations: _is_list_of(tuple, relations),
    **{(name, arity): _names_a_file for name in ("load_csv", "load_table") for arity in (2, 3)},
}


class Misplaced:
    """The facts that have not been warned of, since plain Prolog may well have them."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.facts: list[Clause] = []

    def look(self, module: Module, source: str, *, is_faulty: bool) -> None:
        """At the end of a load. One that `is_faulty` may be so for want of the directive."""
        facts = [
            clause
            for indicator, is_directive in _DIRECTIVES.items()
            if indicator in module.predicates
            for clause in module.predicates[indicator].clauses
            if clause.source == source and clause.body == "true" and is_directive(*clause.head[1:])
        ]
        self.facts = [fact for fact in self.facts if fact.source != source]
        if facts or self.facts:
            goals = list(self._goals())
            called = set(map(indicator_of, goals))
            self.facts = [fact for fact in (*self.facts, *facts) if indicator_of(fact.head) not in called]
            if is_faulty or any(type(goal[0]) is Label and goal[0].prefix for goal in goals):
                self.warn()

    def _goals(self) -> Iterator[Term]:
        clauses: Iterable[Clause] = (
            c for predicate in self._machine.database.predicates() for c in predicate.clauses
        )
        return (part for clause in clauses for part in subterms(clause.body) if type(part) is tuple)

    def warn(self) -> None:
        facts, self.facts = self.facts, []
        for fact in facts:
            assert fact.place is not None
            self._machine.warn(("at", ("directive_as_fact", fact.head), *fact.place))
