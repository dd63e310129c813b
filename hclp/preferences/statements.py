"""What a derivation says about criteria, attributes and utilities, as plain data."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from hclp.engine.errors import error
from hclp.engine.terms import Place, Term, make_list
from hclp.solvers.rankings import Ranking

INACTIVE = "inactive"

Node = TypeVar("Node", bound=Hashable)


class Criterion(NamedTuple):
    """Under a partial order, `worse` gives the keys below each `listed` value, and `ranking` has no rows."""

    subjects: Term
    name: str
    ranking: Ranking
    worse: Mapping[Hashable, frozenset[Hashable]] | None = None
    listed: Sequence[Term] = ()
    place: Place | None = None

    @property
    def sign(self) -> int:
        """1 for min, -1 for max, and 0 for any other order."""
        return self.ranking.sign if len(self.subjects) == 2 else 0

    @property
    def scale(self) -> object:
        """Equal for criteria whose ranks can be compared."""
        return self.worse, frozenset(order.sign for _, order in self.ranking.rows)


class Importance(NamedTuple):
    more: tuple[str, ...]
    less: tuple[str, ...]
    subjects: Term = ("",)
    place: Place | None = None


class Balance(NamedTuple):
    names: tuple[str, ...]
    subjects: Term = ("",)
    place: Place | None = None


class Attribute(NamedTuple):
    subjects: Term
    place: Place | None = None


class Activation(NamedTuple):
    """`subjects` holds the attribute, and then the terms that must have the `values`."""

    subjects: Term
    values: Sequence[Term]
    place: Place | None = None


class Incompatibility(NamedTuple):
    subjects: Term
    values: Sequence[Term]
    place: Place | None = None


class Utility(NamedTuple):
    """`worth` gives, by the key of a `listed` value, a number or a tuple of basic quantities."""

    subjects: Term
    worth: Mapping[Hashable, Term]
    listed: Sequence[Term]
    # What magnitudes/1 had declared.
    relations: tuple[tuple[str, str, str], ...]
    place: Place | None = None


# In each of them, `subjects` is a compound that holds all its variables.
Statement: TypeAlias = Criterion | Importance | Balance | Attribute | Activation | Incompatibility | Utility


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
