"""Sparse linear equations, solved exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from typing import Any

from hclp.stores.linear import Form, add_multiple
from hclp.stores.rationals import Rational


def solve_sparse(equations: Iterable[Form], poll: Callable[[], None]) -> dict[Any, Rational] | None:
    """Values that make every form zero, or None if there are none. An unknown that is left out is zero.

    The shortest equation goes first, and is solved for its rarest unknown, which keeps the rest short.
    """
    rows = {number: Form(dict(form.terms), form.constant) for number, form in enumerate(equations)}
    uses: dict[Any, dict[int, None]] = {}
    for number, row in rows.items():
        for unknown in row.terms:
            uses.setdefault(unknown, {})[number] = None
    queue = [(len(row.terms), number) for number, row in rows.items()]
    heapify(queue)
    solved = []
    while queue:
        length, number = heappop(queue)
        if number not in rows or length != len(rows[number].terms):
            continue
        poll()
        terms, constant = rows.pop(number)
        if not terms:
            if constant:
                return None
            continue
        for unknown in terms:
            del uses[unknown][number]
        pivot = min(terms, key=lambda unknown: len(uses[unknown]))
        solved.append((pivot, terms, constant))
        for other in list(uses[pivot]):
            row = rows[other]
            factor = -row.terms[pivot] / terms[pivot]
            add_multiple(row.terms, factor, terms)
            rows[other] = Form(row.terms, row.constant + factor * constant)
            for unknown in terms:
                if unknown in row.terms:
                    uses[unknown][other] = None
                else:
                    del uses[unknown][other]
            heappush(queue, (len(row.terms), other))
    values: dict[Any, Rational] = {}
    for pivot, terms, constant in reversed(solved):
        rest = sum((k * values[unknown] for unknown, k in terms.items() if unknown in values), constant)
        values[pivot] = -rest / terms[pivot]
    return values
