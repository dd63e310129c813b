"""Formulas of clpfd's connectives whose leaves may be any relation, as terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from hclp.engine.terms import Term, Var, deref, is_compound, operands, subterms
from hclp.stores.expressions import check_operands, is_relation, with_powers
from hclp.stores.finite.vocabulary import (
    AS_REAL,
    TOTAL_FUNCTIONS,
    is_connective,
    is_finite_constraint,
    is_reifiable,
    leaves,
)

AND, OR, NOT = "#/\\", "#\\/", "#\\"
_TRUTHS = {"true": 1, "fail": 0, "false": 0}
_FINITE = {spelling: name for name, real in AS_REAL.items() for spelling in (name, name[1:], real)}


def check_leaves(formula: Term) -> None:
    """Raise a type error if it compares something that is not a number."""
    for leaf in leaves(formula):
        check_operands(leaf)


def joined(connective: str, parts: Sequence[Term]) -> Term:
    """A shallow tree of `AND` or `OR`, without the truth values that do not matter."""
    neutral = int(connective == AND)
    parts = [part for part in parts if type(part) is not int or part != neutral]
    if any(type(part) is int for part in parts):
        return 1 - neutral
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2], strict=False)
        parts = [*((connective, *pair) for pair in pairs), *parts[len(parts) // 2 * 2 :]]
    return parts[0] if parts else neutral


def as_formula(constraint: Term, *, may_be_global: bool = False) -> Term:
    """A combination of relations, if-then-else among them, with connectives. None if it has a goal."""
    constraint = deref(constraint)
    if type(constraint) is not tuple:
        return _TRUTHS.get(constraint) if type(constraint) is str else None
    if is_relation(constraint) or is_reifiable(constraint):
        return constraint
    if is_finite_constraint(constraint):
        return ("{}", constraint) if may_be_global else None
    if is_compound(constraint, "{}", 1):
        return as_formula(with_powers(constraint[1]), may_be_global=may_be_global)
    if is_compound(constraint, "\\+", 1):
        return None if (inner := as_formula(constraint[1])) is None else (NOT, inner)
    if (branches := if_then_else(constraint)) is not None:
        test = as_formula(branches[0])
        then, otherwise = (as_formula(own, may_be_global=may_be_global) for own in branches[1:])
        if test is None or then is None or otherwise is None:
            return None
        return joined(AND, [joined(OR, [(NOT, test), then]), joined(OR, [test, otherwise])])
    if not is_compound(constraint, ",", 2) and not is_compound(constraint, ";", 2):
        return None
    parts = [constraint[1], constraint[2]] if constraint[0] == ";" and _has_if(constraint) else None
    parts = [
        as_formula(own, may_be_global=may_be_global) for own in parts or operands(constraint, constraint[0])
    ]
    return None if any(own is None for own in parts) else joined(AND if constraint[0] == "," else OR, parts)


def _has_if(disjunction: Term) -> bool:
    return any(is_compound(part, "->", 2) for part in operands(disjunction, ";"))


def if_then_else(term: Term) -> tuple[Term, Term, Term] | None:
    if is_compound(term, "->", 2):
        return term[1], term[2], "fail"
    if is_compound(term, ";", 2) and is_compound(first := deref(term[1]), "->", 2):
        return first[1], first[2], term[2]
    return None


def simplified(formula: Term, known: Callable[[Term], Term], *, is_true: bool = True) -> Term:
    """With only `AND` and `OR`, over leaves and their negations. `known` gives a leaf, or its truth value."""
    formula = deref(formula)
    if not is_connective(formula):
        leaf = known(formula)
        if is_connective(leaf):
            return simplified(leaf, known, is_true=is_true)
        return leaf if is_true else 1 - leaf if type(leaf) is int else (NOT, leaf)
    name, first, last = formula[0], formula[1], formula[-1]
    if len(formula) == 2:
        return simplified(first, known, is_true=not is_true)
    if name in (AND, OR):
        parts = [simplified(part, known, is_true=is_true) for part in operands(formula, name)]
        return joined(AND if (name == AND) == is_true else OR, parts)
    if name in ("#==>", "#<=="):
        premise, conclusion = (first, last) if name == "#==>" else (last, first)
        return simplified((OR, (NOT, premise), conclusion), known, is_true=is_true)
    last = last if (name == "#<==>") == is_true else (NOT, last)
    return simplified((AND, (OR, (NOT, first), last), (OR, first, (NOT, last))), known)


def as_finite(relation: Term, domain_of: Callable[[Var], Term]) -> Term:
    """The same relation for the finite-domain store, if it can raise no error there; else None."""
    if type(relation) is not tuple or len(relation) != 3 or relation[0] not in _FINITE:
        return None

    def is_symbolic(side: Term) -> bool:
        if isinstance(side, Var):
            domain = domain_of(side)
            return (
                domain is not None and not domain.is_open and all(type(key) is str for key in domain.others)
            )
        return type(side) in (int, str)

    def is_integer(part: Term) -> bool:
        if isinstance(part, Var):
            return (domain := domain_of(part)) is not None and domain.is_integer
        return type(part) is int or (type(part) is tuple and (part[0], len(part) - 1) in TOTAL_FUNCTIONS)

    name, sides = _FINITE[relation[0]], list(map(deref, relation[1:]))
    compares_constants = relation[0] in ("=", "\\=", "#=", "#\\=") and all(map(is_symbolic, sides))
    is_finite = compares_constants or all(is_integer(part) for side in sides for part in subterms(side))
    return (name, *sides) if is_finite else None
