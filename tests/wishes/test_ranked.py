"""The N best, and one point, where the seeded programs do not reach."""

import pytest

import hclp
from tests.asking import answers, error_of, program_of, run_command

FLATS = "flat(n, 900). flat(s, 700). flat(e, 800). flat(w, 1200). flat(s, 950)."


@pytest.mark.parametrize(
    ("goal", "options", "expected"),
    [
        (
            "flat(F, _R), strong _R =< 1000, lexicographic([_R-min])",
            {},
            ["F = s.", "F = e.", "F = n.", "F = w."],
        ),
        ("flat(F, _R), weak _R =< 850", {"differ": "given_up"}, ["F = s.", "F = n."]),
        ("weak X = 1 weight 2, weak X = 2", {}, ["X = 1.", "X = 2.", "{X \\= 1, X \\= 2}."]),
        ("weak X =< 1 weight 2, weak X >= 2", {}, ["{X =< 1}.", "{X >= 2}.", "{X > 1, X < 2}."]),
        ("weak X = 1 weight 2, weak X = 2", {"comparator": "weighted_sum"}, ["X = 1."]),
        (
            "_N in 1..3, {Cost = 2.5 * _N}, weak minimize(Cost)",
            {},
            ["Cost = 2.5.", "Cost = 5.", "Cost = 7.5."],
        ),
        ("_N in 1..2, {X >= _N}, weak minimize(X)", {}, ["X = 1.", "X = 2."]),
        ("weak C = red weight 2, weak C = blue", {"top": 2}, ["C = red.", "C = blue."]),
        ("X in 0..sup, weak minimize(X)", {"top": 2}, ["X = 0.", "X = 1."]),
        ("between(1, inf, X)", {"top": 2}, ["X = 1.", "X = 2."]),
        ("X in 1..3, weak \\+ flat(_, X)", {"differ": "given_up"}, ["X = 1."]),
        ("best((X in 1..3, weak X = 2))", {}, ["X = 2."]),
    ],
)
def test_top(goal, options, expected):
    assert answers(goal, FLATS, **{"top": 9, **options}) == expected


@pytest.mark.parametrize(
    ("goal", "options", "expected"),
    [
        ("weak X = 1", {"comparator": "locally_predicate"}, "a local comparator has no score"),
        ("X in 1..2, criterion(x, X, min)", {}, "criteria and utilities"),
        ("weak X = 1", {"solver": "houria"}, "the planner alone"),
        ("weak X >= 1", {"comparator": "satisfied_best_case"}, "ranks only finite domains"),
        ("true", {"top": 0}, "at least 1"),
    ],
)
def test_what_cannot_be_ranked(goal, options, expected):
    assert expected in error_of(goal, **{"top": 2, **options})


def test_the_answers_before_a_set_with_no_best_are_given():
    query = program_of().query("{X =< 9}, strong X >= 5, weak maximize(X)", top=3)
    assert str(next(query)) == "X = 9."
    with pytest.raises(Exception, match="no best"):
        next(query)


def test_many_derivations_are_folded():
    text = "p([], 0). p([N|Ns], S) :- p(Ns, R), (S = R ; S is R + N * N)."
    query = program_of(text).query("numlist(1, 40, _L), p(_L, S), S =< 4, weak maximize(S)", top=3)
    assert [each["S"] for each in query] == [4, 1, 0]


def test_a_stop_gives_all_that_was_found_as_not_proven():
    query = program_of().query(
        "(member(X, [3, 1, 2]), weak minimize(X) ; repeat, fail)", top=2, time_limit=0.3
    )
    assert [(each["X"], each.proven) for each in query] == [(1, False), (2, False)]


def test_the_score_option():
    goal = "best((X in 1..2, strong X = 3, weak maximize(X)), [score(S), top(2)])"
    expected = "X = {0}, S = [strong-1,medium-0,weak- -{0},very_weak-0]."
    assert answers(goal) == [expected.format(2), expected.format(1)]
    assert answers("best(true, [score([_-S|_])])") == ["S = 0."]


def test_the_command_prints_all_of_them_and_explains_each():
    printed = run_command("run", "-g", "X in 1..20, weak X = 1", "--top", "12", "--explain").stdout
    assert (printed.count("\nX = "), printed.count("% score:")) == (11, 12)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("{L >= 0, L + 10 =< R, R =< 100}, strong L + R = 140", ["L = 40, R = 100."]),
        ("{X > 1, X < 2, X =\\= 1.5}", ["X = 1.25."]),
        ("X in 1..9, X #> 3, {Y > X, Z < -2.5}", ["X = 4, Y = 5, Z = -3."]),
        ("X #> 7, Y #< X", ["X = 8, Y = 0."]),
        ("required X \\= 0, Y = f(_)", ["X = 1, Y = f(_)."]),
        ("{abs(X) >= 3}", ["X = 3.", "X = -3."]),
    ],
)
def test_a_point(goal, expected):
    assert answers(goal, point=True) == expected


def test_a_point_gives_up_only_what_it_misses():
    [answer] = program_of().query("weak X = 0, weak X = 10", comparator="weighted_sum", point=True)
    assert (answer["X"], [each.text for each in answer.given_up]) == (0, ["weak X = 10"])


def test_a_later_place_with_no_best_is_not_reported_as_the_first():
    query = program_of().query("{X >= 0, X =< 10}, weak minimize(X), strong X =< 3", top=2)
    assert next(query)["X"] == 0
    with pytest.raises(hclp.QueryError, match="the next place has no best"):
        next(query)
