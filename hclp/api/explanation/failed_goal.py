"""The goal at which a query that fails on plain goals got furthest.

Goals run on the engine. Only one that fails is looked into: its clauses, or the rounds of its loop.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from hclp.api.explanation.near_misses import nearest
from hclp.api.naming import variable_names
from hclp.api.question import has_effects
from hclp.api.reasons import FailedGoal
from hclp.engine.bodies import unqualified
from hclp.engine.control import extended
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine, Proof
from hclp.engine.origins import brief
from hclp.engine.terms import (
    NIL,
    Label,
    Place,
    Term,
    Var,
    at_path,
    deref,
    indicator_of,
    is_callable,
    is_compound,
    make_list,
    new_var,
    operands,
    split_list,
    variables,
)
from hclp.library.environment import Environment
from hclp.stores.trials import trial

_WRAPPERS = (("once", 1), ("best", 1), ("best", 2), ("catch", 3), ("time", 1))
_PRINTING = (("nl", 0), ("write", 1), ("writeln", 1), ("print", 1), ("format", 1), ("format", 2))


class _Call(NamedTuple):
    """A goal in the clause at `place`. It is `within` a round of a loop, or else a call of that clause."""

    goal: Term
    module: str = "user"
    place: Place | None = None
    within: Term = None
    is_in_loop: bool = False

    @property
    def qualified(self) -> Term:
        return (":", self.module, self.goal)


class _GoesOn(Exception):
    """The search has met a side effect, which is not repeated, or has got past what was taken to fail."""


def failed_goal(machine: Machine, goal: Term, may_have_effects: bool) -> FailedGoal | None:
    search = _Search(machine, may_have_effects)
    with suppress(_GoesOn, Stopped, PrologError, RecursionError), trial(machine):
        search.body([_Call(goal)], 0)
    return search.found


def _only_prints(goal: Term) -> bool:
    return is_callable(goal := deref(goal)) and indicator_of(goal) in _PRINTING


class _Search:
    """`progress` counts the goals that have been entered or have succeeded on the way to a call."""

    def __init__(self, machine: Machine, may_have_effects: bool) -> None:
        self._machine, self._may_have_effects = machine, may_have_effects
        self.found: FailedGoal | None = None
        self._furthest = -1

    def body(self, parts: Sequence[_Call], progress: int) -> bool:
        """Look into the last goal of a failing conjunction that is reached. Whether it got past a cut."""
        calls = [part._replace(goal=own) for part in parts for own in operands(part.goal, ",")]
        proofs, floor, furthest = list[Proof](), 0, -1
        with trial(self._machine):
            while (at := len(proofs)) < len(calls):
                call = calls[at]._replace(goal="true") if _only_prints(calls[at].goal) else calls[at]
                if self._may_have_effects and has_effects(self._machine, ("call", call.qualified)):
                    self.found, self._furthest = None, -1
                    self._look_into(call, progress + at + 1)
                    raise _GoesOn
                if (proof := Proof(self._machine, ("call", call.qualified))).advance():
                    proofs.append(proof)
                    floor = at + 1 if deref(call.goal) == "!" else floor
                    continue
                if at > furthest:
                    furthest = at
                    self._note(call, progress + at)
                    self._look_into(call, progress + at + 1)
                while len(proofs) > floor and furthest < len(calls) - 1 and not proofs[-1].advance():
                    proofs.pop()
                if len(proofs) == floor or furthest == len(calls) - 1:
                    return floor > 0
        self.found = None
        raise _GoesOn

    def _note(self, call: _Call, progress: int) -> None:
        if progress > self._furthest and deref(call.goal) not in ("fail", "false"):
            place, near = call.place, nearest(self._machine, call.qualified)
            self._furthest, self.found = (
                progress,
                FailedGoal(
                    self._text(call.goal),
                    None if place is None else place.file,
                    None if place is None else place.line,
                    None if call.within is None else self._text(call.within),
                    None if near is None else self._text(near),
                ),
            )

    def _text(self, term: Term) -> str:
        term = brief(unqualified(term), 4)
        return (
            self._machine.shared(Environment)
            .writer(names=variable_names([term], {}), spaced=True)
            .text(term, 999)
        )

    def _look_into(self, call: _Call, progress: int) -> None:
        machine = self._machine
        module, goal = machine.database.stripped(call.qualified)
        if not is_callable(goal):
            return
        call, predicate = (
            call._replace(goal=goal, module=module.name),
            machine.database.resolve_goal(goal, module)[0],
        )
        if predicate.in_library:
            with trial(machine):
                for parts in self._bodies(call):
                    self.body(parts, progress)
        elif predicate.wrapper is None:
            for clause in list(predicate.clauses.matching(goal)):
                with trial(machine):
                    _, head, body = copy(("", clause.head, clause.body))
                    if machine.unify(head, goal) and machine.settle():
                        within = call.within if call.is_in_loop else goal
                        inner = _Call(body, predicate.module.name, clause.place, within, call.is_in_loop)
                        if self.body([inner], progress):
                            break

    def _bodies(self, call: _Call) -> Iterator[list[_Call]]:
        """The conjunctions that a goal of the library comes to, each of which fails."""
        goal, (name, arity) = call.goal, indicator_of(call.goal)

        def each(*goals: Term) -> list[_Call]:
            return [call._replace(goal=own) for own in goals]

        if name in (";", "->", "*->") and arity == 2:
            first, otherwise = (deref(goal[1]), goal[2]) if name == ";" else (goal, "fail")
            if is_compound(first, "->", 2):
                yield each(first[2] if self._holds(call, first[1]) else otherwise)
            elif not is_compound(first, "*->", 2):
                yield from (each(first), each(otherwise))
        elif (name, arity) in _WRAPPERS or (name == "call" and arity):
            yield each(extended(goal[1], goal[2:]) if name == "call" and arity > 1 else goal[1])
        elif (name, arity) == ("forall", 2) and self._holds(call, (",", goal[1], ("\\+", goal[2]))):
            yield [call._replace(goal=goal[2], within=goal[1], is_in_loop=True)]
        elif (name, arity) == ("every", 2):
            paths = goal[0].scope.local if type(goal[0]) is Label and goal[0].scope else ()
            local = [own for path in paths if isinstance(own := at_path(goal, path), Var)]
            generator, rounds = (":", call.module, goal[1]), new_var()
            if self._holds(
                call, (":", "system", ("$collect", ("", *goal[1:]), generator, ("", *local), rounds))
            ):
                yield [
                    call._replace(goal=own[2], within=own[1], is_in_loop=True)
                    for own in split_list(rounds)[0]
                ]
        elif name in ("maplist", "foldl") and arity > 1 + 2 * (name == "foldl"):
            yield from (each(*own) for own in self._unrolled(goal))
        elif name == ">>" and arity > 1:
            written = deref(goal[1])
            free, formal = written[1:] if is_compound(written, "/", 2) else (NIL, written)
            _, formal, body = copy(("", formal, goal[2]), {own: own for own in variables(free)})
            count = len(split_list(formal)[0])
            if self._holds(call, ("=", formal, make_list(goal[3 : 3 + count]))):
                yield each(extended(body, goal[3 + count :]) if arity > 2 + count else body)

    def _holds(self, call: _Call, goal: Term) -> bool:
        """Its bindings stay."""
        qualified = ("once", (":", call.module, goal))
        if self._may_have_effects and has_effects(self._machine, qualified):
            raise _GoesOn
        return Proof(self._machine, qualified).advance()

    def _unrolled(self, goal: Term) -> Iterator[list[Term]]:
        lists = goal[2:] if goal[0] == "maplist" else goal[2:-2]
        count = next((len(items) for items, tail in map(split_list, lists) if tail == NIL), 0)
        rows = [[new_var() for _ in lists] for _ in range(count)]
        if count and all(
            self._holds(_Call(goal), ("=", own, make_list(row[at] for row in rows)))
            for at, own in enumerate(lists)
        ):
            states = [goal[-2], *(new_var() for _ in rows[1:]), goal[-1]]
            yield [
                extended(goal[1], (*row, *(states[at : at + 2] if goal[0] == "foldl" else ())))
                for at, row in enumerate(rows)
            ]
