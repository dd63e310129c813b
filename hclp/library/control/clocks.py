"""Measuring time, and limiting it."""

from __future__ import annotations

import time

from hclp.engine.arithmetic import evaluate
from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import Guard, call_goal, call_later
from hclp.engine.errors import Stopped, domain_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref, make_list
from hclp.library.arguments import atom
from hclp.library.environment import Environment

_NAP = 0.02
_MEMORY_KEYS = ("memory", "core", "program", "global_stack", "local_stack", "stack", "heap")


class _Readings(dict[str, int]):
    """What statistics/2 last gave for each key that reports the time since then."""

    def __init__(self, machine: Machine) -> None:
        super().__init__()


@deterministic("statistics", effect=True)
def statistics(machine: Machine, key: Term, value: Term) -> bool:
    name, cpu, wall = atom(key), time.process_time(), time.time() - machine.started
    totals = {"runtime": cpu * 1000, "system_time": 0, "walltime": wall * 1000, "real_time": time.time()}
    if name in totals:
        readings, total = machine.shared(_Readings), int(totals[name])
        earlier, readings[name] = (
            readings.get(name, int(machine.started) if name == "real_time" else 0),
            total,
        )
        return machine.unify(value, make_list([total, total - earlier]))
    plain = {"cputime": cpu, "process_cputime": cpu, "epoch": machine.started, "inferences": machine.steps}
    if name in plain:
        return machine.unify(value, plain[name])
    if name in ("globalused", "localused", "heapused", *_MEMORY_KEYS):
        used = machine.task.memory.used()
        free = max(0, machine.flags["stack_limit"] - used)
        return machine.unify(
            value, make_list([used, free]) if name in _MEMORY_KEYS and name != "stack" else used
        )
    raise domain_error("key", key)


@deterministic("$clocks", effect=True)
def clocks(machine: Machine, readings: Term) -> bool:
    return machine.unify(readings, ("clocks", time.process_time(), time.time()))


@deterministic("$clocks_at_start")
def clocks_at_start(machine: Machine, readings: Term) -> bool:
    return machine.unify(readings, ("clocks", 0.0, machine.started))


@deterministic("$report_time", effect=True)
def report_time(machine: Machine, start: Term) -> bool:
    _, cpu, wall = deref(start)
    line = f"% {time.process_time() - cpu:.3f} CPU in {time.time() - wall:.3f} seconds\n"
    machine.shared(Environment).standard_error.write(line)
    return True


@deterministic("sleep", effect=True)
def sleep(machine: Machine, seconds: Term) -> bool:
    end = time.monotonic() + float(evaluate(seconds))
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, _NAP))
        machine.poll()
    return True


class _TimeLimit(Guard):
    def __init__(self, machine: Machine, seconds: float, continuation: Frame) -> None:
        super().__init__(machine)
        self._limits = limits = machine.task.limits
        self._outer_deadline, self._continuation = limits.deadline, continuation
        self._outer_throws_at = limits.throws_at
        machine.assign(limits, "throws_at", min(limits.throws_at, limits.clock() + seconds))
        machine.assign(limits, "deadline", min(limits.deadline, limits.throws_at))

    def finish(self, _: Frame) -> Frame:
        del self.machine.choices[self.height :]
        self.machine.assign(self._limits, "deadline", self._outer_deadline)
        self.machine.assign(self._limits, "throws_at", self._outer_throws_at)
        if self._limits.reached() is None:
            self._limits.grace_ends = None
        return self._continuation

    def recover(self, raised: Exception) -> Frame | None:
        """The deadline is the outer one again, so a stop that it does not explain was this limit's."""
        if not isinstance(raised, Stopped) or self._limits.reached() is not None:
            return None
        self._limits.grace_ends = None
        return (call_later, self.machine, ("throw", "time_limit_exceeded"), self._continuation)


@control("call_with_time_limit", goals=(1,), effect=True)
def call_with_time_limit(machine: Machine, seconds: Term, goal: Term, continuation: Frame) -> Frame:
    limit = float(evaluate(seconds))
    if limit <= 0:
        return call_goal(machine, ("throw", "time_limit_exceeded"), continuation)
    return call_goal(machine, goal, (_TimeLimit(machine, limit, continuation).finish, [continuation]))
