"""What a derivation required, as it was written: the record from which explanations are made.

By the end of a derivation ``required X = 5, weak X = 3`` has become ``5 = 5, 5 = 3``. So a variable that
is unbound when a constraint mentions it gets a *shadow*, which is never bound; constraints are written
down over shadows, and so is each value that such a variable later takes. A value that a variable had
before any constraint mentioned it is simply part of the constraint.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from operator import is_
from typing import Any, NamedTuple

from hclp.api.standings import Standings
from hclp.engine.copying import copy
from hclp.engine.cycles import is_cyclic
from hclp.engine.machine import Machine
from hclp.engine.terms import CONS, Label, Term, Var, deref, is_compound, new_var, variables
from hclp.model.options import Options
from hclp.stores.combinations import conjuncts
from hclp.stores.expressions import is_arithmetic_relation, is_relation
from hclp.stores.finite.vocabulary import is_domain, is_finite_constraint

OF_TERMS = "$of_terms"

# Dead ends that are kept: in all, and at any one constraint of the source.
_MOST_DEAD_ENDS = 400
_MOST_AT_ONE_PLACE = 40


@dataclass(eq=False, repr=False, slots=True)
class Entry:
    """`kind` is required or value; or, from an answer of best/1, chosen or chosen value. `parts` all hold."""

    kind: str
    parts: Sequence[Term]
    label: Label | None
    older: Entry | None
    name: Term = None
    has_newer: bool = False


class Evidence(NamedTuple):
    """One derivation, over shadows. `named` has the query's variables.

    `soft` has the soft constraints of its hierarchy, and `shadows` those of that hierarchy's variables.
    """

    newest: Entry | None
    named: Mapping[str, Term]
    soft: Sequence[Term] = ()
    shadows: Mapping[Var, Term] = {}


class Journal:
    """`_newest` and `_shadows` are trailed. If it `ranks_all`, searches cut off only what cannot come second.

    `dead_ends` holds the derivations that were taken back with nothing more written down; those that
    failed on required constraints are among them, unless some were `left_out`. Unless it `posts`, most
    constraints are only written down.
    """

    def __init__(
        self, machine: Machine, named: Mapping[str, Var], ranks_all: bool, posts: bool = True
    ) -> None:
        self.ranks_all, self._posts = ranks_all, posts
        self.dead_ends: list[Evidence] = []
        self.left_out = False
        self._machine = machine
        self._named = named
        self._newest: Entry | None = None
        self._shadows: dict[Var, Var] = {}
        self._endings: Counter[object] = Counter()

    def standings(self, options: Options, goal: Term, template: Term) -> Standings:
        """For a search that begins while this is kept."""
        return Standings(options, goal, template)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """What a solver tries is no part of the derivation."""
        task = self._machine.task
        task.journal = None
        try:
            yield
        finally:
            task.journal = self

    def required(
        self, constraint: Term, label: Label | None, kind: str = "required", name: Term = None
    ) -> bool:
        """Call this first. The result is whether the constraint is to be posted."""
        is_posted = self._posts or self._is_needed(deref(constraint))
        self.watch(constraint)
        if not is_cyclic(constraint):
            self._write(
                kind,
                list(map(self._constraint, conjuncts(constraint))),
                label,
                name if name is None else copy(name),
            )
        return is_posted

    def _is_needed(self, constraint: Term) -> bool:
        """Whether it is a first domain, or does more than narrow the variables that have one."""
        own = variables(constraint)
        if is_domain(constraint):
            return self._shadows.keys().isdisjoint(own)
        return not is_finite_constraint(constraint) and not (
            all(map(is_relation, conjuncts(constraint))) and self._shadows.keys() >= set(own)
        )

    def watch(self, term: Term) -> None:
        """Give its variables shadows."""
        self.note_values()
        for variable in variables(term):
            self._give_shadow(variable, new_var())

    def failed(self) -> None:
        """A binding has just contradicted a constraint."""
        self.note_values()

    def note_values(self, kind: str = "value") -> None:
        """Write down the bindings since the newest entry, oldest first, so that causes precede effects."""
        if not self._shadows:
            return
        bound = []
        for change in reversed(self._machine.trail):
            if type(change) is Var:
                if change in self._shadows:
                    bound.append(change)
            elif change[0] is _retract or change[0] is _scanned:
                break
        for variable in reversed(bound):
            value = variable.ref
            while type(value) is Var and value.ref is not None and value not in self._shadows:
                value = value.ref
            if isinstance(value, Var) and value not in self._shadows:
                self._give_shadow(value, self._shadows[variable])
            elif not is_cyclic(value) and not self._share_shadow(variable, value):
                for inner in variables(value):
                    self._give_shadow(inner, new_var())
                self._write(kind, [("=", self._shadows[variable], self._shadow(value, _never))], None)
        self._machine.trail.append((_scanned,))

    def evidence(self, soft: Sequence[Term], copies: Mapping[Var, Var]) -> Evidence:
        """That of the derivation which has just succeeded. `copies` has its hierarchy's variables."""
        self.watch(("", *soft))
        shadows = {copies[live]: self._shadows[live] for live in copies if live in self._shadows}
        return Evidence(self._newest, self._named_now(), list(map(self._constraint, soft)), shadows)

    def _share_shadow(self, variable: Var, value: Term) -> bool:
        return isinstance(value, Var) and self._shadows[value] is self._shadows[variable]

    def _give_shadow(self, variable: Var, shadow: Var) -> None:
        if variable not in self._shadows:
            self._shadows[variable] = shadow
            self._machine.trail.append((self._shadows.pop, variable))

    def _write(self, kind: str, parts: Sequence[Term], label: Label | None, name: Term = None) -> None:
        if self._newest is not None:
            self._newest.has_newer = True
        self._newest = Entry(kind, parts, label, self._newest, name)
        self._machine.trail.append((_retract, self))

    def retract(self) -> None:
        entry = self._newest
        assert entry is not None
        self._newest = entry.older
        if not entry.has_newer:
            place = None if entry.label is None else (entry.label.place, entry.label.text)
            if len(self.dead_ends) < _MOST_DEAD_ENDS and self._endings[place] < _MOST_AT_ONE_PLACE:
                self._endings[place] += 1
                self.dead_ends.append(Evidence(entry, self._named_now()))
            else:
                self.left_out = True

    def _named_now(self) -> dict[str, Term]:
        finite = ((name, variable) for name, variable in self._named.items() if not is_cyclic(variable))
        return {name: self._shadow(variable, _is_list) for name, variable in finite}

    def _constraint(self, constraint: Term) -> Term:
        """Over shadows, though a variable that stands for a list or a domain is replaced by it."""
        constraint = deref(constraint)
        if is_cyclic(constraint):
            return constraint
        if not is_relation(constraint):
            return self._shadow(constraint, _is_compound if is_finite_constraint(constraint) else _is_list)
        general = self._shadow(constraint, _never)
        return of_same_kind(general, constraint)

    def _shadow(self, term: Term, looks_through: Callable[[Term], bool]) -> Term:
        """A finite term with shadows for its variables, except those whose values it `looks_through`."""
        shadows = self._shadows
        stack: list[tuple[Term, Iterator[Any], list[Term]]] = [((term,), iter((term,)), [])]
        while True:
            source, parts, built = stack[-1]
            for part in parts:
                while type(part) is Var and part.ref is not None:
                    if part in shadows and not looks_through(deref(part)):
                        break
                    part = part.ref
                if type(part) is tuple:
                    stack.append((part, iter(part), []))
                    break
                built.append(shadows.get(part) or new_var() if isinstance(part, Var) else part)
            else:
                stack.pop()
                if not stack:
                    return built[0]
                stack[-1][2].append(source if all(map(is_, source, built)) else tuple(built))


def of_same_kind(general: Term, instance: Term) -> Term:
    """``S = A-B`` is a subtraction but ``S = red-blue`` compares terms, so the first may need a mark."""
    is_changed = is_arithmetic_relation(general) and not is_arithmetic_relation(instance)
    return (OF_TERMS, general) if is_changed and tuple in map(type, general[1:]) else general


def _retract(journal: Journal) -> None:
    journal.retract()


def _scanned() -> None:
    """On the trail, this marks how far bindings have been written down."""


def _never(value: Term) -> bool:
    return False


def _is_list(value: Term) -> bool:
    return is_compound(value, CONS, 2)


def _is_compound(value: Term) -> bool:
    return type(value) is tuple
