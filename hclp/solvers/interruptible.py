"""Waiting for a solver written in C++, which would otherwise hear neither Ctrl-C nor a time limit."""

from __future__ import annotations

from collections.abc import Callable
from threading import Thread
from typing import TypeVar

from hclp.engine.limits import Limits

Result = TypeVar("Result")

_SECONDS_BETWEEN_LOOKS = 0.02


def run_interruptibly(limits: Limits, work: Callable[[], Result], cancel: Callable[[], object]) -> Result:
    """What `work` returns, which it does early if `cancel` had to be called."""
    results: list[Result] = []
    faults: list[Exception] = []

    def run() -> None:
        try:
            results.append(work())
        except Exception as fault:
            faults.append(fault)

    thread = Thread(target=run, daemon=True)
    thread.start()
    try:
        while thread.is_alive() and limits.reached() is None:
            thread.join(_SECONDS_BETWEEN_LOOKS)
    finally:
        # Again and again, since a solver that has not quite started forgets being cancelled.
        while thread.is_alive():
            cancel()
            thread.join(_SECONDS_BETWEEN_LOOKS)
    if faults:
        limits.stop_now()
        raise faults[0]
    return results[0]
