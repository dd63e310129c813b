"""Running a soft goal that is not pure Prolog on unbound variables, and noticing where that would show.

The goal is interpreted for as long as it handles such a variable. A call that does not, or that can reach
nothing impure, runs as it always does.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hclp.engine.bodies import as_body, qualified
from hclp.engine.builtins import COMPUTED_GOALS, control, deterministic
from hclp.engine.clauses import Clause
from hclp.engine.codegen import Frame
from hclp.engine.control import extended, run_body
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, instantiation_error, is_instantiation_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.modules import SYSTEM, USER, Module, Predicate
from hclp.engine.scopes import library_arguments, scoped_arguments
from hclp.engine.terms import (
    NIL,
    Term,
    Var,
    arguments_of,
    deref,
    is_callable,
    is_compound,
    is_ground,
    new_var,
    split_list,
    variables,
)
from hclp.goals.modes import LOGICAL, can_judge, is_open
from hclp.goals.reach import Reaches
from hclp.stores.suspensions import Suspension, Suspensions
from hclp.syntax.grammar_rules import translate_body

_CONTROL = (",", ";", "->", "*->")
# They undo what their goals bind, which `Touched` objects to.
_NEGATIONS = ("\\+", "not", "forall")


class Probe(Suspension):
    """Stands among the recorded soft constraints once a variable is bound, so that a negation finds it.

    It `has_hidden` once the goal has committed to a binding, and so may have passed over other values.
    """

    def __init__(self, shared: Term) -> None:
        super().__init__(None)
        self._shared = shared
        self._is_armed = self.has_hidden = False

    def subject(self) -> Term:
        return self._shared

    def attempt(self, machine: Machine) -> bool | None:
        if self._is_armed:
            machine.assign(machine, "recorded", Touched(machine.recorded))
        self._is_armed = True
        return None


class Touched:
    def __init__(self, older: Any) -> None:
        self.older = older

    def on_undoing(self, machine: Machine, construct: str) -> None:
        if construct not in ("bagof/3", "setof/3"):
            raise instantiation_error()


class _Scope:
    """What a commitment cuts back to: the entry to a predicate, or to a condition."""

    def __init__(self, machine: Machine | None = None) -> None:
        self.recorded = None if machine is None else machine.recorded
        self.height = 0 if machine is None else len(machine.choices)


@deterministic("$enter_condition")
def _enter_condition(machine: Machine, scope: _Scope) -> bool:
    """The other branch is a choice too, so the height stays at 0."""
    scope.recorded = machine.recorded
    return True


@deterministic("$commit_scope")
def _commit(machine: Machine, scope: _Scope) -> bool:
    is_hiding = machine.recorded is not scope.recorded and len(machine.choices) > scope.height
    if is_hiding and isinstance(probe := machine.local(Suspensions).probe, Probe):
        probe.has_hidden = True
    return True


@deterministic("$caught")
def _caught(machine: Machine, ball: Term) -> bool:
    """An instantiation error says that the goal cannot be judged, so the goal may not keep it."""
    if is_instantiation_error(PrologError(copy(ball))):
        raise instantiation_error()
    return True


@deterministic("$computed")
def _computed(machine: Machine, goal: Term) -> bool:
    if not is_ground(goal):
        raise instantiation_error()
    return True


def _watched_body(machine: Machine, body: Term, module: Module, scope: _Scope) -> Term:
    """The same control constructs, around goals that are watched. The last operands are a loop."""
    before: list[tuple[str, Term]] = []
    body = deref(body)
    while type(body) is tuple and len(body) == 3 and body[0] in _CONTROL:
        name, left, right = body
        if name in (",", ";"):
            left = _watched_body(machine, left, module, scope)
        else:
            own = _Scope()
            left = (",", _watched_body(machine, left, module, own), ("$commit_scope", own))
            left = (",", ("$enter_condition", own), left)
        before.append((name, left))
        body = deref(right)
    if module is machine.database.system:
        body = library_arguments(machine.database, body)
    watched: Term = (
        (",", ("$commit_scope", scope), "!") if body == "!" else ("$watched", (":", module.name, body))
    )
    for name, left in reversed(before):
        watched = (name, left, watched)
    return watched


def _run(machine: Machine, body: Term, module: Module, continuation: Frame) -> Frame:
    return (run_body, machine, as_body(body), module, len(machine.choices), continuation)


@control("$watched", *range(1, 12), goals=COMPUTED_GOALS)
def _watched(machine: Machine, closure: Term, *rest: Term) -> Frame:
    """As call/N."""
    continuation: Frame = rest[-1]
    database = machine.database
    module, goal = database.stripped(extended(closure, rest[:-1]) if len(rest) > 1 else closure)
    if not is_callable(goal) or is_compound(goal, ":", 2) or not is_open(goal):
        return _run(machine, goal, module, continuation)
    if len(goal) == 3 and goal[0] in _CONTROL:
        return _run(
            machine, _watched_body(machine, goal, module, _Scope(machine)), database.system, continuation
        )
    predicate, arguments = database.resolve_goal(goal, module)
    if not predicate.defined:
        return _run(machine, goal, module, continuation)
    arguments = scoped_arguments(database, module, predicate, arguments)
    if predicate.in_library:
        instead = _instead(machine, predicate, arguments)
        if instead is not None:
            return _run(machine, instead, database.system, continuation)
        verdict = can_judge(machine, predicate.indicator[0], arguments)
        if verdict:
            return (predicate.entry, *_with_watched_goals(predicate, arguments), continuation)
        if verdict is not None or (predicate.builtin is not None and predicate.builtin.goals):
            raise instantiation_error()
        if predicate.builtin is not None:
            # Nothing is known of it, so it is trusted only to compute what it is not given.
            computing = ("*->", (":", module.name, goal), ("$computed", goal))
            return _run(machine, (";", computing, ("$computed", new_var())), module, continuation)
    elif not machine.shared(Reaches).of(goal).impure:
        return (predicate.entry, *arguments, continuation)
    elif predicate.wrapper is not None:
        # A table is filled with no constraints on the call, but what it aggregates is only unified after.
        modes = getattr(predicate.wrapper, "modes", ())
        if is_open(*(argument for at, argument in enumerate(arguments) if at not in modes)):
            raise instantiation_error()
        return (predicate.entry, *arguments, continuation)
    scope, clauses = _Scope(machine), predicate.clauses.candidates(arguments)
    return (_next_clause, machine, predicate, arguments, scope, next(clauses, None), clauses, continuation)


def _next_clause(frame: Frame) -> Frame:
    machine: Machine = frame[1]
    clause: Clause | None = frame[5]
    clauses: Iterator[Clause] = frame[6]
    predicate, arguments, scope = frame[2:5]
    if clause is None:
        return machine.fail()
    if (following := next(clauses, None)) is not None:
        machine.choices.append((len(machine.trail), (*frame[:5], following, *frame[6:])))
    _, head, body = copy(("", clause.head, clause.body))
    watched = _watched_body(machine, body, predicate.module, scope)
    if not all(map(machine.unify, arguments_of(head), arguments)):
        return machine.fail()
    return (run_body, machine, watched, machine.database.system, scope.height, frame[-1])


def _instead(machine: Machine, predicate: Predicate, arguments: tuple[Term, ...]) -> Term:
    """A goal of the library's that does what this control predicate would, watched; None for any other."""
    name = predicate.indicator[0]
    if predicate.builtin is None:
        return None
    match name, *arguments:
        case "call", *parts:
            return ("$watched", *parts)
        case "apply", closure, extra:
            return ("$watched", closure, *proper_list(extra))
        case "^", _, goal:
            return ("$watched", goal)
        case "once", goal:
            return ("$watched", ("->", goal, "true"))
        case "memberchk", item, items:
            found = ("member", item, items)
            return (
                found
                if _binds_only_shared(machine, found)
                else ("$watched", ("->", (":", SYSTEM, found), "true"))
            )
        case "\\=", left, right:
            return ("\\+", ("=", left, right))
        case "catch", goal, ball, recovery:
            return ("catch", ("$watched", goal), ball, (",", ("$caught", ball), ("$watched", recovery)))
        case "phrase", grammar, tokens, *rest:
            scope_name, body = qualified(grammar)
            if not isinstance(body, Var):
                goal = translate_body(body, tokens, rest[0] if rest else NIL)
                return ("$watched", (":", scope_name or USER, goal))
        case ">>", parameters, body, *given if not _copies_open(deref(parameters), body):
            return (">>", parameters, ("$watched", body), *given)
    return (name, *(("$watched", goal) for goal in arguments)) if name in _NEGATIONS else None


def _binds_only_shared(machine: Machine, membership: Term) -> bool:
    """Then each later match is the first one for some other values."""
    probe = machine.local(Suspensions).probe
    shared = set() if probe is None else set(variables(probe.subject()))
    return split_list(membership[2])[1] == NIL and shared.issuperset(variables(membership))


def _copies_open(parameters: Term, body: Term) -> bool:
    """A lambda renames its unbound variables, where it would have kept their values."""
    free = variables(parameters[1]) if is_compound(parameters, "/", 2) else []
    return is_open(*(variable for variable in variables(("", parameters, body)) if variable not in free))


def _with_watched_goals(predicate: Predicate, arguments: tuple[Term, ...]) -> list[Term]:
    """Labels watch their own goals, and a frozen goal stays as it is written, to be shown in an answer."""
    builtin = predicate.builtin
    goals = () if builtin is None or predicate.indicator[0] in LOGICAL else builtin.goals
    return [_under_quantifiers(part) if at in goals else part for at, part in enumerate(arguments)]


def _under_quantifiers(goal: Term) -> Term:
    """Outside the marks, where bagof/3 looks for them."""
    module, bare = qualified(goal)
    if is_compound(bare, "^", 2):
        return ("^", bare[1], _under_quantifiers(bare[2] if module is None else (":", module, bare[2])))
    return ("$watched", goal)
