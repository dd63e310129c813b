"""Ways to settle a set that the solvers cannot decide, as happens once a variable's domain is left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, product

from hclp.api.explanation.members import Member
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, is_compound, is_number, new_var, split_list, subterms
from hclp.goals.soft_goals import SoftGoal, with_private
from hclp.stores.combinations import conjuncts
from hclp.stores.dates import days_of
from hclp.stores.expressions import is_arithmetic_relation, is_relation
from hclp.stores.measurable import over_rationals

_WITNESSES = (0, 1, 2, 3, -1, 4, 5, 6, 7, 8, 9, 10, 12, 100, -100, 10_000)
_FAR_DATES = ("9999-12-31", "0001-01-01")
_MOST_WITNESSES = 80
_LONGEST_SPELLED_OUT = 20


def is_logical(machine: Machine, goal: Term) -> bool:
    """Whether its failing on variables shows that it fails on all their values: no cut, no negation."""
    is_positive = machine.database.is_overridden(goal) and with_private(machine, goal, [new_var()]) is goal
    return is_positive and not SoftGoal(machine, goal, None).commits


def guesses(members: Sequence[Member]) -> Iterator[list[Term]]:
    """Bindings that may show a set to be satisfiable when, like ``even(X)``, it cannot be solved."""
    constraints = [member for member in members if not member.is_binding]
    unknowns = list({v: None for member in constraints for v in member.variables if v not in member.private})
    written = sorted({part for member in constraints for part in subterms(member.term) if is_number(part)})
    values = list(dict.fromkeys([*_WITNESSES, *(number + step for number in written for step in (0, 1, -1))]))
    atoms = (part for member in constraints for part in subterms(member.term) if type(part) is str)
    if dates := [own for own in dict.fromkeys(atoms) if days_of(own) is not None]:
        values = [*dates, *_FAR_DATES, *values]

    def every() -> Iterator[list[Term]]:
        for value in values:
            yield [("=", variable, value) for variable in unknowns]
            if len(unknowns) > 1:
                yield from ([("=", variable, value)] for variable in unknowns[:3])
        if len(unknowns) == 2:
            for pair in product(values[:4], repeat=2):
                yield [("=", variable, value) for variable, value in zip(unknowns, pair, strict=True)]

    return islice(every(), _MOST_WITNESSES if unknowns else 0)


def relaxation(members: Sequence[Member]) -> Iterator[Term]:
    """Relations over the rationals that the members imply. If even those fail, so do the members."""
    for part in (part for member in members if not member.is_binding for part in conjuncts(member.demand)):
        if is_relation(part):
            yield part
        elif is_compound(part, "all_different", 1) or is_compound(part, "all_distinct", 1):
            items, tail = split_list(part[1])
            if tail == NIL and len(items) <= _LONGEST_SPELLED_OUT:
                yield from (("\\=", *pair) for pair in combinations(items, 2))
        elif any(is_compound(part, name, 2) for name in ("#=", "#\\=")) and tuple not in map(type, part[1:]):
            # These may be about atoms.
            yield (part[0][1:], *part[1:])
        else:
            relation = ("=\\=", *part[1:]) if is_compound(part, "#\\=", 2) else over_rationals(part)
            if is_arithmetic_relation(relation) and all(
                map(_is_ring_operation, subterms(("+", *relation[1:])))
            ):
                yield relation


def _is_ring_operation(part: Term) -> bool:
    return part[0] in ("+", "-", "*") if type(part) is tuple else type(part) is not str
