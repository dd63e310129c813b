"""Whether the rest of a derivation can be skipped without anyone being able to tell.

It can if it has no cut that reaches a choice point which exists already, and no side effect.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from itertools import islice, starmap

from hclp.engine.bodies import CONNECTIVES, unqualified
from hclp.engine.builtins import COMPUTED_GOALS
from hclp.engine.clauses import Clause
from hclp.engine.codegen import Frame, Site, site_of
from hclp.engine.control import call_later, extended, run_body
from hclp.engine.database import LABELLED
from hclp.engine.machine import Machine
from hclp.engine.modules import Module, Predicate
from hclp.engine.terms import (
    CONS,
    NIL,
    Indicator,
    Label,
    String,
    Term,
    Var,
    arguments_of,
    deref,
    is_callable,
    is_compound,
    new_var,
    split_list,
    subterms,
)
from hclp.stores.combinations import conjuncts
from hclp.stores.expressions import is_relation
from hclp.stores.methods import methods_of
from hclp.syntax.operators import REQUIRED

# The modules whose built-ins are known to declare every effect that they have. Any other's count as effects.
TRUSTED_MODULES = frozenset(
    f"hclp.{package}{name}"
    for package, names in {
        "api.": "embedding",
        "engine.": "control origins",
        "stores.": "posting conditions deciding finite.labelling",
        "library.collections.": "avl_trees list_access lists ordered_sets",
        "library.constraints.": "best clpfd clpfd_sets labels stating trade_offs",
        "hierarchy.": "restless",
        "library.control.": "aggregates attributes closures loops sequences solutions tabling",
        "library.database.": "clauses state",
        "library.loading.": "flags named_columns",
        "library.streams.": "formatting term_input",
        "library.terms.": "comparison number_parts numbers structures type_checks",
        "library.text.": "characters conversion substrings",
    }.items()
    for name in names.split()
)
_PRINTING = ("write", "writeln", "print", "format", "assertz", "assert")


def _has_effect(predicate: Predicate, is_called_by_library: bool) -> bool:
    """The library's argument errors count no more than those of the built-ins. A program's own do."""
    name, builtin = predicate.indicator[0], predicate.builtin
    if predicate.in_library and (name in ("throw", "assertion") or name.endswith("_error")):
        return not is_called_by_library
    return builtin is not None and (builtin.effect or builtin.function.__module__ not in TRUSTED_MODULES)


def _formats_to_text(goal: Term) -> bool:
    """With no directive that calls a goal."""
    if not is_compound(goal, "format", 3):
        return False
    target, template = map(deref, goal[1:3])
    is_text = any(is_compound(target, name, 1) for name in ("atom", "string", "codes", "chars"))
    text = template.text if type(template) is String else template
    return is_text and type(text) is str and not re.search(r"~[\W\d]*[p@W]|~`", text)


class Risk(IntEnum):
    NONE = 0
    # It calls goals that are computed, which can only be named by atoms that the search can reach.
    COMPUTED = 1
    VISIBLE = 2


class Purity:
    """Results hold until the database changes."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._database = machine.database
        self._changes = -1
        self._risks: dict[Site | Predicate, Risk] = {}
        self._entered: set[Predicate] = set()
        self._harmless_goal: tuple[Term, bool] | None = None

    def can_skip(self, frame: Frame, end: Frame, goal: Term) -> tuple[bool, int]:
        """Whether to skip from `frame` to `end`, the end of `goal`; and how many frames that took."""
        self._refresh()
        risk, depth = Risk.NONE, 0
        while frame is not end and risk < Risk.VISIBLE:
            risk, frame, depth = max(risk, self._frame_risk(frame)), frame[-1], depth + 1
        if risk == Risk.COMPUTED:
            if self._harmless_goal is None or self._harmless_goal[0] is not goal:
                self._harmless_goal = (goal, self.is_harmless(goal))
            return self._harmless_goal[1], depth
        return risk == Risk.NONE, depth

    def is_quiet(self, goal: Term) -> bool:
        """Whether a goal has no side effect."""
        self._refresh()
        risk = self._risk([goal], self._database.user)
        return risk == Risk.NONE or (risk == Risk.COMPUTED and self.is_harmless(goal))

    def may_show(self, goal: Term) -> bool:
        """A quick guess at the opposite, which does not follow what computed goals may call."""
        self._refresh()
        risk = self._risk([goal], self._database.user)
        closures = (part[0] if type(part) is tuple else part for part in map(deref, arguments_of(goal)))
        return risk == Risk.VISIBLE or (
            risk == Risk.COMPUTED and any(name in _PRINTING for name in closures if type(name) is str)
        )

    def only_clause(self, goal: Term) -> Clause | None:
        """That of a predicate which is nothing more than that clause."""
        predicate, user = self._database.resolve_goal(goal)[0], self._database.user
        is_plain = predicate.module is user and not (predicate.dynamic or predicate.wrapper or predicate.meta)
        clauses = list(islice(predicate.clauses, 2)) if is_plain else []
        return clauses[0] if len(clauses) == 1 else None

    def _refresh(self) -> None:
        if self._changes != self._database.changes:
            self._changes, self._risks, self._harmless_goal = self._database.changes, {}, None

    def _frame_risk(self, frame: Frame) -> Risk:
        if frame[0] is run_body or frame[0] is call_later:
            if frame[0] is call_later:
                return self._risk([frame[2]], self._database.user)
            if _are_wishes(frame[2]):
                return Risk.NONE
            return Risk.VISIBLE if has_cut([frame[2]]) else self._risk([frame[2]], frame[3])
        site = site_of(frame[0])
        if site is None:
            return Risk.VISIBLE
        if site not in self._risks:
            goals = site.goals()
            self._risks[site] = Risk.VISIBLE if has_cut(goals) else self._risk(goals, site.module)
        return self._risks[site]

    def _risk(self, goals: Iterable[Term], module: Module) -> Risk:
        risk, callees = self._direct_risk(goals, module)
        return max([risk, *map(self._predicate_risk, callees)])

    def _predicate_risk(self, predicate: Predicate) -> Risk:
        if predicate not in self._risks:
            risk, reached, unread = Risk.NONE, {predicate}, [predicate]
            while unread and risk < Risk.VISIBLE:
                callee = unread.pop()
                own, callees = self._direct_risk(_bodies(callee), callee.module)
                risk = max(risk, own)
                unread += callees - reached
                reached |= callees
            self._risks[predicate] = risk
        return self._risks[predicate]

    def _direct_risk(self, goals: Iterable[Term], module: Module) -> tuple[Risk, set[Predicate]]:
        """The risk in the built-ins that `goals` call, and the other predicates that they call."""
        risk, callees = Risk.NONE, set[Predicate]()
        stack = [(":", module.name, goal) for goal in goals]
        while stack:
            module, goal = self._database.stripped(stack.pop())
            if isinstance(goal, Var) or is_compound(goal, ":", 2):
                risk = Risk.COMPUTED
                continue
            if not is_callable(goal):
                return Risk.VISIBLE, callees
            predicate, arguments = self._database.resolve_goal(goal, module)
            builtin = predicate.builtin
            if predicate.in_library and _formats_to_text(goal):
                continue
            if not predicate.defined or _has_effect(predicate, module is self._database.system):
                return Risk.VISIBLE, callees
            called: list[Term] = []
            if (written := self._written_goals(predicate, arguments)) is not None:
                called = written
            elif builtin is None:
                callees.add(predicate)
            elif builtin.indicator == LABELLED:
                called = self._goals_in_label(goal)
            elif builtin.goals == COMPUTED_GOALS:
                risk = Risk.COMPUTED
            elif (
                builtin.indicator[0] == "call"
                and len(arguments) > 1
                and is_callable(unqualified(arguments[0]))
            ):
                called = [extended(arguments[0], arguments[1:])]
            else:
                called = [arguments[position] for position in builtin.goals]
            stack += ((":", module.name, each) for each in called)
        return risk, callees

    def _written_goals(self, predicate: Predicate, arguments: Term) -> list[Term] | None:
        """What a loop, a lambda or a library predicate that takes closures calls. None for any other."""
        name, meta = predicate.indicator[0], predicate.meta
        if not predicate.in_library or predicate in self._entered:
            return None
        if name == "$loop":
            loop = unqualified(arguments[0])
            return None if loop is not arguments[0] else list(loop[1:3] if loop[0] == "every" else loop[2:3])
        if name == ">>":
            parameters = deref(arguments[0])
            formal, tail = split_list(parameters[2] if is_compound(parameters, "/", 2) else parameters)
            return [_called(arguments[1], len(arguments) - 2 - len(formal))] if tail == NIL else None
        is_plain = predicate.builtin is None and meta and all(type(own) is int for own in meta.values())
        self._entered.add(predicate)
        try:
            is_plain = is_plain and self._predicate_risk(predicate) < Risk.VISIBLE
        finally:
            self._entered.remove(predicate)
        return [_called(arguments[at], extra) for at, extra in meta.items()] if is_plain else None

    def _goals_in_label(self, goal: Term) -> list[Term]:
        """Soft constraints run nothing while the derivation does."""
        if goal[0].is_preference:
            return []
        if goal[0] == "soft":
            level, constraint = deref(goal[1]), goal[3]
        else:
            level, constraint = goal[0], goal[1]
        if not isinstance(level, Var) and level not in (REQUIRED, "{}"):
            return []
        goals = [part for part in conjuncts(constraint) if not is_relation(part)]
        return [new_var() if methods_of(self._machine, part) else part for part in goals]

    def is_harmless(self, goal: Term, poll: Callable[[], None] = lambda: None) -> bool:
        """Whether no atom that `goal` can reach, through the clauses that its atoms name, names an effect."""
        self._refresh()
        database = self._database
        by_name: dict[str, list[tuple[Indicator, Module]]] = {}
        for indicator in database.exports():
            by_name.setdefault(indicator[0], []).append((indicator, database.user))
        for module in database.modules.values():
            for indicator in (*module.predicates, *module.imports):
                by_name.setdefault(indicator[0], []).append((indicator, module))
        del by_name[CONS]  # A list is data, although one can be called to load files.
        unread = [goal, *(method.goal for declared in database.methods.values() for method in declared)]
        while unread:
            poll()
            for part in subterms(unread.pop()):
                name = part[0] if type(part) is tuple else part
                for predicate in starmap(
                    database.resolve, by_name.pop(name, ()) if isinstance(name, str) else ()
                ):
                    if _has_effect(predicate, is_called_by_library=False):
                        return False
                    if predicate.builtin is not None:
                        if predicate.builtin.makes_atoms:
                            return False
                    elif not predicate.in_library:
                        unread += (("", clause.head, clause.body) for clause in predicate.clauses)
                    elif self._predicate_risk(predicate) == Risk.VISIBLE:
                        return False
        return True


def _called(closure: Term, extra: int) -> Term:
    return ("call", closure, *(new_var() for _ in range(extra)))


def _bodies(predicate: Predicate) -> Iterator[Term]:
    """With the goals by which its table, if it has one, compares answers."""
    yield from (clause.body for clause in predicate.clauses if clause.body != "true")
    for mode in getattr(predicate.wrapper, "modes", {}).values():
        if type(mode) is tuple:
            yield extended(mode[1], (new_var(),) * (3 if mode[0] == "lattice" else 2))


def _are_wishes(goal: Term) -> bool:
    """A quick look, since the query of a catalogue has these left at each row."""
    while is_compound(goal, ",", 2) and _are_wishes(goal[1]):
        goal = goal[2]
    return (
        type(goal) is tuple
        and type(goal[0]) is Label
        and goal[0].prefix
        and goal[0] not in (REQUIRED, "soft")
    )


def has_cut(goals: Iterable[Term]) -> bool:
    stack = list(goals)
    while stack:
        goal = deref(stack.pop())
        if goal == "!":
            return True
        if any(is_compound(goal, name, 2) for name in (*CONNECTIVES, ":")):
            stack += goal[1:]
    return False
