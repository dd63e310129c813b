"""The part of a large diagram that is around what was given up."""

from __future__ import annotations

from itertools import islice

from hclp.pictures.diagram import BOUND, Diagram, State

MOST_NODES = 80
_MOST_CENTRES, _MOST_AROUND_ONE, _MOST_DRAWN = 6, 4, 45
# A constraint with more variables is linked only to those that are drawn for other reasons.
_NARROW = 3


def neighbourhood(diagram: Diagram) -> Diagram:
    """The strongest that were given up, and the narrowest others on their variables, with rival wishes."""
    every = diagram.constraints
    lost = sorted(
        (at for at, own in enumerate(every) if own.state is State.GIVEN_UP), key=lambda at: every[at].level
    )
    if not lost or len(every) + len(diagram.variables) <= MOST_NODES:
        return diagram
    bound = {at for at, own in enumerate(diagram.variables) if BOUND in own.remarks}
    kept, shown = set[int](), set[int]()
    for centre in lost[:_MOST_CENTRES]:
        own = set(every[centre].variables) - bound
        around = [
            at
            for at, other in enumerate(every)
            if not other.state.is_dashed and not own.isdisjoint(other.variables)
        ]
        around.sort(key=lambda at: (len(every[at].variables), not every[at].level))
        shown.update(every[centre].variables[: 2 * _NARROW])
        for at in (centre, *around[:_MOST_AROUND_ONE]):
            kept.add(at)
            shown.update(every[at].variables if len(every[at].variables) <= _NARROW else ())
        if len(kept) + len(shown) >= _MOST_DRAWN:
            break
    met = (at for at, own in enumerate(every) if own.level and not own.state.is_dashed and own.variables)
    kept.update(
        islice((at for at in met if (shown - bound).issuperset(every[at].variables)), _MOST_DRAWN // 3)
    )
    places = {old: new for new, old in enumerate(sorted(shown))}
    constraints = [
        every[at]._replace(
            variables=[places[own] for own in every[at].variables if own in places],
            outputs=[places[own] for own in every[at].outputs if own in places],
        )
        for at in sorted(kept)
    ]
    caption = (
        f"Around {len(kept.intersection(lost))} of the {len(lost)} wishes that were given up: "
        f"{len(kept)} of {len(every)} constraints."
    )
    return Diagram([diagram.variables[own] for own in places], constraints, [caption, *diagram.captions])
