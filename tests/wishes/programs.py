"""Seeded programs over A, B and C in 0..3, S and T among three atoms, and perhaps a real F from 0 to 4."""

import operator
from fractions import Fraction
from itertools import product
from random import Random
from typing import NamedTuple

from tests.oracles.wishes import LEVELS, Constraint, Wish, kinds_under

ATOMS = ("day", "late", "off")
# Each relation's test, and the distance of a difference that fails it.
_WHOLE = {
    "#=": (operator.eq, abs),
    "#=<": (operator.le, abs),
    "#>=": (operator.ge, abs),
    "#<": (operator.lt, lambda gap: gap + 1),
    "#\\=": (operator.ne, None),
}
_REAL = {"=": operator.eq, "=<": operator.le, ">=": operator.ge}


def _compared(text, relation, left, right):
    test, gap = _WHOLE[relation] if relation in _WHOLE else (_REAL[relation], abs)
    return Constraint(text, lambda v: test(left(v), right(v)), gap and (lambda v: gap(left(v) - right(v))))


class Derivation(NamedTuple):
    required: list
    wishes: list


class Program:
    def __init__(self, seed, comparator, *, has_real=False, most_derivations=3):
        self._random, self._has_real = Random(seed), has_real
        self.names = ["A", "B", "C", "S", "T", *["F"] * has_real]
        self._kinds = kinds_under(comparator)
        count = self._random.randint(1, most_derivations)
        self._named = 0
        shared = self._derivation(2, 3)
        own = [self._derivation(1, 2) for _ in range(count)]
        self.derivations = [Derivation(shared.required + d.required, shared.wishes + d.wishes) for d in own]
        self.goal = f"p(K, {', '.join(self.names)})"
        domains = "[A, B, C] ins 0..3, [S, T] ins [day, late, off]" + ", {F >= 0, F =< 4}" * has_real
        clauses = [f"{self.goal} :- {domains}, {_body(shared)}, q{self.goal[1:]}."]
        clauses += (f"q{self.goal[1:]} :- K = {k}, {_body(each)}." for k, each in enumerate(own))
        self.text = "\n".join(clauses)

    def valuations(self):
        """Each solution, with the wishes of its derivation. A real takes the halves."""
        reals = [[Fraction(n, 2) for n in range(9)]] * self._has_real
        for k, derivation in enumerate(self.derivations):
            for row in product(*[range(4)] * 3, ATOMS, ATOMS, *reals):
                values = {"K": k, **dict(zip(self.names, row, strict=True))}
                if all(constraint.holds(values) for constraint in derivation.required):
                    yield values, derivation.wishes

    def _derivation(self, required, wishes):
        number = self._random.randint
        return Derivation(
            [self._constraint() for _ in range(number(0, required))],
            [self._wish() for _ in range(number(1, wishes))],
        )

    def _wish(self):
        pick = self._random.choice
        kind, self._named = pick(self._kinds), self._named + 1
        subject = self._expression(self._has_real) if kind.endswith("mize") else self._constraint()
        # The first of a clause is on, so that its variables get values.
        weight = pick([1, 1, 2, 3, Fraction(1, 2), *[0] * (self._named > 1)])
        return Wish(pick(LEVELS[1:3]), weight, kind, subject, f"w({self._named})")

    def _expression(self, may_be_real):
        pick, k = self._random.choice, self._random.randint(1, 3)
        x, y = self._random.sample("ABC", 2)
        whole = [
            (f"{x} * {y}", lambda v: v[x] * v[y]),
            (f"({x} + {y}) mod 3", lambda v: (v[x] + v[y]) % 3),
        ]
        if may_be_real and self._random.random() < 0.6:
            x, whole = "F", []
        return pick(
            [
                (x, lambda v: v[x]),
                (f"{x} - {k} * {y}", lambda v: v[x] - k * v[y]),
                (f"abs({x} - {y})", lambda v: abs(v[x] - v[y])),
                (f"max({x}, {y}) - min({x}, {k})", lambda v: max(v[x], v[y]) - min(v[x], k)),
                *whole,
            ]
        )

    def _relation(self):
        pick, k = self._random.choice, self._random.randint(0, 3)
        if self._random.random() < 0.25:
            name, atom = pick("ST"), pick(ATOMS)
            return Constraint(f"{name} = {atom}", lambda v: v[name] == atom)
        text, value = self._expression(self._has_real)
        relation = pick([*_REAL, *([] if "F" in text else list(_WHOLE)[:4])])
        return _compared(f"{text} {relation} {k}", relation, value, lambda v: k)

    def _constraint(self):
        return self._random.choice([self._relation, self._relation, self._count, self._condition])()

    def _count(self):
        pick, k = self._random.choice, self._random.randint(0, 3)
        relation, atom, (x, y, z) = pick(list(_WHOLE)), pick(ATOMS), self._random.sample("ABC", 3)

        def outside(v):
            return sum(max(k - own, own - k - 1, 0) for own in (v[x] + v[y], v[y] + v[z]))

        forms = [
            (
                f"count({atom}, [S, T, off], {relation}, {x})",
                relation,
                lambda v: [v["S"], v["T"], "off"].count(atom),
                x,
            ),
            (
                f"count({x}, [{y}, {z}, 1], {relation}, {k})",
                relation,
                lambda v: [v[y], v[z], 1].count(v[x]),
                k,
            ),
            (f"nvalue({x}, [S, T, day])", "#=", lambda v: len({v["S"], v["T"], "day"}), x),
            (f"nvalue({k}, [A, B, C])", "#=", lambda v: len({v["A"], v["B"], v["C"]}), k),
            (f"minimum({x}, [{y}, {z}, 2])", "#=", lambda v: min(v[y], v[z], 2), x),
            (f"maximum({k}, [A, B, C])", "#=", lambda v: max(v["A"], v["B"], v["C"]), k),
            (f"sliding_sum({k}, {k + 1}, 2, [{x}, {y}, {z}])", "#=", outside, 0),
        ]
        text, relation, left, right = pick(forms)
        return _compared(text, relation, left, lambda v: v.get(right, right))

    def _condition(self):
        p, q, r = self._relation(), self._relation(), self._random.choice([self._relation, self._count])()
        return self._random.choice(
            [
                Constraint(f"({p.text} -> {q.text} ; {r.text})", lambda v: (q if p.holds(v) else r).holds(v)),
                Constraint(f"({p.text} -> {r.text} ; true)", lambda v: not p.holds(v) or r.holds(v)),
                Constraint(f"({p.text} #==> {q.text})", lambda v: not p.holds(v) or q.holds(v)),
                Constraint(f"({p.text} #<==> {q.text})", lambda v: p.holds(v) == q.holds(v)),
                Constraint(f"({p.text} #\\/ #\\ {q.text})", lambda v: p.holds(v) or not q.holds(v)),
            ]
        )


def _body(derivation):
    goals = [f"required {constraint.text}" for constraint in derivation.required]
    for wish in derivation.wishes:
        text = wish.subject[0] if wish.kind == "plain" else f"{wish.kind}({wish.subject[0]})"
        goals.append(f"{wish.level} {text} weight {wish.weight} named {wish.name}")
    return ", ".join(goals)
