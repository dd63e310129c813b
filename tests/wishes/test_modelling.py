"""Conditions, counts and possible_values/2, where the seeded programs do not reach."""

import pytest

from tests.asking import answers, error_of, program_of, solvers_of


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("B #==> X =< 4.5, B = 1", ["B = 1, {X =< 4.5}."]),
        ("B #==> X =< 4.5", ["B = 0.", "B = 1, {X =< 4.5}."]),
        ("{X >= 5}, B #<==> X =< 4.5, integer(B)", ["B = 0, {X >= 5}."]),
        ("N in 5..9, N #> 3 #==> X = 0.5, number(X)", ["X = 0.5, N in 5..9."]),
        ("X =< 1 #\\/ X >= 0", ["{X =< 1}.", "{X > 1}."]),
        ("required (X > 0 -> Y = X ; Y = -X), weak Y = 3", ["X = -3, Y = 3.", "X = 3, Y = 3."]),
        ("required (X < 0 -> Y = a ; X < 5 -> Y = b ; Y = c), X = 2.5, atom(Y)", ["X = 2.5, Y = b."]),
        ("required (C = red -> X = 1 ; X = 2), weak X = 2", ["X = 2, {C \\= red}."]),
        ("required (X > 1 -> true), X = 0", []),
        ("{X >= 0}, required (X > 4 -> member(Y, [a]) ; Y = b), weak X = 9", ["X = 9, Y = a."]),
        ("L = [_, _], L ins [a, b], count(a, L, #>, 1)", ["L = [a,a]."]),
        ("count(1, [1.0, 2, 1], #=, N), nvalue(M, [a, b, a])", ["N = 2, M = 2."]),
        ("X in [a, b, c], nvalue(2, [a, b, X]), fd_dom(X, D), X = a", ["X = a, D = [a,b]."]),
        ("[X, Y] ins 1..9, maximum(4, [X, Y]), fd_sup(X, S), X = 1", ["X = 1, Y = 4, S = 4."]),
        ("minimum(_, [])", []),
        ("sliding_sum(1, 1, 2, [1, X, Y])", ["X = 0, Y = 1."]),
        ("sliding_sum(1, 1, 3, [0, 0])", ["true."]),
        ("_X in 1..4, {_X >= 2.5}, possible_values([_X, a], V)", ["V = [[3,4],[a]]."]),
        ("_X in 1..4, required \\+ member(_X, [2, 3]), possible_values([_X], V)", ["V = [[1,4]]."]),
        ("_X in 1..2, _L = [_, _, _], _L ins 1..2, all_different(_L), possible_values([_X], _)", []),
    ],
)
def test_answers(goal, expected):
    assert sorted(answers(goal)) == sorted(expected)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("B #==> X > limit", "expected a number, found limit"),
        ("weak (X > limit -> Y = 1 ; true)", "expected a number, found limit"),
        ("count(a, [a], =, 1)", "unknown relation"),
        ("count(f(a), [a], #=, 1)", "expected an atom"),
        ("maximum(M, [a])", "expected an integer"),
        ("sliding_sum(0, 1, 0, [1])", "at least 1"),
        ("X #> 0, possible_values([X], _)", "infinite"),
    ],
)
def test_errors(goal, expected):
    assert expected in error_of(goal)


def test_a_module_states_the_same_constraints(tmp_path):
    path = tmp_path / "m.pl"
    path.write_text(
        ":- module(m, [p/2]). p(X, Y) :- required (X > 1 -> Y = 1 ; Y = 2), weak by_distance(X = 3)."
    )
    assert answers(f"use_module('{path}'), p(X, Y)") == ["X = 3, Y = 1."]


def test_many_conditions_go_to_an_outside_solver():
    text = """
        plants(Flows) :-
            length(Flows, 12),
            every(nth1(I, Flows, F), (
                On in 0..1, {F >= 0}, required (On = 1 -> F =< 10.5 ; F = 0), weak minimize(I * On + F))),
            foldl([F, Sum, Sum + F]>>true, Flows, 0, Total), {Total = 31.5}.
    """
    query = program_of(text).query("plants(Flows)")
    assert [each["Flows"] for each in query] == [[10.5] * 3 + [0] * 9]
    assert "the mixed solvers" in solvers_of(query)
