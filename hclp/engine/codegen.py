"""Python source under construction, and the namespace that it runs in.

Nothing from a program is ever written into the source: every atom, number and ground term is
put in the namespace under a name made here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from types import TracebackType
from typing import Any, NamedTuple, TypeAlias

from hclp.engine.modules import Module
from hclp.engine.terms import Indicator, Place, Term, Var

# What the machine runs: `frame[0](frame)` does one step and returns the next frame.
# A frame's last item is its continuation, itself a frame. One that ends the goal of findall/3 or the like
# has none. It has the construct's own in a list, by which an error finds its clause.
Frame: TypeAlias = tuple[Any, ...]
Step: TypeAlias = Callable[[Frame], Frame]

_GENERATED = "<hclp clause>"


@dataclass(frozen=True, eq=False)
class Site:
    """Where in a program a step is, and the goals that it has yet to run `after` the one called."""

    place: Place | None
    goals: Callable[[], list[Term]]
    module: Module
    after: Indicator | None = None


def site_of(step: Step) -> Site | None:
    site: Site | None = getattr(step, "site", None)
    return site


def with_site(step: Step, site: Site) -> Step:
    step.site = site  # type: ignore[attr-defined]
    return step


def placed(place: Place | None, module: Module, continuation: Frame) -> Frame:
    """A frame that does nothing, by which an error before it finds its place."""
    return (with_site(lambda frame: frame[-1], Site(place, list, module)), continuation)


class _Line(NamedTuple):
    text: str
    place: Place | None
    goal: Indicator | None


class Code:
    """The body of one function."""

    def __init__(self) -> None:
        self.lines: list[_Line] = []
        self.depth = 1
        self.place: Place | None = None
        self.goal: Indicator | None = None

    def emit(self, text: str) -> None:
        self.lines.append(_Line(" " * self.depth + text, self.place, self.goal))

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.emit(header + ":")
        self.depth += 1
        start = len(self.lines)
        yield
        if len(self.lines) == start:
            self.emit("pass")
        self.depth -= 1


class Unit:
    """The functions of one predicate, sharing a namespace."""

    def __init__(self, runtime: Mapping[str, object]) -> None:
        self._places: dict[str, list[tuple[Place | None, Indicator | None]]] = {}
        self._namespace: dict[str, Any] = {**runtime, "PLACES": self._places}
        self._constants: dict[int, str] = {}
        self._numbers = count()

    def fresh(self, prefix: str) -> str:
        return f"{prefix}{next(self._numbers)}"

    def constant(self, value: object) -> str:
        if id(value) not in self._constants:
            self._constants[id(value)] = name = self.fresh("c")
            self._namespace[name] = value
        return self._constants[id(value)]

    def function(self, write: Callable[[Code], None], site: Site, name: str | None = None) -> Step:
        name = name or self.fresh("step")
        code = Code()
        write(code)
        self._places[name] = [line[1:] for line in code.lines]
        source = "\n".join([f"def {name}(frame):", *(line.text for line in code.lines)])
        exec(compile(source, _GENERATED, "exec"), self._namespace)
        return with_site(self._namespace[name], site)

    def lazy_function(self, write: Callable[[Code], None], site: Site) -> str:
        """The name of a function that is written and compiled when it is first run."""
        name = self.fresh("step")

        def stub(frame: Frame) -> Frame:
            step: Step = self._namespace[name]
            return (self.function(write, site, name) if step is stub else step)(frame)

        self._namespace[name] = with_site(stub, site)
        return name


def place_in(traceback: TracebackType) -> tuple[Place | None, Indicator | None]:
    """The clause and the goal that one entry of a traceback was running, if it is generated code."""
    frame = traceback.tb_frame
    if frame.f_code.co_filename != _GENERATED:
        return None, None
    place, goal = frame.f_globals["PLACES"][frame.f_code.co_name][traceback.tb_lineno - 2]
    return place, goal


def variables_in(traceback: TracebackType | None) -> list[Var]:
    """Those that the generated code of a traceback had in hand, which its frames need not hold."""
    found: list[Var] = []
    while traceback is not None:
        if traceback.tb_frame.f_code.co_filename == _GENERATED:
            found += (own for own in traceback.tb_frame.f_locals.values() if isinstance(own, Var))
        traceback = traceback.tb_next
    return found
