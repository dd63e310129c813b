"""Reals as integers, where that loses nothing: in layouts and schedules, which only compare differences.

Whatever the integers are, rows of the form ``x - y >= c`` have their corners on the grid of their constants,
and so has a cost that bends at such rows. Strict rows among n reals can hold only if they can with
1/(n+1) of a step to spare.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

from hclp.faults import first_of
from hclp.model.flat import Flat, Row, denominator, difference, scaled
from hclp.stores.linear import ABOVE, Form
from hclp.stores.rationals import ONE, Rational


def _parted(flat: Flat, form: Form | Row) -> tuple[dict[int, Rational], Form]:
    """Its real terms, and the rest."""
    reals = {unknown: k for unknown, k in form.terms.items() if unknown in flat.reals}
    return reals, Form({u: k for u, k in form.terms.items() if u not in reals}, form.constant)


def _corner(flat: Flat, form: Form | Row) -> Form | None:
    """What a difference of reals, or one real, is where the form is zero; None if it has other reals."""
    reals, rest = _parted(flat, form)
    if len(reals) > 2 or (len(reals) == 2 and sum(reals.values())):
        return None
    return scaled(rest, ONE / first_of(reals.values())) if reals else Form({}, 0)


def _is_slack(flat: Flat, maximum: int) -> bool:
    """The latest of some reals is not one: its own rows compare differences."""
    return any(list(_parted(flat, form)[0].values()) not in ([], [1]) for form in flat.loose[maximum])


def on_a_grid(
    flat: Flat, objectives: Sequence[Form], *, is_least_known: bool
) -> tuple[Flat, list[Form]] | None:
    """A model over bounded integers with the same best choices as this one, if there is one.

    Unless the least values of the objectives are known and kept, a strict row might put them out of reach.
    """
    if flat.squares or any(None in ends for u, ends in enumerate(flat.bounds) if u not in flat.reals):
        return None
    slacks = {unknown for unknown in flat.loose.keys() & flat.reals if _is_slack(flat, unknown)}
    own_rows = sum(len(flat.loose[slack]) for slack in slacks)
    rows = [row for row in flat.rows if slacks.isdisjoint(row.terms)]
    if len(flat.rows) - len(rows) != own_rows or any(
        not slacks.isdisjoint(f.terms) for u in slacks for f in flat.loose[u]
    ):
        return None
    bends = [difference(*pair) for slack in slacks for pair in combinations(flat.loose[slack], 2)]
    ends = [Form({}, end) for u in flat.reals - slacks for end in flat.bounds[u] if end is not None]
    found = [*(_corner(flat, row) for row in rows), *(_corner(flat, form) for form in bends)]
    corners = [*filter(None, found), *ends]
    priced = [(unknown, k) for form in objectives for unknown, k in _parted(flat, form)[0].items()]
    is_strict = any(row.relation == ABOVE for row in rows)
    if None in found or any(
        flat.bounds[unknown][k < 0] is None or (unknown in slacks and k < 0) for unknown, k in priced
    ):
        return None
    if is_strict and priced and not is_least_known:
        return None
    count = len(flat.reals - slacks) + 1
    steps = denominator(*corners) * (count if is_strict else 1)
    reach = count * (
        1 + math.ceil(max((abs(end) for corner in corners for end in flat.span(corner)), default=0))
    )
    scales = dict.fromkeys(flat.reals - slacks, steps)
    scales |= {slack: steps * denominator(*flat.loose[slack]) for slack in slacks}

    def restated(form: Form | Row) -> Form:
        return Form({u: ONE * k / scales.get(u, 1) for u, k in form.terms.items()}, form.constant)

    grid = flat.fork()
    grid.reals, grid.rows, grid.loose = set(), [], {}
    for unknown in sorted(flat.reals, key=slacks.__contains__):
        low, high = flat.bounds[unknown]
        if unknown in slacks:
            lows, highs = zip(*(grid.span(restated(form)) for form in flat.loose[unknown]), strict=True)
            low, high = max(lows), max(highs)
        low, high = -reach if low is None else low, reach if high is None else high
        grid.bounds[unknown] = int(low * scales[unknown] // 1), -int(-high * scales[unknown] // 1)
    for row in flat.rows:
        grid.relate(restated(row), row.relation, row.given)
    return grid, list(map(restated, objectives))
