"""The undominated faces of linear targets over one polyhedron."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from hclp.engine.errors import PrologError, error
from hclp.model.distances import Target
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.rationals import ONE

# The number of faces can grow exponentially. These keep a refusal within about ten seconds.
MOST_CELLS = 4000
MOST_CONSTRAINTS = 200


class Budget:
    def __init__(self, poll: Callable[[], None]) -> None:
        self.poll = poll
        self._left: float = MOST_CELLS

    def spend(self, cells: float = 1) -> None:
        self.poll()
        self._left -= cells
        if self._left < 0:
            raise self.refusal()

    @staticmethod
    def refusal() -> PrologError:
        return error(("too_many_faces", MOST_CELLS, MOST_CONSTRAINTS))


class Face(NamedTuple):
    """`signs` has, by position, the sign that each target keeps to; for a disequation, 1 if it holds."""

    constraints: list[Linear]
    signs: dict[int, int]


def undominated_faces(
    required: Sequence[Linear], targets: Mapping[int, list[Target]], budget: Budget
) -> list[Face]:
    """The faces that are not part of another."""
    space = Polyhedron(required, budget.poll)
    signs: dict[int, int] = {}
    levels = [targets[rank] for rank in sorted(targets)]
    # Where a whole level can be met, and those above it are, nothing else has a chance.
    while levels and space.add(*(target.linear for target in levels[0])):
        signs |= {target.position: int(target.linear.relation != EQUAL) for target in levels.pop(0)}
    if not levels:
        return [Face(space.constraints, signs)]
    if len(space.constraints) + sum(map(len, levels)) > MOST_CONSTRAINTS:
        raise budget.refusal()
    return [Face(constraints, signs | own) for constraints, own in _Cells(space, levels, budget).faces()]


def _with_sign(linear: Linear, sign: int, is_open: bool) -> Linear:
    if not sign:
        return linear.form.related(EQUAL)
    if linear.relation == UNEQUAL:
        return linear
    is_open |= linear.relation == ABOVE and sign > 0
    return linear.form.times(sign * ONE).related(ABOVE if is_open else AT_LEAST)


class _Cells:
    """A cell is given by the signs of `_rows`: the targets, and then the required inequalities."""

    def __init__(self, space: Polyhedron, levels: list[list[Target]], budget: Budget) -> None:
        self._space = space
        self._budget = budget
        self._levels = levels
        self._required = list(space.constraints)
        self._wishes = [target for level in levels for target in level]
        self._rows = [target.linear for target in self._wishes] + [
            c for c in self._required if c.relation == AT_LEAST
        ]
        self._found: list[list[int]] = []

    def faces(self) -> Iterator[tuple[list[Linear], dict[int, int]]]:
        """On the boundary of an undominated cell there are fewer ways to improve, so it is undominated too.

        The exception is where a strict target stops holding, so that boundary is a cell of its own.
        """
        self._explore([])
        for signs in self._found:
            sides = [
                _with_sign(row, sign, row.relation == ABOVE)
                for row, sign in zip(self._rows, signs, strict=False)
            ]
            yield self._required + sides, {target.position: signs[n] for n, target in enumerate(self._wishes)}

    def _explore(self, signs: list[int]) -> None:
        self._budget.spend()
        if any(self._covers(found, signs) for found in self._found):
            return
        first = len(self._wishes)
        decided = [row for row, sign in zip(self._rows[first:], signs[first:], strict=False) if not sign]
        undecided = self._rows[max(first, len(signs)) :]
        possible = [row for row in undecided if self._space.allows(row.form.related(EQUAL))]
        if self._can_improve(signs, decided + possible):
            return
        if len(signs) >= first and not (possible and self._can_improve(signs, decided)):
            self._found.append(signs)
            return
        row = self._rows[len(signs)]
        for sign in (1, 0) if len(signs) >= first or row.relation == UNEQUAL else (1, -1, 0):
            mark = self._space.mark()
            if self._space.add(_with_sign(row, sign, is_open=True)):
                self._explore([*signs, sign])
                self._space.rollback(mark)

    def _covers(self, face: list[int], signs: list[int]) -> bool:
        return len(signs) >= len(face) and all(
            own == sign or (not sign and row.relation not in (ABOVE, UNEQUAL))
            for row, own, sign in zip(self._rows, face, signs, strict=False)
        )

    def _can_improve(self, signs: list[int], tight: list[Linear]) -> bool:
        """Whether some direction improves a target, whatever the signs of the undecided ones."""
        equations = (c for c in self._required if c.relation == EQUAL)
        directions = Polyhedron(
            (Form(c.terms).related(c.relation) for c in (*equations, *tight)), self._budget.poll
        )
        remaining = iter(signs[: len(self._wishes)])
        for level in self._levels:
            gain, escapes = Form({}), []
            for target in level:
                sign, slope, relation = (
                    next(remaining, None),
                    Form(target.linear.terms),
                    target.linear.relation,
                )
                if relation == UNEQUAL:
                    escapes += [slope.related(UNEQUAL)] * (sign == 0)
                elif relation == EQUAL:
                    slope = slope.times(-sign * ONE) if sign else slope
                    directions.add(slope.related(AT_LEAST if sign else EQUAL))
                    gain = gain.plus(slope) if sign else gain
                elif sign != 1:
                    directions.add(slope.related(AT_LEAST))
                    gain = gain.plus(slope) if sign == -1 or (sign == 0 and relation == ABOVE) else gain
            if any(map(directions.allows, [gain.related(ABOVE), *escapes])):
                return True
        return False
