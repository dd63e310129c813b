"""Tabled evaluation, against fixed points that are computed in Python."""

from itertools import cycle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.asking import answers, error_of, program_of

NODES = range(5)
EDGES = st.lists(st.tuples(st.sampled_from(NODES), st.sampled_from(NODES), st.integers(1, 9)), max_size=10)
RELATIONS = st.sampled_from("pqre")
# A rule says that its first relation holds along the others, one after another.
RULES = st.lists(st.tuples(st.sampled_from("pqr"), st.lists(RELATIONS, min_size=1, max_size=3)), max_size=6)


def source(edges, rules, declaration, wrappers):
    lines = [declaration, ":- dynamic e/3. :- discontiguous p/3, q/3, r/3.", *(f"e{edge}." for edge in edges)]
    for head, steps in [*rules, ("r", ["e"])]:
        body = ", ".join(
            next(wrappers).format(f"{step}(X{n}, X{n + 1}, C{n})") for n, step in enumerate(steps)
        )
        total = " + ".join(f"C{n}" for n in range(len(steps)))
        lines.append(f"{head}(X0, X{len(steps)}, C) :- {body}, cost({total}, C).")
    return "\n".join(lines)


def least_costs(edges, rules):
    costs = {name: {} for name in "pqre"}
    for start, end, cost in edges:
        costs["e"][start, end] = min(cost, costs["e"].get((start, end), cost))
    changed = True
    while changed:
        changed = False
        for head, steps in [*rules, ("r", ["e"])]:
            walks = [(node, node, 0) for node in NODES]
            for step in steps:
                walks = [
                    (a, d, c + more) for a, b, c in walks for (at, d), more in costs[step].items() if at == b
                ]
            for start, end, cost in walks:
                if cost < costs[head].get((start, end), cost + 1):
                    costs[head][start, end], changed = cost, True
    return costs


@given(
    EDGES,
    RULES,
    st.lists(st.tuples(st.sampled_from("pqr"), st.sampled_from(["A", 0, 1])), min_size=1, max_size=3),
    st.booleans(),
    # A call inside catch/3 cannot be suspended, so its group has to run again.
    st.lists(st.sampled_from(["{}", "{}", "{}", "catch({}, e, fail)"]), min_size=1, max_size=5),
)
def test_tables_hold_the_least_fixed_point(edges, rules, calls, is_moded, wrappers):
    declaration = ":- table p(_, _, min), q(_, _, min), r(_, _, min). cost(E, C) :- C is E."
    program = program_of(
        source(
            edges, rules, declaration if is_moded else ":- table p/3, q/3, r/3. cost(_, 0).", cycle(wrappers)
        )
    )
    expected = least_costs(edges, rules)
    for name, start in calls:
        found = [str(answer) for answer in program.query(f"A = {start}, {name}(A, B, C)")]
        assert sorted(found) == sorted(
            f"A = {a}, B = {b}, C = {cost if is_moded else 0}."
            for (a, b), cost in expected[name].items()
            if start in ("A", a)
        )


FIBONACCI = (
    ":- table f/2. f(0, 0). f(1, 1). f(N, F) :- N > 1, A is N - 1, B is N - 2, f(A, G), f(B, H), F is G + H."
)


@pytest.mark.parametrize(
    ("text", "goal", "expected"),
    [
        (FIBONACCI, "f(20000, _F), R is _F mod 1000", ["R = 125."]),
        (":- table s//0. s --> s, [+], [n]. s --> [n].", "phrase(s, [n, +, n, +, n])", ["true."]),
        (
            ":- table p(_, max, sum). p(a, 1, 1). p(a, 3, 1). p(a, 2, 5).",
            "p(K, M, S)",
            ["K = a, M = 3, S = 7."],
        ),
        (":- table p/1. p(Y) :- catch(throw(k), k, Y = 0).", "p(0)", ["true."]),
        (":- table p(min). p(2). p(1).", "p(2)", []),
        (":- table p(lattice(j/3)). p([a]). p([b]). j(A, B, C) :- union(A, B, C).", "p(L)", ["L = [a,b]."]),
        (":- table p/1. p(f(_)). p(f(_)). p(1). p(1.0).", "p(X)", ["X = f(_).", "X = 1.", "X = 1.0."]),
        (":- table w/1. w(X) :- m(X, Y), tnot(w(Y)). m(a, b). m(b, c).", "w(X)", ["X = b."]),
        (":- table p/1. p(X) :- member(X, [1, 2, 3]).", "X #> 1, weak X = 3, p(X)", ["X = 3."]),
        (":- table p/1. p(X) :- X in 1..3, X #\\= 2, label([X]).", "p(X)", ["X = 1.", "X = 3."]),
        (":- table p/1. p(X) :- best((X in 1..3, weak X = 2)).", "p(X)", ["X = 2."]),
        (":- table p/1. p(X) :- member(X, [1, 2]).", "X in 0..5, strong p(X), weak X = 2", ["X = 2."]),
        (
            ":- table p/1 as incremental. :- dynamic d/1. p(X) :- d(X).",
            "\\+ p(_), assertz(d(1)), p(X)",
            ["X = 1."],
        ),
        (
            ":- table p/1. :- dynamic d/0. p(1). p(2) :- ( d -> true ; throw(e) ).",
            "catch(p(_), e, assertz(d)), findall(_X, p(_X), L)",
            ["L = [1,2]."],
        ),
    ],
)
def test_answers(text, goal, expected):
    assert answers(goal, text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":- table p/1. p(X) :- X #> 1.", "leaves a constraint open"),
        (":- table p/1. p(1) :- [A, B, C] ins 1..2, all_different([A, B, C]).", "leaves a constraint open"),
        (":- table p/1. p(X) :- weak X = 1.", "states a soft constraint"),
        (":- table p/1. p(1) :- tnot(p(_)).", "depends on its own negation"),
        (":- table p(sum). p(1) :- p(_). p(1).", "cannot be recursive"),
        (":- table p(mean).", "expected a table mode"),
    ],
)
def test_refusals(text, message):
    assert message in error_of("p(X)", text)


def test_tables_outlast_a_query_until_the_program_changes(capsys):
    program = program_of(":- table p/1. :- dynamic d/1. d(1). p(X) :- write(run), d(X).")
    found = [
        [str(answer) for answer in program.query(goal)] for goal in ("p(X)", "p(X)", "assertz(d(2))", "p(X)")
    ]
    assert found == [["X = 1."], ["X = 1."], ["true."], ["X = 1.", "X = 2."]]
    assert capsys.readouterr().out == "runrun"


def test_a_stopped_query_leaves_no_partial_table():
    program = program_of(":- table p/1. p(1). p(2) :- nb_getval(slow, yes) -> repeat, fail ; true.")
    assert not list(program.query("nb_setval(slow, yes), p(X)", time_limit=0.05))
    assert [str(answer) for answer in program.query("nb_setval(slow, no), p(X)")] == ["X = 1.", "X = 2."]


def test_mutual_recursion_meets_each_answer_once(capsys):
    text = ":- table e/1, o/1. e(0). e(N) :- o(M), write(x), M < 300, N is M + 1. o(N) :- e(M), N is M + 1."
    assert answers("aggregate_all(count, e(_), N)", text) == ["N = 151."]
    assert capsys.readouterr().out == "x" * 151
