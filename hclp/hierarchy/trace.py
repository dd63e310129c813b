"""The steps of the comparison between hierarchies, for whoever wants to watch."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hclp.hierarchy.initialization import Initialized
    from hclp.model.comparators import Comparator, Score
    from hclp.model.problem import Wish


class Trace:
    """This one ignores them."""

    def initialized(self, candidate: Initialized, comparator: Comparator) -> None:
        """Initialization has sorted a hierarchy's constraints."""

    def eliminated(self, candidate: Initialized, bound: Score) -> None:
        """A hierarchy's potential is worse than a score that another is sure of."""

    def ordered(self, candidates: Sequence[Initialized]) -> None:
        """These remain, and will be solved in this order."""

    def planned(self, candidate: Initialized, steps: Sequence[tuple[Wish, Sequence[Hashable]]]) -> None:
        """The planner has enforced these constraints of one part, each computing these variables."""

    def solved(self, candidate: Initialized, score: Score | None) -> None:
        """A hierarchy's best score is known; None if it has no valuation at all."""

    def stopped_early(self, candidates: Sequence[Initialized]) -> None:
        """None of these can reach the best score so far."""

    def abandoned(self) -> None:
        """A derivation has been cut off because it has already lost."""
