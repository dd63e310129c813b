"""Trying things on the engine's stores from Python, and taking them back."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine, Proof
from hclp.engine.terms import conjunction

Found = TypeVar("Found")


@contextmanager
def trial(machine: Machine) -> Iterator[None]:
    """Whatever is bound, posted or left to try inside is undone."""
    mark, height = len(machine.trail), len(machine.choices)
    try:
        yield
    finally:
        del machine.choices[height:]
        machine.woken.clear()
        machine.undo(mark)


def settled(machine: Machine, change: Callable[[], bool]) -> Iterator[bool]:
    """Make a change, once for each solution of the goals that it wakes, and then undo it.

    If the iterator is dropped the change stays, for an enclosing `trial` to undo.
    """
    mark = len(machine.trail)
    try:
        if change() and machine.settle():
            if not machine.woken:
                yield True
            else:
                proof = Proof(machine, conjunction(("call", goal) for goal in machine.woken))
                machine.woken.clear()
                while proof.advance():
                    yield True
    except PrologError:
        machine.undo(mark)
        raise
    machine.undo(mark)


class OutOfEffort(Exception):
    """A search has used the steps that it was allowed."""


def in_batches(explore: Callable[[Callable[[Found], bool]], bool | None]) -> Iterator[Found]:
    """The leaves of a search, lazily. It holds the trail and cannot pause, so it is run again for more."""
    given, wanted = 0, 16
    while True:
        leaves: list[Found] = []

        def take(leaf: Found, leaves: list[Found] = leaves, wanted: int = wanted) -> bool:
            leaves.append(leaf)
            return len(leaves) < wanted

        finished = explore(take)
        yield from leaves[given:]
        if finished is None:
            raise OutOfEffort
        if finished:
            return
        given, wanted = wanted, 8 * wanted
