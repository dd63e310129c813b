"""Faults of hclp itself, which must never pass for a goal's failure or for the end of its answers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def first_of(items: Iterable[Item]) -> Item:
    """For what cannot be empty. The StopIteration of a bare `next` would silently end a `map` around it."""
    for item in items:
        return item
    raise LookupError("something that cannot be empty is empty")


def fault_text(fault: BaseException) -> str:
    said = str(fault).strip().rpartition("\n")[2]
    return (
        f"internal error ({type(fault).__name__}{said and ': '}{said}): this is a fault in hclp, "
        "not in the program, and says nothing about its answers; please report it"
    )
