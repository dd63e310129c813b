"""Names for the variables of terms that are shown."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from hclp.engine.terms import String, Term, Var, deref, is_compound, split_list, subterms
from hclp.syntax.spelling import variable_name


def variable_names(terms: Iterable[Term], known: Mapping[Var, str]) -> dict[Var, str]:
    """`known`, with ``_`` for each other variable that occurs once and ``_A``, ``_B``... for the rest."""
    names, taken = dict(known), set(known.values())
    fresh = (name for number in count() if (name := "_" + variable_name(number)) not in taken)
    for variable, times in Counter(part for part in subterms(("", *terms)) if isinstance(part, Var)).items():
        if variable not in names:
            names[variable] = "_" if times == 1 else next(fresh)
    return names


def named_items(named: Iterable[tuple[str, Term]]) -> Iterator[tuple[Var, str]]:
    """First the variables that have a name, then the items of lists: ``Widths[2]``, or ``Day[ann]``."""
    queue = list(named)
    for name, term in queue:
        if isinstance(term, Var):
            yield term, name
        else:
            queue += ((f"{name}[{key}]", item) for key, item in keyed_items(term))


def keyed_items(term: Term) -> Iterator[tuple[str, Term]]:
    """Those of a list by their positions from 1, but the value of a pair by its key."""
    for position, item in enumerate(map(deref, split_list(term)[0]), 1):
        key = deref(item[1]) if is_compound(item, "-", 2) else None
        key = key.text if type(key) is String else key
        yield (str(key), deref(item[2])) if type(key) in (str, int) else (str(position), item)


class Naming:
    """Gives each variable the first name that is offered for it, numbered if that is taken."""

    def __init__(self) -> None:
        self.names: dict[Var, str] = {}
        self._uses: dict[str, int] = {}

    def reserve(self, names: Iterable[str]) -> None:
        self._uses = dict.fromkeys(names, 1) | self._uses

    def offer(self, variable: Var, wish: str) -> None:
        if variable not in self.names:
            name = wish
            while name in self._uses:
                self._uses[wish] += 1
                name = f"{wish}_{self._uses[wish]}"
            self.names[variable], self._uses[name] = name, 1
