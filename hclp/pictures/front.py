"""Answers as points in the space of their criteria, and which of them are extreme or balanced."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from hclp.api.answer import Answer
from hclp.api.running import running
from hclp.api.wishes import determined
from hclp.engine.machine import Task
from hclp.engine.terms import Term, is_ground, subterms
from hclp.exceptions import PictureError
from hclp.hierarchy.hierarchy import Notes
from hclp.library.environment import Environment
from hclp.model.statements import StatedCriterion
from hclp.preferences.criteria import Criteria, Vector, criteria_of, rank_of

# Beyond this, floats cannot hold the room that a plot leaves around its points.
_LARGEST = 10**300


class Axis(NamedTuple):
    """A symbolic order has `ticks`: the values at positions 0, 1... from the best. `sign` is -1 for max."""

    name: str
    hint: str
    sign: int
    ticks: Sequence[str] = ()


class Mark(NamedTuple):
    """The `answers` that are equal on every criterion. `number` is that of the first, counted from 1."""

    number: int
    answers: Sequence[str]
    position: list[float]
    is_extreme: bool
    is_balanced: bool


class Front(NamedTuple):
    """With `is_scaled`, the balance is that of each criterion as a share of its range."""

    axes: Sequence[Axis]
    marks: Sequence[Mark]
    is_scaled: bool
    is_proven: bool


def front_of(answers: Sequence[Answer]) -> Front:
    if not answers:
        raise PictureError("error: there is no front to draw, because there are no answers")
    notes, machine = list(map(_note_with_criteria, answers)), answers[0]._origin.machine
    with running(machine, Task(), PictureError):
        criteria, writer = Criteria(notes[0].hierarchy.trade_offs), machine.shared(Environment).writer()
        tied: dict[Vector, list[int]] = {}
        spellings: list[dict[Any, dict[str, None]]] = [{} for _ in criteria.criteria]
        for position, note in enumerate(notes):
            own = criteria_of(note.hierarchy.trade_offs)
            if [(c.name, c.scale) for c in own] != [(c.name, c.scale) for c in criteria.criteria]:
                raise PictureError("error: the answers do not all have the same criteria")
            subjects = [_subjects(note, criterion) for criterion in own]
            ranks = tuple(map(rank_of, own, subjects))
            tied.setdefault(ranks, []).append(position)
            for spelled, rank, subject in zip(spellings, ranks, subjects, strict=True):
                spelled.setdefault(rank, {})[writer.text(subject[1], 999)] = None
    scales = list(map(_scale, criteria.criteria, spellings))
    # In the order in which the program states them.
    order = [
        criteria.names.index(s.name) for s in notes[0].hierarchy.trade_offs if isinstance(s, StatedCriterion)
    ]
    vectors = {ranks: criteria.vector(ranks) for ranks in tied}
    rivals, (balanced, is_scaled) = list(vectors.values()), _balanced(criteria, list(tied))
    marks = [
        Mark(
            positions[0] + 1,
            [answers[position].text for position in positions],
            [scales[n][1][ranks[n]] for n in order],
            criteria.is_b_preferred(vectors[ranks], rivals),
            ranks in balanced,
        )
        for ranks, positions in tied.items()
    ]
    return Front([scales[n][0] for n in order], marks, is_scaled, all(answer.proven for answer in answers))


def _note_with_criteria(answer: Answer) -> Notes:
    """The outermost, if there are several."""
    for note in answer._origin.notes[::-1]:
        if criteria_of(note.hierarchy.trade_offs):
            return note
    raise PictureError(
        "error: there is no front to draw, because the goal names no criterion; see criterion/3"
    )


def _subjects(note: Notes, criterion: StatedCriterion) -> Term:
    subjects = note.instance(criterion.subjects)
    if criterion.sign and not is_ground(subjects):
        subjects = ("", determined(note, subjects[1]))
    if not is_ground(subjects):
        raise PictureError(f"error: the criterion {criterion.name} has no single value in an answer")
    if criterion.sign and any(type(part) is str and not part for part in subterms(subjects[1])):
        raise PictureError(
            f"error: the criterion {criterion.name} is an empty cell in an answer; leave that one out"
        )
    return subjects


def _scale(criterion: StatedCriterion, spelled: dict[Any, dict[str, None]]) -> tuple[Axis, dict[Any, float]]:
    """The axis, and the position on it of each rank."""
    worse, sign = criterion.worse, criterion.ranking.sign
    if worse is None and sign:
        if max(map(abs, spelled)) > _LARGEST:
            raise PictureError(f"error: the values of the criterion {criterion.name} are too large to plot")
        axis = Axis(criterion.name, "less is better" if sign > 0 else "more is better", sign)
        return axis, {rank: float(sign * rank) for rank in spelled}
    ranks = sorted(spelled) if worse is None else sorted(spelled, key=lambda key: -len(worse.get(key, ())))
    hint = "best first" if worse is None else "partly ordered"
    axis = Axis(criterion.name, hint, 1, [", ".join(spelled[rank]) for rank in ranks])
    return axis, {rank: float(position) for position, rank in enumerate(ranks)}


def _balanced(criteria: Criteria, points: list[Vector]) -> tuple[set[Vector], bool]:
    """The points with the best worst rank, then second worst and so on; and whether ranks were scaled.

    They are compared as they stand, as by balance/1, if they have one kind of order and overlap in range.
    """
    if criteria.partial or len(criteria.criteria) < 2:
        return set(), False
    lows, highs = ([end(column) for column in zip(*points, strict=True)] for end in (min, max))
    is_stated = len(criteria.objectives[0].members) == len(lows)
    is_alike = all(each.scale == criteria.criteria[0].scale for each in criteria.criteria)
    is_scaled = not (is_stated or (is_alike and max(lows) <= min(highs)))

    def worst_first(ranks: Vector) -> list[Any]:
        shares = (
            (rank - low) / (high - low or 1) for rank, low, high in zip(ranks, lows, highs, strict=True)
        )
        return sorted(shares if is_scaled else ranks, reverse=True)

    best = min(map(worst_first, points))
    return {ranks for ranks in points if worst_first(ranks) == best}, is_scaled
