"""Taking apart the conjunctions, disjunctions and negations of constraints."""

from __future__ import annotations

from hclp.engine.errors import PrologError
from hclp.engine.terms import (
    Term,
    conjunction,
    deref,
    is_compound,
    operands,
)
from hclp.stores.connectives import OR, as_formula
from hclp.stores.expressions import (
    NotLinear,
    Undefined,
    is_arithmetic_relation,
    is_relation,
    piecewise,
    with_powers,
)
from hclp.stores.finite.vocabulary import is_connective, is_reifiable
from hclp.stores.sizes import check_size

OPPOSITES = {"=": "\\=", "=:=": "=\\=", "<": ">=", ">": "=<"}
OPPOSITES |= {opposite: relation for relation, opposite in OPPOSITES.items()}
_COMBINERS = (",", ";", "{}", "\\+", "->")


def conjuncts(constraint: Term) -> list[Term]:
    """The parts that must all hold, with braces removed and negated relations turned round."""
    constraint = deref(constraint)
    if type(constraint) is not tuple or constraint[0] not in _COMBINERS:
        return [constraint]
    check_size(constraint)
    found, unread = [], [constraint]
    while unread:
        part = deref(unread.pop())
        if is_compound(part, ",", 2):
            unread += part[:0:-1]
        elif is_compound(part, "{}", 1):
            unread.append(with_powers(part[1]))
        elif is_compound(part, "\\+", 1) and (opposite := _opposite(part[1])) is not None:
            found += operands(opposite, ",")
        else:
            found.append(_as_constraint(part))
    return found


def _as_constraint(part: Term) -> Term:
    """An if-then-else that has only relations is a formula."""
    if not is_compound(part, "->", 2) and not (is_compound(part, ";", 2) and not is_disjunction(part)):
        return part
    formula = as_formula(part, may_be_global=True)
    return part if formula is None else formula if is_connective(formula) else (OR, formula, 0)


def _opposite(constraint: Term) -> Term:
    """The negation of a combination of relations, with disjoint alternatives; None if it has a goal."""
    constraint = deref(constraint)
    if is_relation(constraint):
        return (OPPOSITES[constraint[0]], *constraint[1:])
    if is_reifiable(constraint):
        return ("#\\", constraint)
    if is_compound(constraint, "{}", 1):
        return _opposite(with_powers(constraint[1]))
    if not is_disjunction(constraint) and not is_compound(constraint, ",", 2):
        return None
    parts = operands(constraint, constraint[0])
    opposites = list(map(_opposite, parts))
    if any(opposite is None for opposite in opposites):
        return None
    if constraint[0] == ";":
        return conjunction(opposites)
    choice = opposites.pop()
    for part, opposite in zip(parts[-2::-1], reversed(opposites), strict=True):
        choice = (";", opposite, (",", part, choice))
    return choice


def is_disjunction(constraint: Term) -> bool:
    """Whether this is a choice between constraints; an if-then-else is not."""
    if not is_compound(constraint, ";", 2):
        return False
    return not any(
        is_compound(part, "->", 2) or is_compound(part, "*->", 2) for part in operands(constraint, ";")
    )


def is_piecewise_linear(constraint: Term) -> bool:
    """Whether it combines only arithmetic relations that are linear but for `abs`, `min` and `max`."""
    for part in conjuncts(constraint):
        if is_disjunction(part):
            if not all(map(is_piecewise_linear, operands(part, ";"))):
                return False
            continue
        try:
            if not is_arithmetic_relation(part) or not piecewise(part):
                return False
        except Undefined:
            continue
        except (NotLinear, PrologError):
            return False
    return True
