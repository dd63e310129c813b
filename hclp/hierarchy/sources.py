"""Where the solutions that criteria and utilities choose from come from."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from hclp.engine.terms import Var
from hclp.hierarchy.solved import Solved
from hclp.model.statements import Statement
from hclp.preferences.criteria import Vector
from hclp.preferences.subproblems import Subproblem
from hclp.stores.finite.domains import Domain

if TYPE_CHECKING:
    from hclp.preferences.by_model import CriteriaModel


class Source(NamedTuple):
    """A subproblem of a winner. `unranked` holds its values under the partial orders, by objective."""

    winner: Solved
    subproblem: Subproblem
    statements: Sequence[Statement]
    domains: Mapping[Var, Domain] = {}
    unranked: Vector = ()
    is_real: bool = False
    model: Callable[[], CriteriaModel | None] = lambda: None
