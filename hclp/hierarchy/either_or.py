"""Required disjunctions, left to the solvers where trying their alternatives one by one would take too long.

A search splits each into derivations, as Prolog would. After many splits it starts again and *defers* them,
if no goal that it can reach has an effect or asks whether a variable has a value yet. That gives the same
answers as long as no cut or negation sees the stores while they are weaker for it. So each later constraint
is watched, and if one might be seen, or if any error is raised, the search starts once more and splits.

A local comparator never compares derivations, so there a disjunction is deferred from the first.
"""

from __future__ import annotations

from enum import Enum, auto

from hclp.engine.codegen import Frame
from hclp.engine.control import Guard, call_goal
from hclp.engine.errors import PrologError, resource_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, is_ground, operands
from hclp.goals.purity import Purity
from hclp.goals.reach import Reaches
from hclp.hierarchy.suspicions import Suspicions
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.expressions import is_arithmetic_relation
from hclp.stores.finite.vocabulary import RELATIONS
from hclp.stores.methods import read_only_variables
from hclp.stores.posting import Either, by_cases, is_primitive
from hclp.stores.suspensions import Suspensions

MOST_SPLITS = 100

_ASK_FOR_VALUES = frozenset(
    """
    var nonvar ground number integer float rational atomic term_variables copy_term frozen term_attvars attvar
    dump best catch catch_with_backtrace fd_var fd_inf fd_sup fd_size fd_dom fd_set labeling table
    possible_values
    """.split()  # noqa: SIM905
)
# An equation among the alternatives binds a variable, which these would show.
_COMPARE = frozenset(
    r"""
    == \== =@= \=@= @< @> @=< @>= ?= compare sort msort keysort predsort setof unifiable subsumes_term
    max_member min_member list_to_set list_to_ord_set clumped term_to_atom term_string term_hash
    """.split()  # noqa: SIM905
)
_TEST_TYPES = frozenset(["atom", "compound", "callable", "is_list", "string"])


class _Way(Enum):
    COUNTING = auto()
    DEFERRING = auto()
    SPLITTING = auto()


class EitherOr:
    """For one search, whose goal is followed by the frame `end`."""

    def __init__(self, machine: Machine, goal: Term, end: Frame) -> None:
        self._machine, self._goal, self._end = machine, goal, end
        self._way, self._splits = _Way.COUNTING, 0
        self._compares = False
        # Trailed. Under a local comparator: where the derivation first deferred, and whether it has given up.
        self._fallback: _Fallback | None = None
        self.must_split = False

    def keeps_whole(self, disjunction: Term, place: Place | None, continuation: Frame) -> bool:
        """For a local comparator. Alternatives that call the program are derivations, as its clauses are."""
        machine, parts = self._machine, _parts(disjunction)
        if is_ground(disjunction) or not all(
            is_primitive(p) and not machine.database.is_overridden(p) for p in parts
        ):
            return False
        impure = machine.shared(Reaches).of(self._goal).impure
        is_binding = any(part[0] in ("=", "=:=", "#=") for part in parts)
        if (
            self.must_split
            or read_only_variables(disjunction)
            or not impure.isdisjoint(_ASK_FOR_VALUES | (_COMPARE | _TEST_TYPES if is_binding else set()))
            or not self._is_unseen(continuation)
        ):
            _warn_of_splitting(machine, place)
            return False
        if self._fallback is None:
            machine.assign(self, "_fallback", _Fallback(machine, self, disjunction, place, continuation))
        return self._post(disjunction, place)

    def leave(self) -> None:
        """The search has an answer, and what goes wrong after that is not its concern."""
        if self._fallback is not None:
            self._machine.assign(self._fallback, "active", False)

    def should_start_again(self, continuation: Frame) -> bool:
        """Asked at each split of a search that has wishes and no answer yet."""
        self._splits += 1
        if self._way is not _Way.COUNTING or self._splits <= MOST_SPLITS or not self._is_unseen(continuation):
            return False
        machine = self._machine
        impure = machine.shared(Reaches).of(self._goal).impure
        is_safe = impure.isdisjoint(_ASK_FOR_VALUES) and machine.shared(Purity).is_harmless(self._goal)
        self._way, self._compares = _Way.DEFERRING if is_safe else _Way.SPLITTING, bool(impure & _COMPARE)
        return is_safe

    def gives_up(self) -> bool:
        """Whether disjunctions were being deferred. From now on they are not."""
        was_deferring, self._way = self._way is _Way.DEFERRING, _Way.SPLITTING
        return was_deferring

    def defers(self, disjunction: Term, place: Place | None, continuation: Frame) -> bool:
        """Post it as one constraint, if that is safe."""
        if self._way is not _Way.DEFERRING or is_ground(disjunction) or read_only_variables(disjunction):
            return False
        parts = [part for alternative in operands(disjunction, ";") for part in conjuncts(alternative)]
        if not all(map(self._is_relation, parts)) or not self._is_unseen(continuation):
            return False
        return self._post(disjunction, place)

    def _post(self, disjunction: Term, place: Place | None) -> bool:
        machine, suspensions = self._machine, self._machine.local(Suspensions)
        machine.assign(suspensions, "is_weakened", True)
        return suspensions.post(Either(disjunction, place))

    def _is_relation(self, part: Term) -> bool:
        is_finite = type(part) is tuple and len(part) == 3 and part[0] in RELATIONS
        if not is_arithmetic_relation(part) and (not is_finite or self._machine.database.is_overridden(part)):
            return False
        return not (self._compares and part[0] in ("=", "=:=", "#="))

    def _is_unseen(self, continuation: Frame) -> bool:
        return self._machine.shared(Purity).can_skip(continuation, self._end, self._goal)[0]

    def check(self, continuation: Frame) -> None:
        """The stores have changed since a disjunction was deferred."""
        if not self._is_unseen(continuation):
            raise resource_error("solver")


class _Fallback(Guard):
    """After an error, perhaps for want of a value, the disjunction is split where it stood."""

    def __init__(
        self, machine: Machine, owner: EitherOr, disjunction: Term, place: Place | None, then: Frame
    ) -> None:
        super().__init__(machine)
        self._owner, self._disjunction, self._place, self._then = owner, disjunction, place, then

    def recover(self, raised: Exception) -> Frame | None:
        if not isinstance(raised, PrologError):
            return None
        self.machine.assign(self._owner, "must_split", True)
        _warn_of_splitting(self.machine, self._place)
        return call_goal(self.machine, by_cases(self._disjunction, False), self._then)


def _warn_of_splitting(machine: Machine, place: Place | None) -> None:
    machine.local(Suspicions).note(place, lambda: ("split_disjunction",), place, needs_wishes=True)


def _parts(disjunction: Term) -> list[Term]:
    found, unread = list[Term](), [disjunction]
    while unread:
        for part in (part for alternative in operands(unread.pop(), ";") for part in conjuncts(alternative)):
            (unread if is_disjunction(part) else found).append(part)
    return found
