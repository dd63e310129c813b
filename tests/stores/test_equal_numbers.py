"""To every constraint, equal numbers are one value. `tests/back_ends` mixes their spellings at random."""

import pytest

from tests.asking import answers, by_back_end, error_of

FACTS = "size(2.0). busy(2). half(0.5)."


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("E in [2.0, 1.0, 1.6], label([E])", ["E = 2.0.", "E = 1.0.", "E = 1.6."]),
        ("E in [1.0, 2.0, 3.0], E #> 1", ["E in 2..3."]),
        ("X in 1.0..3.0, X #\\= 2.0", ["X in 1\\/3."]),
        ("E #\\= 2.0, weak E = 2 weight 2, weak E = 1.6", ["E = 1.6."]),
        ("all_different([1r2, 0.5])", []),
        ("element(I, [1.0, 2.0, 2], 2)", ["I in 2..3."]),
        ("weak X = s(2, 3), weak X = s(2.0, 3.0), weak X = s(1, 1) weight 1.5", ["X = s(2,3)."]),
        ("dif(E, 2.0), weak E = 2.0 weight 2, weak E = 1", ["E = 1."]),
        ("dif(E, 2), E in [1.0, 2.0], label([E])", ["E = 1.0."]),
        ("dif(X, 2), X = 2.0", ["X = 2.0."]),
        ("E in [1.0, 2.0], (weak E = 2 ; weak E > 1.5)", ["E = 2."]),
    ],
)
def test_answers(goal, expected):
    assert answers(goal) == expected


@pytest.mark.parametrize("back_end", ["stores", "cp_sat"])
@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("X in 1..3, weak size(X)", "X = 2."),
        ("X in 1..3, label([X]), weak size(X)", "X = 2."),
        ("X in [1r2, 3], strong half(X), weak X = 3", "X = 1r2."),
        ("X in 1..2, required \\+ size(X), weak X = 2.0", "X = 1."),
        ("X in 1..2, required \\+ member(X, [2.0]), weak X = 2", "X = 1."),
        ("{X = 2.0}, required size(X)", "X = 2."),
        ("X in [2.0, 3.0], weak (X mod 2 =:= 0, between(1, 3, X))", "X = 2.0."),
        ("X in 1..2, weak \\+ size(X)", "X = 1."),
        ("X in [1.0, 2.0], weak busy(X)", "X = 2.0."),
        ("X in [1.0, 2.0], weak \\+ busy(X)", "X = 1.0."),
    ],
)
def test_a_soft_goal_takes_a_number_as_its_clauses_spell_it(goal, expected, back_end):
    with by_back_end(back_end):
        assert answers(goal, FACTS) == [expected]


def test_a_fraction_in_an_integer_wish_is_an_error():
    assert "expected an integer expression, found 2.5" in error_of("X in 1..4, weak X #> 2.5")


def test_a_goal_with_many_numbers_is_respelt():
    assert answers("required p(1.0, 2.0, 3.0, 4.0, 5.0)", "p(1, 2, 3, 4, 5).") == ["true."]
