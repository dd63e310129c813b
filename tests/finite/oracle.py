"""Random constraints, each as its text and as a plain reading of its definition.

A reading takes a dict from variable names to values. Nothing here comes from the store.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from hypothesis import strategies as st

NAMES = "ABCD"


class Piece(NamedTuple):
    text: str
    read: Callable

    def __repr__(self):
        return self.text


def constant(value):
    return Piece(f"({value})", lambda _: value)


def built(template, meaning, *parts):
    return Piece(
        template.format(*(part.text for part in parts)), lambda v: meaning(*(part.read(v) for part in parts))
    )


def listed(parts):
    return built("[" + ", ".join(["{}"] * len(parts)) + "]", lambda *values: list(values), *parts)


def of(template, meaning, *arguments):
    return st.builds(lambda *parts: built(template, meaning, *parts), *arguments)


def one_from(table, *arguments):
    return st.builds(
        lambda text, *parts: built(text, table[text], *parts), st.sampled_from(list(table)), *arguments
    )


def lists(items, least=0, most=4):
    return st.lists(items, min_size=least, max_size=most).map(listed)


def sized(make, least=0, most=4):
    return st.integers(least, most).flatmap(make)


def numbers(low, high):
    return st.integers(low, high).map(constant)


def partial(function):
    """None stands for no value, and spreads."""

    def meaning(*values):
        try:
            return None if None in values else function(*values)
        except ZeroDivisionError:
            return None

    return meaning


def power(base, exponent):
    value = Fraction(base) ** exponent
    return int(value) if value.denominator == 1 else None


def truncated(x, y):
    return math.trunc(Fraction(x, y))


FUNCTIONS = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} // {})": truncated,
    "({} div {})": operator.floordiv,
    "({} mod {})": operator.mod,
    "({} rem {})": lambda x, y: x - y * truncated(x, y),
    "min({}, {})": min,
    "max({}, {})": max,
    "({} /\\ {})": operator.and_,
}
ORDERS = {"#=": operator.eq, "#<": operator.lt, "#=<": operator.le, "#>": operator.gt, "#>=": operator.ge}
RELATIONS = {**ORDERS, "#\\=": operator.ne}
CONNECTIVES = {
    "({} #/\\ {})": lambda p, q: p and q,
    "({} #\\/ {})": lambda p, q: p or q,
    "({} #\\ {})": lambda p, q: bool(p) != bool(q),
    "({} #<==> {})": lambda p, q: bool(p) == bool(q),
    "({} #==> {})": lambda p, q: q or not p,
    "({} #<== {})": lambda p, q: p or not q,
}

variables = st.sampled_from([Piece(name, operator.itemgetter(name)) for name in NAMES])
scalars = st.one_of(variables, variables, variables, numbers(-1, 3))
symbols = st.sampled_from(["red", "green", 0.5, 1, 2])
anythings = st.one_of(variables, variables, symbols.map(constant))


def _applications(operands):
    return st.one_of(
        one_from({template: partial(meaning) for template, meaning in FUNCTIONS.items()}, operands, operands),
        one_from({"abs({})": partial(abs), "-({})": partial(operator.neg)}, operands),
        of("({} ^ {})", partial(power), operands, scalars),
    )


simple_expressions = _applications(scalars)
expressions = st.one_of(scalars, simple_expressions, _applications(st.one_of(scalars, simple_expressions)))


def relations_between(left, right):
    return one_from({f"({{}} {name} {{}})": partial(test) for name, test in RELATIONS.items()}, left, right)


def tables(items, values):
    def with_width(width):
        rows = lists(lists(values, width, width), 0, 8)
        tuples = lists(lists(items, width, width), 0, 2)
        return of("tuples_in({}, {})", lambda ts, rs: all(t in rs for t in ts), tuples, rows)

    return sized(with_width, 1, 3)


def formulas(leaves):
    def joined(parts):
        return one_from(CONNECTIVES, parts, parts) | of("(#\\ {})", operator.not_, parts)

    return leaves | joined(leaves) | joined(leaves | joined(leaves))


def all_differ(values):
    return len(set(values)) == len(values)


def is_circuit(successors):
    nodes, visited = list(range(1, len(successors) + 1)), [1]
    if sorted(successors) != nodes:
        return False
    for _ in nodes[1:]:
        visited.append(successors[visited[-1] - 1])
    return all_differ(visited)


def fits(tasks, limit):
    return all(d > 0 and use >= 0 and s + d == e for s, d, e, use in tasks) and all(
        sum(use for s, _, e, use in tasks if s <= moment < e) <= limit for moment, *_ in tasks
    )


def apart(start, length, other_start, other_length):
    return start + length <= other_start or other_start + other_length <= start


def accepts(word, arcs):
    states = {0}
    for letter in word:
        states = {target for origin, label, target in arcs if origin in states and label == letter}
    return bool(states & {0, 2})


def has_counts(values, pairs):
    return set(values) <= set(dict(pairs)) and all(values.count(key) == count for key, count in pairs)


def _tuple(*values):
    return values


def _pairs(keys):
    return st.tuples(*(of("{}-{}", _tuple, st.just(constant(key)), scalars) for key in keys)).map(listed)


def _counts(items, keys):
    pairs = st.lists(keys, unique=True, min_size=1, max_size=3).flatmap(_pairs)
    return of("global_cardinality({}, {})", has_counts, lists(items), pairs)


def _automata(items, labels):
    arcs = lists(of("arc({}, {}, {})", _tuple, numbers(0, 2), labels, numbers(0, 2)), 3, 9)
    return of("automaton({}, [source(0), sink(0), sink(2)], {})", accepts, lists(items), arcs)


def _elements(index, items):
    return of(
        "element({}, {}, {})",
        lambda i, xs, x: 1 <= i <= len(xs) and xs[i - 1] == x,
        index,
        lists(items),
        items,
    )


def _scalar_products(size):
    table = {
        f"scalar_product({{}}, {{}}, {name}, {{}})": partial(
            lambda ks, xs, total, test=test: test(sum(map(operator.mul, ks, xs)), total)
        )
        for name, test in RELATIONS.items()
    }
    return one_from(table, lists(numbers(-3, 3), size, size), lists(scalars, size, size), expressions)


_sizes = st.one_of(numbers(1, 2), numbers(0, 3), variables)
_tasks = st.one_of(
    of("task({}, {}, _, {}, t)", lambda s, d, use: (s, d, s + d, use), variables, _sizes, _sizes),
    of("task({}, {}, _, {}, _)", lambda s, d, use: (s, d, s + d, use), scalars, numbers(1, 3), numbers(1, 2)),
    of("task({}, {}, {}, {}, t)", _tuple, variables, _sizes, variables, _sizes),
)
_memberships = of(
    "({} in {}..{} \\/ {})", lambda x, a, b, c: a <= x <= b or x == c, scalars, *[numbers(-2, 4)] * 3
)
_relations = relations_between(expressions, expressions)
_formulas = formulas(
    st.one_of(relations_between(scalars, scalars), _relations, _memberships, tables(scalars, numbers(0, 2)))
)
_differences = {"all_different({})": all_differ, "all_distinct({})": all_differ}
_equalities = one_from({"({} #= {})": operator.eq, "({} #\\= {})": operator.ne}, anythings, anythings)

OVER_INTEGERS = {
    "function": relations_between(simple_expressions, scalars),
    "relation": _relations,
    "distance": of("abs({} - {}) #\\= {}", lambda x, y, d: abs(x - y) != d, scalars, scalars, scalars),
    "formula": _formulas,
    "named truth": of("{} #<==> {}", lambda b, truth: b == int(bool(truth)), variables, _formulas),
    "gate": one_from(
        {text: lambda p, q, f=f: {p, q} <= {0, 1} and f(p, q) for text, f in CONNECTIVES.items()},
        variables,
        variables,
    ),
    "different": one_from(_differences, lists(scalars)),
    "sum": of("sum({}, #=, {})", lambda xs, total: sum(xs) == total, lists(scalars), scalars),
    "scalar_product": sized(_scalar_products),
    "element": _elements(scalars, scalars),
    "tuples_in": tables(scalars, numbers(0, 2)),
    "global_cardinality": _counts(scalars, st.integers(0, 3)),
    "cost": of(
        "global_cardinality([A, B], [0-_, 1-_, 2-_], [cost({}, {})])",
        lambda cost, rows, a, b: {a, b} <= {0, 1, 2} and cost == rows[0][a] + rows[1][b],
        scalars,
        lists(lists(numbers(-1, 2), 3, 3), 2, 2),
        *(st.just(Piece(name, operator.itemgetter(name))) for name in "AB"),
    ),
    "cumulative": of("cumulative({}, [limit({})])", fits, lists(_tasks, 0, 3), numbers(1, 3)),
    "serialized": sized(
        lambda size: of(
            "serialized({}, {})",
            lambda starts, lengths: all(
                apart(*a, *b) for a, b in combinations(zip(starts, lengths, strict=True), 2)
            ),
            lists(scalars, size, size),
            lists(_sizes, size, size),
        )
    ),
    "disjoint2": of(
        "disjoint2({})",
        lambda boxes: all(apart(*a[:2], *b[:2]) or apart(*a[2:], *b[2:]) for a, b in combinations(boxes, 2)),
        lists(of("r({}, {}, {}, {})", _tuple, scalars, _sizes, scalars, _sizes), 0, 3),
    ),
    "circuit": of(
        "circuit({})",
        is_circuit,
        st.lists(st.one_of(variables, variables, numbers(1, 5)), max_size=5, unique_by=repr).map(listed),
    ),
    "lex_chain": sized(
        lambda size: of(
            "lex_chain({})", lambda rows: rows == sorted(rows), lists(lists(scalars, size, size), 0, 3)
        ),
        most=3,
    ),
    "chain": one_from(
        {
            f"chain({{}}, {name})": lambda xs, test=test: all(test(*pair) for pair in pairwise(xs))
            for name, test in ORDERS.items()
        },
        lists(scalars),
    ),
    "automaton": _automata(scalars, numbers(0, 2)),
    "zcompare": one_from(
        {
            "zcompare(<, {}, {})": operator.lt,
            "zcompare(=, {}, {})": operator.eq,
            "zcompare(>, {}, {})": operator.gt,
        },
        scalars,
        scalars,
    ),
}

OVER_CONSTANTS = st.one_of(
    formulas(
        st.one_of(
            _equalities,
            of("({} in {})", lambda x, xs: x in xs, anythings, lists(symbols.map(constant))),
            tables(anythings, symbols.map(constant)),
        )
    ),
    one_from(_differences, lists(anythings)),
    _elements(numbers(1, 2), anythings),
    of("element(_, {}, {})", lambda xs, x: x in xs, lists(anythings, 1, 1), anythings),
    of(
        "global_cardinality({}, [red-{}, 0.5-_, 1-_])",
        lambda xs, reds: set(xs) <= {"red", 0.5, 1} and xs.count("red") == reds,
        lists(anythings),
        numbers(0, 2),
    ),
    _automata(anythings, symbols.map(constant)),
)
