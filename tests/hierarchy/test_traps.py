"""What has a meaning, but seldom the one that was meant, gets one warning with its place."""

import pytest

from tests.asking import answers, error_of, program_of

PROGRAM = """
busy(1).
ok(0). ok(H) :- busy(H), !, fail. ok(_).
first(1) :- !.
first(2).
:- table win/1.
win(X) :- move(X, Y), \\+ win(Y).
move(a, b). move(b, a). move(c, d).
late(X, Y) :- weak X = 3, Y is X + 1.
sign(X, S) :- ( X > 0 -> S = plus ; S = minus ).
near(X, T) :- weak X = T.
"""
TWO = "L = [A, _], L ins 1..3"
LOCAL = "best(({}), [comparator(locally_predicate)])"


def warnings_of(goal, text=PROGRAM):
    warnings = []
    list(program_of(text, warnings).query(goal))
    return warnings


@pytest.mark.parametrize(
    ("goal", "place", "advice"),
    [
        (f"{TWO}, forall(member(X, L), required X >= 3)", "query:1", "write every/2"),
        (f"{TWO}, forall(member(X, L), X #> 2), weak A = 1", "query:1", "only tests X #> 2"),
        ("length(L, 2), forall(member(X, L), required X = 3)", "query:1", "write every/2"),
        ("forall(member(X, [1, 2]), required T >= X)", "query:1", "write every/2"),
        (f"{TWO}, foreach(member(X, L), strong X = 3)", "query:1", "on a copy"),
        (f"{TWO}, foreach(member(X, L), required X > 2)", "query:1", "write every/2"),
        (f"{TWO}, T in 1..3, maplist([X]>>(X = T), L), weak T = 1", "query:1", "write T/ before"),
        ("maplist([X]>>(weak X = T + U), [A]), weak T = U", "query:1", "write [T, U]/ before"),
        (f"{TWO}, maplist([I, V]>>nth1(I, L, V), [1], [W]), weak W = 1", "query:1", "a copy of L"),
        ("length(L, 2), strong T = 2, maplist([X]>>near(X, T), L)", "query:1", "write T/ before"),
        (f"{TWO}, findall(X, member(X, L), M), all_different(M), weak A = 1", "query:1", "collect/3 keeps"),
        ("C in [red, blue], weak C = bleu", "query:1", "did you mean blue?"),
        ("weak (C \\= 'Red' ; C = blue), C in [red, blue], C = red", "query:1", "did you mean red?"),
        ("C in [red, blue], weak C in [red, blu]", "query:1", "did you mean blue?"),
        ("X in 1..5, weak X #= 9", "query:1", "did you mean 5?"),
        ("member(X, [3, 7]), strong at(X, 4) = at(1 + 2, 4)", "query:1", "1+2 is inside a term"),
        ("member(X, [3, 7]), weak X == 1 + 2", "query:1", "does no arithmetic; write ="),
        ("X = 3, required at(X) = at(5 - 2)", "query:1", "5-2 is inside a term"),
        ("required ok(H), weak H = 3", "query:1", "required ok(H) commits"),
        ("weak first(X)", "query:1", "give the variable a domain"),
        ("win(a)", "text:7", "use tnot/1"),
        (
            LOCAL.format("required (X = 1 ; X = 2), Y is X, weak X = 1"),
            "query:1",
            "one alternative at a time",
        ),
    ],
)
def test_a_trap_is_warned_of_once(goal, place, advice):
    [warning] = warnings_of(goal)
    assert warning.startswith(f"{place}: warning: ")
    assert advice in warning


@pytest.mark.parametrize(
    "goal",
    [
        f"{TWO}, forall(member(X, L), X #> 0), foreach(member(Y, L), Y #> 0), maplist([Z]>>(Z #= A), L)",
        "forall(member(X, [1, 2]), (Y #= X + 1, Y > 1)), weak A = 1",
        f"{TWO}, forall(member(X, L), \\+ X #= 4), weak A = 1",
        f"{TWO}, required forall(member(X, L), X #> 1), weak A = 1",
        f"{TWO}, foreach(between(1, 2, I), weak A = I)",
        f"{TWO}, T in 1..3, maplist(T/[X]>>(weak X = T), L)",
        f"{TWO}, T = 2, maplist([X]>>(Y is T + 1, weak X = Y), L)",
        "best((X in 1..5, weak X = 9), [comparator(weighted_sum)])",
        "X in 1..5, X #> 3, weak X = 1, weak X \\= 9",
        "weak Slot = at(9-10, 1/2)",
        "required ok(H)",
        "required Y = read_only(X + 1), weak X = 2",
        "(L in [red, blue] ; L in [green, red]), weak L = green",
        "X in 1..2, weak \\+ (X = 1 ; X = 3)",
        "H in 0..3, required ok(H), weak H = 3",
        "X in 1..2, weak first(X)",
        "required sign(3, S), weak S = minus",
        "win(c)",
    ],
)
def test_no_warning_where_nothing_is_lost(goal):
    assert warnings_of(goal) == []


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (":- levels([must, may]).", "only required is hard"),
        (":- levels([hard_rule, may]).", ":- levels([required, hard_rule, may])"),
        (
            "levels([required, weak, strong]).\np(X) :- weak X = 1.",
            "write :- levels([required, weak, strong]).",
        ),
        ("comparator(weighted_sum).", "write :- comparator(weighted_sum)."),
        ("method(twice(X, Y), [Y], Y is 2 * X).", "write :- method("),
    ],
)
def test_declarations(text, advice):
    [warning] = warnings_of(
        "required 1 = 1, (catch(soft(may, 1, true), _, fail) -> true ; soft(weak, 1, true))", text
    )
    assert warning.startswith("text:1: warning: ")
    assert advice in warning


@pytest.mark.parametrize(
    ("text", "goal"),
    [
        ("levels([low, high]). comparator(weighted_sum).", "levels(L)"),
        ("levels([low, high]). p(X) :- levels(L), weak member(X, L).", "p(X)"),
        ("method(get, a, b). comparator(mine).", "weak X = 1"),
        (":- levels([required, hard, soft]).", "true"),
    ],
)
def test_facts_that_are_the_programs_own(text, goal):
    assert warnings_of(goal, text) == []


def test_a_missing_directive_is_named_beside_the_syntax_error_that_it_causes():
    warnings = []
    with pytest.raises(Exception, match="syntax error"):
        program_of("levels([required, wish]).\np(X) :- wish X = 1.", warnings)
    assert "write :- levels" in warnings[0]


def test_a_value_that_is_used_too_early():
    message = error_of("late(X, Y)", PROGRAM)
    assert message.startswith("text:9: error: is/2: ")
    assert "best/1" in message
    assert "best/1" in error_of("p(Y)", "p(Y) :- weak X = 3, Y is X + 1.")
    assert "best/1" in error_of("weak X = 1, sum_list([X], S)")
    assert "best/1" not in error_of("weak X = 1, Y is Z + 1")
    assert "best/1" not in error_of("Y is Z + 1")


@pytest.mark.parametrize("objective", ["lexicographic([({})-min])", "minimize({})", "criterion(c, {}, min)"])
def test_a_sum_of_squares_points_to_the_comparator(objective):
    assert "least_squares" in error_of("{X + Y >= 10}, " + objective.format("(X - 1)^2 + Y * Y"))
    assert "least_squares" not in error_of("{X * X = 2}")


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("required (X = 1 ; X = 2), weak X = 1", ["X = 1."]),
        (
            "required (X = a ; X = b), member(Y, [1, 2]), weak X = b, weak Y = 1",
            ["X = b, Y = 1.", "X = b, Y = 2."],
        ),
        ("required (X in 1..2 ; X in 5..6), weak X #> 5", ["X = 6."]),
        ("required (X = 2 ; X = 1), required (Y = 2 ; Y = 1), X = Y", ["X = 2, Y = 2.", "X = 1, Y = 1."]),
        ("(X = 1 ; X = 2), weak X = 1", ["X = 1.", "X = 2."]),
    ],
)
@pytest.mark.parametrize("comparator", ["locally_predicate", "locally_metric"])
def test_a_required_disjunction_is_one_constraint_to_a_local_comparator(goal, expected, comparator):
    assert answers(goal, comparator=comparator) == expected
