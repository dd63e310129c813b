"""The constraints and values of one derivation, from which reasons are picked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from hclp.api.explanation.journal import OF_TERMS, Entry
from hclp.engine.bodies import unqualified
from hclp.engine.terms import Label, Term, Var, is_compound, variables

# The goal of `why_not` while it waits for values. It is among the members already, as it was asked.
WAITING = "$asked_of_values"
# Variables in one member.
_WIDE = 8


@dataclass(eq=False, repr=False)
class Member:
    """`kind` is that of a `Reason`, or ``chosen value``.

    It is `part` number so-and-so of the `parts` that its `label` covers.
    A soft one has a `level` and, if the program built it, the `prefix` to write it with. What is checked
    is `demand`, which differs from `term` for a near one and for one marked `OF_TERMS`.
    """

    kind: str
    term: Term
    label: Label | None = None
    part: int = 0
    parts: int = 1
    level: int | None = None
    prefix: str = ""
    demand: Term = None
    miss: Any = None
    name: Term = None
    variables: list[Var] = field(init=False)
    private: Collection[Var] = ()

    def __post_init__(self) -> None:
        if is_compound(self.term, OF_TERMS, 1):
            self.term = name, left, right = self.term[1]
            self.demand = (name, ("term", left), ("term", right))
        self.demand = self.term if self.demand is None else self.demand
        self.term = unqualified(self.term)
        self.variables = variables(self.term)

    @property
    def is_binding(self) -> bool:
        """Whether it is a plain unification of a variable, and not a constraint."""
        return self.kind in ("value", "chosen value")


def mark_private(members: Sequence[Member], named: Iterable[Term]) -> None:
    """A variable is private to the only member that has it, as the ``_`` of ``\\+ busy(Hour, _)`` is."""
    uses = Counter([*variables(("", *named)), *(v for member in members for v in member.variables)])
    for member in members:
        member.private = {variable for variable in member.variables if uses[variable] == 1}


class Transcript:
    """Makes the members of each entry once, since derivations share their older entries."""

    def __init__(self) -> None:
        self._members: dict[Entry, list[Member]] = {}

    def up_to(self, newest: Entry | None) -> list[Member]:
        """Oldest first."""
        groups = []
        while newest is not None:
            if newest not in self._members:
                self._members[newest] = [
                    Member(newest.kind, term, newest.label, part, len(newest.parts), name=newest.name)
                    for part, term in enumerate(newest.parts)
                    if not (is_compound(term, "when", 2) and is_compound(unqualified(term[2]), WAITING, 1))
                ]
            groups.append(self._members[newest])
            newest = newest.older
        return [member for group in reversed(groups) for member in group]


class Web:
    """Members, linked by their variables."""

    def __init__(self, members: Sequence[Member]) -> None:
        self._positions = {member: position for position, member in enumerate(members)}
        self._users: dict[Var, list[Member]] = {}
        for member in members:
            for variable in member.variables:
                self._users.setdefault(variable, []).append(member)

    def rings(self, start: Iterable[Var]) -> Iterator[list[Member]]:
        """Ever larger sets, in the members' order, the last of which is all that is connected to `start`.

        Each has the members that mention only the variables within some distance, which doubles each time.
        A wide member, such as the domain of a whole list, would bring everything near: it is crossed last.
        """
        reached, met = set(start), set[Member]()
        border, wide, distance, given = list(reached), list[Member](), 0, -1
        while True:
            fresh = {m for variable in border for m in self._users.get(variable, ()) if m not in met}
            met |= fresh
            wide += (member for member in fresh if len(member.variables) > _WIDE)
            border = self._beyond((m for m in fresh if len(m.variables) <= _WIDE), reached)
            is_enclosed = not border
            if is_enclosed:
                border, wide = self._beyond(wide, reached), []
            if is_enclosed or distance.bit_count() <= 1:
                ring = [m for m in met if len(m.variables) > _WIDE or reached.issuperset(m.variables)]
                if len(ring) > given:
                    given = len(ring)
                    yield self._ordered(ring)
            if not border:
                return
            reached.update(border)
            distance += 1

    @staticmethod
    def _beyond(members: Iterable[Member], reached: set[Var]) -> list[Var]:
        return list({variable for member in members for variable in member.variables} - reached)

    def connected(self, start: Iterable[Var]) -> list[Member]:
        reached, met = set(start), set[Member]()
        border = list(reached)
        while border:
            fresh = {m for variable in border for m in self._users.get(variable, ()) if m not in met}
            met |= fresh
            border = self._beyond(fresh, reached)
            reached.update(border)
        return self._ordered(met)

    def _ordered(self, members: Iterable[Member]) -> list[Member]:
        return sorted(members, key=self._positions.__getitem__)
