"""Pictures of solution graphs and of trade-off fronts.

>>> import hclp
>>> answer = next(hclp.loads("size(X) :- strong X = 4, weak X = 12.").query("size(X)"))
>>> "given up" in hclp.draw_graph(answer).svg()
True

`of_answer` and `of_planner` make a `Diagram`, which `svg` and `dot` write. `plot` draws a `Front`.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hclp.exceptions import PictureError
from hclp.houria.planner import Planner
from hclp.pictures.dot import dot_of
from hclp.pictures.neighbourhood import neighbourhood
from hclp.pictures.of_planner import diagram_of_planner
from hclp.pictures.svg import svg_of

if TYPE_CHECKING:
    from hclp.api.answer import Answer


class Picture:
    """What `draw_graph` and `draw_front` return. A notebook shows it."""

    def __init__(self, renderers: Mapping[str, Callable[[], bytes]]) -> None:
        self._renderers = renderers

    @property
    def formats(self) -> tuple[str, ...]:
        """The extensions that `save` takes, without the dot."""
        return tuple(self._renderers)

    def svg(self) -> str:
        return self._rendered("svg").decode()

    def dot(self) -> str:
        """A solution graph in Graphviz's language."""
        return self._rendered("dot").decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it in the format that the extension names."""
        if not isinstance(path, str | os.PathLike):
            raise _unexpected("the path of a file", path)
        contents = self._rendered(Path(path).suffix[1:].lower())
        try:
            Path(path).write_bytes(contents)
        except (OSError, ValueError) as fault:
            reason = getattr(fault, "strerror", None) or fault
            raise PictureError(f"error: cannot write {path}: {reason}") from None

    def _rendered(self, extension: str) -> bytes:
        if extension not in self._renderers:
            found = f"not .{extension}" if extension else "and the name has no extension"
            raise PictureError(f"error: this picture can be saved as .{' or .'.join(self.formats)}, {found}")
        return self._renderers[extension]()

    def _repr_svg_(self) -> str:
        return self.svg()


def draw_graph(subject: Answer | Planner, *, whole: bool = False) -> Picture:
    """The solution graph of an answer, or of a planner as it is now.

    Unless it is to be `whole`, the SVG of a large answer has only what is around the wishes given up.
    """
    if isinstance(subject, Planner):
        diagram = diagram_of_planner(subject)
    else:
        from hclp.pictures.of_answer import diagram_of_answer

        diagram = diagram_of_answer(_checked(subject, "an Answer or a houria.Planner"))
    if not diagram.constraints:
        raise PictureError(
            "error: there is no solution graph to draw, because there are no constraints to solve"
        )
    shown = diagram if whole or isinstance(subject, Planner) else neighbourhood(diagram)
    return Picture({"svg": lambda: svg_of(shown).encode(), "dot": lambda: dot_of(diagram).encode()})


def draw_front(answers: Iterable[Answer]) -> Picture:
    """The answers of one query by their criteria, with the extreme and the balanced ones marked."""
    from hclp.api.answer import Answer
    from hclp.engine.terms import String
    from hclp.pictures.front import front_of

    try:
        from hclp.pictures.plot import FORMATS, plotted
    except ImportError as missing:
        raise PictureError(
            f"error: plotting a front needs matplotlib ({missing}); install it with: pip install 'hclp[plot]'"
        ) from None
    if not isinstance(answers, Iterable) or isinstance(answers, Answer | str):
        raise _unexpected("the answers of a query, in a list or another iterable", answers)
    drawn = [_checked(answer, "an Answer") for answer in answers]
    front = front_of(drawn)

    def rendered(extension: str) -> bytes:
        contents, missing = plotted(front, extension)
        if missing:
            drawn[0]._origin.machine.warn(("missing_glyphs", String(missing)))
        return contents

    return Picture({extension: partial(rendered, extension) for extension in FORMATS})


def _checked(answer: object, wanted: str) -> Answer:
    from hclp.api.answer import Answer

    if not isinstance(answer, Answer):
        raise _unexpected(wanted, answer)
    return answer


def _unexpected(wanted: str, found: object) -> PictureError:
    return PictureError(f"error: expected {wanted}, found an object of type {type(found).__name__}")
