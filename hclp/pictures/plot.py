"""A front drawn with matplotlib: two criteria as a scatter plot, any other number as parallel axes.

Points carry only numbers, which a key beside the plot spells out, so long answers never cover each other.
Every size is fixed in inches, from the texts' widths in a fixed-width font.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import product
from math import ceil
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, Bbox

from hclp.pictures.diagram import FAINT, INK
from hclp.pictures.front import Axis, Front, Mark
from hclp.pictures.layout import spread
from hclp.pictures.lettering import columns, wrapped

FORMATS = ("svg", "png", "pdf")

_SETTINGS: Any = {
    "font.family": ["DejaVu Sans Mono", "monospace"],
    "font.size": 9,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    # Text stays text, and the same front gives the same file.
    "svg.fonttype": "none",
    "svg.hashsalt": "hclp",
}
# For the scripts that the first font lacks, on Linux, macOS and Windows.
_FALLBACKS = ("DejaVu Sans", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Arial Unicode MS", "Microsoft YaHei")
_MISSING = re.compile(r"Glyph (\d+) .*missing")
_UNDATED: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
# In inches, as is everything below: the height of a line, and the width of a letter.
_LINE, _COLUMN = 0.17, 0.0755
_WIDTH, _HEIGHT, _BETWEEN_AXES = 5.4, 4.0, 1.9
_MOST_LISTED, _MOST_TICKS = 14, 12
_KEY_WIDTH, _TICK_WIDTH = 44, 18
_MARKER_RADIUS = 0.075
_OTHER: Any = {"color": "#7d8894", "marker": "o", "markersize": 5, "zorder": 2}
_EXTREME: Any = {"color": "#1a66c2", "marker": "s", "markersize": 7, "zorder": 3}
_BALANCED: Any = {"color": "#e07b00", "marker": "*", "markersize": 12, "zorder": 4}


def plotted(front: Front, extension: str) -> tuple[bytes, str]:
    """The file, and the characters that it cannot show. The viewer of an SVG file has its own fonts."""
    contents, installed = BytesIO(), {font.name for font in fontManager.ttflist}
    fallbacks = [] if extension == "svg" else [name for name in _FALLBACKS if name in installed]
    settings: Any = {**_SETTINGS, "font.family": [*_SETTINGS["font.family"], *fallbacks]}
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.filterwarnings("always", _MISSING.pattern)
        figure_of(front).savefig(
            contents, format=extension, dpi=130, bbox_inches="tight", metadata=_UNDATED[extension]
        )
    codes = (found[1] for warning in caught if (found := _MISSING.match(str(warning.message))))
    return contents.getvalue(), "" if extension == "svg" else "".join(
        dict.fromkeys(chr(int(c)) for c in codes)
    )


def figure_of(front: Front) -> Figure:
    """Its one set of axes fills it. Labels and the key lie outside, and saving takes them in."""
    is_plane = len(front.axes) == 2
    width = _WIDTH if is_plane else _BETWEEN_AXES * len(front.axes)
    figure = Figure(figsize=(width, _HEIGHT))
    axes = figure.add_axes((0, 0, 1, 1))
    listed = sorted(_listed(front.marks), key=lambda mark: mark.number)
    (_scatter if is_plane else _parallel)(axes, front, listed)
    _key(axes, front, listed)
    return figure


def _listed(marks: Sequence[Mark]) -> list[Mark]:
    """The balanced and the extreme, and as many of the others as there is room for, evenly spread."""
    special = sorted((m for m in marks if _OTHER not in _looks(m)), key=lambda mark: not mark.is_balanced)
    others = sorted((m for m in marks if _OTHER in _looks(m)), key=lambda mark: mark.position)
    room = min(_MOST_LISTED - len(special), len(others))
    return special[:_MOST_LISTED] + [others[(2 * n + 1) * len(others) // (2 * room)] for n in range(room)]


def _looks(mark: Mark) -> list[Any]:
    return [_EXTREME] * mark.is_extreme + [_BALANCED] * mark.is_balanced or [_OTHER]


def _ticks(axis: Axis) -> tuple[Sequence[int], list[str]]:
    positions = range(0, len(axis.ticks), ceil(len(axis.ticks) / _MOST_TICKS))
    return positions, [wrapped(axis.ticks[position], _TICK_WIDTH, 1)[0] for position in positions]


def _locator(values: Sequence[float]) -> Any:
    return MaxNLocator(5, steps=[1, 2, 5, 10], integer=all(value.is_integer() for value in values))


def _scatter(axes: Any, front: Front, listed: Sequence[Mark]) -> None:
    for look in (_OTHER, _EXTREME, _BALANCED):
        points = [mark.position for mark in front.marks if look in _looks(mark)]
        axes.plot([x for x, _ in points], [y for _, y in points], linestyle="", **look)
    axes.margins(0.1)
    axes.grid(color="#e8ebee")
    for place, (own, axis) in enumerate(zip((axes.xaxis, axes.yaxis), front.axes, strict=True)):
        own.set_label_text(f"{wrapped(axis.name, 32, 1)[0]} ({axis.hint})")
        if axis.ticks:
            own.set_ticks(*_ticks(axis))
        else:
            own.set_major_locator(_locator([mark.position[place] for mark in front.marks]))
    ticks = _ticks(front.axes[0])[1] if front.axes[0].ticks else []
    if len(ticks) * max(map(columns, ticks), default=0) * _COLUMN > 0.8 * _WIDTH:
        axes.tick_params("x", labelrotation=90)
    axes.autoscale_view()
    _number_points(axes, front.marks, listed)


def _number_points(axes: Any, marks: Sequence[Mark], listed: Sequence[Mark]) -> None:
    """Each number takes the nearest free place, with a line to its point."""
    inches = axes.figure.dpi_scale_trans
    centres = {mark.number: (axes.transData - inches).transform(mark.position) for mark in marks}
    taken = [_box(x, y, 2 * _MARKER_RADIUS, 2 * _MARKER_RADIUS) for x, y in centres.values()]
    for mark in listed:
        text, (x, y) = str(mark.number), centres[mark.number]
        width = _COLUMN * len(text) + 0.04
        for across, up in _places(width):
            box = _box(x + across, y + up, width, _LINE)
            is_inside = box.x0 > 0 and box.x1 < _WIDTH and box.y0 > 0 and box.y1 < _HEIGHT
            if is_inside and not box.count_overlaps(taken):
                taken.append(box)
                axes.annotate(
                    text,
                    mark.position,
                    (72 * across, 72 * up),
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    arrowprops={
                        "arrowstyle": "-",
                        "color": FAINT,
                        "linewidth": 0.5,
                        "patchA": None,
                        "shrinkA": 7,
                    },
                )
                break


def _box(x: float, y: float, width: float, height: float) -> Bbox:
    return Bbox.from_bounds(x - width / 2, y - height / 2, width, height)


def _places(width: float) -> Iterator[tuple[float, float]]:
    """Never level with the point, where the line would pass for a minus sign."""
    for ring, (across, up) in product(range(12), ((1, 1), (-1, -1), (-1, 1), (1, -1), (0, 1), (0, -1))):
        reach = 1.2 * _MARKER_RADIUS + 0.12 * ring
        yield across * (reach + width / 2), up * (reach + _LINE / 2)


def _parallel(axes: Any, front: Front, listed: Sequence[Mark]) -> None:
    """A line for each answer, across an axis for each criterion that has its best value at the top."""
    axes.set(xlim=(-0.35, len(front.axes) - 0.35), ylim=(-0.05, 1.05))
    axes.set_axis_off()
    heights: dict[int, list[float]] = {mark.number: [] for mark in front.marks}
    for place, axis in enumerate(front.axes):
        values = [mark.position[place] for mark in front.marks]
        best, worst = (min(values), max(values))[:: axis.sign]

        def height(value: float, best: float = best, worst: float = worst) -> float:
            return 1 if best == worst else (value - worst) / (best - worst)

        for mark, value in zip(front.marks, values, strict=True):
            heights[mark.number].append(height(value))
        axes.plot([place, place], [0, 1], color=INK, linewidth=0.8, zorder=1)
        axes.text(
            place, 1.06, "\n".join([*wrapped(axis.name, _TICK_WIDTH, 2), f"({axis.hint})"]), ha="center"
        )
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        for value, text in zip(*(_ticks(axis) if axis.ticks else _round_values(values)), strict=True):
            axes.text(place + 0.06, height(value), text, va="center", color=FAINT, bbox=backing, zorder=5)
    for mark in front.marks:
        for look in _looks(mark):
            axes.plot(heights[mark.number], linewidth=0.7 if look is _OTHER else 1.6, **look)
    ordered = sorted(listed, key=lambda mark: heights[mark.number][0])
    starts = [heights[mark.number][0] for mark in ordered]
    levels = spread(starts, [1.1 * _LINE / _HEIGHT] * (len(starts) - 1))
    shift = max(0, -levels[0]) - max(0, levels[-1] - 1)
    for mark, start, level in zip(ordered, starts, levels, strict=True):
        axes.plot([-0.2, 0], [level + shift, start], color=FAINT, linewidth=0.5, zorder=1)
        axes.text(-0.22, level + shift, str(mark.number), ha="right", va="center")


def _round_values(taken: Sequence[float]) -> tuple[list[float], list[str]]:
    """The two ends, and round values that are well clear of them."""
    low, high = min(taken), max(taken)
    margin = (high - low) / 10
    inner = [float(v) for v in _locator(taken).tick_values(low, high) if low + margin < v < high - margin]
    values = list(dict.fromkeys([low, *inner, high]))
    digits = next((n for n in (6, 9) if len({f"{value:.{n}g}" for value in values}) == len(values)), 12)
    return values, [f"{value:.{digits}g}" for value in values]


def _key(axes: Any, front: Front, listed: Sequence[Mark]) -> None:
    rows: list[tuple[Sequence[Any], str, list[str]]] = []
    if not front.is_proven:
        rows.append(([], "", ["Not proven: the search was stopped."]))
    if any(mark.is_extreme for mark in front.marks):
        rows.append(([_EXTREME], "", ["extreme: best for some order of criteria"]))
    if any(mark.is_balanced for mark in front.marks):
        scaling = ["(each criterion scaled to its range)"] * front.is_scaled
        rows.append(([_BALANCED], "", ["balanced: best in its worst criterion", *scaling]))
    rows.append(([], "", [""]))
    for mark in listed:
        # A no-break space keeps a variable with its value.
        lines = wrapped(mark.answers[0].removesuffix(".").replace(" = ", "\xa0=\xa0"), _KEY_WIDTH, 2)
        lines += [f"and {len(mark.answers) - 1} more tied with it"] * (len(mark.answers) > 1)
        rows.append((_looks(mark), str(mark.number), [line.replace("\xa0", " ") for line in lines]))
    if len(front.marks) > len(listed):
        rows.append(([], "", [f"{len(front.marks) - len(listed)} more are not numbered"]))
    width = axes.figure.get_figwidth()
    inches = Affine2D().scale(1 / width, 1 / _HEIGHT) + axes.transAxes
    left, top, indent = width + 0.5, _HEIGHT - _LINE / 2, _COLUMN * (len(str(listed[-1].number)) + 2)
    for looks, number, lines in rows:
        for look in looks:
            axes.add_artist(Line2D([left - 0.16], [top], transform=inches, clip_on=False, **look))
        style = {"transform": inches, "va": "center_baseline", "color": INK if number else FAINT}
        axes.text(left, top, number, **style)
        for line in lines:
            axes.text(left + indent * bool(number), top, line, **style)
            top -= _LINE
        top -= _LINE / 4
