"""A diagram as SVG."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape

from hclp.pictures.diagram import FAINT, INK, VARIABLE_FILL, Diagram, Line, State
from hclp.pictures.layout import Point, Route, layout_of
from hclp.pictures.lettering import columns

_FONT = "'DejaVu Sans Mono', Menlo, Consolas, 'Liberation Mono', monospace"
_FONT_SIZE, _LINE_HEIGHT, _BASELINE = 12, 15, 11.5
# These fonts' letters are at most 0.603 of their size wide.
_COLUMN = 7.3
_PADDING, _MARGIN = (10, 6), 14
_NARROWEST_CAPTION = 60
_DASHES = ' stroke-dasharray="5 3"'


def svg_of(diagram: Diagram) -> str:
    labels = [node.lines() for node in diagram.variables] + [node.lines() for node in diagram.constraints]
    sizes = [_size(lines) for lines in labels]
    layout = layout_of(diagram, sizes)
    captions = diagram.caption_lines(max(_NARROWEST_CAPTION, int(layout.width / _COLUMN)))
    width = max([layout.width, *(_COLUMN * columns(line) for line in captions)]) + 2 * _MARGIN
    height = layout.height + 2 * _MARGIN + (_MARGIN + _LINE_HEIGHT * len(captions) if captions else 0)
    corner = f'x="-{_MARGIN}" y="-{_MARGIN}"'
    extent = f'width="{width:.0f}" height="{height:.0f}"'
    elements = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {extent} viewBox="-{_MARGIN} -{_MARGIN} {width:.0f} '
        f'{height:.0f}" font-family="{_FONT}" font-size="{_FONT_SIZE}" xml:space="preserve">',
        "<title>Solution graph</title>",
        '<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" '
        f'orient="auto"><path d="M0 0L8 4L0 8z" fill="{INK}"/></marker>',
        f'<rect {corner} {extent} fill="#ffffff"/>',
        *_edges(diagram, layout.routes, layout.is_downward),
    ]
    looks = [("variable", f'rx="12" fill="{VARIABLE_FILL}" stroke="{INK}"')] * len(diagram.variables) + [
        ("constraint", f'fill="{node.fill}" {_stroke(node.state)}') for node in diagram.constraints
    ]
    for node, ((kind, look), lines, (across, down)) in enumerate(zip(looks, labels, sizes, strict=True)):
        x, y = layout.centres[node]
        texts = _texts(lines, x, y - down / 2 + _PADDING[1])
        elements.append(
            f'<g class="{kind}" text-anchor="middle"><rect x="{x - across / 2:.1f}" y="{y - down / 2:.1f}" '
            f'width="{across:.1f}" height="{down:.1f}" {look}/>{texts}</g>'
        )
    elements.append(_texts([Line(line, FAINT) for line in captions], 0, layout.height + _MARGIN))
    return "\n".join([*elements, "</svg>\n"])


def _size(lines: Sequence[Line]) -> Point:
    widest = max(columns(line.text) for line in lines)
    return _COLUMN * widest + 2 * _PADDING[0], _LINE_HEIGHT * len(lines) + 2 * _PADDING[1]


def _texts(lines: Sequence[Line], x: float, top: float) -> str:
    return "".join(
        f'<text x="{x:.1f}" y="{top + _BASELINE + _LINE_HEIGHT * number:.1f}" fill="{line.colour}"'
        + ' font-weight="bold"' * line.is_bold
        + f">{escape(line.text, quote=False)}</text>"
        for number, line in enumerate(lines)
    )


def _stroke(state: State) -> str:
    return f'stroke="{state.colour}"' + _DASHES * state.is_dashed


def _edges(diagram: Diagram, routes: Sequence[Route], is_downward: bool) -> Iterator[str]:
    """Arrows come last, to lie on top."""
    for route in sorted(routes, key=lambda own: diagram.constraints[own.constraint].state is State.ENFORCED):
        constraint = diagram.constraints[route.constraint]
        points = route.points[:: -1 if route.variable in constraint.outputs else 1]
        steps = ["M{:.1f} {:.1f}".format(*points[0])]
        for number in range(1, len(points)):
            (x0, y0), (x, y) = points[number - 1], points[number]
            if number % 2 == 0:
                half_x, half_y = (x0 + x) / 2, (y0 + y) / 2
                bends = (x0, half_y, x, half_y) if is_downward else (half_x, y0, half_x, y)
                steps.append("C" + " ".join(f"{each:.1f}" for each in (*bends, x, y)))
            elif abs(x - x0) + abs(y - y0) > 0.1:
                steps.append(f"L{x:.1f} {y:.1f}")
        is_arrow = constraint.state is State.ENFORCED
        ending = 'stroke-width="1.3" marker-end="url(#arrow)"' if is_arrow else 'stroke-opacity="0.6"'
        yield f'<path class="edge" d="{"".join(steps)}" fill="none" {_stroke(constraint.state)} {ending}/>'
