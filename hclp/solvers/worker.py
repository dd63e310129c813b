"""The process in which the outside solvers run.

A solver in C++ may ignore a request to stop, and may take any amount of memory. So it runs where it can be
ended, and sends each result as it comes. A worker is kept for the next call, and ends with its parent.
"""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, Concatenate, ParamSpec, TypeAlias, TypeVar

from hclp.engine.errors import PrologError, resource_error
from hclp.engine.limits import Limits
from hclp.engine.memory import resident

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Tell: TypeAlias = Callable[[Any], None]

_SECONDS_BETWEEN_LOOKS = 0.02
# What a worker may hold with its libraries loaded. That is not counted as a query's, and one that holds
# much more after a call is not kept.
_BYTES_AT_REST = 100 << 20
_START = "import sys; sys.path[:] = sys.argv[1:]; from hclp.solvers.worker import serve; serve()"

# What each solver needs imported.
FOR_CP_SAT = ("hclp.solvers.cp_sat.solving", "ortools.sat.python.cp_model_helper")
FOR_Z3 = ("hclp.solvers.mixed.solving", "z3")
FOR_GLOP = ("hclp.solvers.linear.programs", "ortools.linear_solver.pywraplp")

_idle: list[_Worker] = []
_is_worker = False


class OutOfMemory(PrologError):
    def __init__(self) -> None:
        super().__init__(resource_error("stack").term)


def _read_all(pipe: IO[bytes], messages: SimpleQueue[Any]) -> None:
    """The last message is None. One that was cut short is lost."""
    with suppress(Exception), pipe:
        while True:
            messages.put(pickle.load(pipe))
    messages.put(None)


class _Worker:
    def __init__(self) -> None:
        self.parent = os.getpid()
        self.messages: SimpleQueue[Any] = SimpleQueue()
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        try:
            # In a group of its own, it does not hear the terminal's Ctrl-C.
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START, *(path for path in sys.path if isinstance(path, str))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                process_group=0 if os.name == "posix" else None,
            )
        except OSError as fault:
            raise resource_error("solver") from fault
        Thread(target=_read_all, args=(self.process.stdout, self.messages), daemon=True).start()
        Thread(target=self._write_all, args=(self.process.stdin,), daemon=True).start()

    def _write_all(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            for request in iter(self._requests.get, None):
                pipe.write(request)
                pipe.flush()

    def send(self, *request: object) -> None:
        self._requests.put(pickle.dumps(request, pickle.HIGHEST_PROTOCOL))

    def end(self) -> None:
        self.process.kill()
        self._requests.put(None)
        self.process.wait()


def _taken() -> _Worker:
    with suppress(IndexError):
        while True:
            # After a fork, the list holds another process's workers.
            if (worker := _idle.pop()).parent == os.getpid() and worker.process.poll() is None:
                return worker
    return _Worker()


@atexit.register
def _end_all() -> None:
    while _idle:
        if (worker := _idle.pop()).parent == os.getpid():
            worker.end()


def prepare(modules: Iterable[str]) -> None:
    """Have a worker import a solver, while its problem is made."""
    if not _is_worker:
        worker = _taken()
        for name in modules:
            worker.send(partial(import_module, name), None)
        _idle.append(worker)


def call(
    limits: Limits,
    hear: Tell,
    function: Callable[Concatenate[Tell, Arguments], Result],
    *arguments: Arguments.args,
    **_: Arguments.kwargs,
) -> Result:
    """Run a function in a worker. What it tells is heard here, also if a limit then raises."""
    run: Callable[..., Result] = function
    if _is_worker:
        return run(hear, *arguments)
    limits.stop_now()
    worker, is_done = _taken(), False
    try:
        worker.send(function, arguments)
        result: Result = _awaited(worker, limits, hear)
        is_done = resident(worker.process.pid) < 3 * _BYTES_AT_REST
        return result
    finally:
        _idle.append(worker) if is_done else worker.end()


def _awaited(worker: _Worker, limits: Limits, hear: Tell) -> Any:
    next_look, is_too_large, is_ended = 0.0, False, False
    while True:
        if time.monotonic() >= next_look:
            next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            is_too_large |= resident(worker.process.pid) - _BYTES_AT_REST > limits.spare_bytes
        if not is_ended and (is_too_large or limits.reached()):
            is_ended = True
            worker.end()
        try:
            message = worker.messages.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except Empty:
            continue
        match message:
            case ("told", news):
                hear(news)
            case ("returned", result) if not is_ended:
                return result
            case ("exhausted",) if not is_ended:
                raise OutOfMemory
            case ("raised", str(fault)) if not is_ended:
                raise RuntimeError(fault)
            case None:
                limits.stop_now()
                raise OutOfMemory if is_too_large else resource_error("solver")


def serve() -> None:
    """The worker's side. Whatever a solver prints goes nowhere."""
    global _is_worker
    import gc
    import traceback
    from threading import Lock

    _is_worker = True
    gc.set_threshold(100_000, 20, 20)
    output, lock = os.fdopen(os.dup(1), "wb"), Lock()
    os.dup2(2, 1)
    requests: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        _read_all(sys.stdin.buffer, requests)
        os._exit(0)

    def say(*message: object) -> None:
        with lock:
            output.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            output.flush()

    Thread(target=listen, daemon=True).start()
    for function, arguments in iter(requests.get, None):
        try:
            if arguments is None:
                function()
            else:
                say("returned", function(lambda news: say("told", news), *arguments))
        except Exception as fault:
            # A library that cannot be loaded fails again in the call that needs it.
            if arguments is not None:
                say(*("exhausted",) if isinstance(fault, MemoryError) else ("raised", traceback.format_exc()))
