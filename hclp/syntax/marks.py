"""The goals, besides labels, that the parser marks with where and how they were written."""

from __future__ import annotations

from hclp.engine.terms import Term, Var, deref, is_compound
from hclp.syntax.operators import REQUIRED

PREFERENCES = frozenset(
    {("lexicographic", 1), ("criterion", 3), ("prefer", 2), ("balance", 1)}
    | {("attribute", 2), ("activate", 2), ("incompatible", 1), ("utility", 2)}
)
FINITE_OPERATORS = frozenset(
    {"in", "ins", "#=", "#\\=", "#<", "#=<", "#>", "#>=", "#<==>", "#==>", "#<==", "#\\/", "#/\\", "#\\"}
)
# These are not marked at the head of a clause, where the program is defining a predicate of its own.
FINITE_CONSTRAINTS = frozenset(
    {("all_different", 1), ("all_distinct", 1), ("automaton", 3), ("chain", 2), ("circuit", 1)}
    | {("cumulative", 1), ("cumulative", 2), ("disjoint2", 1), ("element", 3), ("global_cardinality", 2)}
    | {("global_cardinality", 3), ("lex_chain", 1), ("scalar_product", 4), ("serialized", 2), ("sum", 3)}
    | {("tuples_in", 2), ("zcompare", 3), ("count", 4), ("nvalue", 2), ("minimum", 2), ("maximum", 2)}
    | {("sliding_sum", 4)}
)
OBJECTIVES = ("minimize", "maximize")
NAMED = "named"
LOOPS = frozenset({("every", 2), ("collect", 3)})

MARKED_ANYWHERE = frozenset({REQUIRED, "soft", *(name for name, _ in PREFERENCES)})
MARKED_INSIDE = MARKED_ANYWHERE | {name for name, _ in FINITE_CONSTRAINTS | LOOPS}


def may_be_objective(constraint: Term) -> bool:
    """Whether a wish is written as one, or is computed."""
    return isinstance(constraint, Var) or any(is_compound(constraint, name, 1) for name in OBJECTIVES)


def weight_and_name(term: Term) -> tuple[Term, Term]:
    """What stands for a label's weight. The name is None if it has none."""
    return pair[1:] if is_compound(pair := deref(term), NAMED, 2) else (term, None)
