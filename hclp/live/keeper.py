"""The best of a goal's alternatives, kept up to date. A change is made whole or not at all."""

from __future__ import annotations

import math
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from hclp.engine.copying import copy, substitute
from hclp.engine.errors import PrologError, Stopped, instantiation_error
from hclp.engine.machine import Proof
from hclp.engine.order import identical
from hclp.engine.terms import NIL, Term, Var, is_ground, is_number, subterms, variables
from hclp.hierarchy.best import Searches
from hclp.hierarchy.hierarchy import Hierarchy, Notes
from hclp.live.alternative import Alternative
from hclp.live.deriving import Addition, Joins, Unkept, hierarchies, joined, kept
from hclp.live.openness import Dependent, never_tests_binding
from hclp.live.statements import Setting
from hclp.model.comparators import Combination
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.suspensions import newest_first
from hclp.stores.trials import trial

MOST_ALTERNATIVES = 32
# With a parameter open a recursion may have no end, so that run is given a multiple of the first one's time.
_PATIENCE, _LEAST_SECONDS = 10, 1.0


class Asked:
    """The answer of a query, which is read as an `Alternative` is."""

    def __init__(
        self, terms: dict[str, Term], answer: Snapshot, notes: tuple[Notes, ...], is_proven: bool
    ) -> None:
        self.terms, self._notes, self.is_proven = terms, notes, is_proven
        # A variable that still has a constraint, such as dif/2, cannot be taken for 0.
        self._values = {own: own for own in variables(("", *answer.residual_goals()))}

    def values_for(self, name: str) -> Mapping[Var, Term]:
        return self._values

    def term(self, name: str) -> Term:
        return substitute(self.terms[name], {}, lambda own: self._values.get(own, 0))

    def notes(self) -> tuple[Notes, ...]:
        return self._notes


class State(NamedTuple):
    """What is asked for: the values of the parameters, by name, and the additions."""

    values: Mapping[str, Term]
    additions: Sequence[Addition]


class _Run(NamedTuple):
    """One run of the rules. It stands while the `fixed` parameters and the `joined` additions do."""

    alternatives: list[Alternative] | None
    open: Collection[str]
    fixed: Mapping[str, Term]
    joined: Sequence[Addition]
    is_for_one_change: bool = False


class _Parted(NamedTuple):
    additions: Sequence[Addition] = ()
    joined: Sequence[Addition] = ()
    apart: Sequence[Addition] = ()
    stays: Sequence[Addition] = ()


def leaves(term: Term) -> list[Term]:
    return [own for own in subterms(term) if type(own) is not tuple and own != NIL]


class Keeper:
    """`names` has the variables of the goal, its parameters among them, and those declared since."""

    def __init__(
        self, setting: Setting, goal: Term, names: Mapping[str, Var], parameters: Collection[str]
    ) -> None:
        self.setting, self._goal, self.names = setting, goal, dict(names)
        self.parameters = list(parameters)
        self.state = State({}, ())
        self.best: Alternative | Asked | None = None
        self.is_proven = True
        self.initial: dict[str, Term] = {}
        self._run: _Run | None = None
        self._apart = _Parted()
        # The parameters that the rules have been found to compute with.
        self._computed: set[str] = set()
        # Those that a finite-domain constraint takes for integers while they are open.
        self._whole: set[str] = set()

    def term(self, name: str) -> Term:
        if self.best is not None and name in self.best.terms:
            return self.best.term(name)
        return self.initial.get(name, 0)

    def whole(self, state: State) -> tuple[Term, dict[str, Var]]:
        """A fresh goal that asks for all of it, and its variables by name."""
        _, together, apart, _ = self._parted(state.additions)
        renaming: dict[Var, Term] = {self.names[name]: state.values[name] for name in self.parameters}
        renaming |= {own.names[name]: state.values[name] for own in apart for name in own.own}
        goal = copy(joined(self._goal, [*together, *apart]), renaming)
        return goal, {
            name: copy(own, renaming) for name, own in self.names.items() if name not in self.parameters
        }

    def _parted(self, additions: Sequence[Addition]) -> _Parted:
        if additions is not self._apart.additions:
            # One that is joined may test what those before it have done, so they are run before it.
            end = max((at for at, own in enumerate(additions, 1) if own.is_joined), default=0)
            together = [own for own in additions[:end] if not own.own]
            apart = [own for at, own in enumerate(additions) if own.own or at >= end]
            self._apart = _Parted(additions, together, apart, [own for own in apart if own.holds is not None])
        return self._apart

    def wanted(self, values: Mapping[str, Term], additions: Sequence[Addition]) -> State:
        """The state that a change asks for, with each stay at the present values."""
        every = {**self.state.values, **values}
        if additions is not self.state.additions:
            for gone in set(self.state.additions).difference(additions):
                for name in gone.own:
                    del every[name]
        for stay in self._parted(additions).stays:
            assert stay.holds is not None
            term = self.term(stay.holds)
            if len(present := leaves(term) if stay.by_leaves else [term]) == len(stay.own):
                every.update(zip(stay.own, present, strict=True))
        return State(every, additions)

    def change(self, state: State) -> bool:
        """False if the required constraints cannot hold then."""
        try:
            run, solved = self._solved(state)
        except BaseException:
            # It may have come at any point, so the next change starts from the rules.
            self._run = None
            raise
        best: Alternative | Asked | None
        if run.alternatives is None:
            best = self._asked(state)
        elif len(solved) > 1:
            best = min(solved, key=lambda own: (own.score(), own is not self.best))
        else:
            best = solved[0] if solved else None
        if best is None:
            return False
        for alternative in solved:
            alternative.commit()
        self.is_proven = best.is_proven and all(own.is_proven for own in solved)
        self._run, self.state, self.best = run, state, best
        return True

    def _solved(self, state: State) -> tuple[_Run, list[Alternative]]:
        if (seconds := self.setting.options.time_limit) is not None:
            limits = self.setting.machine.task.limits
            limits.deadline = limits.clock() + seconds
        while True:
            run, (_, together, apart, _) = self._run, self._parted(state.additions)
            if run is None or not self._stands(run, state.values, together):
                run = self._rerun(state, together)
            try:
                for alternative in run.alternatives or ():
                    self._follow(alternative, apart, state.values)
            except Joins:
                self._apart = _Parted()
                continue
            try:
                return run, [own for own in run.alternatives or () if own.solve()]
            except PrologError:
                if len(run.alternatives or ()) < 2:
                    raise
                # It is no error if that alternative loses anyway, which a query can tell.
                self._run = None
                return _Run(None, (), {}, together, is_for_one_change=True), []

    def _follow(
        self, alternative: Alternative, apart: Sequence[Addition], values: Mapping[str, Term]
    ) -> None:
        known = None if apart is alternative.additions else set(alternative.terms)
        try:
            alternative.follow(apart, values)
        finally:
            for name in () if known is None else alternative.terms.keys() - known:
                self._recall(alternative, name)

    def _recall(self, alternative: Alternative, name: str) -> None:
        """Let it start from the values that are shown."""
        if name in self.initial or (
            self.best is not None and self.best is not alternative and name in self.best.terms
        ):
            shown = self.initial.get(name) if self.best is alternative else self.term(name)
            term = alternative.terms[name]
            pairs = (
                [(term, shown)] if isinstance(term, Var) else zip(leaves(term), leaves(shown), strict=False)
            )
            for own, value in pairs:
                if isinstance(own, Var) and is_ground(value):
                    alternative.values.setdefault(own, value)

    def _stands(self, run: _Run, values: Mapping[str, Term], together: Sequence[Addition]) -> bool:
        return (
            not run.is_for_one_change
            and list(run.joined) == list(together)
            and all(self._may_open(name, values[name]) for name in run.open)
            and all(identical(values[name], own) for name, own in run.fixed.items())
        )

    def _may_open(self, name: str, value: Term) -> bool:
        return type(value) is int or (_is_finite(value) and name not in self._whole)

    def _rerun(self, state: State, together: Sequence[Addition]) -> _Run:
        setting, values, goal = self.setting, state.values, joined(self._goal, together)
        found, open = None, list[str]()
        if setting.comparator.combination is Combination.SUM and setting.options.solver != "houria":
            began = time.monotonic()
            with suppress(Unkept):
                found = kept(self._hierarchies(goal, values, ()), MOST_ALTERNATIVES)
            seconds = _LEAST_SECONDS + _PATIENCE * (time.monotonic() - began)
            untried = [
                own
                for own in self.parameters
                if self._may_open(own, values[own]) and own not in self._computed
            ]
            given = [values[own] for own in self.parameters]
            if found is not None and untried and never_tests_binding(setting.machine, goal, given):
                for names in (untried, *([own] for own in untried if len(untried) > 1)):
                    if set(names).isdisjoint(open) and (
                        more := self._opened(goal, values, [*open, *names], seconds)
                    ):
                        found, open = more, [*open, *names]
            for hierarchy in (found or ()) if open else ():
                goals = (own.goal for own in hierarchy.required.waiting if is_finite_constraint(own.goal))
                whole = set(variables(("", *goals)))
                slots = dict(zip(self.names, hierarchy.required.term[1:], strict=True))
                self._whole.update(own for own in open if slots[own] in whole)
            if not all(self._may_open(own, values[own]) for own in open):
                return self._rerun(state, together)
            if not together and found:
                self._computed.update(own for own in untried if own not in open)
        fixed = {name: values[name] for name in self.parameters if name not in open}
        if found is None:
            return _Run(None, (), {}, together)
        alternatives = [Alternative(setting, own, self.names, open) for own in found]
        for alternative in alternatives:
            for name in self.names.keys() - self.parameters:
                self._recall(alternative, name)
        return _Run(alternatives, open, fixed, together)

    def _hierarchies(
        self, goal: Term, values: Mapping[str, Term], open: Collection[str]
    ) -> Iterator[Hierarchy]:
        renaming: dict[Var, Term] = {
            self.names[own]: values[own] for own in self.parameters if own not in open
        }
        _, goal, template = copy(("", goal, ("values", *self.names.values())), renaming)
        return hierarchies(self.setting, goal, template, [renaming[self.names[own]] for own in open])

    def _opened(
        self, goal: Term, values: Mapping[str, Term], open: Collection[str], seconds: float
    ) -> list[Hierarchy] | None:
        machine = self.setting.machine
        try:
            with machine.without_warnings(), machine.task.limits.at_most(seconds):
                found = kept(self._hierarchies(goal, values, open), MOST_ALTERNATIVES)
        except (Dependent, Unkept, PrologError, Stopped, MemoryError):
            return None
        positions = [at for at, name in enumerate(self.names, 1) if name in open]
        slots = ([own.required.term[at] for at in positions] for own in found)
        are_open = all(
            all(isinstance(each, Var) for each in own) and len(set(own)) == len(own) for own in slots
        )
        return found if are_open else None

    def _asked(self, state: State) -> Asked | None:
        machine, (goal, names) = self.setting.machine, self.whole(state)
        template, searches = ("values", *names.values()), machine.local(Searches)
        searches.options = replace(self.setting.options, point="true")
        with trial(machine):
            if not Proof(machine, ("$query", machine.runnable(goal), template)).advance():
                if machine.task.limits.unproven is not None:
                    raise Stopped(machine.task.limits.unproven)
                return None
            answer = searches.answer or snapshot(template)
            terms = dict(zip(names, answer.term[1:], strict=True))
            notes = tuple(newest_first(searches.notes))[::-1]
        terms = {
            name: own
            for name, own in terms.items()
            if not (isinstance(own, Var) and name in self.initial and not answer.waiting)
        }
        terms |= {name: state.values[name] for name in self.parameters}
        return Asked(terms, answer, notes, machine.task.limits.unproven is None)

    def possible(self, name: str) -> Iterator[tuple[Term, Mapping[Var, list[Term]]]]:
        """For each alternative that can hold, the name's term and the values that its variables can have."""
        run, solved = self._solved(self.state)
        if name in self.parameters:
            yield self.state.values[name], {}
            return
        if run.alternatives is None:
            goal, names = self.whole(self.state)
            every = hierarchies(self.setting, goal, ("values", *names.values()))
            solved = [Alternative(self.setting, own._replace(soft=()), names, ()) for own in list(every)]
            solved = [own for own in solved if own.solve()]
        for alternative in solved:
            if name not in alternative.terms:
                raise instantiation_error()
            if (menus := alternative.possible(name)) is not None:
                yield alternative.terms[name], menus


def _is_finite(value: Term) -> bool:
    return is_number(value) and (type(value) is not float or math.isfinite(value))
