"""What a picture of a solution graph shows, as plain data, and how each part of it looks."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from hclp.pictures.lettering import wrapped

INK, FAINT, RED = "#1f2328", "#59636e", "#b3261e"
BOUND = "bound by the program"
VARIABLE_FILL = "#fff8dc"

# Required, and then each weaker level.
_LEVEL_FILLS = ("#d5d9de", "#a9cdf2", "#c6def6", "#e0edfb", "#f2f7fd")
_WIDTH, _MOST_LINES = 30, 5


class State(Enum):
    ENFORCED = "enforced by a method"
    HOLDS = "holds without a method"
    UNENFORCED = "not enforced"
    GIVEN_UP = "given up"
    OBJECTIVE = "objective"

    @property
    def colour(self) -> str:
        return {State.ENFORCED: INK, State.HOLDS: FAINT, State.OBJECTIVE: FAINT}.get(self, RED)

    @property
    def is_dashed(self) -> bool:
        return self in (State.UNENFORCED, State.GIVEN_UP)


class Line(NamedTuple):
    text: str
    colour: str = INK
    is_bold: bool = False


class VariableNode(NamedTuple):
    """`remarks` give its domain, and where its value came from if no method computes it."""

    name: str
    value: str | None
    remarks: Sequence[str] = ()

    def lines(self) -> list[Line]:
        text = self.name if self.value is None else f"{self.name} = {self.value}"
        own = [Line(line, is_bold=True) for line in wrapped(text, _WIDTH, _MOST_LINES)]
        return own + [Line(line, FAINT) for remark in self.remarks for line in wrapped(remark, _WIDTH, 2)]


class ConstraintNode(NamedTuple):
    """`level` is 0 for required. `variables` are positions in the diagram, with the `outputs` among them."""

    text: str
    strength: str
    level: int
    state: State
    variables: Sequence[int]
    outputs: Sequence[int] = ()
    place: str = ""
    name: str = ""

    @property
    def fill(self) -> str:
        return "#ffffff" if self.state.is_dashed else _LEVEL_FILLS[min(self.level, len(_LEVEL_FILLS) - 1)]

    def lines(self) -> list[Line]:
        headings = filter(None, (self.name, self.strength))
        lines = [Line(line, is_bold=True) for heading in headings for line in wrapped(heading, _WIDTH, 2)]
        lines += map(Line, wrapped(self.text, _WIDTH, _MOST_LINES))
        if self.place:
            lines += (Line(line, FAINT) for line in wrapped(self.place, _WIDTH, 2))
        if self.state is not State.ENFORCED:
            lines.append(Line(self.state.value, self.state.colour, self.state.is_dashed))
        return lines


class Diagram(NamedTuple):
    """The enforced constraints' methods have no cycle."""

    variables: Sequence[VariableNode]
    constraints: Sequence[ConstraintNode]
    captions: Sequence[str] = ()

    def caption_lines(self, width: int) -> list[str]:
        return [line for caption in self.captions for line in wrapped(caption, width, 3)]
