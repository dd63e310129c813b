"""The predicates of one program, and the library behind them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from hclp.engine.builtins import BUILTINS, Builtin
from hclp.engine.clauses import Clause, ClauseTable
from hclp.engine.copying import finite_copy
from hclp.engine.errors import indicator_term, instantiation_error, permission_error, type_error
from hclp.engine.terms import (
    Indicator,
    Label,
    Place,
    Term,
    Var,
    deref,
    indicator_of,
    is_callable,
    is_compound,
)

# The built-in that receives a labelled goal whole.
LABELLED: Indicator = ("$labelled", 1)

CONNECTIVES = frozenset({",", ";", "->", "*->"})


class Predicate:
    """`entry` runs a call frame ``(entry, argument, ..., continuation)``."""

    __slots__ = ("builtin", "clauses", "defined", "dynamic", "entry", "in_library", "indicator", "source")
    entry: Callable[[Any], Any]

    def __init__(self, indicator: Indicator, in_library: bool, builtin: Builtin | None = None) -> None:
        self.indicator = indicator
        self.in_library = in_library
        self.builtin = builtin
        self.clauses = ClauseTable()
        self.defined = builtin is not None
        self.dynamic = False
        self.source: str | None = None


class Database:
    """A program sees its own predicates first; the library sees only its own.

    `unlinked` makes the entry that compiles a predicate on its first call. `autoload` is asked to
    define a library predicate that is missing, and says whether programs may call it; `exports` lists those.
    """

    def __init__(self, unlinked: Callable[[Predicate], Callable[[Any], Any]]) -> None:
        self.program: dict[Indicator, Predicate] = {}
        self.library: dict[Indicator, Predicate] = {}
        # What method/3 has declared, by constraint; see `hclp.stores.methods`.
        self.methods: dict[Indicator, list[Any]] = {}
        self.autoload: Callable[[Indicator], bool] = lambda indicator: False
        self.exports: Callable[[], Iterable[Indicator]] = BUILTINS.keys
        self.changes = 0
        self._unlinked = unlinked
        self._borrowed: dict[Indicator, Predicate] = {}

    def resolve(self, indicator: Indicator, in_library: bool = False) -> Predicate:
        """The predicate that a call reaches, which may not be defined yet."""
        if not in_library:
            found = self._borrowed.get(indicator) or self.program.get(indicator)
            if found is not None and found.defined:
                return found
        if indicator in BUILTINS or self.autoload(indicator) or in_library:
            found = self._entry(indicator, in_library=True)
            if not in_library:
                self._borrowed[indicator] = found
            return found
        return self._entry(indicator, in_library=False)

    def resolve_goal(self, goal: Term, in_library: bool = False) -> tuple[Predicate, tuple[Term, ...]]:
        if type(goal) is str:
            return self.resolve((goal, 0), in_library), ()
        name = goal[0]
        if type(name) is str:
            return self.resolve((name, len(goal) - 1), in_library), goal[1:]
        predicate = self.resolve(indicator_of(goal), in_library)
        if name.prefix or predicate.in_library:
            return self.resolve(LABELLED, in_library=True), (goal,)
        return predicate, goal[1:]

    def is_overridden(self, goal: Term) -> bool:
        """Whether the program has a predicate of its own for this goal."""
        predicate = self.program.get(indicator_of(goal))
        return predicate is not None and predicate.defined

    def _entry(self, indicator: Indicator, in_library: bool) -> Predicate:
        table = self.library if in_library else self.program
        if indicator not in table:
            predicate = Predicate(indicator, in_library, BUILTINS.get(indicator) if in_library else None)
            predicate.entry = self._unlinked(predicate)
            table[indicator] = predicate
        return table[indicator]

    def define(self, indicator: Indicator, in_library: bool = False) -> Predicate:
        """The predicate that clauses for `indicator` go to."""
        builtin = BUILTINS.get(indicator)
        if builtin is not None and builtin.iso:
            raise permission_error("modify", "static_procedure", indicator_term(indicator))
        predicate = self._entry(indicator, in_library)
        if not predicate.defined:
            predicate.defined = True
            if not in_library and indicator in self._borrowed:
                self.relink()
        return predicate

    def define_dynamic(self, indicator: Indicator) -> Predicate:
        """The predicate that assert and retract may change."""
        predicate = self.program.get(indicator)
        if predicate is None or not predicate.dynamic:
            if predicate is not None and predicate.defined:
                raise permission_error("modify", "static_procedure", indicator_term(indicator))
            predicate = self.make_dynamic(indicator)
        return predicate

    def make_dynamic(self, indicator: Indicator) -> Predicate:
        predicate = self.define(indicator)
        predicate.dynamic = True
        predicate.entry = self._unlinked(predicate)
        return predicate

    def add(self, predicate: Predicate, clause: Clause, first: bool = False) -> None:
        predicate.clauses.add(clause, first)
        self.changes += 1
        if not predicate.dynamic:
            predicate.entry = self._unlinked(predicate)

    def forget(self, predicates: Iterable[Predicate]) -> None:
        """Make predicates undefined. Calls under way go on with the clauses that they saw."""
        for predicate in predicates:
            predicate.clauses = ClauseTable()
            predicate.defined = predicate.dynamic = False
            predicate.source = None
        self.relink()

    def checkpoint(self) -> Callable[[], None]:
        """A function that puts the program's predicates back as they are now."""
        saved = [(p, list(p.clauses), p.defined, p.dynamic, p.source) for p in self.program.values()]

        def restore() -> None:
            self.forget(self.program.values())
            for predicate, clauses, defined, dynamic, source in saved:
                predicate.defined, predicate.dynamic, predicate.source = defined, dynamic, source
                for clause in clauses:
                    predicate.clauses.add(Clause(clause.head, clause.body, clause.ground, clause.place))

        return restore

    def relink(self) -> None:
        """Drop the program's compiled code, which has what each name meant built in."""
        self.changes += 1
        self._borrowed.clear()
        for predicate in self.program.values():
            predicate.entry = self._unlinked(predicate)
            for clause in predicate.clauses:
                clause.code = None


def check_body(body: Term) -> bool:
    """Raise unless every goal is callable or a variable; say whether any is a variable."""
    has_variable = False
    stack = [body]
    while stack:
        goal = deref(stack.pop())
        if type(goal) is tuple:
            if len(goal) == 3 and goal[0] in CONNECTIVES:
                stack += goal[1:]
        elif isinstance(goal, Var):
            has_variable = True
        elif type(goal) is not str:
            raise type_error("callable", body)
    return has_variable


def as_body(body: Term) -> Term:
    """`body` checked, with call/1 around each variable goal so that a cut bound to it later is local."""
    if not check_body(body):
        return body
    built: list[Term] = []
    stack = [body]
    while stack:
        goal = deref(stack.pop())
        if type(goal) is list:
            built[-2:] = [(goal[0], *built[-2:])]
        elif type(goal) is tuple and len(goal) == 3 and goal[0] in CONNECTIVES:
            stack += ([goal[0]], goal[2], goal[1])
        else:
            built.append(("call", goal) if isinstance(goal, Var) else goal)
    return built[0]


def unqualified(term: Term) -> Term:
    """`term` without any ``Module:`` before it."""
    term = deref(term)
    while is_compound(term, ":", 2) and type(deref(term[1])) is str:
        term = deref(term[2])
    return term


def callable_term(term: Term) -> Term:
    term = unqualified(term)
    if not is_callable(term):
        raise instantiation_error() if isinstance(term, Var) else type_error("callable", term)
    return term


def head_and_body(term: Term) -> tuple[Term, Term]:
    term = unqualified(term)
    head, body = term[1:] if is_compound(term, ":-", 2) else (term, "true")
    return callable_term(head), deref(body)


def make_clause(term: Term, place: Place | None = None) -> Clause:
    head, body = head_and_body(term)
    if type(head) is tuple and type(head[0]) is Label and head[0].prefix:
        raise permission_error("define", "label", head)
    renaming: dict[Var, Term] = {}
    head = finite_copy(head, renaming)
    if type(body) is not str:
        body = finite_copy(as_body(body), renaming)
    return Clause(head, body, not renaming, place)
