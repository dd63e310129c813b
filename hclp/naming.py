"""Names for the variables of terms that are shown."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import count

from hclp.engine.terms import Term, Var, subterms
from hclp.syntax.spelling import variable_name


def variable_names(terms: Iterable[Term], known: Mapping[Var, str]) -> dict[Var, str]:
    """`known`, with ``_`` for each other variable that occurs once and ``_A``, ``_B``... for the rest."""
    names, taken = dict(known), set(known.values())
    fresh = (name for number in count() if (name := "_" + variable_name(number)) not in taken)
    for variable, times in Counter(part for part in subterms(("", *terms)) if isinstance(part, Var)).items():
        if variable not in names:
            names[variable] = "_" if times == 1 else next(fresh)
    return names
