"""The code that chooses which clauses of a compiled predicate to try.

It switches on the first argument, or for a longer predicate on any that tells its clauses apart. The
clauses that are left run in order, each falling through to the next, and `guards` saves the choice
point where none of the later ones could succeed.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial

from hclp.engine.clauses import Clause
from hclp.engine.codegen import Code, Site, Step
from hclp.engine.compiler import ClauseCompiler, Target
from hclp.engine.guards import Guards, key_of
from hclp.engine.inline import Path
from hclp.engine.modules import Predicate
from hclp.engine.terms import Term, Var, most_general

# One function holds at most this many clauses of a chain, and a guard looks this far ahead.
_SHORT_CHAIN = 4
# With more keys than this, each key's clauses are a function of their own.
_MOST_INLINE_KEYS = 6

_Chain = tuple[ClauseCompiler, ...]


def fresh_call(predicate: Predicate) -> Site:
    """The site of a predicate's entry."""
    goal = most_general(predicate.indicator)
    return Site(None, lambda: [goal], predicate.module)


class PredicateCompiler:
    """Compiles clauses, each given with its `open_parts`, that are tried in order.

    `known` is the position of the argument that has been switched on, if any: it is dereferenced, and
    has the key of those clauses of the chain that have one. `loops` says that the code is in the
    entry's loop.
    """

    def __init__(self, target: Target, clauses: Sequence[tuple[Clause, set[int]]]) -> None:
        self._target = target
        self._unit = target.unit
        self._items = target.frame_items
        self._clauses = tuple(ClauseCompiler(target, clause, parts) for clause, parts in clauses)
        self._chains: dict[tuple[_Chain, int | None], str] = {}
        self._site = fresh_call(target.predicate)

    def entry(self) -> Step:
        return self._unit.function(self._write_entry, self._site)

    def some_clauses(self) -> Step:
        """A step for a call that no other clause of the predicate can match."""

        def write(code: Code) -> None:
            code.emit(f"_, {self._items} = frame")
            self._write_switch(code, self._telling_positions(), loops=False)

        return self._unit.function(write, self._site)

    def lone_clause(self) -> Step:
        """A step for one clause of a table, whose frame has the table's barrier after the arguments."""

        def write(code: Code) -> None:
            code.emit(f"{', '.join(['_', *self._target.arguments])}, barrier, k = frame")
            self._clauses[0].write(code, Path(), None, None, barrier="barrier")

        return self._unit.function(write, self._site)

    def _write_entry(self, code: Code) -> None:
        code.emit(f"_, {self._items} = frame")
        positions = self._telling_positions()
        if any(clause.calls_itself() for clause in self._clauses):
            # Bounded, so that the clock and the memory are looked at, and the trail tidied.
            with code.block("for _ in BURST"):
                self._write_switch(code, positions, loops=True)
            code.emit(f"machine.check_limits(); return (frame[0], {self._items})")
        else:
            self._write_switch(code, positions, loops=False)

    def _keys(self, position: int) -> dict[Hashable, Term]:
        patterns = (clause.patterns[position] for clause in self._clauses)
        return {key_of(pattern): pattern for pattern in patterns if type(pattern) is not Var}

    def _telling_positions(self) -> list[int]:
        counts = [len(self._keys(position)) for position in range(len(self._target.arguments))]
        if len(self._clauses) < 2 or not counts:
            return []
        others = [position for position in range(1, len(counts)) if counts[position] > 2]
        others.sort(key=lambda position: -counts[position])
        if len(self._clauses) <= _SHORT_CHAIN or not others:
            return [0] if counts[0] else []
        return [0, *others] if counts[0] > 1 else others

    def _write_switch(self, code: Code, positions: list[int], loops: bool) -> None:
        if not positions:
            self._write_chain(code, self._clauses, None, loops)
            return
        position, name = positions[0], f"a{positions[0]}"
        code.emit(f"while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref")
        keys = sorted(self._keys(position).items(), key=lambda item: type(item[1]) is not tuple)
        compounds = sum(type(pattern) is tuple for _, pattern in keys)
        if compounds > 2:
            code.emit(f"functor = {name}[0] if type({name}) is tuple else None")
        for number, (key, pattern) in enumerate(keys):
            chain = tuple(c for c in self._clauses if key_of(c.patterns[position]) in (None, key))
            with code.block(f"if {self._has_key(name, pattern, compounds > 2)}"):
                if number < _MOST_INLINE_KEYS:
                    self._write_chain(code, chain, position, loops)
                else:
                    code.emit(f"return {self._chain(chain, position)}((None, {self._items}))")
        unbound = self._function(partial(self._write_switch, positions=positions[1:], loops=False))
        code.emit(f"if isinstance({name}, Var): return {unbound}((None, {self._items}))")
        self._write_chain(
            code, tuple(c for c in self._clauses if type(c.patterns[position]) is Var), position, loops
        )

    def _has_key(self, name: str, pattern: Term, has_functor: bool) -> str:
        constant = self._unit.constant
        if type(pattern) is tuple:
            functor = "functor" if has_functor else f"type({name}) is tuple and {name}[0]"
            return f"{functor} == {constant(pattern[0])} and len({name}) == {len(pattern)}"
        if type(pattern) is float:
            return f"type({name}) is float"
        same = f"{name} == {constant(pattern)}"
        return same if type(pattern) is str else f"type({name}) is {constant(type(pattern))} and {same}"

    def _write_chain(
        self, code: Code, chain: _Chain, known: int | None, loops: bool, room: int = _SHORT_CHAIN
    ) -> None:
        """A clause that fails before it has pushed its choice point goes on in the ``else`` of its loop."""
        if not chain or not room:
            code.emit(f"return ({self._chain(chain, known)}, {self._items})" if chain else "return fail()")
            return
        clause, later = chain[0], chain[1:]
        path = Path(settled=frozenset([] if known is None else [f"a{known}"]))
        if not later:
            clause.write(code, path, known, "continue" if loops else None)
            return
        guards = Guards(self._unit, known)
        # A test that comes first spares a clause which would bind its outputs and then fail.
        may_bind = any(type(pattern) is not Var for at, pattern in enumerate(clause.patterns) if at != known)
        is_worth_trying = guards.of_first_goal(clause) if may_bind else None
        looks_ahead = len(later) <= _SHORT_CHAIN and not clause.commits_early()
        if looks_ahead and all(Guards(self._unit, known).of_alternative(other, clause) for other in later):
            path.is_needed = " or ".join(f"({guards.of_alternative(other, clause)})" for other in later)
        for name, source in guards.inputs.items():
            if name != source:
                code.emit(f"{name} = {source}")
            if name not in path.settled:
                code.emit(f"while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref")
        path.settled |= set(guards.inputs)
        path.alternative = f"({self._chain(later, known)}, {self._items})"
        path.mark, path.falls_through = "mark", True
        code.emit(f"trying = {is_worth_trying or True}")
        with code.block("while trying"):
            code.emit("trying = False; mark = len(trail)")
            clause.write(code, path, known, "break" if loops else None)
        with code.block("else"):
            self._write_chain(code, later, known, loops, room - 1)
        if loops:
            code.emit("continue")

    def _chain(self, chain: _Chain, known: int | None) -> str:
        if (chain, known) not in self._chains:
            write = partial(self._write_chain, chain=chain, known=known, loops=False)
            self._chains[chain, known] = self._function(write)
        return self._chains[chain, known]

    def _function(self, write_body: Callable[[Code], None]) -> str:
        def write(code: Code) -> None:
            code.emit(f"_, {self._items} = frame")
            write_body(code)

        return self._unit.lazy_function(write, self._site)
