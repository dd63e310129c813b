"""Library predicates that are loaded when first called, so that start-up does not pay for them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module

from hclp.engine.builtins import BUILTINS
from hclp.engine.database import make_clause
from hclp.engine.machine import DEFAULT_FLAGS, Machine
from hclp.engine.terms import Indicator, Term, indicator_of, is_compound, new_var
from hclp.library.environment import Environment
from hclp.stores.finite.vocabulary import CONSTRAINTS
from hclp.syntax.grammar_rules import translate_rule
from hclp.syntax.operators import Operators
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source

_FOLDER = os.path.join(os.path.dirname(__file__), "prolog")

# These import gmpy2 and the solvers.
CONSTRAINT_PREDICATES = (
    ("$labelled", 1),
    ("{}", 1),
    ("soft", 3),
    ("method", 3),
    ("lexicographic", 1),
    ("entailed", 1),
    ("inf", 2),
    ("sup", 2),
    ("minimize", 1),
    ("maximize", 1),
    ("bb_inf", 3),
    ("bb_inf", 4),
    ("dump", 3),
)
FINITE_DOMAIN_PREDICATES = (
    *sorted(CONSTRAINTS),
    ("$label_any", 1),
    ("label", 1),
    ("labeling", 2),
    ("indomain", 1),
    ("fd_var", 1),
    ("fd_inf", 2),
    ("fd_sup", 2),
    ("fd_size", 2),
    ("fd_dom", 2),
)
TRADE_OFF_PREDICATES = (
    ("criterion", 3),
    ("prefer", 2),
    ("balance", 1),
    ("attribute", 2),
    ("activate", 2),
    ("incompatible", 1),
    ("utility", 2),
    ("magnitudes", 1),
    ("compare_magnitudes", 3),
)

# The module that declares each of them.
_PYTHON_LIBRARY = {
    **dict.fromkeys(CONSTRAINT_PREDICATES, "hclp.library.constraints"),
    **dict.fromkeys(FINITE_DOMAIN_PREDICATES, "hclp.library.clpfd"),
    **dict.fromkeys(TRADE_OFF_PREDICATES, "hclp.library.trade_offs"),
}


@cache
def _prolog_library() -> dict[Indicator, str]:
    """The text of the file that exports each predicate. A file's first clause lists its exports."""
    texts = {}
    for name in sorted(os.listdir(_FOLDER)):
        with open(os.path.join(_FOLDER, name), encoding="utf-8") as file:
            text = file.read()
        for predicate, slashes, arity in re.findall(
            r"([\w$]+)'?(//?)(\d+)", text[text.index(":- module(") : text.index("]).")]
        ):
            texts[predicate, int(arity) + 2 * (slashes == "//")] = text
    return texts


class Autoloader:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._loaded: set[str] = set()

    def exports(self) -> Iterable[Indicator]:
        return [*BUILTINS, *_PYTHON_LIBRARY, *_prolog_library()]

    def load(self, indicator: Indicator) -> bool:
        """Define a library predicate if there is one of this name."""
        name, arity = indicator
        if indicator in _PYTHON_LIBRARY:
            import_module(_PYTHON_LIBRARY[indicator])
        elif arity in (1, 2) and self._machine.shared(Environment).operators.is_level(name):
            if not self._is_defined(indicator):
                constraint, weight = new_var(), new_var() if arity == 2 else 1
                self._add((":-", (name, constraint, weight)[: arity + 1], ("soft", name, weight, constraint)))
        elif indicator in _prolog_library():
            self._load_text(_prolog_library()[indicator])
        else:
            return False
        return True

    def _is_defined(self, indicator: Indicator) -> bool:
        predicate = self._machine.database.library.get(indicator)
        return predicate is not None and predicate.defined

    def _load_text(self, text: str) -> None:
        if text not in self._loaded:
            reader = Reader(Source(text, "library"), Operators(), DEFAULT_FLAGS)
            for clause in [read.term for read in iter(reader.read, None)]:
                if not is_compound(clause, ":-", 1):
                    self._add(translate_rule(*clause[1:]) if is_compound(clause, "-->", 2) else clause)
                elif is_compound(clause[1], "use_foreign_library", 1):
                    import_module(f"hclp.library.{clause[1][1]}")
            self._loaded.add(text)

    def _add(self, term: Term) -> None:
        database, clause = self._machine.database, make_clause(term)
        database.add(database.define(indicator_of(clause.head), in_library=True), clause)
