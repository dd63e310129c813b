"""Dropping a hierarchy as soon as another beats it, when the criteria and utilities of both have values.

So memory does not grow with beaten derivations, and a stopped search knows its best so far.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain
from operator import le
from typing import Any, NamedTuple

from hclp.engine.terms import is_ground
from hclp.hierarchy.solved import Solved
from hclp.model.rankings import value_key
from hclp.model.statements import StatedCriterion, Utility
from hclp.preferences.criteria import Criteria, Vector, criteria_of, rank_of
from hclp.preferences.magnitudes import Counts, Scale, combined, counts_of, scale_for


class _Outcome(NamedTuple):
    vector: Vector
    scale: Scale
    utility: Counts


class Sieve:
    """`_front` holds winners that tie on the score and key in `_standing`. Forgetting one is harmless."""

    def __init__(self, criteria: Criteria) -> None:
        self._criteria = criteria
        self._standing: Any = None
        self._front: dict[_Outcome, list[Solved]] = {}
        self._strongest: Vector = ()
        self._is_plain = not any(criteria.above) and all(len(own.members) == 1 for own in criteria.objectives)
        self._order = [criteria.names[own.members[0]] for own in criteria.objectives]

    def _outcome(self, solved: Solved) -> _Outcome | None:
        statements = solved.initialized.hierarchy.trade_offs
        valued = (s.subjects for s in statements if isinstance(s, StatedCriterion | Utility))
        if not statements or solved.doubt is not None or not all(map(is_ground, valued)):
            return None
        utilities = [statement for statement in statements if isinstance(statement, Utility)]
        scale = scale_for(utilities)
        total = scale.zero
        for utility in utilities:
            if (key := value_key(utility.subjects[1])) in utility.worth:
                total = combined(total, counts_of(scale, utility.worth[key]))
        ranks = tuple(rank_of(criterion, criterion.subjects) for criterion in criteria_of(statements))
        return _Outcome(self._criteria.vector(ranks), scale, total)

    def _beats(self, first: _Outcome, second: _Outcome) -> bool:
        """What is G-dominated is not B-preferred either. Unequal vectors may yet meet different fates."""
        if first.vector != second.vector:
            return self._criteria.g_dominates(first.vector, second.vector, range(len(first.vector)))
        return first.scale is second.scale and first.scale.is_below(second.utility, first.utility)

    def dominates(self, standing: Any, ranks: Mapping[str, Any]) -> bool:
        """Whether some winner beats a hierarchy of this score and key, whose criteria have these ranks."""
        if standing != self._standing:
            return False
        criteria = self._criteria
        if self._is_plain:
            vector = tuple([ranks[name] for name in self._order])
        else:
            vector = criteria.vector(tuple([ranks[name] for name in criteria.names]))
            return any(criteria.g_dominates(own.vector, vector, range(len(vector))) for own in self._front)
        # The one that beat the last is likely to beat this too.
        for other in chain([self._strongest], (own.vector for own in self._front)):
            if other and all(map(le, other, vector)) and other != vector:
                self._strongest = other
                return True
        return False

    def admit(self, solved: Solved, winners: list[Solved]) -> None:
        """Add it to the winners unless it is beaten, and take out those that it beats."""
        outcome = self._outcome(solved)
        if outcome is not None:
            if self._standing != (solved.score, solved.key):
                self._standing, self._front, self._strongest = (solved.score, solved.key), {}, ()
            if outcome not in self._front:
                if any(self._beats(other, outcome) for other in self._front):
                    return
                beaten = [other for other in self._front if self._beats(outcome, other)]
                if dropped := {id(each) for other in beaten for each in self._front.pop(other)}:
                    winners[:] = [winner for winner in winners if id(winner) not in dropped]
            self._front.setdefault(outcome, []).append(solved)
        winners.append(solved)
