"""Trying things on the engine's stores from Python, and taking them back."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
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


def quickxplain(
    candidates: list[Found],
    assuming: Callable[[list[Found]], AbstractContextManager[None]],
    fails: Callable[[], bool],
    has_grown: bool = True,
) -> list[Found]:
    """Junker's: a minimal part of some candidates, which cannot all hold, that `fails` when assumed.

    One is in the result only if those before it will not do.
    """
    if has_grown and fails():
        return []
    if len(candidates) <= 1:
        return candidates
    half = len(candidates) // 2
    with assuming(candidates[:half]):
        later = quickxplain(candidates[half:], assuming, fails)
    with assuming(later):
        return quickxplain(candidates[:half], assuming, fails, has_grown=bool(later)) + later
