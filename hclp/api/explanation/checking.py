"""Whether a set of members can hold together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hclp.api.explanation.members import Member
from hclp.api.explanation.undecided import guesses, is_logical, relaxation
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine, Proof, Task
from hclp.engine.terms import Label, Place, Term, Var, conjunction, is_compound
from hclp.hierarchy.best import Searches
from hclp.library.environment import Environment
from hclp.model.options import Options
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.equal_numbers import canonical
from hclp.stores.expressions import is_relation
from hclp.stores.finite.vocabulary import is_domain, is_finite_constraint
from hclp.stores.methods import methods_of, read_only_variables
from hclp.stores.posting import is_primitive, post, posting_goal
from hclp.stores.suspensions import Suspensions, newest_first
from hclp.stores.trials import trial

# Seconds for labelling in the store before CP-SAT takes over, and for a set with a goal that may not end.
_LABELLING_SECONDS = 0.3
_GOAL_SECONDS = 1.0

_SOFT = Label("soft", Place("explanation", 1), "", prefix=True)
_OUT_OF_TIME = object()


def is_planned(machine: Machine, member: Member) -> bool:
    """Whether it has a direction, which only the planner knows of."""
    parts = conjuncts(member.term)
    return any(methods_of(machine, part) for part in parts) or bool(read_only_variables(member.term))


def is_coroutine(goal: Term) -> bool:
    return any(is_compound(goal, name, 2) for name in ("dif", "freeze", "when"))


def goals_in(machine: Machine, member: Member) -> list[Term]:
    """Its parts that run clauses of the program, other than as methods."""
    goals, unread = [], [] if member.is_binding else conjuncts(member.demand)
    while unread:
        part = unread.pop()
        if is_disjunction(part):
            unread += (*conjuncts(part[1]), *conjuncts(part[2]))
        elif not (is_primitive(part) or is_coroutine(part) or methods_of(machine, part)):
            goals.append(part)
    return goals


class Checker:
    """Members are assumed in nested blocks. A verdict is None where satisfiability cannot be decided.

    Relations are posted as they are assumed, on copies of their variables, so that sets which share
    members share the work. That settles any set of linear and term constraints; another is put to the
    solvers as a query. `by_planner` has the soft members enforced by a solution graph.
    """

    def __init__(self, machine: Machine, by_planner: bool = False) -> None:
        self.assumed: list[Member] = []
        # Whether each verdict so far has been True or False, and true of supersets or subsets as well.
        self.is_monotone = not by_planner
        self._machine = machine
        self._by_planner = by_planner
        self._levels = machine.shared(Environment).operators.levels
        self._copies: dict[Var, Term] = {}
        self._posted: dict[Member, Term] = {}
        self._has_failed = False
        self._unposted = 0
        self._is_hard_to_label = False

    @contextmanager
    def assuming(self, members: Sequence[Member]) -> Iterator[None]:
        saved = len(self.assumed), self._has_failed, self._unposted
        try:
            with trial(self._machine):
                self.assumed += members
                for member in members:
                    self._machine.poll()
                    outcome = self._has_failed or self._post(member)
                    self._has_failed |= outcome is False
                    self._unposted += outcome is None
                yield
        finally:
            del self.assumed[saved[0] :]
            self._has_failed, self._unposted = saved[1:]

    def _post(self, member: Member) -> bool | None:
        """None if it is left to the solvers."""
        machine = self._machine
        if member not in self._posted:
            self._posted[member] = copy(member.demand, self._copies) if self._is_simple(member) else None
        if (term := self._posted[member]) is None:
            return None
        mark = len(machine.trail)
        try:
            if member.is_binding:
                return machine.unify(term[1], canonical(term[2])) and machine.settle()
            return post(machine, term, trial=True) and machine.settle()
        except PrologError:
            machine.undo(mark)
            return None

    def _is_simple(self, member: Member) -> bool:
        """Whether it means the same whenever it is posted. An expression as a value does not."""
        if member.is_binding:
            return type(member.term[2]) is not tuple
        is_enforced = self._by_planner and member.level is not None
        relations = all(map(is_relation, conjuncts(member.demand)))
        return relations and not is_enforced and not read_only_variables(member.demand)

    def verdict_on(self, members: Sequence[Member]) -> bool | None:
        with self.assuming(members):
            return self.verdict()

    def verdict(self) -> bool | None:
        """Whether the members that are assumed can all hold. Raises `Stopped`."""
        self._machine.task.limits.stop_now()
        if self._has_failed:
            return False
        if not self._unposted and not self._machine.local(Suspensions).undecided(None):
            return True
        verdict = self._by_solvers()
        self.is_monotone &= verdict is not None
        return verdict

    def _by_solvers(self) -> bool | None:
        machine, members = self._machine, self.assumed
        soft = [m for m in members if goals_in(machine, m) or (self._by_planner and m.level is not None)]
        soft = soft if self._levels else []
        seconds = _GOAL_SECONDS if any(goals_in(machine, member) for member in members) else None
        finite = [
            m for m in members if not m.is_binding and any(map(is_finite_constraint, conjuncts(m.demand)))
        ]
        outcome: object = _OUT_OF_TIME
        if soft or not finite or not self._levels:
            outcome = self._asked([], soft, seconds)
        else:
            if not self._is_hard_to_label:
                outcome = self._asked([], [], _LABELLING_SECONDS)
            if outcome is _OUT_OF_TIME:
                # A soft constraint is what brings a large part to CP-SAT.
                self._is_hard_to_label = True
                chosen = next((m for m in finite if m.term[0] not in ("in", "ins")), finite[0])
                outcome = self._asked([], [chosen], None)
        if outcome is None and not self._by_planner:
            outcome = self._by_other_means(soft, seconds)
        if outcome is None and any(
            self._asked(each, soft, _GOAL_SECONDS) is True for each in guesses(members)
        ):
            return True
        return outcome if isinstance(outcome, bool) else None

    def _by_other_means(self, soft: Sequence[Member], seconds: float | None) -> object:
        machine = self._machine
        relaxed = [Member("required", relation) for relation in relaxation(self.assumed)]
        checker = Checker(machine)
        with checker.assuming(relaxed):
            if checker._has_failed:
                return False
        # A solver wants values for a soft goal, which may well be able to give them itself.
        outcome = self._asked([], [], seconds) if soft else None
        is_sound = all(is_logical(machine, goal) for member in soft for goal in goals_in(machine, member))
        return outcome if outcome is not False or is_sound else None

    def _asked(self, first: list[Term], soft: Sequence[Member], seconds: float | None) -> object:
        """Whether a query for the assumed members has an answer that gives up none of the `soft` ones."""
        machine, limits = self._machine, self._machine.task.limits
        # Values and domains go first, since they say what kind of thing a variable is.
        ordered = sorted(
            self.assumed, key=lambda m: (not m.is_binding, not is_domain(m.term), bool(goals_in(machine, m)))
        )
        goals = [*first, *(self._goal(member, member in soft) for member in ordered)]
        # To a solver, a variable that is in one soft goal and is not shown is that goal's own.
        shared = {v: None for m in soft if goals_in(machine, m) for v in m.variables if v not in m.private}
        solver = "houria" if self._by_planner else "auto"
        outcome: object = None
        deadline, outer = limits.deadline, machine.switch(Task(limits=limits))
        try:
            searches = machine.local(Searches)
            searches.options = Options("unsatisfied_count", solver, "auto", "arc", seconds)
            proof = Proof(machine, copy(("$query", conjunction(goals), ("values", *shared))))
            outcome = proof.advance() and not any(note.given_up for note in newest_first(searches.notes))
            proof.close()
        except Stopped as stop:
            limits.unproven = stop.reason
        except PrologError:
            pass
        finally:
            machine.switch(outer)
        # A search that gives its best so far takes the interrupt to have been dealt with.
        limits.interrupted |= limits.unproven == "interrupt"
        is_cut_short = limits.unproven is not None and not outcome
        limits.deadline, limits.unproven, limits.grace_ends = deadline, None, None
        limits.stop_now()
        return _OUT_OF_TIME if is_cut_short else outcome

    def _goal(self, member: Member, is_soft: bool) -> Term:
        if member.is_binding or is_coroutine(member.demand):
            return member.demand
        return (_SOFT, self._levels[0], 1, member.demand) if is_soft else posting_goal(member.demand)
