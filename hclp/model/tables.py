"""Tables in a flat model: as clauses over their values' literals if they are narrow, else as natives."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import chain

from hclp.engine.terms import Var
from hclp.model.encoding import Encoding
from hclp.model.flat import FALSE, Given, Literal, Native
from hclp.model.formulas import Table
from hclp.stores.equal_numbers import Key

# The most values of a column for which a table of two columns is stated value by value.
_WIDEST = 512


def require_table(encoding: Encoding, table: Table, given: Given, is_met: bool) -> None:
    scope, flat = table.scope, encoding.flat
    if len(scope) == 2 and all(encoding.domain(variable).size <= _WIDEST for variable in scope):
        _require_pairs(encoding, table, given, is_met)
    elif not is_met:
        for row in table.rows:
            flat.clause([~literal for literal in map(encoding.equals, scope, row)], given)
    elif len(scope) < 2:
        flat.clause([encoding.equals(scope[0], row[0]) if scope else ~FALSE for row in table.rows], given)
    elif given:
        flags = [flat.flag() for _ in table.rows]
        flat.clause(flags, given)
        for flag, row in zip(flags, table.rows, strict=True):
            for literal in map(encoding.equals, scope, row):
                flat.clause([literal], [flag])
    elif flat.has_natives:
        _require_native(encoding, scope, _possible(encoding, table))
    else:
        by_supports(encoding, Table(scope, _possible(encoding, table)))


def _possible(encoding: Encoding, table: Table) -> Sequence[tuple[Key, ...]]:
    """The distinct rows whose keys are all in their domains."""
    rows: Sequence[tuple[Key, ...]] = list(dict.fromkeys(table.rows))
    for at, variable in enumerate(table.scope):
        has = encoding.domain(variable).has
        if absent := {key for key in {row[at] for row in rows} if not has(key)}:
            rows = [row for row in rows if row[at] not in absent]
    return rows


def _require_native(encoding: Encoding, scope: Sequence[Var], rows: Sequence[tuple[Key, ...]]) -> None:
    forms, codes = zip(*map(encoding.code, scope), strict=True)
    if any(codes) and rows:
        columns = (own if code is None else map(code.get, own) for own, code in zip(zip(*rows), codes))  # noqa: B905
        rows = list(zip(*columns, strict=True))
    if all(abs(end) < 2**62 for form in forms for end in encoding.flat.span(form)):
        cells: Sequence[int] = array("q", chain.from_iterable(rows))
    else:
        cells = list(chain.from_iterable(rows))
    encoding.flat.natives.append(Native("table", (list(map(encoding.flat.named, forms)), cells)))


def by_supports(encoding: Encoding, table: Table) -> None:
    """A literal for each distinct row. A value's is true exactly when that of a row which has it is."""
    flat, supports = encoding.flat, [dict[Key, list[int]]() for _ in table.scope]
    for number, row in enumerate(table.rows):
        for column, key in zip(supports, row, strict=True):
            column.setdefault(key, []).append(number)
    columns = list(zip(map(encoding.literals, table.scope), supports, strict=True))
    # A value that is in one row alone has that row's literal already.
    flags = {
        own[0]: literals[key] for literals, column in columns for key, own in column.items() if len(own) == 1
    }
    flags.update({number: flat.flag() for number in range(len(table.rows)) if number not in flags})
    for literals, column in columns:
        for key, literal in literals.items():
            own = [flags[number] for number in column.get(key, ())]
            if own != [literal]:
                flat.exactly_one([~literal, *own])


def _require_pairs(encoding: Encoding, table: Table, given: Given, is_met: bool) -> None:
    """Values that go with the same values of the other column are stated together."""
    flat, columns = encoding.flat, list(map(encoding.literals, table.scope))
    rows = [row for row in table.rows if row[0] in columns[0] and row[1] in columns[1]]
    if not is_met and len(rows) <= 2:
        for first, second in rows:
            flat.clause([~columns[0][first], ~columns[1][second]], given)
        return
    for side in (0, 1):
        own, other = columns[side], columns[1 - side]
        listed: dict[Key, set[Key]] = {key: set() for key in own}
        for row in rows:
            listed[row[side]].add(row[1 - side])
        alike: dict[frozenset[Key], list[Literal]] = {}
        for key, partners in listed.items():
            if len(partners) != len(other) * is_met:
                alike.setdefault(frozenset(partners), []).append(own[key])
        for shared, literals in alike.items():
            allowed = [literal for key, literal in other.items() if (key in shared) == is_met]
            forbidden = [literal for key, literal in other.items() if (key in shared) != is_met]
            if not given and (len(literals) > 1 or len(forbidden) <= len(allowed)):
                flat.at_most_one([*literals, *forbidden])
            else:
                for literal in literals:
                    flat.clause([~literal, *allowed], given)
