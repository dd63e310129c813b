"""`--time-limit` over all the work of `hclp run`, of which a query's own limit sees only the search.

Reading, copying and writing one huge term never look at the time, so an alarm breaks into them.
"""

from __future__ import annotations

import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from hclp.engine.terms import Term, deref

if TYPE_CHECKING:
    from hclp import Answer, Query

# Seconds after the limit in which a search may hand over its best so far, and the ties with it.
LEEWAY = 1.0
# An answer with fewer subterms is written whole, however late it comes.
_ENORMOUS = 1_000_000
_SECONDS_BETWEEN_RINGS = 0.2
# A time limit must be positive.
_INSTANT = 1e-6
_NEVER = 1e8


class Overdue(BaseException):
    """The alarm has rung. It may come between any two steps, as `KeyboardInterrupt` does."""


@contextmanager
def _alarm(seconds: float, may_ring: Callable[[], bool]) -> Iterator[None]:
    """Only the main thread hears signals, and Windows has no timer."""
    is_main = threading.current_thread() is threading.main_thread()
    if seconds > _NEVER or not is_main or not hasattr(signal, "setitimer"):
        yield
        return
    is_deciding = False

    def ring(*_: object) -> None:
        # It rings again, since an exception is lost in a finaliser; but not while one is being handled.
        nonlocal is_deciding
        if not is_deciding and not isinstance(sys.exception(), Overdue):
            is_deciding = True
            is_due, is_deciding = may_ring(), False
            if is_due:
                raise Overdue

    handler = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, max(seconds, _INSTANT), _SECONDS_BETWEEN_RINGS)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)


def _is_enormous(term: Term) -> bool:
    """As it is written, so a shared part counts each time."""
    unread, size = [term], 0
    while unread and size < _ENORMOUS:
        if type(part := deref(unread.pop())) is tuple:
            unread += part[1:]
            size += len(part) - 1
    return size >= _ENORMOUS


class Clock:
    """The time of one query, with that of the loading if it is the first. It starts when it is made."""

    def __init__(self, limit: float | None) -> None:
        self._deadline = time.monotonic() + (math.inf if limit is None else limit)
        self._ordinary: Term = None

    def _left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def time_limit(self) -> float | None:
        """What is left, as the option of a load or a query."""
        return None if self._deadline == math.inf else max(self._left(), _INSTANT)

    @contextmanager
    def loading(self, leeway: float = LEEWAY) -> Iterator[None]:
        """Raises `Overdue` if the load has not stopped by itself, `leeway` seconds after the limit."""
        with _alarm(self._left() + leeway, lambda: True):
            yield

    @contextmanager
    def answering(self, query: Query) -> Iterator[None]:
        """Raises `Overdue`, and stops the query, if an enormous answer is being written after the limit."""

        def may_ring() -> bool:
            term = query._unwritten
            if term is None or term is self._ordinary or self._left() > 0:
                return False
            if not _is_enormous(term):
                self._ordinary = term
            return term is not self._ordinary

        try:
            with _alarm(self._left(), may_ring):
                yield
        except Overdue:
            query._time_out()
            raise

    def answers(self, query: Query) -> Iterator[Answer]:
        """The time that the caller takes over an answer comes off the query's limit."""
        for answer in query:
            left = self._left()
            yield answer
            query._unwritten = None
            query._charge(0 if left == math.inf else left - self._left())
            if self._left() < (0 if answer.proven else -LEEWAY) and not query.finished:
                query._time_out()

    def reserve(self, rehearsal: Callable[[], object]) -> None:
        """Keep time for work that will be done after the last answer, by doing its like now."""
        if self._deadline != math.inf:
            started = time.monotonic()
            rehearsal()
            self._deadline -= time.monotonic() - started

    @contextmanager
    def paused(self) -> Iterator[None]:
        left, self._deadline = self._left(), math.inf
        try:
            yield
        finally:
            self._deadline = time.monotonic() + left
