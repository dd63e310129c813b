"""The names of the finite-domain constraints. This module loads nothing else of the store."""

from __future__ import annotations

from collections.abc import Iterator

from hclp.engine.terms import CYCLE_SUSPICION, Indicator, Term, deref, is_compound
from hclp.stores.sizes import check_size

# They have a value for all integers, and the same one as over the rationals.
TOTAL_FUNCTIONS = {("+", 2), ("-", 2), ("-", 1), ("*", 2), ("abs", 1), ("min", 2), ("max", 2)}
# Each relation between integers, and the one between rationals that agrees with it on them.
AS_REAL = {"#=": "=:=", "#\\=": "=\\=", "#<": "<", "#=<": "=<", "#>": ">", "#>=": ">="}
RELATIONS = tuple(AS_REAL)
CONNECTIVES = ("#<==>", "#==>", "#<==", "#\\/", "#/\\", "#\\")
_OPEN = frozenset([("{}", 1), *((name, 2) for name in ("=", "\\=", *AS_REAL.values()))])

CONSTRAINTS: frozenset[Indicator] = frozenset(
    [
        *((name, 2) for name in (*RELATIONS, *CONNECTIVES, "in", "ins")),
        ("#\\", 1),
        ("all_different", 1),
        ("all_distinct", 1),
        ("automaton", 3),
        ("chain", 2),
        ("circuit", 1),
        ("count", 4),
        ("cumulative", 1),
        ("cumulative", 2),
        ("disjoint2", 1),
        ("element", 3),
        ("global_cardinality", 2),
        ("global_cardinality", 3),
        ("lex_chain", 1),
        ("maximum", 2),
        ("minimum", 2),
        ("nvalue", 2),
        ("scalar_product", 4),
        ("serialized", 2),
        ("sliding_sum", 4),
        ("sum", 3),
        ("tuples_in", 2),
        ("zcompare", 3),
    ]
)


def is_finite_constraint(term: Term) -> bool:
    term = deref(term)
    return type(term) is tuple and (term[0], len(term) - 1) in CONSTRAINTS


def is_reifiable(term: Term) -> bool:
    return is_finite_constraint(term) and term[0] in (*RELATIONS, *CONNECTIVES, "in", "tuples_in")


def is_connective(term: Term) -> bool:
    return type(term) is tuple and term[0] in CONNECTIVES and is_finite_constraint(term)


def is_open_leaf(term: Term) -> bool:
    """Whether it is a relation that this store does not take, such as ``X =< 4.5``, or is in braces."""
    return type(term) is tuple and (term[0], len(term) - 1) in _OPEN


def leaves(formula: Term) -> Iterator[Term]:
    unread, steps = [formula], 0
    while unread:
        if is_connective(part := deref(unread.pop())):
            if (steps := steps + 1) == CYCLE_SUSPICION:
                check_size(formula)
            unread += part[:0:-1]
        else:
            yield part


def is_condition(constraint: Term) -> bool:
    """Whether it is a formula with an open leaf."""
    return is_connective(constraint) and any(map(is_open_leaf, leaves(constraint)))


def is_domain(term: Term) -> bool:
    return is_compound(term, "in", 2) or is_compound(term, "ins", 2)
