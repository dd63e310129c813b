"""The names of the finite-domain constraints. This module loads nothing else of the store."""

from __future__ import annotations

from hclp.engine.terms import Indicator, Term, deref

# Each relation between integers, and the one between rationals that agrees with it on them.
AS_REAL = {"#=": "=:=", "#\\=": "=\\=", "#<": "<", "#=<": "=<", "#>": ">", "#>=": ">="}
RELATIONS = tuple(AS_REAL)
CONNECTIVES = ("#<==>", "#==>", "#<==", "#\\/", "#/\\", "#\\")

CONSTRAINTS: frozenset[Indicator] = frozenset(
    [
        *((name, 2) for name in (*RELATIONS, *CONNECTIVES, "in", "ins")),
        ("#\\", 1),
        ("all_different", 1),
        ("all_distinct", 1),
        ("automaton", 3),
        ("chain", 2),
        ("circuit", 1),
        ("cumulative", 1),
        ("cumulative", 2),
        ("disjoint2", 1),
        ("element", 3),
        ("global_cardinality", 2),
        ("global_cardinality", 3),
        ("lex_chain", 1),
        ("scalar_product", 4),
        ("serialized", 2),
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
