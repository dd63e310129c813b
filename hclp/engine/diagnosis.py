"""Where an error happened, read off the Python traceback so that running code keeps no record."""

from __future__ import annotations

from types import TracebackType

from hclp.engine.codegen import Frame, place_in, site_of
from hclp.engine.copying import copy
from hclp.engine.errors import (
    PrologError,
    evaluation_error,
    indicator_term,
    resource_error,
)
from hclp.engine.terms import Indicator, Place, Var, is_compound, new_var

_MOST_FRAMES_SEARCHED = 50

# A clause, and the goal of it that is running.
_Where = tuple[Place | None, Indicator | None]
_NOWHERE: _Where = (None, None)

# Python's own limits, which a program meets as ordinary errors.
LIMITS = (OverflowError, MemoryError, RecursionError)


def diagnosed(raised: Exception, frame: Frame) -> PrologError:
    """`raised` as a term that no backtracking can change, with its built-in and its clause filled in."""
    if isinstance(raised, PrologError):
        error = raised
    elif isinstance(raised, OverflowError):
        error = evaluation_error("float_overflow")
    else:
        error = resource_error("memory" if isinstance(raised, MemoryError) else "nesting")
    term = copy(error.term)
    builtin, (place, goal) = _origin(raised.__traceback__)
    if is_compound(term, "error", 2) and builtin is not None and builtin != ("throw", 1):
        _, culprit, remark = term[2] if is_compound(term[2], "context", 2) else ("", term[2], new_var())
        if isinstance(culprit, Var):
            term = ("error", term[1], ("context", (":", "system", indicator_term(builtin)), remark))
    if place is None:
        place, goal = _caller(frame)
    found = PrologError(term, error.place or place)
    found.goal, found.is_early = error.goal if error.place else goal, error.is_early
    return found


def _origin(traceback: TracebackType | None) -> tuple[Indicator | None, _Where]:
    found, where = None, _NOWHERE
    while traceback is not None:
        where = own if (own := place_in(traceback))[0] else where
        name, slash, arity = traceback.tb_frame.f_code.co_name.rpartition("/")
        if found is None and slash and not name.startswith("$"):
            found = (name, int(arity))
        traceback = traceback.tb_next
    return found, where


def _caller(frame: Frame) -> _Where:
    """The nearest clause of the program that is waiting for `frame` to finish."""
    for _ in range(_MOST_FRAMES_SEARCHED):
        site = site_of(frame[0])
        if site is not None and site.place is not None:
            return site.place, site.after
        frame = frame[-1][0] if type(frame[-1]) is list and frame[-1] else frame[-1]
        if type(frame) is not tuple or not frame or not callable(frame[0]):
            break
    return _NOWHERE
