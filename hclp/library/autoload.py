"""Library predicates that are loaded when first called, so that start-up does not pay for them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module

from hclp.engine.bodies import make_clause
from hclp.engine.builtins import BUILTINS
from hclp.engine.machine import DEFAULT_FLAGS, Machine
from hclp.engine.meta_arguments import CONSTRAINT, meta_of_declaration
from hclp.engine.terms import Indicator, Term, indicator_of, is_compound, new_var, operands, split_list
from hclp.library.environment import Environment
from hclp.stores.finite.vocabulary import CONSTRAINTS
from hclp.syntax.grammar_rules import translate_rule
from hclp.syntax.operators import Operators
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source

_FOLDER = os.path.dirname(__file__)

# These import gmpy2 and the solvers.
CONSTRAINT_PREDICATES = (
    ("{}", 1),
    ("soft", 3),
    ("method", 3),
    ("lexicographic", 1),
    ("by_distance", 1),
)
INQUIRY_PREDICATES = (
    ("entailed", 1),
    *((name, arity) for name in ("inf", "sup") for arity in (2, 4)),
    ("minimize", 1),
    ("maximize", 1),
    *(("bb_inf", arity) for arity in (3, 4, 5)),
    ("dump", 3),
)
FINITE_DOMAIN_PREDICATES = (
    *sorted(CONSTRAINTS),
    ("$label_any", 1),
    ("label", 1),
    ("labeling", 2),
    ("indomain", 1),
    ("possible_values", 2),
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
    ("$labelled", 1): "hclp.library.constraints.labels",
    ("$wish", 2): "hclp.library.constraints.labels",
    ("$condition", 2): "hclp.stores.conditions",
    ("$require", 2): "hclp.library.constraints.required_goals",
    **dict.fromkeys(CONSTRAINT_PREDICATES, "hclp.library.constraints.stating"),
    **dict.fromkeys(INQUIRY_PREDICATES, "hclp.library.constraints.clpq"),
    **dict.fromkeys(FINITE_DOMAIN_PREDICATES, "hclp.library.constraints.clpfd"),
    **dict.fromkeys(TRADE_OFF_PREDICATES, "hclp.library.constraints.trade_offs"),
}


# Libraries that programs name, whose predicates are here under another name or in Python.
_OTHER_LIBRARIES = ("clpq", "clpr", "dif", "when", "yall", "strings", "statistics", "system", "readutil")


@cache
def files_by_name(ending: str) -> dict[str, str]:
    """The path, within the library, of each file with this ending. No two subjects have one name."""
    subjects = [entry.name for entry in os.scandir(_FOLDER) if entry.is_dir()]
    found = ((name, subject) for subject in subjects for name in os.listdir(os.path.join(_FOLDER, subject)))
    return {name: os.path.join(subject, name) for name, subject in sorted(found) if name.endswith(ending)}


@cache
def _prolog_library() -> dict[Indicator, str]:
    """The name of the file that exports each predicate. A file's first clause lists its exports."""
    names = {}
    for name in files_by_name(".pl"):
        exports = _exports_text(name)
        for predicate, slashes, arity in re.findall(r"([\w$]+)['\)]?(//?)(\d+)", exports):
            names[predicate, int(arity) + 2 * (slashes == "//")] = name
    return names


def _exports_text(name: str) -> str:
    text = _text(name)
    return text[text.index(":- module(") : text.index("]).")]


def _text(name: str) -> str:
    with open(os.path.join(_FOLDER, files_by_name(".pl")[name]), encoding="utf-8") as file:
        return file.read()


@cache
def _terms(name: str) -> list[Term]:
    """Nothing binds the variables of these, so every program can make its clauses from them."""
    reader = Reader(Source(_text(name), "library"), Operators(), DEFAULT_FLAGS)
    return [read.term for read in iter(reader.read, None)]


def exported_operators(library: str) -> list[Term]:
    """The op/3 goals among the exports of a library."""
    name = f"{library}.pl"
    if name not in _prolog_library().values() or "op(" not in _exports_text(name):
        return []
    return [item for item in split_list(_terms(name)[0][1][2])[0] if is_compound(item, "op", 3)]


class Autoloader:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._loaded: set[str] = set()

    def exports(self) -> Iterable[Indicator]:
        return [*BUILTINS, *_PYTHON_LIBRARY, *_prolog_library()]

    def is_library_name(self, name: str) -> bool:
        return name in _OTHER_LIBRARIES or f"{name}.pl" in _prolog_library().values()

    def load(self, indicator: Indicator) -> bool:
        """Define a library predicate if there is one of this name."""
        name, arity = indicator
        system = self._machine.database.system
        if indicator in _PYTHON_LIBRARY:
            import_module(_PYTHON_LIBRARY[indicator])
        elif arity in (1, 2) and self._machine.shared(Environment).operators.is_level(name):
            if system.own(indicator) is None:
                constraint, weight = new_var(), new_var() if arity == 2 else 1
                self._add((":-", (name, constraint, weight)[: arity + 1], ("soft", name, weight, constraint)))
                system.predicates[indicator].meta = {0: CONSTRAINT}
        elif indicator in _prolog_library():
            self._load_file(_prolog_library()[indicator])
        else:
            return False
        return True

    def _load_file(self, name: str) -> None:
        if name in self._loaded:
            return
        database = self._machine.database
        for term in _terms(name):
            if not is_compound(term, ":-", 1):
                self._add(translate_rule(*term[1:]) if is_compound(term, "-->", 2) else term)
            elif is_compound(term[1], "use_foreign_library", 1):
                import_module(f"hclp.library.{os.path.dirname(files_by_name('.pl')[name])}.{term[1][1]}")
            elif is_compound(term[1], "meta_predicate", 1):
                for head in operands(term[1][1], ","):
                    database.entry(indicator_of(head), database.system).meta = meta_of_declaration(head)
        self._loaded.add(name)

    def _add(self, term: Term) -> None:
        database, clause = self._machine.database, make_clause(term)
        database.add(database.define(indicator_of(clause.head), database.system), clause)
