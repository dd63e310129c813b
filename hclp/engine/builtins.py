"""How Python functions are declared as predicates.

Each takes the machine and then its arguments, which may be bound variables. There are three kinds:

- `deterministic` returns whether it succeeded. Compiled clauses call it directly.
- `nondeterministic` yields tuples, each of which is unified with the arguments in turn.
- `control` takes the continuation as well, and returns the frame to run next.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from types import FunctionType
from typing import Any, TypeVar

from hclp.engine.terms import Indicator

Function = TypeVar("Function", bound=Callable[..., Any])


class Kind(Enum):
    DETERMINISTIC = "deterministic"
    NONDETERMINISTIC = "nondeterministic"
    CONTROL = "control"


@dataclass(frozen=True)
class Builtin:
    """`iso` predicates cannot be redefined. An `effect` outlives backtracking or cuts a search short.

    `goals` lists the arguments that are called as they stand, counted from 0, or is `COMPUTED_GOALS`.
    One that `makes_atoms` can bring in a name that is nowhere in the program.
    `scoped` lists any other arguments that name predicates: from a module, they come as ``Module:Term``.
    """

    indicator: Indicator
    function: Callable[..., Any]
    kind: Kind
    iso: bool
    effect: bool
    goals: tuple[int, ...]
    makes_atoms: bool
    scoped: tuple[int, ...] = ()


COMPUTED_GOALS = (-1,)
BUILTINS: dict[Indicator, Builtin] = {}


def _named(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """A copy with a code object of its own, by which a traceback tells which built-in raised an error."""
    code = function.__code__.replace(co_name=name)
    return FunctionType(code, function.__globals__, name, function.__defaults__, function.__closure__)


def _declarer(kind: Kind) -> Callable[..., Callable[[Function], Function]]:
    def declare(
        name: str,
        *arities: int,
        iso: bool = False,
        effect: bool = False,
        goals: tuple[int, ...] = (),
        makes_atoms: bool = False,
        scoped: tuple[int, ...] = (),
    ) -> Callable[[Function], Function]:
        def register(function: Function) -> Function:
            own = function.__code__.co_argcount - (2 if kind is Kind.CONTROL else 1)
            for arity in arities or (own,):
                BUILTINS[name, arity] = Builtin(
                    (name, arity),
                    _named(function, f"{name}/{arity}"),
                    kind,
                    iso,
                    effect,
                    goals,
                    makes_atoms,
                    scoped,
                )
            return function

        return register

    return declare


deterministic = _declarer(Kind.DETERMINISTIC)
nondeterministic = _declarer(Kind.NONDETERMINISTIC)
control = _declarer(Kind.CONTROL)
