"""Seeded programs over finite domains that combine features, each with its answers by brute force."""

import operator
import random
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from tests.finite.oracle import (
    ORDERS,
    RELATIONS,
    Piece,
    accepts,
    all_differ,
    apart,
    built,
    fits,
    is_circuit,
    listed,
)
from tests.oracles.arithmetic import OPERATORS
from tests.oracles.hierarchies import COMPARATORS, LEVELS, merit
from tests.preferences.definitions import pareto_optimal

NAMES = "ABCD"
METRIC = ("weighted_sum", "worst_case", "least_squares")
WEIGHTS = {
    "whole": ["1", "1", "2", "3"],
    "fractional": ["0.1", "0.2", "0.3", "1r3", "2.5", "1.0", "0.000001"],
    "huge": ["1", "10^15", "10^15 + 1", "10^30", "10^30 + 1", "2^53 + 1"],
}


def exact(text):
    """The value of a constant or a weight, as it is written."""
    if text.isalpha():
        return text
    return Fraction(eval(text.replace("^", "**")) if "^" in text else text.replace("r", "/"))


class Wish(NamedTuple):
    """`gap` gives the distance, as a real and an infinitesimal part, if that is not just 0 or 1."""

    piece: Piece
    gap: object = None


class Maker:
    """`integers` are the variables whose values are all whole, and `numbers` those that have no atom."""

    def __init__(self, chance):
        self.chance, self.pick = chance, chance.choice
        self.floats = self.pick([0, 0.3, 0.8])
        pools = [["0", "1", "2", "3"], ["-1", "1", "2", "4"], ["1", "2", "3", "4"]]
        pools += [["1", "1.6", "2", "0.5", "3"]] * 2 + [["red", "blue", "1", "2"]]
        kinds = [self.pick(pools[:3] if n < 2 else pools) for n in range(len(NAMES))]
        self.domains = {
            name: [self.spelt(value) for value in chance.sample(pool, chance.randint(2, 4))]
            for name, pool in zip(NAMES, kinds, strict=True)
        }
        values = {name: list(map(exact, own)) for name, own in self.domains.items()}
        self.numbers = [name for name in NAMES if str not in map(type, values[name])]
        self.integers = [name for name in self.numbers if all(v.denominator == 1 for v in values[name])]
        self.valuations = [dict(zip(NAMES, own, strict=True)) for own in product(*values.values())]

    def spelt(self, value):
        text = str(value)
        if self.chance.random() >= self.floats or text.isalpha():
            return text
        return {"0.5": "1r2", "1.6": "8r5"}.get(text, f"{text}.0")

    def constant(self, choices=(0, 1, 2, 3)):
        text = self.spelt(self.pick(choices))
        value = exact(text)
        return Piece(text, lambda _: value)

    def scalar(self, names=None):
        if self.chance.random() < 0.2:
            return self.constant()
        name = self.pick(names or self.integers)
        return Piece(name, operator.itemgetter(name))

    def anything(self):
        is_constant = self.chance.random() < 0.3
        return self.constant([1, 2, 3, 0.5, 1.6, "red"]) if is_constant else self.scalar(NAMES)

    def several(self, make, count):
        return listed([make() for _ in range(count)])

    def sum(self, names, factors):
        chosen = self.chance.sample(names, self.chance.randint(1, len(names)))
        terms = [(self.pick(factors), name) for name in chosen]
        text = " + ".join(name if k == "1" else f"{k} * {name}" for k, name in terms)
        total = Piece(text, lambda v: sum(exact(k) * v[name] for k, name in terms))
        return (
            built("abs({} - {})", lambda a, b: abs(a - b), total, self.scalar())
            if self.chance.random() < 0.15
            else total
        )

    def relation(self):
        is_real = self.chance.random() < 0.5
        tests = OPERATORS if is_real else RELATIONS
        name = self.pick([*tests, "=" if is_real else "#="])
        left = (
            self.sum(self.numbers, ["1", "1", "0.5", "-1", "2.0"])
            if is_real
            else self.sum(self.integers, ["1", "1", "2", "-1"])
        )
        right = self.constant([0, 1, 2, 3, 5, *[1.6] * is_real])

        def gap(valuation):
            a, b = left.read(valuation), right.read(valuation)
            if tests[name](a, b):
                return (0, 0)
            return (abs(a - b) + (name in ("#<", "#>", "#\\=")), int(name in ("<", ">", "=\\=")))

        return Wish(built(f"{{}} {name} {{}}", tests[name], left, right), gap)

    def budget(self):
        """An equation that some valuation meets."""
        total = self.sum(self.numbers, ["1", "2", "3", "0.5"])
        amount = total.read(self.pick(self.valuations))
        return Piece(f"{total.text} = {float(amount)}", lambda v: total.read(v) == amount)

    def test(self):
        """Reifiable, and with no distance."""
        make, rows = built, lambda: self.several(lambda: self.constant([1, 2, 3, 0.5, "red"]), 2)
        if self.chance.random() < 0.5:
            return make("{} in {}", lambda x, xs: x in xs, self.scalar(NAMES), rows())
        return make(
            "tuples_in([{}], {})",
            lambda t, rs: t in rs,
            self.several(self.anything, 2),
            self.several(rows, 6),
        )

    def plain(self):
        make, many, x, any_ = built, self.several, self.scalar, self.anything
        size = lambda: self.constant([1, 2])  # noqa: E731
        arcs = [(0, 1, 1), (0, 2, 2), (1, 2, 0), (1, Fraction(1, 2), 2), (2, 3, 2), (2, 1, 1)]
        written = ", ".join(f"arc({a}, {self.spelt(float(k) if k < 1 else k)}, {b})" for a, k, b in arcs)
        order = self.pick(list(ORDERS))
        return self.pick(
            [
                self.test,
                lambda: make("#\\ {}", operator.not_, self.test()),
                lambda: make("{} #==> {} #\\= {}", lambda p, a, b: not p or a != b, self.test(), any_(), any_()),
                lambda: make("({} = {} ; {})", lambda a, b, p: a == b or p, any_(), any_(), self.test()),
                lambda: make("f({}, {}) = f({}, {})", lambda a, b, c, d: (a, b) == (c, d), any_(), x(), any_(), x()),
                lambda: make("f({}) \\= f({})", operator.ne, any_(), any_()),
                lambda: make("all_different({})", all_differ, many(any_, 3)),
                lambda: make("all_distinct({})", all_differ, many(any_, 3)),
                lambda: make("element({}, {}, {})", lambda i, xs, v: 1 <= i <= 3 and xs[int(i) - 1] == v, x(), many(any_, 3), any_()),
                lambda: make("global_cardinality({}, [{}-{}, 0.5-_, 3-_, red-_])", lambda xs, k, n: set(xs) <= {k, 0.5, 3, "red"} and xs.count(k) == n, many(any_, 2), size(), x()),
                lambda: make(f"automaton({{}}, [source(0), sink(0), sink(2)], [{written}])", lambda word: accepts(word, arcs), many(any_, 2)),
                lambda: make("circuit({})", lambda xs: is_circuit(list(map(int, xs))), many(x, 3)),
                lambda: make("cumulative([task({}, {}, _, 1, a), task({}, {}, _, {}, b)], [limit(2)])", lambda s, d, t, e, u: fits([(s, d, s + d, 1), (t, e, t + e, u)], 2), x(), size(), x(), size(), size()),
                lambda: make("serialized({}, {})", lambda ss, ds: all(apart(*a, *b) for a, b in combinations(zip(ss, ds, strict=True), 2)), many(x, 2), many(size, 2)),
                lambda: make("lex_chain([{}, {}])", operator.le, many(x, 2), many(x, 2)),
                lambda: make(f"chain({{}}, {order})", lambda xs: all(map(ORDERS[order], xs, xs[1:])), many(x, 3)),
            ]
        )()  # fmt: skip

    def wish(self):
        return self.relation() if self.chance.random() < 0.55 else Wish(self.plain())


def _errors(soft, valuation, is_metric):
    return [
        wish.gap(valuation) if is_metric and wish.gap else (int(not wish.piece.read(valuation)), 0)
        for _, _, wish in soft
    ]


def _cost(comparator, soft, valuation):
    """Less is better."""
    errors = _errors(soft, valuation, comparator in METRIC)
    if comparator not in METRIC:
        merits = merit(comparator, soft, [not any(error) for error in errors])
        return [[-part for part in own] if isinstance(own, tuple) else -own for own in merits]
    parts = [(r * r, 2 * r * s, s) if comparator == "least_squares" else (r, s, 0) for r, s in errors]
    costs = []
    for level in LEVELS:
        own = [[w * k for k in part] for (at, w, _), part in zip(soft, parts, strict=True) if at == level]
        own.append([0, 0, 0])
        costs.append(max(own) if comparator == "worst_case" else list(map(sum, zip(*own, strict=True))))
    return costs


def _locally_best(soft, feasible, is_metric):
    def by_level(valuation):
        errors = _errors(soft, valuation, is_metric)
        return tuple(tuple(e for e, own in zip(errors, soft, strict=True) if own[0] == at) for at in LEVELS)

    def betters(first, second):
        differing = ((a, b) for a, b in zip(first, second, strict=True) if a != b)
        return next((all(map(operator.le, a, b)) for a, b in differing), False)

    errors = list(map(by_level, feasible))
    best = {own for own in set(errors) if not any(betters(other, own) for other in set(errors))}
    return [valuation for valuation, own in zip(feasible, errors, strict=True) if own in best]


def _preferences(maker):
    """Goals, and what they leave of the valuations that tie."""
    chance, kind = maker.chance, maker.pick(["", "", "order", "order", "criteria"])
    goals, ranks = [], []
    for name in "ab" if kind else "":
        if chance.random() < 0.6:
            subject, order = maker.sum(maker.numbers, ["1", "-1", "2", "0.5"]), maker.pick(["min", "max"])
            ranks.append(lambda v, own=subject, sign=(1 if order == "min" else -1): sign * own.read(v))
            text = subject.text
        else:
            text = maker.pick(NAMES)
            shuffled = chance.sample(list(map(exact, maker.domains[text])), len(maker.domains[text]))
            written = [
                v if isinstance(v, str) else maker.spelt(int(v) if v.denominator == 1 else float(v))
                for v in shuffled
            ]
            order = f"[{', '.join(written)}]"
            ranks.append(lambda v, own=text, values=shuffled: values.index(v[own]))
        goals.append(
            f"lexicographic([({text})-{order}])" if kind == "order" else f"criterion({name}, {text}, {order})"
        )

    def chosen(tied):
        vectors = [tuple(rank(valuation) for rank in ranks) for valuation in tied]
        best = (
            pareto_optimal(set(vectors), [operator.lt] * 2)
            if kind == "criteria"
            else {min(vectors, default=())}
        )
        return [valuation for valuation, own in zip(tied, vectors, strict=True) if own in best]

    return goals, chosen


class Case(NamedTuple):
    text: str
    comparator: str
    expected: list

    goal = f"p({', '.join(NAMES)})"

    def found(self, answers):
        values = ([answer[name] for name in NAMES] for answer in answers)
        return sorted(
            (tuple(v if isinstance(v, str) else Fraction(str(v)) for v in own) for own in values), key=str
        )


def case_of(seed):
    chance = random.Random(seed)
    maker, weights = Maker(chance), WEIGHTS[chance.choice(list(WEIGHTS))]
    comparator = chance.choice(
        [*COMPARATORS, *METRIC, *METRIC[:1], COMPARATORS[0], "locally_predicate", "locally_metric"]
    )
    is_local = comparator.startswith("locally")
    preferences, chosen = _preferences(maker)
    domains = [f"{name} in [{', '.join(values)}]" for name, values in maker.domains.items()]
    rules, candidates = [], []
    for _ in range(1 if is_local else chance.choice([1, 1, 1, 2])):
        kinds = [maker.budget, maker.plain, lambda: maker.relation().piece]
        required = [chance.choice(kinds)() for _ in range(chance.choice([0, 1, 1, 2]))]
        stated = [
            (chance.choice(LEVELS), chance.choice(weights), maker.wish())
            for _ in range(chance.randint(not preferences, 5))
        ]
        goals = [f"required ({piece.text})" for piece in required]
        goals += (f"{level} ({wish.piece.text}) weight {weight}" for level, weight, wish in stated)
        rules.append(f"{Case.goal} :-\n    " + ",\n    ".join([*domains, *goals, *preferences]) + ".\n")
        soft = [(level, exact(weight), wish) for level, weight, wish in stated]
        feasible = [v for v in maker.valuations if all(piece.read(v) for piece in required)]
        if is_local:
            candidates += ((0, v) for v in _locally_best(soft, feasible, comparator == "locally_metric"))
        else:
            candidates += ((_cost(comparator, soft, v), v) for v in feasible)
    least = min((cost for cost, _ in candidates), default=None)
    best = chosen([valuation for cost, valuation in candidates if cost == least])
    return Case("".join(rules), comparator, sorted({tuple(own.values()) for own in best}, key=str))
