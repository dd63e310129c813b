"""Inline code for the usual mode of a built-in. In any other mode, the built-in is called after all."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from hclp.engine.codegen import Code
from hclp.engine.inline import Inliner, Path
from hclp.engine.terms import Indicator, Term, most_general


class Case(NamedTuple):
    """Where the Python `condition` holds, the goal is `results`: each term unified with an expression.

    With a `test`, it also needs that to hold. A goal that is not deterministic may be a `body` instead, which
    is made of control constructs around the goal's own arguments.
    """

    condition: str
    results: tuple[tuple[Term, str], ...] = ()
    test: str | None = None
    body: Term = None


# It may write code that binds nothing. None is for a goal that is seen not to be in the mode.
Shortcut: TypeAlias = Callable[[Inliner, Code, Path, Term], Case | None]

# A wider compound is made only after a look at the memory.
PLAIN_ARITY = 255


def _functor(inliner: Inliner, code: Code, path: Path, goal: Term) -> Case | None:
    _, term, name, arity = goal
    if path.has_met(term):
        own = inliner.value(code, path, term)
        # A name that is not a plain `str` is a label, which must not escape.
        condition = f"type({own}) is tuple and len({own}) > 1 and type({own}[0]) is str"
        return Case(condition, ((name, f"{own}[0]"), (arity, f"len({own}) - 1")))
    if not (path.has_met(name) and path.has_met(arity)):
        return None
    atom, size = inliner.value(code, path, name), inliner.value(code, path, arity)
    condition = f"type({atom}) is str and type({size}) is int and 0 < {size} <= {PLAIN_ARITY}"
    return Case(
        f"{condition} and {atom} != '.' and not machine.makes_cells",
        ((term, f"{inliner.unit.constant(most_general)}(({atom}, {size}))"),),
    )


def _arg(inliner: Inliner, code: Code, path: Path, goal: Term) -> Case | None:
    _, position, term, argument = goal
    if not (path.has_met(position) and path.has_met(term)):
        return None
    at, own = inliner.value(code, path, position), inliner.value(code, path, term)
    # The argument may be a cell, for which no variable of the clause may stand.
    part = inliner.unit.fresh("t")
    found = f"{part}.ref if type({part} := {own}[{at}]) is Var and {part}.ref is not None else {part}"
    return Case(f"type({at}) is int and type({own}) is tuple and 0 < {at} < len({own})", ((argument, found),))


# A library adds to these as it is loaded.
SHORTCUTS: dict[Indicator, Shortcut] = {("functor", 3): _functor, ("arg", 3): _arg}
