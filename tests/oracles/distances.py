"""The metric and local comparators' definitions as formulas, decided by z3 with quantifiers.

hclp does not use z3 for these comparators. A constraint is (left, operator, right) over expressions
in X and Y that are both Prolog and Python, or ("or" | "and", constraint, constraint).
"""

from fractions import Fraction

import z3

from .arithmetic import OPERATORS
from .hierarchies import LEVELS

FUNCTIONS = {
    "abs": lambda a: z3.If(a >= 0, a, -a),
    "max": lambda a, b: z3.If(a >= b, a, b),
    "min": lambda a, b: z3.If(a <= b, a, b),
}


def text(constraint):
    if constraint[0] in ("or", "and"):
        return f"({text(constraint[1])} {';' if constraint[0] == 'or' else ','} {text(constraint[2])})"
    return " ".join(map(str, constraint))


def _gap(constraint, point):
    return eval(f"({constraint[0]}) - ({constraint[2]})", {**FUNCTIONS, "X": point[0], "Y": point[1]})


def holds(constraint, point):
    if constraint[0] in ("or", "and"):
        return (z3.Or if constraint[0] == "or" else z3.And)(*(holds(part, point) for part in constraint[1:]))
    return OPERATORS[constraint[1]](_gap(constraint, point), 0)


def _one_if(condition):
    return z3.If(condition, z3.RealVal(1), z3.RealVal(0))


def distance(constraint, point, is_metric):
    """A real number, and the multiple of an infinitesimal."""
    missed = z3.Not(holds(constraint, point))
    if not is_metric or constraint[0] in ("or", "and"):
        return [_one_if(missed), z3.RealVal(0)]
    real = z3.If(missed, FUNCTIONS["abs"](_gap(constraint, point)), 0)
    return [real, _one_if(z3.And(missed, constraint[1] in ("<", ">", "=\\=")))]


def less(first, second):
    if not first:
        return z3.BoolVal(False)
    return z3.Or(first[0] < second[0], z3.And(first[0] == second[0], less(first[1:], second[1:])))


def score(comparator, soft, point):
    entries = []
    for level in LEVELS:
        total = [z3.RealVal(0)] * 3
        for own, weight, constraint in soft:
            if own == level:
                real, slight = distance(constraint, point, is_metric=True)
                cost = (
                    [real * real, 2 * real * slight, slight]
                    if comparator == "least_squares"
                    else [real, slight, 0]
                )
                cost = [z3.RealVal(Fraction(weight)) * part for part in cost]
                if comparator == "worst_case":
                    total = [z3.If(less(total, cost), new, old) for old, new in zip(total, cost, strict=True)]
                else:
                    total = [old + new for old, new in zip(total, cost, strict=True)]
        entries += total
    return entries


def locally_better(soft, first, second, is_metric):
    result = z3.BoolVal(False)
    for level in reversed(LEVELS):
        pairs = [
            (distance(c, first, is_metric), distance(c, second, is_metric))
            for own, _, c in soft
            if own == level
        ]
        no_worse = z3.And(*(z3.Not(less(b, a)) for a, b in pairs), True)
        result = z3.And(no_worse, z3.Or(*(less(a, b) for a, b in pairs), result))
    return result


def feasible(required, point):
    return z3.And(*(holds(constraint, point) for constraint in required), True)


def is_best(comparator, hierarchies, point):
    other = z3.Reals("otherX otherY")
    alternatives = []
    for required, soft in hierarchies:
        if comparator.startswith("locally"):
            wins = [
                z3.And(
                    feasible(required, other),
                    locally_better(soft, other, point, comparator == "locally_metric"),
                )
            ]
        else:
            own = score(comparator, soft, point)
            wins = [
                z3.And(feasible(r, other), less(score(comparator, s, other), own)) for r, s in hierarchies
            ]
        alternatives.append(z3.And(feasible(required, point), z3.ForAll(other, z3.Not(z3.Or(*wins)))))
    return z3.Or(*alternatives)


def in_regions(regions, point):
    """`regions` are lists of relations, as `arithmetic.parse_answer` gives them."""

    def relation(coefficients, name, constant):
        total = sum(z3.RealVal(Fraction(c)) * x for c, x in zip(coefficients, point, strict=True))
        return OPERATORS[name](total, z3.RealVal(Fraction(constant)))

    return z3.Or(*(z3.And(*(relation(*each) for each in region), True) for region in regions), False)


def counterexample(formula, is_linear=True):
    """A model of the formula; None if it has none; "unknown" if z3 cannot tell within its budget."""
    solver = z3.Then("simplify", *(["qsat"] if is_linear else ["elim-term-ite", "nlqsat"])).solver()
    solver.set("rlimit", 20_000_000 if is_linear else 200_000)
    solver.add(formula)
    verdict = solver.check()
    return solver.model() if verdict == z3.sat else None if verdict == z3.unsat else "unknown"
