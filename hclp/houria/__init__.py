"""Houria: multi-way constraints with strengths and weights, kept satisfied as values are edited.

>>> planner = Planner()
>>> celsius, fahrenheit = planner.variable("celsius"), planner.variable("fahrenheit", 32)
>>> conversion = planner.add(9 * celsius == 5 * (fahrenheit - 32))
>>> with planner.edit(fahrenheit) as edit:
...     edit.set(212)
>>> celsius.value
100
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hclp.faults import first_of

if TYPE_CHECKING:
    from .constraints import Constraint, Method, Strength, Variable
    from .expressions import Equation, Expression
    from .planner import Edit, Planner
    from .rules import Criterion, NoSolutionGraph
    from .snapshot import Graph

__all__ = [
    "Constraint",
    "Criterion",
    "Edit",
    "Equation",
    "Expression",
    "Graph",
    "Method",
    "NoSolutionGraph",
    "Planner",
    "Strength",
    "Variable",
]

_HOMES = {
    ".constraints": ("Constraint", "Method", "Strength", "Variable"),
    ".expressions": ("Equation", "Expression"),
    ".planner": ("Edit", "Planner"),
    ".rules": ("Criterion", "NoSolutionGraph"),
    ".snapshot": ("Graph",),
}


# The interpreter imports only `planning`, and should not wait for the editing layer to load.
def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = first_of(module for module, names in _HOMES.items() if name in names)
    globals()[name] = value = getattr(import_module(home, __name__), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
