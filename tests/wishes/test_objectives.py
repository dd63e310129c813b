"""Objectives, wishes by distance and weight 0, where the seeded programs do not reach."""

import json
from itertools import islice

import pytest

import hclp
from tests.asking import answers, error_of, program_of


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("{X >= 0, X =< 10}, strong maximize(X), weak X = 3", ["X = 10."]),
        ("strong X =< 7, weak maximize(X)", ["X = 7."]),
        ("weak maximize(X), weak by_distance(X =< 4) weight 2", ["X = 4."]),
        ("{X >= -3, X =< 2}, weak maximize(abs(X))", ["X = -3."]),
        ("{X + Y >= 2, X >= 0, Y >= 0}, weak minimize(X + Y)", ["{X = 2-Y, Y >= 0, Y =< 2}."]),
        ("X in 0..sup, weak minimize(abs(X - 9))", ["X = 9."]),
        ("X in 0..5, weak minimize(10 // X)", ["X = 4.", "X = 5."]),
        ("member(X, [0, 2]), weak minimize(1 / X)", ["X = 2."]),
        ("{X >= 1}, strong Y = 2, weak minimize(X * Y)", ["X = 1, Y = 2."]),
        ("X in 1..3, weak _Goal, _Goal = maximize(X)", ["X = 3."]),
        ("X in 1..3, _Goal =.. [maximize, X], soft(weak, 2, _Goal)", ["X = 3."]),
        ("X in 1..2, weak X = 1 weight W, W = 0, weak X = 2", ["X = 2, W = 0."]),
        ("X in 1..2, weak X = 1 weight 0", ["X in 1..2."]),
        ("required by_distance(X = 2)", ["X = 2."]),
        ("{X >= 2}, minimize(X), weak X = 3", ["X = 2."]),
    ],
)
def test_answers(goal, expected):
    assert answers(goal) == expected


@pytest.mark.parametrize(
    ("goal", "options", "expected"),
    [
        ("{X >= 0}, weak maximize(X)", {}, "no best"),
        ("{X < 3}, weak maximize(X)", {}, "no best"),
        ("X #> 0, weak maximize(X)", {}, "no best"),
        ("weak maximize(X), weak Y = X, weak Y >= 0", {"comparator": "least_squares"}, "no best"),
        ("{X >= 1, Y >= 1}, weak minimize(X * Y)", {}, "still nonlinear"),
        ("X in [a, b], weak minimize(X)", {}, "query:1: error: expected a number"),
        ("X in 1..2, weak minimize(X)", {"solver": "houria"}, "has no objectives"),
        ("weak by_distance(X = 1)", {"comparator": "locally_predicate"}, "locally_metric"),
        ("weak X = 1 weight -2", {}, "put \\+ before it"),
        *(
            (
                "X in 1..2, weak minimize(X)",
                {"comparator": name},
                f"{name} has none; use one of unsatisfied_weight",
            )
            for name in ("worst_case", "satisfied_best_case", "locally_predicate", "locally_metric")
        ),
    ],
)
def test_errors(goal, options, expected):
    assert expected in error_of(goal, **options)


def test_an_unbounded_derivation_that_loses_higher_up_is_no_error():
    assert answers("(strong fail, weak maximize(X) ; X = 1)") == ["X = 1."]


def test_least_squares_does_not_square_them():
    goal = "weak X = 0, weak X = 10, weak maximize(X) weight 3, weak by_distance(X >= 9)"
    assert answers(goal, comparator="least_squares") == ["X = 6."]


def test_a_later_objective_can_make_up_for_a_violation():
    text = "p(1) :- weak fail. p(2) :- weak fail weight 3, gain. p(3). gain :- weak maximize(5)."
    assert answers("p(X)", text) == ["X = 2."]


def test_stronger_levels_still_cut_derivations_off():
    text = "p(1) :- weak minimize(1). p(2) :- strong 1 = 2, between(1, inf, N), N < 0, weak maximize(N)."
    assert [(each["X"], each.proven) for each in program_of(text).query("p(X)", time_limit=5)] == [(1, True)]


def test_an_objective_inside_best_leaves_a_generator_endless():
    query = program_of().query("between(1, inf, N), best((X in 0..N, weak maximize(X)))")
    assert [each["X"] for each in islice(query, 2)] == [1, 2]


def test_an_objective_that_nothing_foresaw_is_an_error_after_an_early_answer():
    text = "p(1). p(2) :- atom_concat(max, imize, Name), Goal =.. [Name, 1], weak Goal."
    assert "built as the query ran" in error_of("p(X)", text)


def test_the_score_and_the_values():
    [answer] = program_of("p(X) :- X in 1..4, strong maximize(2 * X) weight 3, weak X = 4.").query(
        "p(X)", comparator="satisfied_weight"
    )
    assert (answer.score["strong"], answer.score["weak"], answer.given_up) == (24, 1, ())
    assert answer.report().splitlines()[1] == "% strong maximize(2 * X) weight 3 at text:1 in p(4) is 8"
    [stated] = json.loads(answer.to_json())["objectives"]
    assert (stated["level"], stated["value"], stated["weight"]) == ("strong", 8, 3)


def test_a_stop_gives_a_bound_below_zero():
    found = []
    goal = "length(L, 9), L ins 1..20, all_different(L), sum(L, #=, S), weak maximize(S)"
    best = next(program_of().query(goal, on_improvement=found.append))
    assert best.score["weak"] == -144
    assert found
    assert all(each.bound is None or each.bound.limit <= -144 for each in found)


def test_an_objective_is_a_reason_and_a_node():
    [answer] = program_of().query("X in 1..9, strong minimize(X) named cost, weak X = 5")
    reasons = answer.explain().sacrifices[0].reasons
    assert [(each.kind, each.name, each.miss) for each in reasons] == [("objective", "cost", 1)]
    assert answer.why_not("X = 5").lost_at == "strong"
    assert all(text in hclp.draw_graph(answer).dot() for text in ("cost", "minimize(X) is 1", "objective"))


def test_one_inside_a_combination_gets_a_warning():
    warnings = []
    list(program_of(warnings=warnings).query("{X >= 0}, weak (X =< 2, minimize(X))"))
    assert "give it a label of its own" in warnings[0]


def test_a_program_keeps_its_own_predicates():
    text = """
        minimize(small). by_distance(near). maximum(big, [1, 2]). count(a, b, c, d). named(x).
        every(1, 2). nvalue(n, []). possible_values(p, q).
    """
    goal = "weak minimize(A), weak by_distance(B), weak maximum(C, [1, 2]), count(a, b, c, D), named(E)"
    for comparator in ("unsatisfied_weight", "weighted_sum"):
        assert answers(goal, text, comparator=comparator) == ["A = small, B = near, C = big, D = d, E = x."]
    assert answers("every(A, _), nvalue(B, _), possible_values(C, _)", text) == ["A = 1, B = n, C = p."]
    assert answers("X = (a named b), Y = [named]", ":- op(700, xfx, named).") == [
        "X = (a named b), Y = [named]."
    ]
