"""A flat model in the text form of CP-SAT's protocol buffer, which is many times quicker than its classes.

The text holds only numbers. A literal is numbered as CP-SAT numbers it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hclp.model.flat import Flat, Row
from hclp.stores.linear import AT_LEAST, EQUAL, Form

_ENDLESS = 2**62


def terms_text(form: Form | Row) -> str:
    return f"vars:{list(form.terms)} coeffs:{list(form.terms.values())}"


def _sum(form: Form) -> str:
    return f"{{{terms_text(form)} offset:{form.constant}}}"


def _sums(field: str, forms: Sequence[Form]) -> str:
    return " ".join(field + _sum(form) for form in forms)


def _row(row: Row) -> str:
    zero = -row.constant
    domain = {AT_LEAST: [zero, _ENDLESS], EQUAL: [zero, zero]}.get(row.relation)
    domain = domain or [-_ENDLESS, zero - 1, zero + 1, _ENDLESS]
    return f"enforcement_literal:{list(row.given)} linear{{{terms_text(row)} domain:{domain}}}"


class _Natives:
    """An interval is a constraint, which others name by its position. So these are the first."""

    def __init__(self) -> None:
        self.texts: list[str] = []

    def _intervals(self, stretches: Sequence[Sequence[Form]]) -> list[int]:
        self.texts += (f"interval{{start{_sum(a)} size{_sum(n)} end{_sum(b)}}}" for a, n, b, *_ in stretches)
        return list(range(len(self.texts) - len(stretches), len(self.texts)))

    def max(self, result: Form, forms: Sequence[Form]) -> str:
        return f"lin_max{{target{_sum(result)} {_sums('exprs', forms)}}}"

    def product(self, result: Form, forms: Sequence[Form]) -> str:
        return f"int_prod{{target{_sum(result)} {_sums('exprs', forms)}}}"

    def all_different(self, *forms: Form) -> str:
        return f"all_diff{{{_sums('exprs', forms)}}}"

    def element(self, index: Form, items: Sequence[Form], value: Form) -> str:
        return f"element{{linear_index{_sum(index)} linear_target{_sum(value)} {_sums('exprs', items)}}}"

    def table(self, columns: Sequence[Form], cells: Sequence[int]) -> str:
        return f"table{{{_sums('exprs', columns)} values:{list(cells)}}}" if cells else "bool_or{}"

    def circuit(self, *arcs: tuple[int, int, int]) -> str:
        tails, heads, literals = map(list, zip(*arcs, strict=True))
        return f"circuit{{tails:{tails} heads:{heads} literals:{literals}}}"

    def cumulative(self, tasks: Sequence[Sequence[Form]], limit: int) -> str:
        uses = _sums("demands", [task[3] for task in tasks])
        return f"cumulative{{capacity{{offset:{limit}}} intervals:{self._intervals(tasks)} {uses}}}"

    def disjoint(self, *axes: Sequence[Sequence[Form]]) -> str:
        across, *down = map(self._intervals, axes)
        if down:
            return f"no_overlap_2d{{x_intervals:{across} y_intervals:{down[0]}}}"
        return f"no_overlap{{intervals:{across}}}"


def _constraints(flat: Flat) -> Iterator[str]:
    natives = _Natives()
    for name, arguments in flat.natives:
        write: Callable[..., str] = getattr(natives, name)
        natives.texts.append(write(*arguments))
    yield from natives.texts
    lists: dict[str, Any] = {
        "bool_or": flat.clauses,
        "at_most_one": flat.at_most_ones,
        "exactly_one": flat.exactly_ones,
    }
    for name, each in lists.items():
        yield from (f"{name}{{literals:{literals}}}" for literals in each)
    yield from map(_row, flat.rows)


def model_texts(flat: Flat) -> Iterator[str]:
    for unknown, bounds in enumerate(flat.bounds):
        yield f"variables{{domain:{[end for run in flat.runs.get(unknown, [bounds]) for end in run]}}}"
    yield from (f"constraints{{{text}}}" for text in _constraints(flat))
