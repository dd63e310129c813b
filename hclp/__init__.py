"""Hierarchical constraint logic programming.

>>> import hclp
>>> program = hclp.loads("size(X) :- required X >= 10, strong X = 4, weak X = 12.")
>>> answer = next(program.query("size(X)"))
>>> print(answer.report(), end="")
X = 12.
% gave up strong X = 4 at text:1 (12 = 4)

The names here are the public API; `hclp.houria` is public too. Every other module is private.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from hclp.exceptions import Error, Halted, LoadError, QueryError

if TYPE_CHECKING:
    from hclp.answer import Answer, GivenUp
    from hclp.program import Program, Query, is_complete, load, loads
else:

    def __getattr__(name):
        # The interpreter is imported on first use, so that `hclp.houria` can be had without it.
        if name not in __all__:
            raise AttributeError(f"module 'hclp' has no attribute {name!r}")
        from hclp import answer, program

        return getattr(answer if name in ("Answer", "GivenUp") else program, name)


__all__ = [
    "Answer",
    "Error",
    "GivenUp",
    "Halted",
    "LoadError",
    "Program",
    "Query",
    "QueryError",
    "is_complete",
    "load",
    "loads",
]
