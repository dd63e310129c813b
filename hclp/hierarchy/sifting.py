"""Scoring a derivation where it stands, so that one of a catalogue is copied only if it can still win."""

from __future__ import annotations

from typing import Any

from hclp.engine.terms import Term, deref
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.recording import Recorded, RecordedRanking, RecordedTradeOff
from hclp.model.distances import NONE
from hclp.model.kinds import Kind
from hclp.model.rankings import LAST, Ranking
from hclp.model.scalars import known_number
from hclp.model.statements import Balance, Importance, StatedCriterion
from hclp.stores.dates import days_of


class Sifting:
    """Whatever might be an error is left to the hierarchy. Flat, since every row comes here."""

    def __init__(self, competition: Competition, levels: tuple[str, ...]) -> None:
        self._competition = competition
        self._levels = {name: number for number, name in enumerate(levels)}
        self._nothing = (NONE,) * len(levels)
        # What the last hierarchy to be checked against the others said of its criteria, newest first.
        self._agreed: list[Any] | None = None

    def is_beaten(self, entry: Any, start: Any) -> bool:
        """`entry` is the derivation's newest, and `start` the one before its first."""
        competition = self._competition
        comparator, score = competition.comparator, self._nothing
        rankings, criteria, said = [], [], list[object]()
        while entry is not start:
            if type(entry) is Recorded:
                gap, weight = (
                    comparator.known_distance(entry.constraint, entry.kind),
                    known_number(entry.weight),
                )
                if (
                    gap is None
                    or weight is None
                    or weight <= 0
                    or (entry.kind is not Kind.COMPARED and not comparator.has_total)
                    or (at := self._levels.get(entry.level)) is None
                ):
                    return False
                if gap is not NONE or not comparator.counts_violations:
                    score = comparator.with_cost(score, at, entry.kind, weight, gap)
            elif type(entry) is RecordedRanking:
                rankings.append(entry.ranking)
            elif type(entry) is not RecordedTradeOff:
                return False
            elif type(statement := entry.statement) is StatedCriterion and statement.worse is None:
                criteria.append(statement)
                said += (statement.name, statement.ranking.rows)
            elif type(statement) in (Importance, Balance):
                said.append(statement)
            else:
                return False
            entry = entry.older
        if said != self._agreed:
            self._agreed = said
            return False
        key = [_rank(ranking) for ranking in reversed(rankings)]
        ranks = [_rank(criterion.ranking) for criterion in criteria]
        if (best := competition.best) is None or None in key or None in ranks or score < best:
            return False
        if score != best:
            return True
        if key and (leader := competition.leader) is not None and leader.score == score:
            theirs = leader.initialized.hierarchy.rankings
            if [own.sign for own in reversed(rankings)] != [own.sign for own in theirs]:
                return False
            if key != (other := [own.real for own in leader.key]):
                return key > other
        elif key or competition.leader is not None:
            return False
        named = {criterion.name: rank for criterion, rank in zip(criteria, ranks, strict=True)}
        return bool(named) and LAST.real not in ranks and competition.is_dominated(score, named)


def _rank(ranking: Ranking) -> Term:
    """The real part of an unconditional rank; None if it is not plain."""
    if len(ranking.subjects) != 2:
        return None
    order, value = ranking.rows[0][1], deref(ranking.subjects[1])
    if not order.sign:
        return order.rank(value).real if type(value) in (str, int) else None
    number = value if type(value) is int else days_of(value) if type(value) is str else known_number(value)
    return None if number is None else order.sign * number
