"""The global constraints in a flat model: in the Boolean form where that is strong, else as natives.

One that is soft, or in a model without natives, is taken apart.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import Any, TypeAlias

from hclp.engine.terms import Term, Var
from hclp.model import formulas
from hclp.model.encoding import FEW_VALUES, Encoding
from hclp.model.flat import TRUE, Given, Literal, Native, constant, counted, difference, total, weighted
from hclp.model.formulas import AnyOf, Formula, Member, Not, equal, related
from hclp.stores.equal_numbers import Key, key_of
from hclp.stores.finite.domains import Domain
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, Form

Require: TypeAlias = Callable[[Formula, Given], None]

# all_different/1 gets a literal for each item and value if the values are at most this many to an item,
_VALUES_AN_ITEM = 4
# and the literals at most this many.
_MOST_LITERALS = 300_000


def _is_native(encoding: Encoding, given: Given, *scalars: Term) -> bool:
    return encoding.flat.has_natives and not given and all(encoding.domain(x).is_integer for x in scalars)


def _named(encoding: Encoding, *scalars: Term) -> list[Form]:
    return [encoding.flat.named(encoding.form(scalar)) for scalar in scalars]


def _all_different(
    encoding: Encoding, formula: formulas.AllDifferent, given: Given, require: Require
) -> None:
    items = formula.items
    domains = list(map(encoding.domain, items))
    values = Domain.union(domains)
    is_dense = values.size <= max(FEW_VALUES, _VALUES_AN_ITEM * len(items))
    if values.is_finite and (
        not values.is_integer or (is_dense and sum(d.size for d in domains) <= _MOST_LITERALS)
    ):
        takers: dict[Key, list[Literal]] = {}
        for item in items:
            for key, literal in encoding.literals(item).items():
                takers.setdefault(key, []).append(literal)
        for literals in takers.values():
            if len(takers) == len(items) and not given:
                encoding.flat.exactly_one(literals)
            else:
                encoding.flat.at_most_one(literals, given)
    elif _is_native(encoding, given, *items):
        encoding.flat.natives.append(Native("all_different", _named(encoding, *items)))
    else:
        for pair in combinations(items, 2):
            require(Not(equal(*pair)), given)


def _element(encoding: Encoding, formula: formulas.Element, given: Given, require: Require) -> None:
    index, items, value = formula.index, formula.items, formula.value
    if items and _is_native(encoding, given, value, *items):
        position, result, *forms = _named(encoding, index, value, *items)
        encoding.flat.natives.append(Native("element", (difference(position, constant(1)), forms, result)))
    elif (
        isinstance(index, Var)
        and isinstance(value, Var)
        and index is not value
        and not any(isinstance(item, Var) for item in items)
    ):
        require(formulas.Table([index, value], list(enumerate(map(key_of, items), 1))), given)
    else:
        chosen = [encoding.equals(index, position) for position in range(1, len(items) + 1)]
        encoding.flat.clause(chosen, given)
        for literal, item in zip(chosen, items, strict=True):
            require(equal(item, value), [*given, literal])


def _cardinality(encoding: Encoding, formula: formulas.Cardinality, given: Given, require: Require) -> None:
    keys = Domain.of_keys(formula.counts)
    for item in formula.items:
        if not encoding.domain(item) <= keys:
            require(Member(item, keys) if isinstance(item, Var) else formulas.NEVER, given)
    for key, count in formula.counts.items():
        literals = [encoding.equals(item, key) for item in formula.items]
        if isinstance(count, Var) and not given:
            encoding.define(count, literals)
        elif count is not None:
            encoding.flat.relate(
                difference(total(map(counted, literals)), encoding.form(count)), EQUAL, given
            )
    counts = formula.counts.values()
    if None not in counts and all(len(encoding.form(count).terms) < 2 for count in counts):
        # It follows, but a search would have to count to see it.
        require(related(EQUAL, (-1, len(formula.items)), *((1, own) for own in counts)), given)


def _circuit(encoding: Encoding, formula: formulas.Circuit, given: Given, require: Require) -> None:
    flat, items = encoding.flat, formula.successors
    nodes = range(len(items))
    arcs = [
        (a, b, encoding.equals(items[a], b + 1)) for a in nodes for b in nodes if a != b or len(items) == 1
    ]
    for node in nodes:
        flat.clause(
            [literal for _, _, literal in arcs[node * (len(items) - 1) :][: max(len(items) - 1, 1)]], given
        )
    if _is_native(encoding, given) and len(items) > 1:
        flat.natives.append(Native("circuit", arcs))
        return
    # Positions rise along every arc but those into the first node, so there is no other cycle.
    require(formulas.AllDifferent(items), given)
    positions = [flat.unknown(0, len(items)) for _ in nodes]
    for node, successor, literal in arcs:
        if successor:
            flat.relate(difference(positions[successor], positions[node]), ABOVE, [*given, literal])


def _cumulative(encoding: Encoding, formula: formulas.Cumulative, given: Given, require: Require) -> None:
    flat, tasks = encoding.flat, formula.tasks
    if _is_native(encoding, given) and tasks:
        flat.natives.append(
            Native("cumulative", ([_named(encoding, *task) for task in tasks], formula.limit))
        )
        return
    # The height is greatest when some task starts.
    for number, task in enumerate(tasks):
        shares = [encoding.form(task.use)]
        for other in (*tasks[:number], *tasks[number + 1 :]):
            shares.append(flat.unknown(0, max(formula.limit, 0)))
            later, over = flat.flag(), flat.flag()
            require(related(ABOVE, (1, other.start), (-1, task.start)), [later])
            require(related(AT_LEAST, (1, task.start), (-1, other.end)), [over])
            flat.relate(difference(shares[-1], encoding.form(other.use)), AT_LEAST, [*given, ~later, ~over])
        flat.relate(weighted(((-1, share) for share in shares), formula.limit), AT_LEAST, given)


def _disjoint(encoding: Encoding, formula: formulas.Disjoint, given: Given, require: Require) -> None:
    flat, boxes = encoding.flat, formula.boxes
    # The natives let an empty box lie within another.
    is_solid = all((encoding.domain(size).low or 0) > 0 for box in boxes for _, size in box)
    if boxes and is_solid and _is_native(encoding, given):
        stretches = [[_named(encoding, *stretch) for stretch in axis] for axis in zip(*boxes, strict=True)]
        axes = [
            [(start, size, flat.named(total([start, size]))) for start, size in axis] for axis in stretches
        ]
        flat.natives.append(Native("disjoint", axes))
        return
    for pair in combinations(boxes, 2):
        sides = [zip(*pair, strict=True), zip(*pair[::-1], strict=True)]
        ways = [
            related(AT_LEAST, (1, b), (-1, a), (-1, size)) for side in sides for (a, size), (b, _) in side
        ]
        require(AnyOf(ways), given)


def _lexically(encoding: Encoding, formula: formulas.LexicallyAtMost, given: Given, require: Require) -> None:
    for lower, higher in zip(formula.lower, formula.higher, strict=True):
        # While the rows are level, either this place is higher or they are level after it too.
        still_level = encoding.flat.flag()
        gap = difference(encoding.form(higher), encoding.form(lower))
        encoding.flat.relate(total([gap, counted(still_level)]), ABOVE, given)
        given = [still_level]


def _accepted(encoding: Encoding, formula: formulas.Accepted, given: Given, require: Require) -> None:
    """A unit of flow, if it is `given`, through the unrolled automaton. The linear relaxation is exact."""
    flat, (sequence, sources, sinks, arcs) = encoding.flat, formula.automaton
    layers, states = [], set(sources)
    for item in sequence:
        has = encoding.domain(item).has
        layers.append([arc for arc in arcs if arc.origin in states and has(key_of(arc.label))])
        states = {arc.target for arc in layers[-1]}
    states &= set(sinks)
    if not states or not sequence:
        flat.clause([TRUE] * len(states), given)
        return
    is_on = ~flat.any_of(~literal for literal in given)
    leaving: dict[int, list[Literal]] = {}
    for item, layer in zip(reversed(sequence), reversed(layers), strict=True):
        taken = [(arc, flat.flag()) for arc in layer if arc.target in states]
        flat.exactly_one([~is_on, *(flag for _, flag in taken)])
        entering, labelled = (
            _grouped((a.target, x) for a, x in taken),
            _grouped((key_of(a.label), x) for a, x in taken),
        )
        for state, flags in leaving.items():
            flat.relate(difference(total(map(counted, flags)), total(map(counted, entering[state]))), EQUAL)
        for key, flags in labelled.items():
            if given:
                for flag in flags:
                    flat.clause([encoding.equals(item, key)], [flag])
            else:
                flat.exactly_one([~encoding.equals(item, key), *flags])
        leaving = _grouped((arc.origin, flag) for arc, flag in taken)
        states = set(leaving)


def _grouped(pairs: Any) -> dict[Any, list[Literal]]:
    groups: dict[Any, list[Literal]] = {}
    for key, literal in pairs:
        groups.setdefault(key, []).append(literal)
    return groups


RULES: dict[type[Formula], Callable[[Encoding, Any, Given, Require], None]] = {
    formulas.Accepted: _accepted,
    formulas.AllDifferent: _all_different,
    formulas.Cardinality: _cardinality,
    formulas.Circuit: _circuit,
    formulas.Cumulative: _cumulative,
    formulas.Disjoint: _disjoint,
    formulas.Element: _element,
    formulas.LexicallyAtMost: _lexically,
}
