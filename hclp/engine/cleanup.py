"""setup_call_cleanup/3: a goal that runs once another has ended, however it ends."""

from __future__ import annotations

from weakref import ref

from hclp.engine.bodies import callable_term, check_body
from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.control import Guard, call_goal, call_later, cut_to
from hclp.engine.copying import substitute
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine, guard_failed
from hclp.engine.terms import Term, new_var


class _Cleanup(Guard):
    """`goal` is None once it has been run, or owed."""

    def __init__(self, machine: Machine, catcher: Term, goal: Term) -> None:
        # The cleanup may run after backtracking has undone what the setup bound.
        _, self.catcher, self.goal = substitute(("", catcher, goal), {}, lambda variable: variable, True)
        self.task = ref(machine.task)
        super().__init__(machine)

    def push(self) -> None:
        self.height = len(self.machine.choices)
        self.machine.choices.append((len(self.machine.trail), (guard_failed, self, _CutWatch(self))))

    def take(self, reason: Term) -> Term:
        goal, self.goal = self.goal, None
        return (";", ("->", (",", ("=", self.catcher, reason), ("call", goal)), "true"), "true")

    def on_failure(self) -> Frame:
        return (call_later, self.machine, (",", self.take("fail"), "fail"), ())

    def recover(self, raised: Exception) -> None:
        ball = raised.term if isinstance(raised, PrologError) else "stopped"
        self.machine.cleanups.append(self.take(("exception", ball)))
        self.machine.run_cleanups(is_unwinding=True)


class _CutWatch:
    """Only the choice point holds it, so CPython tells it of a cut, and cuts need check nothing."""

    def __init__(self, cleanup: _Cleanup) -> None:
        self._cleanup = cleanup

    def __del__(self) -> None:
        cleanup, machine = self._cleanup, self._cleanup.machine
        if cleanup.goal is not None and cleanup.task() is machine.task:
            machine.cleanups.append(cleanup.take("!"))
            machine.pending.append((machine.wake_cleanups,))


def _start(frame: Frame) -> Frame:
    _, machine, goal, catcher, cleanup, continuation = frame
    check_body(callable_term(cleanup))
    return call_goal(machine, goal, (_exited, _Cleanup(machine, catcher, cleanup), continuation))


def _exited(frame: Frame) -> Frame:
    cleanup: _Cleanup = frame[1]
    continuation: Frame = frame[2]
    if len(cleanup.machine.choices) == cleanup.height + 1:
        continuation = (call_later, cleanup.machine, cleanup.take("exit"), continuation)
    cleanup.leave()
    return continuation


@control("setup_call_catcher_cleanup", goals=(0, 1, 3), effect=True)
def setup_call_catcher_cleanup(
    machine: Machine, setup: Term, goal: Term, catcher: Term, cleanup: Term, continuation: Frame
) -> Frame:
    start = (_start, machine, goal, catcher, cleanup, continuation)
    return call_goal(machine, setup, (cut_to, machine, len(machine.choices), start))


@control("setup_call_cleanup", goals=(0, 1, 2), effect=True)
def setup_call_cleanup(
    machine: Machine, setup: Term, goal: Term, cleanup: Term, continuation: Frame
) -> Frame:
    return setup_call_catcher_cleanup(machine, setup, goal, new_var(), cleanup, continuation)


@control("call_cleanup", goals=(0, 1), effect=True)
def call_cleanup(machine: Machine, goal: Term, cleanup: Term, continuation: Frame) -> Frame:
    return _start((None, machine, goal, new_var(), cleanup, continuation))
