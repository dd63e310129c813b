"""Whether a goal that runs with a parameter unbound does what it would do with any number there.

It does if it calls nothing that tests how far a term is bound, and if nothing that is connected to the
parameter by required constraints is bound, copied, or constrained where a cut or a negation can see it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

from hclp.engine.codegen import Frame
from hclp.engine.machine import Machine
from hclp.engine.terms import CONS, Indicator, Label, Term, Var, arguments_of, deref, subterms, variables
from hclp.engine.trail import attribute
from hclp.goals.purity import has_cut
from hclp.stores.expressions import is_relation
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.syntax.operators import REQUIRED

# Given an unbound variable, these of the library bind it, pass it on or raise an error.
_CONTROL = ", ; -> *-> ! \\+ : >> ^ true fail false call once ignore maplist foldl every collect findall"
_ARITHMETIC = "= is < > =< >= =:= =\\= succ plus abs truncate between numlist sum_list sumlist $pure_python"
_LISTS = "length append member memberchk nth0 nth1 last reverse select nextto transpose same_length arg"
_TESTING = ("->", "*->", "\\+", "once", "ignore")
# How many of their first arguments may be goals.
_CALLING = {
    **dict.fromkeys(("call", "once", "ignore", "\\+", "maplist", "foldl", REQUIRED, "{}"), 1),
    **dict.fromkeys((",", ";", "->", "*->", ":", ">>", "^", "every", "collect", "findall"), 2),
    "soft": 3,
}
_LOGICAL = frozenset(f"{_CONTROL} {_ARITHMETIC} {_LISTS} pairs_keys_values pairs_keys pairs_values".split())


class Dependent(Exception):
    """What the goal does may depend on the value of a parameter."""


def never_tests_binding(machine: Machine, goal: Term, given: Iterable[Term] = ()) -> bool:
    """Whether no atom that the goal can reach names any other predicate of the library.

    If it calls a variable, it can reach those in the `given` values and in required constraints too.
    """
    database = machine.database
    own: dict[str, list[Any]] = {}
    for module in (each for each in database.modules.values() if each is not database.system):
        for (name, _), predicate in module.predicates.items():
            if predicate.defined and not predicate.in_library and predicate.builtin is None:
                own.setdefault(name, []).append(predicate)
    longest = _longest(tuple(database.exports()))
    defined = {each.indicator for group in own.values() for each in group if each.module is database.user}
    unread, data, calls_data = [goal], list(given), False
    while unread or (calls_data and data):
        machine.poll()
        unread = unread or [data.pop()]
        term = deref(unread.pop())
        name, arguments = (term[0], term[1:]) if type(term) is tuple else (term, ())
        if not isinstance(name, str):
            continue
        calls_data = calls_data or _calls_variable(name, arguments)
        if name == "call" and arguments and has_cut(arguments[:1]) and _requires(term):
            return False
        if name in _TESTING and arguments and _requires(arguments[0]):
            return False
        predicates = own.pop(name, ())
        bodies = [clause.body for each in predicates for clause in each.clauses]
        calls_data = calls_data or any(isinstance(deref(each), Var) for each in bodies)
        if any(each.wrapper for each in predicates) or any(
            has_cut([each]) and _requires(each) for each in bodies
        ):
            return False
        unread += (
            part
            for each in predicates
            for clause in each.clauses
            for part in (*arguments_of(clause.head), clause.body)
        )
        if type(name) is Label and name.scope is None and not name.is_preference:
            if name == "soft" or not name.is_wish:
                for part in arguments:
                    (data if is_relation(deref(part)) or is_finite_constraint(term) else unread).append(part)
        elif longest.get(name, -1) >= len(arguments) and (name, len(arguments)) not in defined:
            return False
        elif name != "$pure_python":
            unread += arguments
    return True


def _calls_variable(name: str, arguments: Sequence[Term]) -> bool:
    count = _CALLING.get(name, 0)
    first = count - 1 if name in (">>", "^", "collect", "findall", "soft") else 0
    return len(arguments) < count or any(isinstance(deref(own), Var) for own in arguments[first:count])


@lru_cache(maxsize=1)
def _longest(library: tuple[Indicator, ...]) -> dict[str, int]:
    """The greatest arity of each name that may test its arguments."""
    return {name: arity for name, arity in sorted(library) if name not in _LOGICAL and name != CONS}


def _requires(body: Term) -> bool:
    """Whether it has a required constraint, to which compiled code may commit with no choice point."""
    labels = (own[0] for own in subterms(body) if type(own) is tuple and type(own[0]) is Label)
    return any(own.scope is None and (own == "soft" or not own.is_wish) for own in labels)


class _Mark(NamedTuple):
    """An entry of `Machine.recorded`, which findall/3 and its like tell when they undo a constraint."""

    older: Any

    def on_undoing(self, machine: Machine, construct: str) -> None:
        raise Dependent


class Watch:
    """It owns an attribute of every constrained variable. All is undone with the enclosing trial."""

    def __init__(self, machine: Machine, open: Collection[Var]) -> None:
        self._machine, self._open = machine, set(open)
        self._parents: dict[Var, Any] = dict.fromkeys(open)
        # Those of which the latest constraint may bind one, and how many choice points have not been tried.
        self._settling: Collection[Var] = ()
        self._untried, self._is_paused = 0, False
        if open:
            machine.assign(machine.task, "watch", self._note)
            for variable in open:
                machine.put_attribute(variable, self, variable)

    def _root(self, variable: Var) -> Var | None:
        """None if it is connected to a parameter."""
        path, own = [], self._parents.setdefault(variable, variable)
        while own is not None and self._parents[own] is not own:
            path.append(own)
            own = self._parents[own]
        self._parents.update(dict.fromkeys([variable, *path], own))
        return own

    def _connect(self, group: Collection[Var]) -> bool:
        roots = list(map(self._root, group))
        leader = None if None in roots or not roots else roots[0]
        self._parents.update((own, leader) for own in roots if own is not None)
        return None in roots

    def _note(self, goal: Term) -> None:
        machine, label = self._machine, goal[0]
        if label.is_wish and (
            label != "soft" or (type(level := deref(goal[1])) is str and level != REQUIRED)
        ):
            return
        own = variables(goal)
        is_equation = type(stated := deref(goal[1])) is tuple and stated[0] == "=" and len(own) <= 2
        self._settling = own if is_equation else ()
        for variable in own:
            if attribute(variable, self) is None:
                machine.put_attribute(variable, self, variable)
        if self._connect(own):
            # A cut would take this choice point away.
            self._untried += 1
            machine.choices.append((len(machine.trail), (self._tried,)))
            machine.assign(machine, "recorded", _Mark(machine.recorded))

    def _tried(self, _: Frame) -> Frame:
        self._untried -= 1
        self._settling = ()
        return self._machine.fail()

    def on_bind(self, variable: Var, _: Var, value: Term) -> bool:
        settling, self._settling = self._settling, ()
        if self._connect([variable, *variables(value)]) and variable not in settling and not self._is_paused:
            raise Dependent
        return True

    def constraints(self, variable: Var) -> tuple[()]:
        if not self._is_paused and self._root(variable) is None:
            raise Dependent
        return ()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._is_paused = True
        yield
        self._is_paused = False

    def conclude(self) -> None:
        if self._untried:
            raise Dependent
