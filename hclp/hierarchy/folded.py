"""The derivations of a goal, folded into one hierarchy whose answers say which of them are best.

Those are then replayed as ordinary derivations. So the answers, what they give up and their explanations are
the program's own, and each score that the folding promises is checked.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine, Proof, Task
from hclp.engine.modules import Predicate
from hclp.engine.terms import Term, Var, conjunction, deref
from hclp.folding.conditions import Unfoldable, all_of, any_of
from hclp.folding.folder import Accumulates, Folder, Trace
from hclp.folding.revisits import Revisited
from hclp.folding.scope import Call, Scope
from hclp.folding.translation import Translation
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.recording import preferences_since
from hclp.model.comparators import Comparator
from hclp.model.options import Options
from hclp.model.problem import Wish
from hclp.stores.expressions import NotLinear, Undefined
from hclp.stores.finite.store import FiniteConstraint
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot, Waiting
from hclp.stores.trials import trial


class Replay(NamedTuple):
    """A derivation: the branch that it takes at each choice, and the goal that takes just those."""

    order: list[int]
    goal: Term
    flags: list[Var]


class Fold:
    """Making one raises `Unfoldable`. The `prelude` states what held before the goal, and is not replayed.

    `count` bounds the derivations. With none there is no `hierarchy`. One that compares floats may have
    solutions whose replays fail, or do worse; and if it `is_rounded`, its ties may not be ties.
    """

    def __init__(
        self,
        machine: Machine,
        prelude: Term,
        goal: Term,
        levels: tuple[str, ...],
        comparator: Comparator,
        effort: int,
        options: Options,
    ) -> None:
        self._machine, self._levels, self._comparator, self._effort = machine, levels, comparator, effort
        self._calls = [Call(each, machine.database.user) for each in (prelude, goal)]
        self.count, self.is_rounded = 0, False
        self.hierarchy: Hierarchy | None = None
        # It has one wish, which is met by the derivations that have a bad weight. None if none can.
        self.in_error: Hierarchy | None = None
        self._trace: Trace = []
        accumulating: set[Predicate] | None = set()
        tabled: dict[Predicate, bool] = {}
        while True:
            try:
                with _apart(machine):
                    machine.task.options = options
                    self._fold(accumulating, tabled)
                return
            except Accumulates as found:
                accumulating = {*(accumulating or ()), found.predicate}
            except Revisited as found:
                tabled[found.predicate] = True
            except Unfoldable:
                if tried := [predicate for predicate, is_tabled in tabled.items() if is_tabled]:
                    tabled[tried[-1]] = False
                elif accumulating:
                    accumulating = None
                else:
                    raise
            except (PrologError, NotLinear, Undefined):
                raise Unfoldable("raises an error in some derivation") from None
            except RecursionError:
                raise Unfoldable("builds its values from too long a chain of choices") from None

    def _fold(self, accumulating: set[Predicate] | None, tabled: dict[Predicate, bool]) -> None:
        machine, scope = self._machine, Scope(self._machine, self._effort)
        folder = Folder(scope, self._levels, accumulating, tabled)
        with trial(machine):
            if (found := folder.fold(*self._calls)) is None:
                return
        self._trace, self.count = found
        with trial(machine):
            scope.bind(list(folder.definitions.items()))
            folded = Translation(scope, folder, self._comparator, self._levels).folded()
        self.is_rounded = bool(folded.rounded)
        if not Proof(machine, (":", "system", conjunction(folded.preferences))).advance():
            raise Unfoldable("states a preference that fails")
        rankings, trade_offs = preferences_since(machine, None)
        weakest = self._levels[max(wish.level for wish in folded.wishes)] if folded.wishes else None
        last = "lexicographic" if len(rankings) == 1 else None if rankings else weakest
        if folded.rounded and (trade_offs or folded.rounded != {last}):
            raise Unfoldable(
                "ranks by a sum of floats before something else; state it with required, which is exact"
            )
        flags = tuple(dict.fromkeys(_flags(self._trace)))
        required = Snapshot(("values", *flags), tuple(folded.linear), tuple(folded.waiting))
        self.hierarchy = Hierarchy(
            0, self._levels, flags, required, tuple(folded.wishes), rankings, (), trade_offs
        )

        if (is_bad := any_of(folded.bad_weights)) != 0:
            wish = Wish("true" if is_bad == 1 else ("#\\/", is_bad, 0), 0, ONE, None)
            self.in_error = Hierarchy(0, self._levels, flags, required, (wish,), (), (), ())

    def replay(self, valuation: Term) -> Replay:
        """The derivation that an answer of the hierarchy stands for."""
        assert self.hierarchy is not None
        values = dict(zip(self.hierarchy.variables, map(deref, valuation[1:]), strict=True))
        found, unread = Replay([], None, []), [iter(self._trace)]
        goals: list[Term] = []
        while unread:
            if (item := next(unread[-1], None)) is None:
                unread.pop()
            elif type(item) is not list:
                goals.append(item)
            else:
                for position, (branch, trace) in enumerate(item):
                    if values[branch.flag] == 1:
                        found.order.append(position)
                        found.flags.append(branch.flag)
                        unread.append(iter(trace))
        return found._replace(goal=conjunction(goals))

    def exclude(self, replays: Sequence[Replay]) -> None:
        assert self.hierarchy is not None
        required = self.hierarchy.required
        clauses = (("#\\", all_of(replay.flags)) for replay in replays)
        waiting = (*required.waiting, *(Waiting(FiniteConstraint, clause, None) for clause in clauses))
        self.hierarchy = self.hierarchy._replace(required=required._replace(waiting=waiting))


def _flags(trace: Trace) -> Iterator[Var]:
    unread, seen = [trace], set()
    while unread:
        for branch, inner in (pair for item in unread.pop() if type(item) is list for pair in item):
            yield branch.flag
            if id(inner) not in seen:
                seen.add(id(inner))
                unread.append(inner)


@contextmanager
def _apart(machine: Machine) -> Iterator[None]:
    """Away from the derivation under way. What is worth a warning is met again in a replay."""
    outer = machine.switch(Task(limits=machine.task.limits))
    try:
        with machine.without_warnings():
            yield
    finally:
        machine.undo(0)
        machine.switch(outer)
