"""Orders given as pairs: their transitive closure, and the refusal of a cycle."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

from hclp.engine.errors import error
from hclp.engine.terms import Place, Term, make_list

Node = TypeVar("Node", bound=Hashable)


def reachable(pairs: Iterable[tuple[Node, Node]]) -> dict[Node, frozenset[Node]]:
    """The transitive closure: for each first member of a pair, all that comes after it."""
    successors: dict[Node, list[Node]] = {}
    for first, second in pairs:
        successors.setdefault(first, []).append(second)
    closure = {}
    for start, own in successors.items():
        seen, unvisited = set(), list(own)
        while unvisited:
            if (node := unvisited.pop()) not in seen:
                seen.add(node)
                unvisited += successors.get(node, ())
        closure[start] = frozenset(seen)
    return closure


def strict_order(
    pairs: Iterable[tuple[Node, Node]],
    where: str,
    written: Mapping[Node, Term] | None = None,
    places: Mapping[tuple[Node, Node], Place | None] = {},
) -> dict[Node, frozenset[Node]]:
    """As `reachable`, but a cycle is an error that lists its members, at one of the pairs' `places`."""
    closure = reachable(pairs)
    for start, after in closure.items():
        if start in after:
            cycle = [node for node in closure if node in after and start in closure[node]]
            place = next((own for (a, b), own in places.items() if a in closure.get(b, ())), None)
            raise error(
                ("preference_cycle", where, make_list(written[n] if written else n for n in cycle)), place
            )
    return closure
