"""A hierarchy: what one derivation asks for, as data that refers to nothing in the engine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from hclp.engine.copying import substitute
from hclp.engine.terms import Term, Var
from hclp.model.comparators import BY_NAME, Comparator
from hclp.model.distances import Distance
from hclp.model.options import Options
from hclp.model.problem import Region, Wish
from hclp.model.rankings import Ranking
from hclp.model.statements import Statement
from hclp.stores.snapshots import Snapshot


class Floor(NamedTuple):
    """No valuation comes before this score and then this key, of which only the start may be known."""

    score: tuple[Distance, ...]
    key: tuple[Distance, ...] = ()


class Notes(NamedTuple):
    """What an answer has to tell of one hierarchy, beyond its values.

    `values` are those of the hierarchy's variables, in the `regions` chosen for its parts. `given_up` has
    those values in it, and `unmet` has the position of each among the soft constraints.
    An inner one is that of a call of best/1.
    """

    hierarchy: Hierarchy
    score: tuple[Distance, ...]
    key: tuple[Distance, ...]
    values: dict[Var, Term]
    regions: Sequence[Region]
    unmet: tuple[int, ...]
    given_up: tuple[Term, ...]
    by_planner_alone: bool
    options: Options = Options()
    is_inner: bool = False
    standings: Any = None
    # What is proven, if the search was stopped.
    floor: Floor | None = None
    # What kept its derivations from being folded, if they were many.
    obstacle: str | None = None

    @property
    def comparator(self) -> Comparator:
        return BY_NAME[self.options.comparator_name]

    def instance(self, term: Term) -> Term:
        """A term over the hierarchy's variables, with the answer's values in it."""
        return substitute(term, self.values, lambda variable: variable)


class Hierarchy(NamedTuple):
    """`required.term` holds the values of the goal's `variables`, which serve only to look up their names.

    `notes` come from inner calls of best/1. The `evidence` is the journal's, if the query is to be explained.
    """

    number: int
    levels: tuple[str, ...]
    variables: tuple[Var, ...]
    required: Snapshot
    soft: tuple[Wish, ...]
    rankings: tuple[Ranking, ...]
    notes: tuple[Notes, ...] = ()
    trade_offs: tuple[Statement, ...] = ()
    evidence: Any = None
    # Compounds of a name and the required constraint that has it.
    named: Sequence[Term] = ()
    # Variables that tell its answers apart, as the goal's do.
    telling: Sequence[Var] = ()

    @property
    def is_plain(self) -> bool:
        return not self.soft and not self.rankings and not self.trade_offs

    @property
    def is_certain(self) -> bool:
        """Whether the required constraints are known to be satisfiable."""
        return all(waiting.kind.certain for waiting in self.required.waiting)
