"""Calling a goal that is a term: the control constructs, call/N, and catch/3.

A goal that is called once is not worth compiling, so its connectives are taken apart here; the
predicates that it reaches are compiled as usual.
"""

from __future__ import annotations

from hclp.engine.bodies import CONNECTIVES, as_body, callable_term, qualified
from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.errors import PrologError, instantiation_error, type_error
from hclp.engine.machine import Machine, guard_failed, retry
from hclp.engine.scopes import scoped_arguments
from hclp.engine.terms import Term, Var, deref, is_compound

_TAKEN_APART = CONNECTIVES | {":"}


class Guard:
    """A choice point that sees the exceptions raised while its goal is running.

    The goal stops running when it succeeds, and starts again if it is retried: `active` is trailed.
    """

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.active = True
        self.push()

    def push(self) -> None:
        self.height = len(self.machine.choices)
        self.machine.choices.append((len(self.machine.trail), (guard_failed, self)))

    def on_failure(self) -> Frame:
        """What to do when the goal has no more solutions."""
        return self.machine.fail()

    def recover(self, raised: Exception) -> Frame | None:
        """What to do instead of raising, if anything. The state is back to what it was at the start."""
        return None

    def leave(self) -> None:
        """The goal has succeeded."""
        if len(self.machine.choices) == self.height + 1:
            self.machine.choices.pop()
        else:
            self.machine.assign(self, "active", False)


def leave_guard(frame: Frame) -> Frame:
    frame[1].leave()
    continuation: Frame = frame[2]
    return continuation


def run_body(frame: Frame) -> Frame:
    """Run a body that `as_body` has checked, in a module; its cuts go back to `barrier`."""
    _, machine, goal, module, barrier, _ = frame
    continuation: Frame = frame[5]
    choices, database = machine.choices, machine.database
    while True:
        while type(goal) is Var:
            goal = goal.ref
        if type(goal) is tuple and len(goal) == 3 and goal[0] in _TAKEN_APART:
            name, left, right = goal
            left = deref(left)
            if name == ",":
                goal, continuation = left, (run_body, machine, right, module, barrier, continuation)
                continue
            if name == ":":
                module, goal = database.stripped(goal, module)
                if is_compound(goal, ":", 2):
                    raise (
                        instantiation_error()
                        if isinstance(deref(goal[1]), Var)
                        else type_error("module", goal[1])
                    )
                goal = _checked(goal)
                continue
            height = len(choices)
            otherwise = (run_body, machine, right if name == ";" else "fail", module, barrier, continuation)
            choices.append((len(machine.trail), otherwise))
            if name == ";" and not (is_compound(left, "->", 2) or is_compound(left, "*->", 2)):
                goal = left
                continue
            name, goal, then = left if name == ";" else goal
            then_frame = (run_body, machine, then, module, barrier, continuation)
            continuation = (cut_to if name == "->" else _soft_cut, machine, height, then_frame)
            barrier = height + 1
        elif goal == "!":
            del choices[barrier:]
            return continuation
        else:
            predicate, arguments = database.resolve_goal(goal, module)
            if predicate.meta:
                arguments = scoped_arguments(database, module, predicate, arguments)
            return (predicate.entry, *arguments, continuation)


def _checked(goal: Term) -> Term:
    if isinstance(goal, Var):
        raise instantiation_error()
    return as_body(goal)


def cut_to(frame: Frame) -> Frame:
    _, machine, height, _ = frame
    continuation: Frame = frame[3]
    del machine.choices[height:]
    return continuation


def _soft_cut(frame: Frame) -> Frame:
    _, machine, height, _ = frame
    continuation: Frame = frame[3]
    if len(machine.choices) == height + 1:
        machine.choices.pop()
    else:
        machine.choices[height] = (machine.choices[height][0], (retry, machine))
    return continuation


def call_goal(machine: Machine, goal: Term, continuation: Frame) -> Frame:
    """The frame that calls `goal`, opaque to cut."""
    while type(goal) is Var and goal.ref is not None:
        goal = goal.ref
    if type(goal) is not tuple or goal[0] in CONNECTIVES:
        goal = _checked(goal)
    return run_body((None, machine, goal, machine.database.user, len(machine.choices), continuation))


def call_later(frame: Frame) -> Frame:
    """`call_goal` as a step, so that its errors are raised inside whatever was set up before it."""
    return call_goal(*frame[1:])


def extended(closure: Term, extra: tuple[Term, ...]) -> Term:
    closure = deref(closure)
    if is_compound(closure, ":", 2):
        module, inner = qualified(closure)
        if module is None:
            return (":", closure[1], extended(closure[2], extra))
        return (":", module, extended(inner, extra))
    closure = callable_term(closure)
    return (closure, *extra) if type(closure) is str else (str(closure[0]), *closure[1:], *extra)


@control("call", *range(1, 12), iso=True, goals=(0,))
def call_n(machine: Machine, closure: Term, *rest: Term) -> Frame:
    """A closure for a predicate that has been called before goes straight to it, if it needs no scope."""
    database = machine.database
    module, goal = database.user, closure
    while type(goal) is Var and goal.ref is not None:
        goal = goal.ref
    if type(goal) is not tuple:
        goal = (goal,)
    elif goal[0] == ":":
        module, goal = database.stripped(goal)
        goal = goal if type(goal) is tuple else (goal,)
    if type(goal[0]) is str:
        predicate = module.reached.get((goal[0], len(goal) + len(rest) - 2))
        if predicate is not None and (
            not predicate.meta or (predicate.in_library and module is database.user)
        ):
            return (predicate.entry, *goal[1:], *rest)
    return call_goal(machine, extended(closure, rest[:-1]) if len(rest) > 1 else closure, rest[-1])


def _declare_connective(name: str) -> None:
    @control(name, iso=name != "*->", goals=(0, 1))
    def connective(machine: Machine, left: Term, right: Term, continuation: Frame) -> Frame:
        return call_goal(machine, (name, left, right), continuation)


for _name in sorted(CONNECTIVES):
    _declare_connective(_name)


@control(":", iso=True, goals=(1,))
def in_module(machine: Machine, module: Term, goal: Term, continuation: Frame) -> Frame:
    return call_goal(machine, (":", module, goal), continuation)


@deterministic("true", iso=True)
@deterministic("!", iso=True)
@deterministic("otherwise")
def succeed(machine: Machine) -> bool:
    return True


@deterministic("fail", iso=True)
@deterministic("false", iso=True)
def fail(machine: Machine) -> bool:
    return False


@deterministic("$recorded")
def recorded(machine: Machine, soft_constraints: Term) -> bool:
    return machine.unify(soft_constraints, [machine.recorded])


@deterministic("$undoing")
def undoing(machine: Machine, before: Term, construct: str) -> bool:
    machine.note_undoing(deref(before)[0], construct)
    return True


def negation(machine: Machine, goal: Term, construct: str, continuation: Frame) -> Frame:
    height = len(machine.choices)
    machine.choices.append((len(machine.trail), continuation))
    return call_goal(machine, goal, (refuted, machine, height, machine.recorded, construct, [continuation]))


def refuted(frame: Frame) -> Frame:
    """The goal of a negation has succeeded."""
    machine: Machine = frame[1]
    height, before, construct = frame[2:5]
    machine.note_undoing(before, construct)
    del machine.choices[height:]
    return machine.fail()


@control("\\+", iso=True, goals=(0,))
@control("not", goals=(0,))
def not_provable(machine: Machine, goal: Term, continuation: Frame) -> Frame:
    return negation(machine, goal, "\\+", continuation)


@control("once", iso=True, goals=(0,))
def once(machine: Machine, goal: Term, continuation: Frame) -> Frame:
    return call_goal(machine, goal, (cut_to, machine, len(machine.choices), continuation))


class _Catch(Guard):
    def __init__(self, machine: Machine, catcher: Term, recovery: Term, continuation: Frame) -> None:
        super().__init__(machine)
        self._catcher, self._recovery, self._continuation = catcher, recovery, continuation

    def recover(self, raised: Exception) -> Frame | None:
        if isinstance(raised, PrologError) and self.machine.unify(self._catcher, raised.term):
            return (call_later, self.machine, self._recovery, self._continuation)
        return None


@control("catch", iso=True, goals=(0, 2))
def catch(machine: Machine, goal: Term, catcher: Term, recovery: Term, continuation: Frame) -> Frame:
    guard = _Catch(machine, catcher, recovery, continuation)
    return call_goal(machine, goal, (leave_guard, guard, continuation))


@deterministic("throw", iso=True, effect=True)
def throw(machine: Machine, ball: Term) -> bool:
    if isinstance(deref(ball), Var):
        raise instantiation_error()
    raise PrologError(ball)
