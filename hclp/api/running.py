"""The border between a caller and the engine: whose turn it is, Ctrl-C, and the public exceptions."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from hclp.api.naming import variable_names
from hclp.engine.diagnosis import LIMITS, diagnosed
from hclp.engine.errors import Halt, PrologError, Stopped
from hclp.engine.limits import Limits
from hclp.engine.machine import Machine, Task
from hclp.engine.terms import Place, is_compound, split_list
from hclp.exceptions import ConversionError, Error, Halted, LoadError
from hclp.faults import fault_text
from hclp.library import new_machine
from hclp.messages import error_text, warning_text
from hclp.values import value_of


class _Turn:
    """A program runs for one thread at a time."""

    def __init__(self, machine: Machine) -> None:
        self.lock = threading.RLock()


class Cause:
    """The latest exception of the caller's own code.

    That of a Python predicate is chained to the error, if nothing catches that. Any other is passed on.
    """

    def __init__(self, machine: Machine) -> None:
        self.exception: Exception | None = None


@contextmanager
def callers_own(machine: Machine) -> Iterator[None]:
    """Around the caller's code, whose exceptions are no faults of ours. As a decorator too."""
    try:
        yield
    except Exception as raised:
        cause = machine.shared(Cause)
        if not isinstance(raised, StopIteration):
            cause.exception = raised
            raise
        cause.exception = TypeError("a function that was given to hclp raised StopIteration")
        raise cause.exception from raised


def prepared_machine(on_warning: Callable[[str], object]) -> Machine:
    """It has its lock before a second thread can know of it."""
    machine = new_machine()
    machine.shared(_Turn)

    def warn(warning: object) -> None:
        text = warning_text(machine, warning)
        with callers_own(machine):
            on_warning(text)

    machine.warn = warn
    return machine


@contextmanager
def running(machine: Machine, task: Task, failure: type[Error]) -> Iterator[None]:
    """Run as `task`, turning the engine's exceptions into the public ones."""
    with machine.shared(_Turn).lock:
        outer = machine.switch(task)
        try:
            yield
        except (PrologError, *LIMITS) as raised:
            error = _public(machine, diagnosed(raised, (running,)), failure)
            is_from_python = "python_error" in (_formal_name(each) for each in _faults(raised))
            raise error from (machine.shared(Cause).exception if is_from_python else None)
        except Halt as halt:
            raise Halted(halt.status) from None
        except (Error, OSError, Stopped):
            raise
        except Exception as fault:
            if fault is machine.shared(Cause).exception:
                raise
            raise failure(f"error: {fault_text(fault)}") from fault
        finally:
            machine.switch(outer)


@contextmanager
def ctrl_c_interrupts(limits: Limits, is_wanted: bool) -> Iterator[None]:
    """The first Ctrl-C asks the work to stop, and a second raises. Only the main thread hears signals."""

    def interrupt(*_: object) -> None:
        if limits.interrupted:
            raise KeyboardInterrupt
        limits.interrupted = True

    is_caught = is_wanted and threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, interrupt) if is_caught else None
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


def _formal_name(error: PrologError) -> object:
    has_name = is_compound(error.term, "error", 2) and type(error.term[1]) is tuple
    return error.term[1][0] if has_name else None


def _faults(raised: Exception) -> list[PrologError]:
    """Each fault of a load, those of the files that it loaded among them; or else the one error."""
    faults, unread = [], [raised] if isinstance(raised, PrologError) else []
    while unread:
        match (fault := unread.pop()).term:
            case ("error", ("load_errors", entries), _):
                for _, term, file, line in reversed(split_list(entries)[0]):
                    unread.append(PrologError(term, Place(file, line) if file else None))
            case _:
                faults.append(fault)
    return faults


def _public(machine: Machine, raised: PrologError, failure: type[Error]) -> Error:
    faults = _faults(raised) or [raised]
    error = _described(failure(error_text(machine, raised)), faults[0])
    if isinstance(error, LoadError):
        error.errors = tuple(_described(LoadError(error_text(machine, fault)), fault) for fault in faults)
    return error


def _described(error: Error, fault: PrologError) -> Error:
    with suppress(ConversionError):
        error.term = value_of(fault.term, variable_names([fault.term], {}))
    match fault.term:
        case ("error", ("syntax_error", _), ("position", str(file), int(line), int(column), *_)):
            error.file, error.line, error.column = file, line, column
        case _ if fault.place is not None:
            error.file, error.line = fault.place
    return error
