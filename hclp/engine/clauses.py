"""Stored clauses, kept in order, indexed on demand on any argument, under the logical update view."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

from hclp.engine.terms import AttVar, Place, Term, Var, arguments_of

NEVER = sys.maxsize

# Arguments after the first are indexed only in a table this long.
_WORTH_INDEXING = 8
# A clause with a variable in the indexed argument joins every chain; too many make the index useless.
_MOST_UNKEYED = 16
_LONGEST_DEEP_KEY = 256
_PASSES_BEFORE_JOINING = 4
# The key of NaN, which Python holds unequal to itself.
_NAN = object()


class Clause:
    """`head` and `body` share variables with nothing else. `erased` is the generation of its removal.

    `source` is the load that brought it. `code` runs it, where it is a rule of a table.
    """

    __slots__ = ("body", "code", "erased", "ground", "head", "place", "source")

    def __init__(
        self, head: Term, body: Term, ground: bool, place: Place | None, source: str | None = None
    ) -> None:
        self.source = source
        self.head = head
        self.body = body
        self.ground = ground
        self.place = place
        self.erased = NEVER
        self.code: Callable[[Any], Any] | None = None


def index_key(term: Term) -> Hashable:
    """Equal for terms that may unify; None for a variable."""
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is tuple:
        return (term[0], len(term))
    key: Hashable = None if type(term) is Var or type(term) is AttVar else term
    return key if key == key else _NAN


def _deep_key(term: Term) -> Hashable:
    """As `index_key`, from the first symbols of a term and not its functor alone."""
    key: list[Term] = []
    stack = [term]
    while stack and len(key) < _LONGEST_DEEP_KEY:
        term = stack.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is tuple:
            key.append(len(term))
            stack += term[::-1]
        elif isinstance(term, Var):
            return None
        else:
            key.append(term if term == term else _NAN)
    return tuple(key)


def _head_key(name: int | tuple[int, ...]) -> Callable[[Term], Hashable]:
    if isinstance(name, int):
        key_of, at = (index_key, name + 1) if name >= 0 else (_deep_key, ~name + 1)
        return lambda head: key_of(head[at])

    def joint_key(head: Term) -> Hashable:
        key = tuple([index_key(head[position + 1]) for position in name])
        return None if None in key else key

    return joint_key


class _Chain:
    """A sequence that grows at both ends without disturbing those who are reading it.

    `front` is an immutable linked list and `back` is only appended to, from `start` on, so a reader's
    view is fixed by three values. Erased clauses stay until they are half of the chain.
    """

    __slots__ = ("back", "dead", "front", "live", "start")

    def __init__(self, clauses: Iterable[Clause] = ()) -> None:
        self._reset(list(clauses))

    def _reset(self, clauses: list[Clause]) -> None:
        self.front: Any = None
        self.back = clauses
        self.start = self.dead = 0
        self.live = len(clauses)

    def add(self, clause: Clause, first: bool) -> None:
        if first:
            self.front = (clause, self.front)
        else:
            self.back.append(clause)
        self.live += 1

    def note_erased(self) -> None:
        self.live -= 1
        self.dead += 1
        while self.front is not None and self.front[0].erased != NEVER:
            self.front = self.front[1]
        while self.start < len(self.back) and self.back[self.start].erased != NEVER:
            self.start += 1
        if self.dead > self.live + 4:
            self._reset(list(self.visible(NEVER - 1)))

    def visible(self, generation: int) -> Iterator[Clause]:
        front, back, positions = self.front, self.back, range(self.start, len(self.back))
        while front is not None:
            clause, front = front
            if clause.erased > generation:
                yield clause
        for position in positions:
            if back[position].erased > generation:
                yield back[position]


class _Index:
    """The chains of one or several arguments, by key. `unkeyed` answers for a key that no clause has."""

    def __init__(self, key_of: Callable[[Term], Hashable]) -> None:
        """`key_of` is given a head."""
        self.key_of = key_of
        self.chains: dict[Hashable, _Chain] = {}
        self.unkeyed = _Chain()

    def add(self, clause: Clause, first: bool) -> bool:
        """False when the index is no longer worth keeping."""
        key = self.key_of(clause.head)
        if key is None:
            for chain in (self.unkeyed, *self.chains.values()):
                chain.add(clause, first)
            return self.unkeyed.live <= _MOST_UNKEYED
        if key not in self.chains:
            self.chains[key] = _Chain(self.unkeyed.visible(NEVER - 1) if self.unkeyed.live else ())
        self.chains[key].add(clause, first)
        return True

    def note_erased(self, clause: Clause) -> None:
        key = self.key_of(clause.head)
        for chain in (self.unkeyed, *self.chains.values()) if key is None else (self.chains[key],):
            chain.note_erased()
        if key is not None and not self.chains[key].live:
            del self.chains[key]


class ClauseTable:
    """The clauses of one predicate.

    The deep index of an argument is kept under ``~position``, and a joint one under its positions.
    """

    def __init__(self) -> None:
        self._all = _Chain()
        self._indexes: dict[int | tuple[int, ...], _Index | None] = {}
        # How many clauses have been offered to calls that a joint index could have served.
        self._offered = 0
        self.generation = 0
        self.has_code = False

    def __len__(self) -> int:
        return self._all.live

    def __iter__(self) -> Iterator[Clause]:
        return iter(list(self._all.visible(self.generation)))

    def add(self, clause: Clause, first: bool = False) -> None:
        self._all.add(clause, first)
        for position, index in self._indexes.items():
            if index is not None and not index.add(clause, first):
                self._indexes[position] = None

    def drop_code(self) -> None:
        if self.has_code:
            self.has_code = False
            for clause in self:
                clause.code = None

    def erase(self, clause: Clause) -> None:
        if clause.erased == NEVER:
            self.generation += 1
            clause.erased = self.generation
            self._all.note_erased()
            for index in self._indexes.values():
                if index is not None:
                    index.note_erased(clause)

    def abandon(self) -> None:
        """The predicate goes on with another table. Calls that are under way still see these clauses."""
        for clause in self:
            clause.erased = self.generation + 1

    def candidates(self, arguments: Sequence[Term]) -> Iterator[Clause]:
        """The clauses that may match. Take the first at once: that is what fixes the view."""
        best = self._all
        for position, argument in enumerate(arguments):
            if best.live < (_WORTH_INDEXING if position else 2):
                break
            key = index_key(argument)
            if key is not None and (index := self._index(position)) is not None:
                chain = index.chains.get(key, index.unkeyed)
                if type(key) is tuple and chain.live >= _WORTH_INDEXING:
                    chain = self._deep_chain(position, argument) or chain
                if chain.live < best.live:
                    best = chain
        if best.live >= _WORTH_INDEXING and best is not self._all:
            best = self._joint_chain(arguments, best)
        return best.visible(self.generation)

    def _joint_chain(self, arguments: Sequence[Term], best: _Chain) -> _Chain:
        """For a table such as a matrix, in which no one argument tells the clauses apart."""
        keys = {at: key for at, key in enumerate(map(index_key, arguments)) if key is not None}
        if len(keys) < 2:
            return best
        self._offered += best.live
        if self._offered < _PASSES_BEFORE_JOINING * len(self) or (index := self._index(tuple(keys))) is None:
            return best
        chain = index.chains.get(tuple(keys.values()), index.unkeyed)
        return chain if chain.live < best.live else best

    def matching(self, head: Term) -> Iterator[Clause]:
        return self.candidates(arguments_of(head))

    def _deep_chain(self, position: int, argument: Term) -> _Chain | None:
        key = _deep_key(argument)
        index = None if key is None else self._index(~position)
        return None if index is None else index.chains.get(key, index.unkeyed)

    def _index(self, name: int | tuple[int, ...]) -> _Index | None:
        if name not in self._indexes:
            index = _Index(_head_key(name))
            useful = all(index.add(clause, False) for clause in self._all.visible(self.generation))
            self._indexes[name] = index if useful else None
        return self._indexes[name]
