"""Preferred answers against the definitions, on every way to solve a subproblem."""

import operator
from itertools import combinations, product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hclp.hierarchy import trade_offs
from hclp.model.options import COMPARATORS
from hclp.preferences.by_model import CriteriaModel
from hclp.preferences.subsearch import Subsearch
from tests.asking import answers, by_back_end, error_of, program_of
from tests.preferences.definitions import b_preferred, closure, g_preferred, pareto_optimal

FEW = settings(max_examples=settings().max_examples // 2)
VALUES = range(3)
PARTIAL = closure([(0, 2), (1, 2), (2, 3)])
# Each order with the value that the definitions compare, and how they do.
ORDERS = {
    "min": (int, operator.lt),
    "max": (operator.neg, operator.lt),
    "[2, [0, 1]]": (lambda value: {2: 0, 0: 1, 1: 1}.get(value, 2), operator.lt),
    "partial([0 > 2, 1 > 2, 2 > 3])": (int, lambda u, v: (u, v) in PARTIAL),
}
EXPRESSIONS = [
    "X + 0",
    "Y + 0",
    "Z + 0",
    "X + Y",
    "2 - X",
    "2 * Y - Z",
    "max(X, Z)",
    "min(Y, Z)",
    "abs(X - Y)",
    "3 - Y - Z",
]
relations = st.builds(
    "{} {} {}".format, st.sampled_from(EXPRESSIONS), st.sampled_from(["=<", ">="]), st.integers(0, 2)
)


@st.composite
def problems(draw, orders):
    size = draw(st.integers(1, 4))
    own = draw(st.lists(st.sampled_from(orders), min_size=size, max_size=size))
    balanced = draw(st.sampled_from([0, 0, 2, 3]))
    balanced = min(balanced, size) if "partial" not in own[0] else 0
    own[:balanced] = own[:1] * balanced
    pairs = [
        (a, b) for a, b in combinations(range(size), 2) if b >= balanced and draw(st.integers(0, 2)) == 0
    ]
    derivation = st.tuples(
        st.lists(st.sampled_from(EXPRESSIONS), min_size=size, max_size=size),
        st.lists(relations, max_size=2),
        st.lists(st.tuples(relations, st.integers(1, 2)), max_size=2),
    )
    return own, balanced, pairs, draw(st.lists(derivation, min_size=1, max_size=3)), draw(st.booleans())


def program_text(problem):
    orders, balanced, pairs, derivations, is_ranked = problem
    shared = [f"prefer(c{a}, c{b})" for a, b in pairs] + ["lexicographic([Z-[[0, 1]]])"] * is_ranked
    shared.append(f"balance([{', '.join(f'c{n}' for n in range(balanced))}])")
    clauses = []
    for number, (expressions, required, soft) in enumerate(derivations):
        goals = [
            "[X, Y, Z] ins 0..2",
            *(each.replace(" =<", " #=<").replace(" >=", " #>=") for each in required),
        ]
        goals += [f"weak {relation} weight {weight}" for relation, weight in soft]
        goals += [
            f"criterion(c{n}, {e}, {order})"
            for n, (e, order) in enumerate(zip(expressions, orders, strict=True))
        ]
        clauses.append(f"p({number}, X, Y, Z) :- {', '.join(goals + shared)}.")
    return "\n".join(clauses)


def value_of(text, point):
    return eval(text.replace("=<", "<="), dict(zip("XYZ", point, strict=True)))


def score(comparator, soft, point):
    met = [weight for relation, weight in soft if value_of(relation, point)]
    gaps = [
        (abs(value_of(relation[:-5], point) - int(relation[-1])), weight)
        for relation, weight in soft
        if not value_of(relation, point)
    ]
    return {
        "unsatisfied_weight": sum(weight for _, weight in gaps),
        "unsatisfied_count": len(gaps),
        "satisfied_count": -len(met),
        "satisfied_weight": -sum(met),
        "satisfied_best_case": (-max(met, default=0), -met.count(max(met, default=0))),
        "weighted_sum": sum(gap * weight for gap, weight in gaps),
        "least_squares": sum(gap * gap * weight for gap, weight in gaps),
        "worst_case": max((gap * weight for gap, weight in gaps), default=0),
    }[comparator]


def best_by_levels(problem, comparator):
    """The derivation and point of each solution that the strength levels and the lexicographic order leave."""
    *_, derivations, is_ranked = problem
    solutions = [
        (number, point)
        for number, (_, required, _) in enumerate(derivations)
        for point in product(VALUES, repeat=3)
        if all(value_of(relation, point) for relation in required)
    ]
    if comparator.startswith("locally"):
        each = "weighted_sum" if comparator == "locally_metric" else "unsatisfied_count"
        errors = {(n, p): tuple(score(each, [one], p) for one in derivations[n][2]) for n, p in solutions}
        fronts = [
            pareto_optimal({errors[s] for s in solutions if s[0] == n}, [operator.lt] * 2)
            for n in range(len(derivations))
        ]
        keys = {s: (errors[s] not in fronts[s[0]], is_ranked and s[1][2] == 2) for s in solutions}
    else:
        keys = {
            (n, p): (score(comparator, derivations[n][2], p), is_ranked and p[2] == 2) for n, p in solutions
        }
    return [solution for solution in solutions if keys[solution] == min(keys.values())]


def expected(problem, comparator, definition):
    orders, balanced, pairs, derivations, _ = problem
    vectors = {}
    for number, point in best_by_levels(problem, comparator):
        own = [
            ORDERS[order][0](value_of(e, point))
            for e, order in zip(derivations[number][0], orders, strict=True)
        ]
        # Definition 6: a balanced group is compared worst value first.
        vectors[number, *point] = (tuple(sorted(own[:balanced], reverse=True)), *own[balanced:])
    importance = closure((max(a + 1 - balanced, 0), b + 1 - balanced) for a, b in pairs)
    better = [operator.lt, *(ORDERS[order][1] for order in orders[balanced:])]
    chosen = definition(set(vectors.values()), better, importance)
    return sorted(
        "D = {}, X = {}, Y = {}, Z = {}".format(*s) for s, vector in vectors.items() if vector in chosen
    )


def check(problem, comparator):
    found = {}
    for preferred, definition in (("pareto", g_preferred), ("extreme", b_preferred)):
        found[preferred] = answers(
            "p(D, X, Y, Z)", program_text(problem), comparator=comparator, preferred=preferred
        )
        assert sorted(answer.rstrip(".") for answer in found[preferred]) == expected(
            problem, comparator, definition
        )
    optimal = expected(problem, comparator, lambda vectors, better, _: pareto_optimal(vectors, better))
    assert set(found["extreme"]) <= set(found["pareto"])
    assert {answer.rstrip(".") for answer in found["pareto"]} <= set(optimal)


@given(problems(list(ORDERS)), st.sampled_from(COMPARATORS))
def test_small_parts(problem, comparator):
    check(problem, comparator)


@FEW
@given(problems(list(ORDERS)[:3]))
def test_branch_and_bound_on_the_stores(problem):
    orders, balanced, pairs, derivations, _ = problem
    check(
        (orders, balanced, pairs, [(e, required, []) for e, required, _ in derivations], False),
        "unsatisfied_weight",
    )


@FEW
@given(
    problems(list(ORDERS)[:3]),
    st.sampled_from(COMPARATORS[:8]),
    st.sampled_from(["cp_sat", "cp_sat", "mixed"]),
)
def test_the_outside_solvers(problem, comparator, back_end):
    with by_back_end(back_end), patch.object(trade_offs, "pareto_front", lambda *_: None):
        check(problem, comparator)


@settings(FEW, max_examples=FEW.max_examples // 3)
@given(problems(list(ORDERS)[:3]), st.integers(0, 6))
def test_the_stores_hand_over_to_cp_sat(problem, choices):
    orders, balanced, pairs, derivations, _ = problem
    required_only = [(expressions, required, []) for expressions, required, _ in derivations]
    with by_back_end("cp_sat"), patch.multiple(trade_offs, _LARGE_TABLES=0, table_rows=lambda _: choices):
        check((orders, balanced, pairs, required_only, False), "unsatisfied_weight")


@FEW
@given(st.lists(st.integers(1, 4), min_size=2, max_size=4), st.integers(1, 12))
def test_balanced_reals_share_a_sum_equally(prices, total):
    names = [f"X{n}" for n in range(len(prices))]
    goal = ", ".join(f"criterion(c{n}, _{name}, min)" for n, name in enumerate(names))
    spent = " + ".join(f"{price} * _{name}" for price, name in zip(prices, names, strict=True))
    group = ", ".join(f"c{n}" for n in range(len(prices)))
    equal = ", ".join(f"_{name} =:= {total}" for name in names)
    assert answers(
        f"best(({{{spent} >= {total * sum(prices)}}}, {goal}, balance([{group}]))), {equal}"
    ) == answers("true")


SEGMENT = "{X >= 0, Y >= 0, X + Y >= 4}, criterion(a, X, min), criterion(b, Y, min)"


@pytest.mark.parametrize(
    ("goal", "preferred", "wanted"),
    [
        (SEGMENT, "extreme", ["X = 0, Y = 4", "X = 4, Y = 0"]),
        (SEGMENT + ", prefer(b, a)", "pareto", ["X = 4, Y = 0"]),
        (SEGMENT + ", balance([a, b]), weak X >= 3", "pareto", ["X = 3, Y = 1"]),
        ("{X >= 1, Y >= 2}, criterion(a, X, min), criterion(b, Y, min)", "pareto", ["X = 1, Y = 2"]),
        ("N in 0..1, {X >= N, Y >= 1 - N}, criterion(a, X, min), criterion(b, Y, min)", "pareto", ["N = 0, X = 0, Y = 1", "N = 1, X = 1, Y = 0"]),
        ("{X >= 0, Y =< X}, criterion(a, X, min), criterion(b, Y, max)", "extreme", ["X = 0, Y = 0"]),
        ("criterion(a, abs(X - 1r3), min)", "pareto", ["X = 1r3"]),
        ("{Y >= 0}, criterion(a, X, [9-10, 10-11]), criterion(b, Y, min)", "pareto", ["Y = 0, X = 9-10"]),
        ("{X >= 3, X =< 3 + Y}, criterion(a, X, [1+2]), criterion(b, Y, min)", "pareto", ["X = 3, Y = 0"]),
        ("criterion(a, X, [[red, blue], green])", "pareto", ["X = red", "X = blue"]),
        ("C in [a, b, c], {X >= 1}, criterion(t, C, partial([a > c])), criterion(x, X, min)", "pareto", ["C = a, X = 1", "C = b, X = 1"]),
        ("D in [f, m], W in [r, w], criterion(w, W, given([D], [[f]-[w], [m]-[r]]))", "pareto", ["D = f, W = w", "D = m, W = r"]),
        ("member(t(N, _A, _B, _C), [t(fair, 1, 1, 9), t(cheap, 9, 9, 1), t(mid, 1, 0, 10), t(z, 5, 5, 5)]), criterion(a, _A, min), criterion(b, _B, min), criterion(c, _C, min), balance([a, b])", "extreme", ["N = mid", "N = cheap"]),
        ("X in 1..3, criterion(a, X + 1, partial([2 > 3, 3 > 4]))", "pareto", ["X = 1"]),
        ("member(X, [9-10, 10-11]), criterion(a, X, partial([10-11 > 9-10]))", "pareto", ["X = 10-11"]),
        ("length(_L, 40), _L ins 0..1, sum(_L, #=, _N), {C = 1.5 * _N, C >= 59}, criterion(a, C, min)", "pareto", ["C = 60"]),
        ("(X in 0..999 ; X = -1r3), criterion(a, X, min)", "pareto", ["X = -1r3"]),
    ],
)  # fmt: skip
def test_examples(goal, preferred, wanted):
    assert [answer.rstrip(".") for answer in answers(goal, preferred=preferred)] == wanted


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        (SEGMENT, "Pareto front of [a, b] is infinite"),
        ("{X > 0}, criterion(a, X, min)", "no best"),
        ("criterion(a, 1, min), criterion(b, 1, min), prefer(a, b), prefer(b, a)", "prefer/2 has a cycle through"),
        ("criterion(a, 1, min), balance([a, zed])", "unknown criterion zed"),
        ("criterion(a, 1, min) ; criterion(b, 1, min)", "only some derivations name the criterion b"),
        ("criterion(a, 1, min) ; true", "only some derivations name the criterion a"),
        ("true ; criterion(a, 1, min)", "only some derivations name the criterion a"),
        ("criterion(a, 1, min) ; criterion(a, 1, max)", "different kinds of order"),
        ("criterion(a, 1, min), criterion(b, 1, min), (prefer(a, b) ; true)", "differ in what prefer/2"),
        ("criterion(a, 1, min), criterion(a, 2, min)", "a is stated twice"),
        ("criterion(a, 1, min), criterion(b, 1, max), balance([a, b])", "[a, b] cannot be balanced"),
        ("criterion(a, x, partial([x > y, y > x]))", "cycle through x, y"),
        ("criterion(a, _, partial([x > y]))", "criterion(a) has no value"),
        ("criterion(a, red, min)", "red"),
        ("criterion(a, 1, least)", "least"),
        ("criterion(a, 1, min), criterion(b, 1, min), balance([a, b]), prefer(a, b)", "[a, b] are balanced"),
    ],
)  # fmt: skip
def test_errors(goal, words):
    assert words in error_of(goal)


@pytest.mark.parametrize(
    "fault",
    [
        "prefer(a, zed)",
        "prefer(a, a)",
        "balance([a, zed])",
        "criterion(a, 2, max)",
        "criterion(b, _, partial([x > y]))",
        "(true ; criterion(b, 1, min))",
        "activate(_, [])",
        "utility(_, [a-1])",
    ],
)
def test_an_error_found_after_the_derivation_has_the_line_of_its_goal(fault):
    assert ":3:" in error_of("p", f"p :-\n  criterion(a, 1, min),\n  {fault},\n  true.\n")


def test_the_names_of_preference_goals_can_be_levels_and_predicates():
    program = """
    :- levels([required, balance, prefer]).
    attribute(colour, red).
    p(X, C) :- balance(X = 1), prefer X = 2, attribute(colour, C).
    """
    assert answers("p(X, C)", program) == ["X = 1, C = red."]


WIDE = "length(L, 30), L ins 0..9, sum(L, #=, A), A + B #= 270, criterion(a, A, min), criterion(b, B, min)"


@pytest.mark.parametrize("search", ["auto", "branch_and_bound"])
def test_answers_stream(search):
    query = program_of().query(WIDE, search=search)
    assert "A = 0, B = 270" in str(next(query))
    assert "A = 1, B = 269" in str(next(query))


@pytest.mark.parametrize(
    ("search", "solver", "step"),
    [("auto", CriteriaModel, "vector"), ("branch_and_bound", Subsearch, "_vector")],
)
def test_a_stopped_search_gives_its_best_as_not_proven(search, solver, step, monkeypatch):
    query, original = program_of().query(WIDE, search=search), getattr(solver, step)
    monkeypatch.setattr(solver, step, lambda *arguments: query.interrupt() or original(*arguments))
    assert [answer.proven for answer in query] == [False]
    assert query.stopped == "interrupt"


@given(problems(list(ORDERS)), st.sampled_from(COMPARATORS[:8]))
@settings(FEW, max_examples=FEW.max_examples // 3)
def test_a_derivation_for_each_solution(problem, comparator):
    for preferred, definition in (("pareto", g_preferred), ("extreme", b_preferred)):
        found = answers(
            "p(D, X, Y, Z), label([X, Y, Z])",
            program_text(problem),
            comparator=comparator,
            preferred=preferred,
        )
        assert sorted(answer.rstrip(".") for answer in found) == expected(problem, comparator, definition)


@pytest.mark.parametrize("preference", ["criterion(a, abs(X - 7), min)", "utility(X, [3-1, 7-2])"])
def test_an_endless_generator_gives_the_best_derivation_so_far(preference):
    query = program_of().query(
        f"between(1, inf, X), {preference}",
        trace=lambda line: steps.append(line) or (len(steps) > 200 and query.interrupt()),
    )
    steps = []
    assert [(str(answer).rstrip("."), answer.proven) for answer in query] == [("X = 7", False)]
