"""Recursion that costs heap, and not Python's stack."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any


def unrolled(call: Generator[Any, Any, Any]) -> Any:
    """The result of a generator, which yields the generators that it calls and is sent their results."""
    stack = [call]
    result = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result
