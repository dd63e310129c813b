"""What every benchmark yields: hclp's cost beside a peer's, and the most that their ratio should be."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

HEADING = "| Work | hclp | Peer | Ratio | Target |\n| --- | ---: | --- | ---: | ---: |"


def _rounded(number: float) -> str:
    return f"{Decimal(f'{number:.3g}'):,f}"


class Figure(NamedTuple):
    """A cost. If `is_over`, the run was stopped there."""

    value: float
    unit: str = "s"
    is_over: bool = False

    def __str__(self) -> str:
        value, unit = self.value, self.unit
        for smaller in ("ms", "µs") if unit == "s" else ():
            if value < 0.1:
                value, unit = value * 1000, smaller
        return f"{'over ' * self.is_over}{_rounded(value)} {unit}"


def mean(figures: Iterable[Figure | None]) -> Figure | None:
    """None if any is missing."""
    values, is_over = [], False
    for figure in figures:
        if figure is None:
            return None
        values.append(figure.value)
        is_over |= figure.is_over
    return Figure(sum(values) / len(values), is_over=is_over)


class Ratio(NamedTuple):
    """`theirs` is None if the peer is not installed."""

    work: str
    ours: Figure
    peer: str
    theirs: Figure | None
    at_most: float | None = None

    @property
    def value(self) -> float:
        return self.ours.value / self.theirs.value

    @property
    def share_of_target(self) -> float:
        return self.value / self.at_most

    @property
    def verdict(self) -> str:
        if self.share_of_target <= 1:
            return "met"
        return "UNDECIDED" if self.theirs.is_over else "MISSED"

    def _ratio(self) -> str:
        return "" if self.theirs is None else f"{'under ' * self.theirs.is_over}{_rounded(self.value)}"

    def _target(self) -> str:
        return "" if self.at_most is None else _rounded(self.at_most)

    def __str__(self) -> str:
        peer = f"{self.peer}: {self.theirs or 'not installed'}"
        return f"| {self.work} | {self.ours} | {peer} | {self._ratio()} | {self._target()} |"


def summary(ratios: Iterable[Ratio]) -> str:
    """The ratios that have a target, the one that is furthest over it first."""
    judged = [each for each in ratios if each.at_most is not None and each.theirs is not None]
    rows = [
        f"| {each.work} | {each.peer} | {each._ratio()} | {each._target()} "
        f"| {each.share_of_target:.0%} | {each.verdict} |"
        for each in sorted(judged, key=lambda each: -each.share_of_target)
    ]
    heading = "| Work | Peer | Ratio | Target | Of target | |\n| --- | --- | ---: | ---: | ---: | --- |"
    return "\n".join([heading, *rows])
