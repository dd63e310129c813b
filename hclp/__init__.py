"""Hierarchical constraint logic programming.

>>> import hclp
>>> program = hclp.loads("size(X) :- required X >= 10, strong X = 4, weak X = 12.")
>>> answer = next(program.query("size(X)"))
>>> answer["X"]
12
>>> print(answer.report(), end="")
X = 12.
% gave up strong X = 4 at text:1 (12 = 4) in size(12)
% score: strong 1, medium 0, weak 0, very_weak 0

The names here are the public API; `hclp.houria` is public too. Every other module is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hclp.exceptions import (
    ConflictError,
    ConversionError,
    Error,
    ExplanationError,
    Halted,
    LoadError,
    PictureError,
    QueryError,
)

if TYPE_CHECKING:
    from hclp.api.answer import Answer, WhyNot
    from hclp.api.answers import Answers
    from hclp.api.bound import Bound
    from hclp.api.criteria import Criterion
    from hclp.api.given_up import GivenUp, Objective
    from hclp.api.highlighting import Token, is_complete
    from hclp.api.live.live import Live
    from hclp.api.program import OPTIONS, Program, load, loads
    from hclp.api.query import Progress, Query
    from hclp.api.reasons import Explanation, FailedGoal, Failure, Reason, RunnerUp, Sacrifice
    from hclp.api.score import Score
    from hclp.api.unsolved import Hierarchy, Soft
    from hclp.pictures import Picture, draw_front, draw_graph
    from hclp.values import Compound, String, Value, Variable
else:
    # The interpreter is imported on first use, so that `hclp.houria` can be had without it.
    _MODULES = {
        "api.answer": ("Answer", "WhyNot"),
        "api.criteria": ("Criterion",),
        "api.answers": ("Answers",),
        "api.given_up": ("GivenUp", "Objective"),
        "api.reasons": ("Explanation", "FailedGoal", "Failure", "Reason", "RunnerUp", "Sacrifice"),
        "api.bound": ("Bound",),
        "api.highlighting": ("Token", "is_complete"),
        "api.unsolved": ("Hierarchy", "Soft"),
        "pictures": ("Picture", "draw_front", "draw_graph"),
        "api.live.live": ("Live",),
        "api.program": ("OPTIONS", "Program", "load", "loads"),
        "api.query": ("Progress", "Query"),
        "api.score": ("Score",),
        "values": ("Compound", "String", "Value", "Variable"),
    }

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"hclp.{module}"), name)
        raise AttributeError(f"module 'hclp' has no attribute {name!r}")

    def __dir__():
        return __all__


def load_ipython_extension(shell: Any) -> None:
    """What ``%load_ext hclp`` calls, to add the cell magic ``%%hclp``."""
    run_cell = import_module("hclp.command.notebook").run_cell
    shell.register_magic_function(lambda line, cell: run_cell(shell, line, cell), "cell", "hclp")


__all__ = [
    "OPTIONS",
    "Answer",
    "Answers",
    "Bound",
    "Compound",
    "ConflictError",
    "ConversionError",
    "Criterion",
    "Error",
    "Explanation",
    "ExplanationError",
    "FailedGoal",
    "Failure",
    "GivenUp",
    "Halted",
    "Hierarchy",
    "Live",
    "LoadError",
    "Objective",
    "Picture",
    "PictureError",
    "Program",
    "Progress",
    "Query",
    "QueryError",
    "Reason",
    "RunnerUp",
    "Sacrifice",
    "Score",
    "Soft",
    "String",
    "Token",
    "Value",
    "Variable",
    "WhyNot",
    "draw_front",
    "draw_graph",
    "is_complete",
    "load",
    "loads",
]
