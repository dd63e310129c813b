"""A layered drawing of a diagram, after Sugiyama, Tagawa and Toda.

A layer is a band of slots that do not overlap. An edge that crosses a layer has a slot of its own there,
and bends only between the bands, so it never runs through a label. Edges of one kind from one variable
share their slots. `along` is the direction of the arrows, and `across` that of the bands.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from hclp.exceptions import PictureError
from hclp.pictures.diagram import Diagram
from hclp.pictures.ranking import ranked_components

Point = tuple[float, float]

_BOX_GAP, _EDGE_GAP, _COMPONENT_GAP = 14, 8, 28
_NARROWEST_CHANNEL, _WIDEST_CHANNEL = 20, 160
# An edge runs straight for this far beyond a band, which is the length of an arrowhead.
_STUB = 9
_PORT_GAP = 10
_SWEEPS = 12
_MOST_SLOTS = 100_000
# Width over height, as on a screen.
_ASPECT = 1.6


class Route(NamedTuple):
    """From a variable to a constraint: runs of two points, each joined to the next by a curve."""

    variable: int
    constraint: int
    points: list[Point]


class Layout(NamedTuple):
    """`centres` are by node, the variables first."""

    width: float
    height: float
    centres: dict[int, Point]
    routes: list[Route]
    is_downward: bool


@dataclass(eq=False)
class _Slot:
    """`links` are the slots that it is joined to in the layers before and after."""

    rank: int
    node: int | None
    across: float = 0
    links: tuple[list[_Slot], list[_Slot]] = field(default_factory=lambda: ([], []))


def layout_of(diagram: Diagram, sizes: Sequence[Point]) -> Layout:
    """Left to right or downward, whichever fits a screen at the larger scale."""
    components = [_Component(diagram, ranks) for ranks in ranked_components(diagram)]
    choices = (
        _packed([component.placed(sizes, is_downward) for component in components])
        for is_downward in (False, True)
    )
    return min(choices, key=lambda layout: max(layout.width, _ASPECT * layout.height))


def spread(wishes: Sequence[float], gaps: Sequence[float]) -> list[float]:
    """The positions nearest to `wishes` that keep their order and the `gaps` between neighbours."""
    offsets = [0, *accumulate(gaps)]
    # Isotonic regression, by pooling adjacent violators.
    pools: list[tuple[float, int]] = []
    for wish, offset in zip(wishes, offsets, strict=True):
        total, size = wish - offset, 1
        while pools and pools[-1][0] * size > total * pools[-1][1]:
            other_total, other_size = pools.pop()
            total, size = total + other_total, size + other_size
        pools.append((total, size))
    means = [total / size for total, size in pools for _ in range(size)]
    return [mean + offset for mean, offset in zip(means, offsets, strict=True)]


class _Component:
    def __init__(self, diagram: Diagram, ranks: dict[int, int]) -> None:
        self._layers: list[list[_Slot]] = [[] for _ in range(max(ranks.values()) + 1)]
        self._slots: dict[Hashable, _Slot] = {}
        self._paths: list[tuple[int, int, Hashable, list[_Slot]]] = []
        first = len(diagram.variables)
        for node, rank in ranks.items():
            self._slot(node, rank, node)
        for node in (node for node in ranks if node >= first):
            constraint = diagram.constraints[node - first]
            for variable in constraint.variables:
                kind = (variable, constraint.state)
                step = 1 if ranks[node] > ranks[variable] else -1
                between = range(ranks[variable] + step, ranks[node], step)
                path = [
                    self._slots[variable],
                    *(self._slot((kind, r), r) for r in between),
                    self._slots[node],
                ]
                for earlier, later in pairwise(path[::step]):
                    if earlier not in later.links[0]:
                        earlier.links[1].append(later)
                        later.links[0].append(earlier)
                self._paths.append((variable, node - first, kind, path))
        self._untangle()

    def _slot(self, key: Hashable, rank: int, node: int | None = None) -> _Slot:
        if len(self._slots) > _MOST_SLOTS:
            raise PictureError("error: the graph is too large to lay out as SVG; save it as .dot")
        if key not in self._slots:
            self._slots[key] = _Slot(rank, node, len(self._layers[rank]))
            self._layers[rank].append(self._slots[key])
        return self._slots[key]

    def _sweeps(self) -> Iterator[tuple[int, list[list[_Slot]]]]:
        """Forward and back in turn: the side that has been settled, and the layers in order."""
        for sweep in range(_SWEEPS):
            yield sweep % 2, self._layers[:: -1 if sweep % 2 else 1]

    def _untangle(self) -> None:
        """Sort each layer by its neighbours' barycentres, and keep the order with the shortest edges."""
        best: tuple[float, list[list[_Slot]]] | None = None
        for side, layers in self._sweeps():
            for layer in layers:
                layer.sort(key=lambda slot: _centre(slot.links[side] or slot.links[1 - side] or [slot]))
                for position, slot in enumerate(layer):
                    slot.across = (position + 0.5) / len(layer)
            slant = sum(abs(s.across - other.across) for s in self._slots.values() for other in s.links[1])
            if best is None or slant < best[0] - 1e-9:
                best = (slant, [list(layer) for layer in self._layers])
        self._layers = best[1] if best else self._layers

    def placed(self, sizes: Sequence[Point], is_downward: bool) -> Layout:
        def turned(point: Point) -> Point:
            return (point[1], point[0]) if is_downward else point

        size = {s: (0.0, 0.0) if s.node is None else turned(sizes[s.node]) for s in self._slots.values()}
        breadth = self._align(size)
        depths = [max(size[slot][0] for slot in layer) + 2 * _STUB for layer in self._layers]
        middles = [depths[0] / 2 - _STUB]
        for layer, (depth, following) in zip(self._layers, pairwise(depths), strict=False):
            steepest = max((abs(s.across - other.across) for s in layer for other in s.links[1]), default=0)
            channel = min(_NARROWEST_CHANNEL + steepest / 8, _WIDEST_CHANNEL)
            middles.append(middles[-1] + depth / 2 + channel + following / 2)
        ports, routes = self._ports(size), []
        for variable, constraint, kind, path in self._paths:
            step, points = path[1].rank - path[0].rank, list[Point]()
            for slot in path:
                middle, half, own = middles[slot.rank], step * depths[slot.rank] / 2, step * size[slot][0] / 2
                across = ports.get((slot, step if slot is path[0] else -step, kind), slot.across)
                start = middle + own if slot is path[0] else middle - half
                end = middle - own if slot is path[-1] else middle + half
                points += (turned((start, across)), turned((end, across)))
            routes.append(Route(variable, constraint, points))
        centres = {s.node: turned((middles[s.rank], s.across)) for s in size if s.node is not None}
        return Layout(*turned((middles[-1] + depths[-1] / 2 - _STUB, breadth)), centres, routes, is_downward)

    def _align(self, size: dict[_Slot, Point]) -> float:
        """Move each slot as near to its neighbours as its layer allows. Returns the breadth."""

        def settle(layer: list[_Slot], wishes: list[float]) -> None:
            gaps = [
                (size[a][1] + size[b][1]) / 2 + (_EDGE_GAP if a.node is None and b.node is None else _BOX_GAP)
                for a, b in pairwise(layer)
            ]
            for slot, across in zip(layer, spread(wishes, gaps), strict=True):
                slot.across = across

        for layer in self._layers:
            settle(layer, [0] * len(layer))
        for _, layers in self._sweeps():
            for layer in layers:
                settle(layer, [_centre(slot.links[0] + slot.links[1] or [slot]) for slot in layer])
        least = min(slot.across - own[1] / 2 for slot, own in size.items())
        for slot in size:
            slot.across -= least
        return max(slot.across + own[1] / 2 for slot, own in size.items())

    def _ports(self, size: dict[_Slot, Point]) -> dict[tuple[_Slot, int, Hashable], float]:
        """Where each kind of edge meets each side of a box: apart, in the order of where they go."""
        sides: dict[tuple[_Slot, int], dict[Hashable, list[_Slot]]] = {}
        for _, _, kind, path in self._paths:
            for end, neighbour in ((path[0], path[1]), (path[-1], path[-2])):
                sides.setdefault((end, neighbour.rank - end.rank), {}).setdefault(kind, []).append(neighbour)
        ports = {}
        for (slot, side), kinds in sides.items():
            gap = min(_PORT_GAP, size[slot][1] / 2 / len(kinds))
            for number, (kind, _) in enumerate(sorted(kinds.items(), key=lambda item: _centre(item[1]))):
                ports[slot, side, kind] = slot.across + gap * (number - (len(kinds) - 1) / 2)
        return ports


def _centre(slots: list[_Slot]) -> float:
    return fmean([slot.across for slot in slots])


def _packed(parts: list[Layout]) -> Layout:
    """Components side by side, on shelves, the tallest first."""
    area = sum((part.width + _COMPONENT_GAP) * (part.height + _COMPONENT_GAP) for part in parts)
    room = max(sqrt(_ASPECT * area), *(part.width for part in parts))
    centres: dict[int, Point] = {}
    routes = []
    left = top = width = height = 0.0
    for part in sorted(parts, key=lambda part: -part.height):
        if left + part.width > room:
            left, top = 0, height + _COMPONENT_GAP
        centres |= {node: (x + left, y + top) for node, (x, y) in part.centres.items()}
        routes += [
            route._replace(points=[(x + left, y + top) for x, y in route.points]) for route in part.routes
        ]
        width, height = max(width, left + part.width), max(height, top + part.height)
        left += part.width + _COMPONENT_GAP
    return Layout(width, height, centres, routes, parts[0].is_downward)
