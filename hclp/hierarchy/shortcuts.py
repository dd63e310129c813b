"""Sparing the derivations after the first few the work of being copied whole and solved from nothing."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from hclp.engine.machine import Machine
from hclp.engine.terms import Term
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.recording import subjects_since
from hclp.hierarchy.sifting import Sifting
from hclp.model.options import COUNTING_WHAT_IS_MET, Options

if TYPE_CHECKING:
    from hclp.hierarchy.siblings import Siblings

SIFTED_FROM = 4
# A smaller network of wishes is solved again sooner than it is shared.
LEAST_SHARED = 40


class Shortcuts:
    def __init__(
        self,
        machine: Machine,
        options: Options,
        competition: Competition,
        levels: tuple[str, ...],
        template: Term,
    ) -> None:
        self._machine, self._options, self._competition = machine, options, competition
        self._levels, self._template = levels, template
        self._may_share = options.comparator_name not in COUNTING_WHAT_IS_MET and options.solver != "houria"
        self._may_share &= competition.horizon is None
        self.sifting: Sifting | None = None
        self._siblings: Siblings | None = None

    def unless_postponed(
        self, number: int, copy: Callable[..., Hierarchy], start: Any, *, has_more: bool
    ) -> Hierarchy | None:
        """`copy` makes the derivation's hierarchy, or one with a template of what follows an entry."""
        competition, siblings = self._competition, self._siblings
        if self.sifting is None and number >= SIFTED_FROM:
            self.sifting = Sifting(competition, self._levels)
        if siblings is not None and (network := siblings.network(start, len(self._levels))) is not None:
            touched = network.touched(("", self._template, subjects_since(self._machine, network.top)))
            least, whole = siblings.bounded(
                network, copy((*self._template, *network.naming, *touched), network.top), touched
            )
            if not any(map(any, least)):
                return whole()
            competition.postpone(least, number, whole)
            return None
        hierarchy = copy()
        if (
            has_more
            and self._may_share
            and len(hierarchy.soft) >= LEAST_SHARED
            and not any(own.is_priced for own in hierarchy.soft)
        ):
            from hclp.hierarchy.siblings import Siblings

            self._siblings = siblings or Siblings(
                self._machine, self._options, competition.comparator, LEAST_SHARED
            )
            self._siblings.note(start, hierarchy)
        return hierarchy
