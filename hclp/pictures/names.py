"""Names for a hierarchy's variables: the query's where it has one, else those of the source."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hclp.api.naming import named_items
from hclp.api.question import read_quoted
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, deref, is_compound, subterms
from hclp.hierarchy.hierarchy import Hierarchy


class Written(NamedTuple):
    """A constraint as its source has it, with the `names` of its variables and what each one `stands_for`."""

    constraint: Term
    names: Mapping[Var, str]
    stands_for: Mapping[Var, Term]


def as_in_source(machine: Machine, text: str, constraint: Term) -> Written | None:
    """The part of a labelled goal's `text` that `constraint` is an instance of, if it shows one."""
    term, names = read_quoted(machine, text)
    for part in subterms(term):
        if type(part) is tuple and (stands_for := _matched(part, constraint)) is not None:
            return Written(part, names, stands_for)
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
    return named_items((names[own], v) for own, v in values if not names.get(own, "_").startswith("_"))
