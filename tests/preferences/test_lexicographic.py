import math
from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hclp.solvers.orders import finite
from tests.asking import answers, by_back_end, error_of, program_of, run_command
from tests.finite import oracle
from tests.finite.oracle import NAMES

VALUES = [0, 1, 2]
LISTS = st.permutations(VALUES).flatmap(
    lambda v: st.sampled_from([v, v[:2], [v[:2], v[2]], [v[0], v[1:]], [v[0]]])
)
ORDERS = st.sampled_from(["min", "max"]) | LISTS
CONDITIONAL = st.tuples(
    st.sampled_from(NAMES),
    st.one_of(
        *(st.dictionaries(st.sampled_from(VALUES), kind, min_size=1) for kind in (LISTS, st.just("max")))
    ),
)
ENTRIES = st.tuples(
    st.sampled_from([*NAMES, *NAMES, "A + B", "C * D - A"]), st.one_of(ORDERS, ORDERS, CONDITIONAL)
)
CONSTRAINTS = st.one_of(
    *(oracle.OVER_INTEGERS[kind] for kind in ("tuples_in", "different", "distance", "sum"))
)
RULES = st.tuples(
    st.lists(CONSTRAINTS, max_size=2),
    st.lists(CONSTRAINTS, max_size=1),
    st.lists(ENTRIES, min_size=2, max_size=2),
)
SEARCHES = ["auto", "lexical", "compromise", "branch_and_bound", "staged", "diagonal", "hierarchy"]


def order_text(order):
    if not isinstance(order, tuple):
        return str(order)
    return f"given([{order[0]}], [{', '.join(f'[{value}]-{own}' for value, own in order[1].items())}])"


def kind_of(order):
    order = next(iter(order[1].values())) if isinstance(order, tuple) else order
    return order if isinstance(order, str) else "list"


def rank(value, order, valuation):
    if isinstance(order, tuple):
        own = order[1].get(valuation[order[0]])
        return math.inf if own is None else rank(value, own, valuation)
    if order in ("min", "max"):
        return value if order == "min" else -value
    return next(
        (n for n, item in enumerate(order) if value in (item if isinstance(item, list) else [item])), math.inf
    )


@given(
    st.lists(RULES, min_size=1, max_size=2),
    st.sampled_from(SEARCHES),
    st.sampled_from(["arc", "forward_checking", "none"]),
    st.sampled_from(["tables", "stores", "cp_sat", "mixed"]),
    st.sampled_from(["unsatisfied_weight", "worst_case"]),
)
def test_every_search_gives_the_best_over_all_rules(rules, search, consistency, route, comparator):
    assume(
        all(
            len({kind_of(order) for _, order in entry}) == 1
            for entry in zip(*(rule[2] for rule in rules), strict=True)
        )
    )
    text, scored = "", []
    for required, soft, entries in rules:
        goals = [piece.text for piece in required] + [f"weak (({piece.text}), true)" for piece in soft]
        preferences = ", ".join(f"({subject})-{order_text(order)}" for subject, order in entries)
        text += f"p(A, B, C, D) :- [A, B, C, D] ins 0..2, {', '.join([*goals, f'lexicographic([{preferences}])'])}.\n"
        for values in product(VALUES, repeat=4):
            valuation = dict(zip(NAMES, values, strict=True))
            if all(piece.read(valuation) for piece in required):
                key = [sum(not piece.read(valuation) for piece in soft)]
                key += (rank(eval(subject, dict(valuation)), order, valuation) for subject, order in entries)
                scored.append((key, "A = {}, B = {}, C = {}, D = {}.".format(*values)))
    with (
        patch.object(finite, "_MOST_TRIED", 10**6 if route == "tables" else 0),
        by_back_end("stores" if route == "tables" else route),
    ):
        found = answers("p(A, B, C, D)", text, search=search, consistency=consistency, comparator=comparator)
    assert sorted(found) == sorted({line for key, line in scored if key == min(scored)[0]})


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("{X + Y =< 4, X >= 0, Y >= 0}, lexicographic([(X + Y)-max])", ["{X = 4-Y, Y >= 0, Y =< 4}."]),
        ("{X >= 0, X =< 9}, lexicographic([abs(X - 4)-max])", ["X = 9."]),
        ("{X > 2}, lexicographic([X-[1, [3, 4], 5]])", ["X = 3.", "X = 4."]),
        ("lexicographic([C-[red, green]]), strong C \\= red", ["C = green."]),
        ("N in 1..3, {X =< 2.5 * N}, lexicographic([X-max]), lexicographic([N-min])", ["N = 3, X = 7.5."]),
        ("member(K-X, [a-2, b-1, c-1]), lexicographic([X-min])", ["K = b, X = 1.", "K = c, X = 1."]),
        ("(K = a, {X > 1} ; K = b, X = 1), lexicographic([X-min])", ["K = b, X = 1."]),
        ("(K = a, weak 1 = 2 ; K = b, X = 5), lexicographic([X-min])", ["K = b, X = 5."]),
        ("member(S, [9-10, 10-11, 14-16]), lexicographic([S-[10-11, 9-10]])", ["S = 10-11."]),
        ("lexicographic([(D-H)-[2-10]])", ["D = 2, H = 10."]),
        (
            "P in [a, b], X in 1..3, lexicographic([X-given([P], [[a]-min, [b]-max]), P-[a]])",
            ["P = a, X = 1."],
        ),
        ("X in 0..1000000000, X mod 7 #= 3, lexicographic([X-max])", ["X = 999999997."]),
        ("best((weak X = 0, weak X = 10, lexicographic([X-max])), [comparator(weighted_sum)])", ["X = 10."]),
    ],
)
def test_answers(goal, expected):
    assert answers(goal) == expected


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("{X > 0}, lexicographic([X-min])", "no best"),
        (
            "X in [red, green], lexicographic([X-[gren, red]])",
            "gren, which is outside the domain [red, green]",
        ),
        ("lexicographic([X-[a, b, a]])", "a is listed twice"),
        ("lexicographic([X-least])", "expected an order"),
        ("lexicographic([X])", "such as X-min"),
        ("lexicographic([X-given([P], [[a]-min, [b]-max])])", "rank in different ways"),
        ("X = 1, lexicographic([X-min]) ; X = 2, lexicographic([X-max])", "entry 1 in different ways"),
        ("X = a, lexicographic([X-min])", "query:1: error: expected a number, found a"),
        ("lexicographic([X-given([P, Q], [[a]-min])])", "a list of length 2"),
        ("X #> 0, Y #> X, lexicographic([X-[1]])", "infinite"),
        ("best(true, [search(fastest)])", "unknown search fastest"),
    ],
)
def test_errors(goal, message):
    assert message in error_of(goal)


def test_a_stop_gives_the_best_so_far(monkeypatch):
    query = program_of().query(
        "length(L, 9), L ins 1..9, all_different(L), L = [A, B|_], lexicographic([(A * B)-max])",
        search="staged",
    )
    optimum = finite.lexicographic.optimum

    def stopped_at_first(*arguments, on_improvement):
        return optimum(*arguments, on_improvement=lambda *best: (on_improvement(*best), query.interrupt()))

    monkeypatch.setattr(finite.lexicographic, "optimum", stopped_at_first)
    assert [answer.proven for answer in query] == [False]


def test_stats():
    goal = "[A, B] ins 1..3, A #\\= B, lexicographic([A-max, B-max])"
    run = run_command(
        "run", "-g", goal, "--stats", "--search", "lexical", "--consistency", "forward_checking"
    )
    answer, statistics = run.stdout.splitlines()
    assert answer == "A = 3, B = 2."
    nodes, checks = (int(statistics.split()[position]) for position in (1, 3))
    assert nodes >= 2
    assert checks > 0


def test_variables_that_are_made_one_keep_the_values_of_both_first_domains():
    goal = "X in 1..3, Y in 2..4, X #= Y, lexicographic([X-[1, 2], Y-[4, 3]])"
    assert answers(goal) == ["X = 2, Y = 2."]
