"""Loops over data. every/2 and collect/3 keep constraints; forall/2 and foreach/2 warn that they do not."""

from __future__ import annotations

from collections.abc import Callable, Collection
from itertools import islice
from typing import Any

from hclp.engine.builtins import COMPUTED_GOALS, control, deterministic
from hclp.engine.codegen import Code, Frame
from hclp.engine.control import call_goal, refuted
from hclp.engine.copying import copy, substitute
from hclp.engine.errors import error
from hclp.engine.goals import is_plain
from hclp.engine.inline import Inliner, Path
from hclp.engine.machine import Machine
from hclp.engine.origins import in_rounds
from hclp.engine.shortcuts import SHORTCUTS, Case
from hclp.engine.terms import (
    AttVar,
    Label,
    String,
    Term,
    Var,
    at_path,
    conjunction,
    deref,
    make_list,
    subterms,
    variables,
)
from hclp.hierarchy.suspicions import Suspicions
from hclp.library.arguments import check_partial_list
from hclp.library.environment import Environment
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.suspensions import Suspensions, newest_first

_LARGEST_COMPILED = 200


class _Rounds:
    """The instances of a template, in which the variables that existed before, but the `local`, are kept."""

    def __init__(
        self, machine: Machine, template: Term, generator: Term, local: Collection[Term], name: str
    ) -> None:
        self._machine, self._template, self._generator, self._name = machine, template, generator, name
        older = [variable for variable in variables(("", template, generator)) if variable not in local]
        self._constrained = {variable for variable in older if type(variable) is AttVar}
        # Of two that the generator makes one, that of the data is kept, which it names later.
        self._older = {variable: at for at, variable in enumerate([*older, *variables(generator)])}
        self._older = {variable: self._older[variable] for variable in older}
        self._recorded, self._height = machine.recorded, len(machine.choices)
        self._found: list[Snapshot] = []
        self._outer_watch = machine.task.watch

    def start(self, then: Callable[[list[Term]], Frame], caller: Frame) -> Frame:
        machine = self._machine

        def finish(_: Frame) -> Frame:
            holds = all(own.impose(machine) for own in self._found if own.linear or own.waiting)
            return then([own.term for own in self._found]) if holds else machine.fail()

        machine.choices.append((len(machine.trail), (finish,)))
        machine.assign(machine.task, "watch", self._watch)
        return call_goal(machine, self._generator, (self._keep, [caller]))

    def _watch(self, goal: Term) -> None:
        """A constraint of the generator lasts only if it has a variable that is new in its round."""
        machine, label = self._machine, goal[0]
        if self._outer_watch is not None:
            self._outer_watch(goal)
        if label.is_wish or not (own := variables(goal)) or machine.local(Suspensions).probe is not None:
            return
        if machine.local(Suspicions).takes((self._name, label.place)) and set(own).issubset(
            variables(("", *self._older))
        ):
            machine.warn_once(("generator_constraint", String(self._name), String(label.text)), label.place)

    def _keep(self, _: Frame) -> Frame:
        machine, older = self._machine, self._older
        machine.note_undoing(self._recorded, self._name)
        kept: dict[Var, Var] = {}
        newly_constrained = set[Var]()
        for entry in machine.trail[machine.choices[self._height][0] :]:
            if type(entry) is not Var:
                newly_constrained.update(entry[1:2] if entry[2:] == ("__class__", Var) else ())
            elif entry in self._constrained:
                raise error(("binds_constrained", self._name, copy(self._generator)))
            elif entry in older and isinstance(twin := deref(entry), Var) and twin not in self._constrained:
                kept[twin] = max(kept.get(twin, twin), entry, key=lambda own: older.get(own, -1))
        shared = [
            variable
            for variable in variables(self._template)
            if variable in older
            or variable in kept
            or (type(variable) is AttVar and variable not in newly_constrained)
        ]
        copied = snapshot(
            self._template, shared=[*shared, *self._constrained] if newly_constrained else shared
        )
        if any(twin is not own for twin, own in kept.items()):
            # The variable that is kept is bound for now, so it is put in last.
            copied = copied._replace(term=substitute(copied.term, dict(kept), lambda variable: variable))
        self._found.append(copied)
        return machine.fail()


@control("every", 2, goals=(0, 1))
def every(machine: Machine, generator: Term, goal: Term, continuation: Frame, local: Any = ()) -> Frame:
    def finish(goals: list[Term]) -> Frame:
        return call_goal(machine, conjunction(("call", each) for each in goals), continuation)

    goal = in_rounds(machine.task.origin, generator, goal)
    return _Rounds(machine, goal, generator, local, "every/2").start(finish, continuation)


@control("collect", 3, goals=(1,))
def collect(
    machine: Machine, template: Term, generator: Term, results: Term, continuation: Frame, local: Any = ()
) -> Frame:
    check_partial_list(results)

    def finish(found: list[Term]) -> Frame:
        return continuation if machine.unify(results, make_list(found)) else machine.fail()

    return _Rounds(machine, template, generator, local, "collect/3").start(finish, continuation)


@deterministic("$in_rounds")
def _in_rounds(machine: Machine, loop: list[tuple[Term, Term, Term]], goal: Term) -> bool:
    return machine.unify(goal, in_rounds(*loop[0]))


@control("$collect", goals=(1,))
def _collect(
    machine: Machine, template: Term, generator: Term, local: Term, results: Term, then: Frame
) -> Frame:
    return collect(machine, template, generator, results, then, set(variables(local)))


@control("$loop", goals=COMPUTED_GOALS, scoped=(0,))
def _loop(machine: Machine, marked: Term, continuation: Frame) -> Frame:
    """One of the two as the reader marks it, with the variables that its clause has nowhere else."""
    module, goal = machine.database.stripped(marked)
    local = {part for path in goal[0].scope.local if isinstance(part := at_path(goal, path), Var)}
    first, second = (
        part if module is machine.database.user else (":", module.name, part) for part in goal[1:3]
    )
    if goal[0] == "every":
        return every(machine, first, second, continuation, local)
    return collect(machine, goal[1], second, goal[3], continuation, local)


def _warn_of(machine: Machine, construct: str, label: Label) -> None:
    warning = ("constraint_lost", construct, String(label.text))
    machine.local(Suspicions).note((construct, label.place), lambda: warning, label.place)


class _Forall:
    """`stated` is a linked list of the labels so far, each with which of its variables were constrained."""

    def __init__(self, machine: Machine, condition: Term, action: Term, caller: Frame) -> None:
        self.machine, self.condition, self.action = machine, condition, action
        self.recorded = machine.recorded
        self.refuted = (refuted, machine, len(machine.choices), machine.recorded, "forall/2", [caller])
        self.stated: Any = None

    def watch(self, goal: Term) -> None:
        if own := {variable: type(variable) is AttVar for variable in variables(goal)}:
            self.machine.assign(self, "stated", ((goal[0], own), self.stated))

    def act(self, _: Frame) -> Frame:
        """The condition has a solution, which is a counterexample unless the action has one too."""
        machine = self.machine
        machine.note_undoing(self.recorded, "forall/2")
        height = len(machine.choices)
        machine.choices.append((len(machine.trail), self.refuted))
        return call_goal(
            machine, self.action, (self._acted, height, machine.recorded, self.stated, self.refuted)
        )

    def _acted(self, frame: Frame) -> Frame:
        machine, (height, recorded, stated) = self.machine, frame[1:4]
        if machine.recorded is not recorded:
            machine.note_undoing(recorded, "forall/2")
        elif self.stated is not stated and machine.local(Suspensions).probe is None:
            self._check(list(newest_first(self.stated, stated))[::-1])
        del machine.choices[height:]
        return machine.fail()

    def _check(self, stated: list[tuple[Label, dict[Var, bool]]]) -> None:
        """A variable that the action gives its first constraint and then a value is taken to be its own."""
        suspicions, seen = self.machine.local(Suspicions), set[Var]()
        if suspicions.is_settled(("forall/2", stated[0][0].place)):
            return
        ranged, named = _held(self.condition), _held(self.action)
        for label, own in stated:
            for variable in own.keys() - seen:
                if (
                    own[variable]
                    or variable in ranged
                    or (variable in named and isinstance(deref(variable), Var))
                ):
                    _warn_of(self.machine, "forall/2", label)
                    return
            seen.update(own)


def _held(term: Term) -> set[Var]:
    """The variables of a term, bound or not."""
    found, stack = set[Var](), [term]
    while stack:
        if type(part := stack.pop()) is tuple:
            stack += part[1:]
        elif isinstance(part, Var) and part not in found:
            found.add(part)
            stack.append(part.ref)
    return found


@control("forall", goals=(0, 1))
def forall(machine: Machine, condition: Term, action: Term, continuation: Frame) -> Frame:
    loop = _Forall(machine, condition, action, continuation)
    machine.choices.append((len(machine.trail), continuation))
    machine.assign(machine.task, "watch", loop.watch if _has_labels(machine) else None)
    return call_goal(machine, condition, (loop.act, loop.refuted))


def _has_labels(machine: Machine) -> bool:
    """Without any, forall/2 has nothing to warn of."""
    return machine.shared(Environment).operators.has_labels


def _double_negation(inliner: Inliner, code: Code, path: Path, goal: Term) -> Case | None:
    _, condition, action = goal
    is_small = next(islice(subterms(goal), _LARGEST_COMPILED, None), None) is None
    if not (is_small and is_plain(condition) and is_plain(action)):
        return None
    is_unwatched = f"machine.task.watch is None and not {inliner.unit.constant(_has_labels)}(machine)"
    return Case(is_unwatched, body=("\\+", (",", condition, ("\\+", action))))


SHORTCUTS["forall", 2] = _double_negation


@deterministic("$watch_copies")
def _watch_copies(machine: Machine, original: Term, copies: Term, outer: Term) -> bool:
    """For foreach/2, whose goals have copies of the variables that its generator gave."""
    before = machine.task.watch
    watch_copies(machine, set(variables(copies)).difference(variables(original)), "foreach/2")
    return machine.unify(outer, [before])


def watch_copies(machine: Machine, copies: set[Var], construct: str) -> None:
    """From now on, warn of a constraint on one of them."""
    before = machine.task.watch

    def watch(goal: Term) -> None:
        if not copies.isdisjoint(variables(goal)):
            _warn_of(machine, construct, goal[0])
        elif before is not None:
            before(goal)

    if copies:
        machine.assign(machine.task, "watch", watch)


@deterministic("$watch_as_before")
def _watch_as_before(machine: Machine, outer: Term) -> bool:
    machine.assign(machine.task, "watch", deref(outer)[0])
    return True
