"""Soft goals that are not pure Prolog."""

import pytest

from tests.asking import answers, error_of, program_of

PROGRAM = r"""
    busy(9, ann). busy(10, bob).
    price(tea, 9.5). price(cake, 10.0). price(pie, 10).
    free(Hour) :- member(Hour, [9, 10, 11]), \+ busy(Hour, _).
    early(Hour) :- \+ {Hour > 12}.
    wishes(X) :- weak X = 1.
"""


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "weighted_sum", "worst_case"])
@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("weak memberchk(X, [a, b]), weak member(X, [b, c])", ["X = b."]),
        ("strong memberchk(X, [a, b]), weak (X = b ; X = c)", ["X = b."]),
        (r"strong \+ (X = red ; X = green), weak member(X, [red, blue])", ["X = blue."]),
        (r"strong \+ busy(H, _), weak member(H, [9, 11])", ["H = 11."]),
        ("strong free(H), weak H = 9", ["H = 11."]),
        ("strong member(X, [a, 1]), weak X = Y, medium X >= Y", ["X = 1, Y = 1."]),
        ("strong member(X, [a, b]), weak X = Y, weak Y = b", ["X = b, Y = b."]),
    ],
)
def test_the_order_of_trying_does_not_show(goal, expected, comparator):
    assert answers(goal, PROGRAM, comparator=comparator) == expected


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("weak memberchk(X, [a, b]), weak memberchk(X, [b, c])", ["X = b."]),
        ("strong price(D, P), weak P = 10", ["D = cake, P = 10.", "D = pie, P = 10."]),
        ("weak f(X) = f(1.0), weak X = 1", ["X = 1."]),
        ("weak Z = a weight 2, weak Z =:= Y, strong member(Y, [a, 1])", ["Z = a, Y = 1.", "Z = a, Y = a."]),
        ("dif(X, Y), strong X - Y = 0", ["dif(X, Y)."]),
        ("weak X = Y ; weak X - Y = 0", ["X = Y."]),
    ],
)
def test_ties_and_spellings(goal, expected):
    assert sorted(answers(goal, PROGRAM)) == expected


@pytest.mark.parametrize(
    "goal",
    [
        r"strong \+ busy(H, _), weak H = 9",
        r"strong H \== 9, weak H >= 9",
        "{H > 0}, strong early(H)",
        "weak X == 3",
    ],
)
def test_a_negation_or_a_test_of_an_unbound_variable_is_not_guessed(goal):
    assert "needs values" in error_of(goal, PROGRAM)


@pytest.mark.parametrize(
    ("goal", "warning"),
    [
        ("weak wishes(X), weak X = 2", "a soft goal undoes"),
        ("weak wishes(2)", "a soft goal undoes"),
        ("required Slot = Day-Hour, Day = mon", "write a pair as slot(A, B)"),
    ],
)
def test_warnings(goal, warning):
    warnings = []
    list(program_of(PROGRAM, warnings).query(goal))
    assert [warning in text for text in warnings] == [True]


def test_a_library_lookup_is_not_judged_on_an_unbound_key():
    assert "needs values" in error_of("weak ord_memberchk(X, [a, b])")
    assert "needs values" in error_of("list_to_assoc([a-1], A), weak get_assoc(X, A, 1)")
    assert answers("X in [b, c], weak ord_memberchk(X, [a, b])") == ["X = b."]
    assert answers("list_to_assoc([a-1], _A), weak get_assoc(a, _A, V)") == ["V = 1."]


def test_a_cut_in_another_module_does_not_hide_values():
    text = "m:(first(X) :- member(X, [1, 2]), !). two(2)."
    assert answers("strong m:first(X), weak once(two(X))", text) == ["X = 2."]


@pytest.mark.parametrize(
    "goal",
    [
        "strong once(member(X, [1, 2])), strong once(member(X, [3, 2]))",
        "strong (b(X) -> Y = 1 ; Y = 3), weak X = Y, weak free(X)",
    ],
)
def test_values_that_commitments_passed_over_may_be_best(goal):
    text = "b(1). b(2). free(1) :- !, fail. free(_)."
    assert "cannot be decided" in error_of(goal, text)
    assert "gave up" not in next(program_of(text).query(f"X in 1..3, {goal}")).report()


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("required subsumes_term(Y, X), Y = 1, X = 1", ["Y = 1, X = 1."]),
        ("required subsumes_term(Y, X), Y = 1, X = 2", []),
        ("required A \\== B, A = B", []),
        ("X in 0..3, required Y is X + 1, weak X = 2", ["X = 2, Y = 3."]),
        ("X in 0..3, required succ(X, Y), weak Y = 2", ["X = 1, Y = 2."]),
    ],
)
def test_a_required_goal_waits_for_values(goal, expected):
    assert answers(goal) == expected
