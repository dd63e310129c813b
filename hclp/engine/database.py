"""The modules of one program, and the library behind them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from hclp.engine.bodies import qualified
from hclp.engine.builtins import BUILTINS
from hclp.engine.clauses import Clause, ClauseTable
from hclp.engine.errors import indicator_term, permission_error
from hclp.engine.meta_arguments import meta_of_builtin
from hclp.engine.modules import SYSTEM, USER, Module, Predicate
from hclp.engine.terms import (
    Indicator,
    Label,
    Term,
    deref,
    indicator_of,
)

# The built-ins that receive a loop, and any other labelled goal, whole.
_LOOP = ("$loop", 1)
LABELLED: Indicator = ("$labelled", 1)


class Database:
    """A module sees its own predicates, then the user module's, then the library's. The library, which is
    the module `system`, sees only its own. Where a method takes a module, the default is `user`.

    `unlinked` makes the entry that compiles a predicate on its first call. `autoload` is asked to
    define a library predicate that is missing, and says whether programs may call it; `exports` lists those.
    `changes` counts what the program has added or redefined, and `erasures` the clauses retracted.
    """

    def __init__(self, unlinked: Callable[[Predicate], Callable[[Any], Any]]) -> None:
        self.system = Module(SYSTEM)
        self.user = Module(USER, self.system)
        self.modules = {USER: self.user}
        # What method/3 has declared, by constraint; see `hclp.stores.methods`.
        self.methods: dict[Indicator, list[Any]] = {}
        self.autoload: Callable[[Indicator], bool] = lambda indicator: False
        self.exports: Callable[[], Iterable[Indicator]] = BUILTINS.keys
        self.is_library_name: Callable[[str], bool] = lambda name: False
        self.changes = self.erasures = 0
        self._unlinked = unlinked

    def module(self, name: str) -> Module:
        """``lists:append(...)`` is the library's even if the program has an append/3."""
        if name == SYSTEM:
            return self.system
        if name not in self.modules:
            parents = (self.user, self.system)
            self.modules[name] = Module(name, *(parents[::-1] if self.is_library_name(name) else parents))
        return self.modules[name]

    def predicates(self) -> Iterator[Predicate]:
        """Those of every module of the program, defined or not."""
        return (predicate for module in self.modules.values() for predicate in module.predicates.values())

    def stripped(self, term: Term, module: Module | None = None) -> tuple[Module, Term]:
        """The innermost module that qualifies `term`, and the term without any."""
        if type(term) is tuple and term[0] != ":":
            return module or self.user, term
        name, term = qualified(term)
        return (module or self.user) if name is None else self.module(name), term

    def clause_in(self, term: Term, module: Module | None = None) -> tuple[Module, Term]:
        """The module that a clause is for, and the clause as it is to be stored there."""
        module, term = self.stripped(term, module)
        if type(term) is not tuple or term[0] != ":-" or len(term) != 3:
            return module, term
        owner, head = self.stripped(term[1], module)
        is_same = owner is module or deref(term[2]) == "true"
        return owner, (":-", head, term[2] if is_same else (":", module.name, term[2]))

    def resolve(self, indicator: Indicator, module: Module | None = None) -> Predicate:
        """The predicate that a call reaches, which may not be defined yet."""
        module = module or self.user
        found = module.reached.get(indicator)
        if found is None:
            found = self.visible(indicator, module)
            if found is None:
                return self.entry(indicator, module)
            module.reached[indicator] = found
        return found

    def visible(self, indicator: Indicator, module: Module | None = None) -> Predicate | None:
        module = module or self.user
        for place in (module, *module.parents):
            if place is self.system and (indicator in BUILTINS or self.autoload(indicator)):
                return self.entry(indicator, place)
            if (place is module or place is not self.system) and (found := place.own(indicator)):
                return found
        return None

    def resolve_goal(self, goal: Term, module: Module | None = None) -> tuple[Predicate, tuple[Term, ...]]:
        if type(goal) is str:
            return self.resolve((goal, 0), module), ()
        name = goal[0]
        if type(name) is not Label:
            return self.resolve((name if type(name) is str else str(name), len(goal) - 1), module), goal[1:]
        predicate = self.resolve(indicator_of(goal), module)
        if name.prefix or predicate.in_library:
            return self.resolve(LABELLED if name.scope is None else _LOOP, self.system), (goal,)
        return predicate, goal[1:]

    def is_overridden(self, goal: Term) -> bool:
        """Whether the program has a predicate of its own for this goal."""
        return self.user.own(indicator_of(goal)) is not None

    def entry(self, indicator: Indicator, module: Module) -> Predicate:
        """The module's own predicate of this name, defined or not."""
        predicate = module.predicates.get(indicator)
        if predicate is None:
            predicate = module.predicates[indicator] = Predicate(indicator, module)
            predicate.entry = self._unlinked(predicate)
        if module is self.system and not predicate.defined and indicator in BUILTINS:
            predicate.builtin, predicate.defined = BUILTINS[indicator], True
            predicate.meta = predicate.meta or meta_of_builtin(predicate.builtin)
        return predicate

    def define(self, indicator: Indicator, module: Module | None = None) -> Predicate:
        """The predicate that clauses for `indicator` go to."""
        builtin = BUILTINS.get(indicator)
        if builtin is not None and builtin.iso:
            raise permission_error("modify", "static_procedure", indicator_term(indicator))
        predicate = self.entry(indicator, module or self.user)
        if not predicate.defined:
            predicate.defined = True
            if not predicate.in_library:
                self.note_shadowing(indicator)
        return predicate

    def note_shadowing(self, indicator: Indicator) -> None:
        """The name has a new meaning in some module."""
        self.changes += 1
        if any(indicator in module.reached for module in self.modules.values()):
            self.relink()

    def define_dynamic(self, indicator: Indicator, module: Module | None = None) -> Predicate:
        """The predicate that assert and retract may change."""
        module = module or self.user
        predicate = module.predicates.get(indicator)
        if predicate is not None and predicate.dynamic:
            return predicate
        predicate = module.own(indicator)
        if predicate is None and module is not self.system:
            return self.make_dynamic(indicator, module)
        if predicate is None or not predicate.dynamic:
            culprit = indicator_term(indicator) if predicate is None else predicate.culprit
            raise permission_error("modify", "static_procedure", culprit)
        return predicate

    def make_dynamic(self, indicator: Indicator, module: Module | None = None) -> Predicate:
        predicate = self.define(indicator, module)
        predicate.dynamic = True
        self.unlink(predicate)
        return predicate

    def add(self, predicate: Predicate, clause: Clause, first: bool = False) -> None:
        predicate.clauses.add(clause, first)
        self.changes += not predicate.in_library
        if predicate.is_linked and not predicate.dynamic:
            self.unlink(predicate)

    def erase(self, predicate: Predicate, clause: Clause) -> None:
        predicate.clauses.erase(clause)
        self.erasures += 1
        if predicate.is_linked and not predicate.dynamic:
            self.unlink(predicate)

    def unlink(self, predicate: Predicate) -> None:
        """Have the predicate compiled again on its next call."""
        predicate.entry, predicate.is_linked = self._unlinked(predicate), False

    def forget(self, predicates: Iterable[Predicate]) -> None:
        """Make predicates undefined. Calls under way go on with the clauses that they saw."""
        for predicate in predicates:
            predicate.clear()
        self.relink()

    def checkpoint(self) -> Callable[[], None]:
        """A function that puts the program's modules and methods back as they are now."""
        modules = [(m, dict(vars(m)), dict(m.imports)) for m in self.modules.values()]
        predicates = [(p, dict(vars(p)), list(p.clauses)) for p in self.predicates()]
        methods = dict(self.methods)

        def restore() -> None:
            self.forget(self.predicates())
            self.methods, self.modules = methods, {module.name: module for module, _, _ in modules}
            for module, fields, imports in modules:
                vars(module).update(fields, imports=imports)
            for predicate, fields, clauses in predicates:
                vars(predicate).update(fields, clauses=ClauseTable())
                for old in clauses:
                    predicate.clauses.add(Clause(old.head, old.body, old.ground, old.place, old.source))
            self.relink()

        return restore

    def relink(self, library_too: bool = False) -> None:
        """Drop the program's compiled code, which has what each name meant built in."""
        self.changes += 1
        for module in (*self.modules.values(), *([self.system] if library_too else [])):
            module.reached.clear()
            for predicate in module.predicates.values():
                if predicate.is_linked:
                    self.unlink(predicate)
                predicate.clauses.drop_code()
