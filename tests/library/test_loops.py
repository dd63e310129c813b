"""every/2 and collect/3."""

import pytest

from tests.asking import answers, error_of, program_of


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (
            "L = [A, B], T in 1..3, every(member(_X, L), strong _X = T), weak T = 3",
            ["L = [3,3], A = 3, B = 3, T = 3."],
        ),
        ("L = [_, _], every(member(X, L), member(X, [a, b])), L = [b|_]", ["L = [b,a].", "L = [b,b]."]),
        ("every(member(X, [1, 2]), (Y is X + 1, Y > 1))", ["true."]),
        ("every(member(X, [1, 2]), Y is X + 1), number(Y)", []),
        ("L = [_, _], every(member(X, L), X = 1), X = 2", ["L = [1,1], X = 2."]),
        ("G = [[_], [_]], every(member(R, G), every(member(X, R), X = 1))", ["G = [[1],[1]]."]),
        (
            "L = [A], M = [B], every(member(X, L), every(member(Y, M), X = Y)), A = 1",
            ["L = [1], A = 1, M = [1], B = 1."],
        ),
        ("every(fail, fail)", ["true."]),
        ("every(member(_, [1, 2]), (member(_, [a, b]), !))", ["true."]),
        ("A in 1..2, collect(X-Z, member(X, [A, A]), [P-1, Q-2]), P = 1", ["A = 1, P = 1, Q = 1."]),
        ("collect(X, (between(1, 2, N), X in 1..N), L)", ["L = [1,_A], _A in 1..2."]),
        ("A in 1..2, b_setval(k, A), collect(X, b_getval(k, X), [B]), A = 2", ["A = 2, B = 2."]),
        ("G =.. [every, member(X, [A]), X = 1], G", ["G = every(member(X,[1]),X=1), A = 1."]),
    ],
)
def test_answers(goal, expected):
    assert answers(goal) == expected


def test_a_generator_may_not_bind_a_constrained_variable():
    assert "has bound a constrained variable" in error_of("A in 1..2, every(member(1, [A]), true)")


def test_a_program_may_have_its_own():
    assert answers(
        "p(X)", "every(a, 1). collect(X, Y, Y) :- every(X, Y). p(X) :- every(a, Y), collect(a, Y, X)."
    ) == ["X = 1."]


def test_goals_are_those_of_the_calling_module():
    program = program_of(":- module(m, [p/1]). p(L) :- every(own(X), set(X, L)). own(1). set(X, [X]).")
    assert [str(answer) for answer in program.query("p(L)")] == ["L = [1]."]


@pytest.mark.parametrize(
    ("loop", "warns"),
    [
        ("every((member(X, L), X #> 1), X #= 3)", True),
        ("collect(X, (member(X, L), required X > 1), _)", True),
        ("collect(C, (member(X, L), C #= X + 1, C #> 2), _)", False),
        ("every((between(1, 2, N), N #> 1), member(N, L))", False),
        ("every(member(X, L), X #> 1)", False),
    ],
)
def test_a_constraint_that_a_generator_undoes_is_warned_of(loop, warns):
    warnings = []
    next(program_of("", warnings).query(f"L = [_, _], L ins 1..3, {loop}"))
    assert ["only tests whether" in each for each in warnings] == [True] * warns


def test_a_loop_in_a_fact_has_its_local_variables():
    assert answers("g(_G), call(_G)", "same(X, X). g(every(member(X, [1, 2]), same(X, _Y))).") == ["true."]
