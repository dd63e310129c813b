"""Names for a hierarchy's variables: the query's where it has one, else those of the source."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import CONS, Term, Var, deref, is_compound, split_list, subterms
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.library.environment import Environment
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source


class Written(NamedTuple):
    """A constraint as its source has it, with the `names` of its variables and what each one `stands_for`."""

    constraint: Term
    names: Mapping[Var, str]
    stands_for: Mapping[Var, Term]


def as_in_source(machine: Machine, text: str, constraint: Term) -> Written | None:
    """The part of a labelled goal's `text` that `constraint` is an instance of, if it shows one."""
    try:
        operators = machine.shared(Environment).operators
        read = Reader(Source(text, "label"), operators, machine.flags).read_only_term()
    except PrologError:
        return None
    for part in subterms(read.term):
        if type(part) is tuple and (stands_for := _matched(part, constraint)) is not None:
            return Written(part, {variable: name for name, variable in read.variables.items()}, stands_for)
    return None


def _matched(pattern: Term, instance: Term) -> dict[Var, Term] | None:
    found: dict[Var, Term] = {}
    pairs = [(pattern, instance)]
    while pairs:
        general, particular = map(deref, pairs.pop())
        if isinstance(general, Var):
            found[general] = particular
        elif type(general) is tuple and is_compound(particular, general[0], len(general) - 1):
            pairs += zip(general[:0:-1], particular[:0:-1], strict=True)
        elif type(general) is tuple or general != particular:
            return None
    return found


def in_query(hierarchy: Hierarchy, names: Mapping[Var, str]) -> Iterator[tuple[Var, str]]:
    """First the query's own variables, then the items of its lists, as ``Widths[2]``."""
    values = zip(hierarchy.variables, hierarchy.required.term[1:], strict=False)
    queue = [(value, names[own]) for own, value in values if not names.get(own, "_").startswith("_")]
    for term, name in queue:
        if isinstance(term, Var):
            yield term, name
        elif is_compound(term, CONS, 2):
            queue += ((item, f"{name}[{n}]") for n, item in enumerate(split_list(term)[0], 1))
        elif is_compound(term, "-", 2) and type(term[1]) is str and name.endswith("]"):
            queue.append((term[2], f"{name.rpartition('[')[0]}[{term[1]}]"))


class Naming:
    """Gives each variable the first name that is offered for it, numbered if that is taken."""

    def __init__(self) -> None:
        self.names: dict[Var, str] = {}
        self._uses: dict[str, int] = {}

    def offer(self, variable: Var, wish: str) -> None:
        if variable not in self.names:
            name = wish
            while name in self._uses:
                self._uses[wish] += 1
                name = f"{wish}_{self._uses[wish]}"
            self.names[variable], self._uses[name] = name, 1
