"""Preference projection (Junker, section 5): from the order on a criterion, orders on its decisions.

They only say which value to try first, so a projection that misleads costs time and never an answer.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import TypeAlias

from hclp.engine.terms import Term, Var, is_compound, is_number, split_list
from hclp.stores.equal_numbers import Key, key_of
from hclp.stores.finite import normal_forms
from hclp.stores.rationals import Rational

# 1 if less is better and -1 if more is, or else a cost for each value.
Projected: TypeAlias = int | Mapping[Key, Rational]


def preference_projection(objective: Term, constraints: Sequence[Term]) -> dict[Var, Projected]:
    """The orders on the variables that `objective`, which is minimised, is in the end defined by."""
    definitions: dict[Var, list[tuple[int, Term]]] = {}
    for position, constraint in enumerate(chain.from_iterable(map(_single, constraints))):
        for variable, definition in _definitions(constraint):
            definitions.setdefault(variable, []).append((position, definition))
    orders: dict[Var, Projected] = {}
    used: set[int] = set()
    seen: set[Var] = set()
    stack: list[tuple[Term, int]] = [(objective, 1)]
    while stack:
        term, sign = stack.pop()
        if isinstance(term, Var) and term not in seen:
            seen.add(term)
            unused = [found for found in definitions.get(term, ()) if found[0] not in used]
            if unused:
                used.add(unused[0][0])
                stack.append((unused[0][1], sign))
            else:
                orders[term] = sign
        elif is_compound(term, "$function", 2):
            orders.setdefault(term[1], {key: min(sign * v for v in own) for key, own in term[2]})
        elif type(term) is tuple:
            stack += reversed(_operands(term, sign))
    return orders


def _single(constraint: Term) -> list[Term]:
    """A table constraint once for each of its tuples."""
    if not is_compound(constraint, "tuples_in", 2):
        return [constraint]
    table = normal_forms.table(*constraint[1:])
    return [("$table", scalars, table.rows) for scalars in table.tuples]


def _operands(term: Term, sign: int) -> list[tuple[Term, int]]:
    name, *operands = term
    if name in ("+", "min", "max"):
        return [(operand, sign) for operand in operands]
    if name == "-":
        return [*((operand, sign) for operand in operands[:-1]), (operands[-1], -sign)]
    if name in ("*", "/", "//", "div"):
        for factor, other in [operands[::-1], operands][: 1 + (name == "*")]:
            if is_number(factor):
                return [(other, sign if factor >= 0 else -sign)]
    return []


def _definitions(constraint: Term) -> Iterator[tuple[Var, Term]]:
    """Variables that a constraint gives as functions of others."""
    match constraint:
        case ("#=", left, right):
            yield from ((a, b) for a, b in ((left, right), (right, left)) if isinstance(a, Var))
        case ("sum", items, "#=", Var() as total):
            yield total, ("+", *split_list(items)[0])
        case ("scalar_product", factors, items, "#=", Var() as total):
            pairs = zip(split_list(factors)[0], split_list(items)[0], strict=True)
            yield total, ("+", *(("*", factor, item) for factor, item in pairs))
        case ("element", Var() as index, items, Var() as value):
            listed = split_list(items)[0]
            if all(map(is_number, listed)):
                yield value, ("$function", index, [(n, [item]) for n, item in enumerate(listed, 1)])
        case ("$table", [Var() as index, *others], rows):
            # A table is read as a catalogue: its first column gives the others.
            for column, value in enumerate(others, 1):
                if isinstance(value, Var):
                    found: dict[Key, list[Term]] = {}
                    for row in (row for row in rows if is_number(row[column])):
                        found.setdefault(key_of(row[0]), []).append(row[column])
                    yield value, ("$function", index, list(found.items()))
