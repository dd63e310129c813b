"""Linear arithmetic by the textbook, sharing nothing with hclp.

A relation is (coefficients, operator, constant), meaning ``sum(c * x) operator constant``.
"""

import operator
import re
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

OPERATORS = {
    "=": operator.eq,
    "=\\=": operator.ne,
    "<": operator.lt,
    "=<": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def relations(size, operators=("=", "=", "=", "=\\=", "<", "=<", ">", ">=")):
    coefficients = st.tuples(*[st.sampled_from([0, 0, 1, 1, -1, 2])] * size)
    return st.tuples(coefficients, st.sampled_from(operators), st.integers(-1, 3))


def relation_text(relation, names):
    coefficients, name, constant = relation
    parts = [n if c == 1 else f"{c}*{n}" for c, n in zip(coefficients, names, strict=True) if c]
    return f"{' + '.join(parts) or 0} {name} {constant}"


def holds(relation, point):
    coefficients, name, constant = relation
    return OPERATORS[name](sum(c * x for c, x in zip(coefficients, point, strict=True)), constant)


def fixing(point, size):
    """The relations that give the first variables these values."""
    return [(tuple(int(i == j) for j in range(size)), "=", value) for i, value in enumerate(point)]


def solution(relations, size):
    """A point that satisfies every relation, or None."""

    def cases(relation):
        coefficients, name, constant = relation
        below = ([Fraction(c) for c in coefficients], Fraction(constant))
        above = ([-c for c in below[0]], -below[1])
        return {
            "=": [[(*below, False), (*above, False)]],
            "=\\=": [[(*below, True)], [(*above, True)]],
            "<": [[(*below, True)]],
            "=<": [[(*below, False)]],
            ">": [[(*above, True)]],
            ">=": [[(*above, False)]],
        }[name]

    for chosen in product(*map(cases, relations)):
        point = _eliminate([row for rows in chosen for row in rows], size)
        if point is not None:
            return point
    return None


def _eliminate(rows, size):
    """Fourier-Motzkin on rows ``sum(c * x) <= bound``, or ``<`` if strict."""
    rows = list({(tuple(c), b, s) for c, b, s in rows})
    if not size:
        return () if all(b > 0 or (b == 0 and not strict) for _, b, strict in rows) else None
    scaled = [([k / abs(c[-1]) for k in c[:-1]], b / abs(c[-1]), s, c[-1] > 0) for c, b, s in rows if c[-1]]
    upper, lower = [r for r in scaled if r[3]], [r for r in scaled if not r[3]]
    rest = [(c[:-1], b, s) for c, b, s in rows if not c[-1]]
    rest += [(list(map(operator.add, u[0], v[0])), u[1] + v[1], u[2] or v[2]) for u in upper for v in lower]
    point = _eliminate(rest, size - 1)
    if point is None:
        return None
    high = min((b - sum(map(operator.mul, c, point)) for c, b, _, _ in upper), default=None)
    low = max((sum(map(operator.mul, c, point)) - b for c, b, _, _ in lower), default=None)
    if high is None or low is None:
        return (*point, high - 1 if high is not None else low + 1 if low is not None else Fraction(0))
    return (*point, (low + high) / 2)


class _Sum:
    """A linear expression, so that Python can evaluate an answer's text."""

    def __init__(self, terms):
        self.terms = terms

    def __add__(self, other):
        other = other.terms if isinstance(other, _Sum) else {"": other}
        return _Sum({k: self.terms.get(k, 0) + other.get(k, 0) for k in {*self.terms, *other}})

    def __rmul__(self, factor):
        return _Sum({k: factor * c for k, c in self.terms.items()})

    def __neg__(self):
        return -1 * self

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    __radd__ = __add__


def parse_answer(text, names):
    """The relations that an answer states, and how many variables they have: `names`, then any hidden ones."""
    text = re.sub(r"[{}]", "", text.rstrip(". "))
    text = re.sub(r"\b_\b", lambda match: f"_Only{match.start()}", text)
    names = [*names, *dict.fromkeys(re.findall(r"_[A-Z]\w*", text))]
    scope = {"F": Fraction, "zero": _Sum({}), **{name: _Sum({name: 1}) for name in names}}
    found = []
    for part in [] if text == "true" else text.split(", "):
        left, name, right = part.replace(" \\= ", " =\\= ").split(" ", 2)
        source = re.sub(
            r"\d+(?:r\d+|\.\d+(?:e[-+]\d+)?)?",
            lambda m: f"F('{m[0].replace('r', '/')}')",
            f"({left}) - ({right})",
        )
        terms = eval(f"zero + {source}", scope).terms
        found.append((tuple(terms.get(n, 0) for n in names), name, -terms.get("", 0)))
    return found, len(names)
