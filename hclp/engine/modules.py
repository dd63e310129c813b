"""Predicates, and the modules that hold them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hclp.engine.builtins import Builtin
from hclp.engine.clauses import ClauseTable
from hclp.engine.terms import Indicator, Term

USER = "user"
SYSTEM = "system"


class Module:
    """A call looks in `predicates`, then in `imports`, then in each of the `parents`.

    `reached` remembers where that led. `source` is the file that declared the module, if one did.
    """

    def __init__(self, name: str, *parents: Module) -> None:
        self.name = name
        self.parents = parents
        self.predicates: dict[Indicator, Predicate] = {}
        self.imports: dict[Indicator, Predicate] = {}
        self.reached: dict[Indicator, Predicate] = {}
        self.exports: tuple[Indicator, ...] = ()
        self.exported_operators: tuple[Term, ...] = ()
        self.source: str | None = None
        # The flag `unknown`, if the module has set it for itself.
        self.unknown: str | None = None
        # What arithmetic_function/1 has declared here.
        self.functions: frozenset[Indicator] = frozenset()

    def own(self, indicator: Indicator) -> Predicate | None:
        """What the module defines or imports under this name."""
        for table in (self.predicates, self.imports):
            found = table.get(indicator)
            if found is not None and found.defined:
                return found
        return None


class Predicate:
    """`entry` runs a call frame ``(entry, argument, ..., continuation)``; it is a stub unless `is_linked`.

    `meta` gives, by position, the arguments that are read in the caller's module: see `scopes`.
    `wrapper` turns the step that runs the clauses into the entry, which is how a predicate is tabled.
    """

    entry: Callable[[Any], Any]

    def __init__(self, indicator: Indicator, module: Module) -> None:
        self.indicator = indicator
        self.module = module
        self.in_library = module.name == SYSTEM
        self.is_linked = False
        self.clauses = ClauseTable()
        self.clear()

    def clear(self) -> None:
        self.builtin: Builtin | None = None
        self.clauses.abandon()
        self.clauses = ClauseTable()
        self.defined = self.dynamic = self.multifile = self.discontiguous = False
        self.meta: dict[int, Term] = {}
        self.wrapper: Callable[[Callable[[Any], Any]], Callable[[Any], Any]] | None = None
        self.source: str | None = None

    @property
    def culprit(self) -> Term:
        """How an error names it."""
        plain = ("/", *self.indicator)
        return plain if self.module.name in (USER, SYSTEM) else (":", self.module.name, plain)
