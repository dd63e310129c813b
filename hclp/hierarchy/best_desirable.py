"""The paper's Best-Desirable-Solution procedure (section 4.2), except that it keeps ties."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from hclp.engine.errors import PrologError, error
from hclp.engine.machine import Machine
from hclp.hierarchy.agreement import Agreement
from hclp.hierarchy.hierarchy import Floor, Hierarchy
from hclp.hierarchy.initialization import Initialized, initialization
from hclp.hierarchy.sieve import Sieve
from hclp.hierarchy.solved import Solved
from hclp.hierarchy.solving import HierarchySolver
from hclp.hierarchy.trace import Trace
from hclp.model.comparators import Comparator, Score
from hclp.model.distances import FALLING, NONE
from hclp.model.options import Options
from hclp.model.rankings import LAST

if TYPE_CHECKING:
    from hclp.hierarchy.trade_offs import TradeOffs

# Hierarchies gathered before they are compared, so that memory does not grow with the beaten ones.
BATCH = 128
_MOST_POSTPONED = 512
# Derivations that tie for best are all held, since any later one may beat them.
MOST_HELD = 100_000


class Competition:
    """The hierarchies of one goal.

    Under a comparator that counts violations, each is solved as it comes, since it may be unbeatable
    and otherwise gives a bound to cut later derivations with: the paper's branch and bound.

    `best` is the best score that is sure; `winners` reach it, or may do so if they have a doubt.
    `standings` is told what becomes of each hierarchy, and changes nothing. `horizon` is the strongest
    level at which a derivation may have an objective, if any may: from there on, going on can lower its cost.
    """

    def __init__(
        self,
        machine: Machine,
        options: Options,
        comparator: Comparator,
        trace: Trace,
        standings: Any = None,
        horizon: int | None = None,
    ) -> None:
        self.comparator = comparator
        self.standings = standings
        self.horizon = horizon
        # Whether an answer has been given early or a derivation cut off, as the horizon allowed.
        self.has_relied = False
        self.best: Score | None = None
        self.winners: list[Solved] = []
        self.stopped: str | None = None
        # Whether every hierarchy has entered.
        self.is_complete = False
        self._machine = machine
        self.options = options
        self._trace = trace
        self._agreement = Agreement()
        self._sieve: Sieve | None = None
        self._trade_offs: TradeOffs | None = None
        self._solver = HierarchySolver(machine, options, comparator, trace)
        # The winner with the best key.
        self.leader: Solved | None = None
        self._unsolved: list[Initialized] = []
        self._postponed: list[tuple[Score, int, Callable[[], Hierarchy]]] = []
        # Those of the hierarchies that were stopped, or are in doubt.
        self._floors: list[Floor] = []
        # While a folding's derivations are replayed: the last that was solved, and what none can beat.
        self.latest: Solved | None = None
        self._is_assured = False
        self._expected: Solved | None = None

    def enter(self, hierarchy: Hierarchy, *, is_last: bool = False) -> Solved | None:
        """Take in a hierarchy. It comes back solved if nothing can beat it."""
        candidate = self._initialized(hierarchy)
        self._trace.initialized(candidate, self.comparator)
        self._unsolved.append(candidate)
        self.is_complete = is_last
        if self.comparator.counts_violations or len(self._unsolved) >= BATCH or self._expected:
            self.best_desirable_solution()
        if (
            self._is_assured
            and self._expected
            and self.winners
            and _is_level(self.winners[-1], self._expected)
        ):
            # Criteria have made their choice in the folding.
            self._sieve = self._trade_offs = None
            return self.winners.pop()
        if (
            self.winners
            and self.horizon is None
            and not self.winners[-1].key
            and not self.winners[-1].initialized.hierarchy.trade_offs
            and self.comparator.is_unbeatable(self.winners[-1].score)
        ):
            self.has_relied = True
            return self.winners.pop()
        return None

    def _initialized(self, hierarchy: Hierarchy) -> Initialized:
        self._agreement.check(hierarchy.trade_offs)
        for wish in hierarchy.soft:
            if wish.is_objective and (self.horizon is None or wish.level < self.horizon):
                if self.has_relied:
                    raise PrologError(error("unforeseen_objective").term, wish.place)
                self.horizon = 0
        return initialization(self._machine, hierarchy, self.comparator)

    def least_after(self, score: Score) -> Score:
        """The best that a derivation can end with, if it has this score now."""
        known = score[: self.horizon]
        return (*known, *[FALLING] * (len(score) - len(known)))

    def alone(self, hierarchy: Hierarchy) -> Solved | None:
        """Solve the only hierarchy. None if it has no solution."""
        unbeatable = self.enter(hierarchy, is_last=True)
        self.best_desirable_solution()
        return unbeatable or next(iter(self.winners), None)

    def is_dominated(self, score: Score, ranks: Mapping[str, Any]) -> bool:
        """By the criteria, for a hierarchy that has this score and the leader's key."""
        key = () if self.leader is None or self.leader.score != score else self.leader.key
        return self._sieve is not None and self._sieve.dominates((score, key), ranks)

    def postpone(self, least: Score, number: int, whole: Callable[[], Hierarchy]) -> None:
        """Take in a hierarchy that cannot better a score, and that is made only if it may win."""
        if self.best is None or least <= self.best:
            self._postponed.append((least, number, whole))
        if len(self._postponed) >= _MOST_POSTPONED:
            self.solve_postponed()

    def solve_postponed(self) -> None:
        self._postponed.sort(key=lambda each: each[:2], reverse=True)
        while self._postponed and (self.best is None or self._postponed[-1][0] <= self.best):
            self._unsolved.append(self._initialized(self._postponed[-1][2]()))
            self._postponed.pop()
            self.best_desirable_solution()
            if self.stopped is not None:
                return
        self._postponed.clear()

    def expect(self, promised: Solved | None, *, is_assured: bool = False) -> None:
        """Solve each hierarchy as it comes. If it `is_assured`, one as good as promised is a best one."""
        self._expected, self._is_assured = promised, is_assured

    def forget_since(self, number: int) -> list[Solved]:
        """The hierarchies from this one on will be met again. Gives the winners among them."""
        self._unsolved = [each for each in self._unsolved if each.hierarchy.number < number]
        self._postponed = [each for each in self._postponed if each[1] < number]
        forgotten = [each for each in self.winners if each.initialized.hierarchy.number >= number]
        self.winners = [each for each in self.winners if each.initialized.hierarchy.number < number]
        self._sieve, self.is_complete = None, False
        return forgotten

    def note_stop(self, reason: str, floor: Floor | None) -> None:
        """Derivations that will not be met come no earlier than `floor`."""
        self.stopped = reason
        self._floors += filter(None, [floor])
        self.best, self.leader = min((each.score for each in self.winners), default=None), None

    def in_order(self, winners: Iterable[Solved]) -> list[Solved]:
        return sorted(winners, key=lambda winner: winner.initialized.hierarchy.number)

    @property
    def is_settled(self) -> bool:
        """Whether no further derivation can change the answers."""
        return False

    @property
    def is_holding(self) -> bool:
        return bool(self.winners or self.is_waiting)

    @property
    def is_waiting(self) -> bool:
        return bool(self._unsolved or self._postponed)

    @property
    def leading(self) -> Solved | None:
        """The best so far, which may be the hierarchy that is being solved. Another thread may ask."""
        known = (solved for solved in (self._solver.so_far, *self.winners[:1]) if solved is not None)
        return min(known, key=lambda solved: (solved.score, solved.key), default=None)

    def floor(self, winner: Solved) -> Floor | None:
        """What nothing comes before."""
        if self.comparator.is_local or not (self.is_complete or self.comparator.counts_violations):
            return None
        if not self.is_complete:
            return Floor(self.least_after((NONE,) * len(winner.score)))
        unsolved = (
            Floor(candidate.potential_label_weight)
            for candidate in self._unsolved
            if candidate is not winner.initialized
        )
        return min(
            [
                *self._floors,
                *(Floor(each[0]) for each in self._postponed),
                *unsolved,
                winner.floor(self.comparator),
            ]
        )

    def watch(self, on_improvement: Callable[[Solved], None]) -> None:
        """Have a function told of each solution that may be better than those before it."""
        self._solver.on_improvement = on_improvement

    def concede(self, score: Score) -> None:
        """Some valuation is known to have this score."""
        if self.best is None or score < self.best:
            self.best = score
            self.winners = [winner for winner in self.winners if winner.score <= score]

    def concede_perfection(self, levels: int) -> None:
        self._agreement.check(())
        self.has_relied = True
        self.concede((NONE,) * levels)

    def chosen(self, winners: list[Solved], is_hurried: bool) -> Iterator[Solved]:
        """What criteria and utilities leave of the winners. One that has none of them is not compared.

        If it `is_hurried`, there is no search, and the result is the best that is known.
        """
        compared = [winner for winner in winners if winner.initialized.hierarchy.trade_offs]
        yield from (winner for winner in winners if not winner.initialized.hierarchy.trade_offs)
        if self._trade_offs is not None and self._trade_offs.so_far is not None:
            # Only a search that was stopped asks twice.
            yield self._trade_offs.so_far()
        elif compared and (criteria := self._agreement.criteria) is not None:
            from hclp.hierarchy.trade_offs import TradeOffs

            self._trade_offs = TradeOffs(self._machine, self.options, self.comparator, self._solver, criteria)
            yield from self._trade_offs.chosen(compared, is_hurried)

    def best_desirable_solution(self) -> None:
        """Solve as few of the waiting hierarchies as will show which are best."""
        initial = (c.initial_label_weight for c in self._unsolved if c.hierarchy.is_certain)
        sure = [score for score in initial if score is not None]
        bound = min(sure if self.best is None else [*sure, self.best], default=None)
        ordered = []
        for candidate in self._unsolved:
            if bound is not None and candidate.potential_label_weight > bound:
                self._trace.eliminated(candidate, bound)
                self._note_beaten([candidate])
            else:
                ordered.append(candidate)
        ordered.sort(key=lambda candidate: candidate.potential_label_weight)
        if len(self._unsolved) > 1 and ordered:
            self._trace.ordered(ordered)
        # A hierarchy leaves the list only once it is solved, so that a stop loses none.
        self._unsolved = ordered
        while ordered:
            if self.best is not None and ordered[0].potential_label_weight > self.best:
                self._trace.stopped_early(ordered)
                self._note_beaten(ordered)
                break
            if self.winners and (reason := self._machine.task.limits.reached()) is not None:
                self.stopped = reason
                break
            self._note(ordered[0], self._solver.solve(ordered[0]))
            del ordered[0]
        ordered.clear()

    def _note_beaten(self, candidates: list[Initialized]) -> None:
        if self.standings is not None:
            for candidate in candidates:
                self.standings.add_unsolved(candidate)

    def _note(self, candidate: Initialized, solved: Solved | None) -> None:
        self.latest = solved
        self._trace.solved(candidate, None if solved is None else solved.score)
        if solved is None:
            return
        if self.standings is not None:
            self.standings.add(solved)
        self.stopped = self.stopped or solved.stopped
        if solved.stopped or solved.doubt is not None:
            self._floors = [min([*self._floors, solved.floor(self.comparator)])]
        if self._solver.on_improvement is not None:
            self._solver.on_improvement(solved)
        if self.best is None or solved.score <= self.best:
            if solved.doubt is None:
                self.concede(solved.score)
            if not (self.leader and outranks(self.leader, solved)):
                if (
                    solved.key
                    and solved.doubt is None
                    and (self.leader is None or not _ties(self.leader, solved))
                ):
                    self.leader = solved
                    self.winners = [winner for winner in self.winners if not outranks(solved, winner)]
                self._admit(solved)

    def _admit(self, solved: Solved) -> None:
        if solved.initialized.hierarchy.trade_offs and (criteria := self._agreement.criteria) is not None:
            self._sieve = self._sieve or Sieve(criteria)
            self._sieve.admit(solved, self.winners)
        else:
            self.winners.append(solved)
        if len(self.winners) > MOST_HELD:
            raise error(("resource_error", ("tied_derivations", MOST_HELD)))


def _is_level(first: Solved, second: Solved) -> bool:
    return (
        first.doubt is None and not first.stopped and (first.score, first.key) == (second.score, second.key)
    )


def _ties(first: Solved, second: Solved) -> bool:
    return first.score == second.score and not outranks(first, second) and not outranks(second, first)


def outranks(first: Solved, second: Solved) -> bool:
    """Preferences choose only between equal scores, and only between hierarchies that both have some."""
    if first.score != second.score or not second.key:
        return False
    for one, other in zip(
        first.initialized.hierarchy.rankings, second.initialized.hierarchy.rankings, strict=False
    ):
        if one.sign != other.sign:
            raise PrologError(error(("different_orders", one.position + 1)).term, other.place)
    pairs = zip_longest(first.key, second.key, fillvalue=LAST)
    return next((own < other for own, other in pairs if own != other), False)
