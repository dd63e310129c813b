"""Where one answer loses to another, and with which values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from hclp.api.answer import Answer
from hclp.api.criteria import criteria_in
from hclp.api.naming import variable_names
from hclp.api.question import read_quoted
from hclp.api.wishes import determined
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Place, Quotation, Term, Var, is_compound, split_list
from hclp.hierarchy.hierarchy import Notes
from hclp.library.environment import Environment
from hclp.model.comparators import Score
from hclp.model.rankings import LAST, value_key
from hclp.model.statements import Utility
from hclp.stores.expressions import is_arithmetic
from hclp.stores.rationals import number
from hclp.values import term_of

_ENTRY = "lexicographic entry "


def first_difference(
    levels: Sequence[str], one: tuple[Score, Score], other: tuple[Score, Score]
) -> tuple[str, bool] | None:
    """The first level or entry at which two scores with their keys differ, and whether `one` is worse."""
    names = [*levels, *(f"{_ENTRY}{n}" for n in range(1, max(len(one[1]), len(other[1])) + 1))]
    keys = zip_longest(one[1], other[1], fillvalue=LAST) if one[1] and other[1] else ()
    for name, (own, theirs) in zip(names, (*zip(one[0], other[0], strict=True), *keys), strict=False):
        if own != theirs:
            return name, own > theirs
    return None


def lost_on_trade_offs(loser: Answer, winner: Answer) -> str:
    """Utilities choose only among answers that the criteria leave."""
    ranks = [
        {c.name: c.value if c.rank is None else c.rank for c in each.criteria} for each in (loser, winner)
    ]
    return "criteria" if ranks[0] != ranks[1] else "utilities"


def contrasts(
    machine: Machine, lost_at: str, loser: Sequence[Notes], winner: Sequence[Notes]
) -> tuple[str, ...]:
    """Each value of the preference at which two answers differ, as in ``price 900 against 450``."""
    own, theirs = (_values(machine, lost_at, notes) for notes in (loser, winner))
    return tuple(
        f"{key[0]} {own.get(key, 'none')} against {theirs.get(key, 'none')}"
        for key in {**own, **theirs}
        if own.get(key) != theirs.get(key)
    )


def _values(machine: Machine, lost_at: str, notes: Sequence[Notes]) -> dict[tuple[str, int], str]:
    """By name, and by number among those of that name."""
    pairs: list[tuple[str, str]] = []
    for note in notes:
        if lost_at == "criteria":
            pairs += ((c.name, _text(machine, term_of(c.value, {}))) for c in criteria_in(note))
        elif lost_at == "utilities":
            pairs += (_worth(machine, note, s) for s in note.hierarchy.trade_offs if isinstance(s, Utility))
        elif lost_at.startswith(_ENTRY) and note.key:
            pairs = _entry(machine, note, int(lost_at.removeprefix(_ENTRY)) - 1)
    values: dict[tuple[str, int], str] = {}
    times: Counter[str] = Counter()
    for name, value in pairs:
        times[name] += 1
        values[name, times[name]] = value
    return values


def _text(machine: Machine, term: Term, names: dict[Var, str] | None = None) -> str:
    writer = machine.shared(Environment).writer(names=variable_names([term], names or {}), spaced=True)
    return writer.text(term, 699)


def _written(machine: Machine, place: Place | None) -> tuple[Term, dict[Var, str]]:
    """The first argument of a preference as its source has it, if it has one, and the variables' names."""
    goal, names = read_quoted(machine, place.text) if isinstance(place, Quotation) else (None, {})
    return (None if goal is None else goal[1]), names


def _worth(machine: Machine, note: Notes, stated: Utility) -> tuple[str, str]:
    subject, names = _written(machine, stated.place)
    value = note.instance(stated.subjects)[1]
    worth = stated.worth.get(value_key(value), 0)
    amount = "+".join(worth) if type(worth) is tuple else _text(machine, number(worth))
    name = "a value" if subject is None else _text(machine, subject, names)
    return f"{name} =", f"{_text(machine, value)} (worth {amount})"


def _entry(machine: Machine, note: Notes, position: int) -> list[tuple[str, str]]:
    rankings = note.hierarchy.rankings
    if position >= len(rankings):
        return []
    ranking = rankings[position]
    value = note.instance(ranking.subjects)[1]
    if ranking.sign and is_arithmetic(value):
        value = determined(note, value)
    listed, names = _written(machine, ranking.place)
    entries, tail = split_list(listed)
    name = "the value"
    if entries and tail == NIL:
        entry = entries[sum(each.place is ranking.place for each in rankings[:position]) % len(entries)]
        name = f"{_text(machine, entry[1], names)} =" if is_compound(entry, "-", 2) else name
    return [(name, _text(machine, value))]
